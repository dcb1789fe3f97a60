implementation module System.File

from StdFile import class FileSystem
from StdClass import class toString
from System.Time import :: Tm
from Data.Error import :: MaybeError
from System.OSError import :: MaybeOSError, :: OSError, :: OSErrorCode, :: OSErrorMessage

// Not exported:
import StdEnv, Text, Data.Error, System.OSError, System.Time, System._Host

// Why a file could not be used.
:: FileError = CannotOpen | CannotClose | IOError

instance toString FileError where
	toString CannotOpen  = "Cannot open"
	toString CannotClose = "Cannot close"
	toString IOError     = "I/O error"

// What is known of a file. The size is in two halves of 32 bits.
:: FileInfo =
	{ directory :: !Bool
	, creationTime :: !Tm
	, lastModifiedTime :: !Tm
	, lastAccessedTime :: !Tm
	, sizeHigh :: !Int
	, sizeLow :: !Int
	}

// All of a file.
readFile :: !String !*env -> (!MaybeError FileError String, !*env) | FileSystem env
readFile path files = withFile path FReadData readAll files

// Its lines, each with its end.
readFileLines :: !String !*env -> (!MaybeError FileError [String], !*env) | FileSystem env
readFileLines path files = withFile path FReadData readAllLines files

// The lines that are left in an open file.
readAllLines :: !*File -> (!MaybeError FileError [String], !*File)
readAllLines file = _readEach (\own -> freadline own) [] file

// All that is left in an open file.
readAll :: !*File -> (!MaybeError FileError String, !*File)
readAll file = case _readEach (\own -> freads own 65536) [] file of
	(pieces, file) -> (seqErrors pieces (Ok o concat), file)

_readEach :: (*File -> *(*String, *File)) ![String] !*File -> (!MaybeError FileError [String], !*File)
_readEach read done file = case read file of
	(piece, file)
		| size piece == 0 -> (Ok (reverse done), file)
		                  -> _readEach read [piece : done] file

// Makes a text all that a file holds.
writeFile :: !String !String !*env -> (!MaybeError FileError (), !*env) | FileSystem env
writeFile path text files = withFile path FWriteData (\file -> (Ok (), fwrites text file)) files

// Opens a file in a mode, uses it and closes it.
withFile :: !String !Int (*File -> (MaybeError FileError a, *File)) !*env -> (!MaybeError FileError a, !*env) | FileSystem env
withFile path mode use files
	# (isOpen, file, files) = fopen path mode files
	| not isOpen = (Error CannotOpen, files)
	# (result, file)    = use file
	# (isClosed, files) = fclose file files
	| isClosed = (result, files)
	= (seqErrors result (\_ -> Error CannotClose), files)

// Whether there is a file or folder of a name.
fileExists :: !String !*World -> (!Bool, !*World)
fileExists path world = case _ask _facts path "" world of (reply, world) -> (isOk reply, world)

// Removes a file.
deleteFile :: !String !*World -> (!MaybeOSError (), !*World)
deleteFile path world = _order _removeFile path "" world

// What is known of a file, with local times.
getFileInfo :: !String !*World -> (!MaybeOSError FileInfo, !*World)
getFileInfo path world = case _ask _facts path "" world of
	(Error error, world) -> (Error error, world)
	(Ok fields, world)
		# [isFolder, bytes, made, changed, read : _] = map toInt fields
		# (made, world)    = toLocalTime (Timestamp made) world
		# (changed, world) = toLocalTime (Timestamp changed) world
		# (read, world)    = toLocalTime (Timestamp read) world
		# info =
			{ directory = isFolder == 1, sizeHigh = bytes >> 32, sizeLow = bytes bitand 0xFFFFFFFF
			, creationTime = made, lastModifiedTime = changed, lastAccessedTime = read }
		-> (Ok info, world)

// Gives a file another name.
moveFile :: !String !String !*World -> (!MaybeOSError (), !*World)
moveFile old new world = _order _rename old new world
