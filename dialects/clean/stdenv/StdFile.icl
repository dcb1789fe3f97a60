implementation module StdFile

// A file, the world and `Files` are all numbers. An operation gives one back only once it has its
// answer, so that the next cannot start before it.

from StdReal import class +(..), class -(..), class <(..), class toInt(..), _parseReal
from StdMisc import abort
from StdBool import ||
from StdString import _copy, class %(..)

FReadText :: Int
FReadText :== 0

FWriteText :: Int
FWriteText :== 1

FAppendText :: Int
FAppendText :== 2

FReadData :: Int
FReadData :== 3

FWriteData :: Int
FWriteData :== 4

FAppendData :: Int
FAppendData :== 5

FSeekSet :: Int
FSeekSet :== 0

FSeekCur :: Int
FSeekCur :== 1

FSeekEnd :: Int
FSeekEnd :== 2

// Opening and closing

:: *Files

class FileSystem f where
	fopen :: !String !Int !*f -> (!Bool, !*File, !*f)
	fopen path mode files
		#! handle = _open 0 (_str path) mode
		#! isOpen = 0 < handle
		= (isOpen, _coerce handle, files)

	sfopen :: !String !Int !*f -> (!Bool, !File, !*f)
	sfopen path mode files
		#! handle = _openShared 0 (_str path) mode
		#! isOpen = 0 < handle
		= (isOpen, _coerce handle, files)

	fclose :: !*File !*f -> (!Bool, !*f)
	fclose file files
		#! isClosed = _close file
		= (isClosed, files)

	stdio :: !*f -> (!*File, !*f)
	stdio files = (_coerce 1, files)

instance FileSystem Files
instance FileSystem World

class FileEnv env where
	accFiles :: !.(*Files -> (.x, *Files)) !*env -> (!.x, !*env)
	appFiles :: !.(*Files -> *Files) !*env -> *env

instance FileEnv World where
	accFiles access world = case access (_coerce world) of
		(result, files)
			#! result = result
			#! files = files
			= (result, _coerce files)
	appFiles change world = _coerce (change (_coerce world))

stderr :: *File
stderr = _coerce 2

freopen :: !*File !Int -> (!Bool, !*File)
freopen file mode
	#! answer = _reopen file mode
	= (answer, file)

// Reading

freadc :: !*File -> (!Bool, !Char, !*File)
freadc file
	#! byte = _readChar file
	| byte < 0 = (False, '\0', file)
	#! c = _character byte
	= (True, c, file)

freadi :: !*File -> (!Bool, !Int, !*File)
freadi file
	#! text = _text (_readInt file)
	= _converted toInt (text, file)

freadr :: !*File -> (!Bool, !Real, !*File)
freadr file
	#! text = _text (_readReal file)
	= _converted (\text -> if (0 < _size text) (_parseReal (_str text)) 0.0) (text, file)

freads :: !*File !Int -> (!*String, !*File)
freads file count
	#! text = _text (_read file count)
	= (text, file)

freadline :: !*File -> (!*String, !*File)
freadline file
	#! text = _text (_readLine file)
	= (text, file)

freadsubstring :: !Int !Int !*String !*File -> (!Int, !*String, !*File)
freadsubstring first count target file
	| _isOutside first count (_size target) = abort "`freadsubstring` is given a part that is outside the string"
	#! (text, file) = freads file count
	#! count = _size text
	#! target = _copy text 0 count first target
	= (count, target, file)

// Writing

fwritec :: !Char !*File -> *File
fwritec c file = _writeChar file c

fwritei :: !Int !*File -> *File
fwritei n file = _writeInt file n

fwriter :: !Real !*File -> *File
fwriter x file = _writeReal file x

fwrites :: !String !*File -> *File
fwrites text file = _coerce (_put text (_coerce file))

fwritesubstring :: !Int !Int !String !*File -> *File
fwritesubstring first count text file
	| _isOutside first count (_size text) = abort "`fwritesubstring` is given a part that is outside the string"
	= fwrites (text % (first, first + count - 1)) file

_isOutside :: !Int !Int !Int -> Bool
_isOutside first count size = first < 0 || count < 0 || size - first < count

class (<<<) infixl 9 a :: !*File !a -> *File

instance <<< Int where (<<<) file n = fwritei n file
instance <<< Char where (<<<) file c = fwritec c file
instance <<< String where (<<<) file text = fwrites text file
instance <<< Real where (<<<) file x = fwriter x file

fflush :: !*File -> (!Bool, !*File)
fflush file
	#! answer = _flush file
	= (answer, file)

// Asking and seeking

fend :: !*File -> (!Bool, !*File)
fend file
	#! answer = _atEnd file
	= (answer, file)

// An error in reading or writing ends the run, so only a file that was never opened has had one.
ferror :: !*File -> (!Bool, !*File)
ferror file
	#! answer = _isMissing file
	= (answer, file)

_isMissing :: !File -> Bool
_isMissing file = _equal (_coerce file) 0

fposition :: !*File -> (!Int, !*File)
fposition file
	#! position = _position file
	= (position, file)

fseek :: !*File !Int !Int -> (!Bool, !*File)
fseek file offset base
	#! answer = _seek file offset base
	= (answer, file)

// Shared files, each of which knows its own position

fshare :: !*File -> File
fshare file = code { Share }

sfreadc :: !File -> (!Bool, !Char, !File)
sfreadc file = _shared3 (freadc (_resume file))

sfreadi :: !File -> (!Bool, !Int, !File)
sfreadi file = _shared3 (freadi (_resume file))

sfreadr :: !File -> (!Bool, !Real, !File)
sfreadr file = _shared3 (freadr (_resume file))

sfreads :: !File !Int -> (!*String, !File)
sfreads file count = _shared2 (freads (_resume file) count)

sfreadline :: !File -> (!*String, !File)
sfreadline file = _shared2 (freadline (_resume file))

sfseek :: !File !Int !Int -> (!Bool, !File)
sfseek file offset base = _shared2 (fseek (_resume file) offset base)

sfend :: !File -> Bool
sfend file = _atEnd (_resume file)

sfposition :: !File -> Int
sfposition file = _position (_resume file)

_shared2 :: !(.a, *File) -> (.a, !File)
_shared2 (answer, file)
	#! shared = fshare file
	= (answer, shared)

_shared3 :: !(Bool, .a, *File) -> (Bool, .a, !File)
_shared3 (isRead, answer, file)
	#! shared = fshare file
	= (isRead, answer, shared)

// No text means that nothing could be read.
_converted :: (String -> a) !(!String, !*File) -> (!Bool, !a, !*File)
_converted convert (text, file)
	#! value = convert text
	= (0 < _size text, value, file)

// The host's services

_open :: !Int !_Str !Int -> Int
_open files path mode = code { Open }

_openShared :: !Int !_Str !Int -> Int
_openShared files path mode = code { OpenShared }

_reopen :: !File !Int -> Bool
_reopen file mode = code { Reopen }

_close :: !File -> Bool
_close file = code { Close }

_flush :: !File -> Bool
_flush file = code { Flush }

_writeInt :: !*File !Int -> *File
_writeInt file n = code { WriteInt }

_writeReal :: !*File !Real -> *File
_writeReal file x = code { WriteReal }

_read :: !File !Int -> _Str
_read file count = code { Read }

_readLine :: !File -> _Str
_readLine file = code { ReadLine }

_character :: !Int -> Char
_character byte = code { IToByte }

_readChar :: !File -> Int
_readChar file = code { ReadChar }

_writeChar :: !*File !Char -> *File
_writeChar file c = code { WriteChar }

_readInt :: !File -> _Str
_readInt file = code { ReadInt }

_readReal :: !File -> _Str
_readReal file = code { ReadReal }

_atEnd :: !File -> Bool
_atEnd file = code { AtEnd }

_position :: !File -> Int
_position file = code { Position }

_seek :: !File !Int !Int -> Bool
_seek file offset base = code { Seek }

_resume :: !File -> *File
_resume file = code { Resume }
