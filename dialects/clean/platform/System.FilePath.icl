implementation module System.FilePath

from Data.Error import :: MaybeError
from System.OSError import :: OSError, :: OSErrorCode, :: OSErrorMessage, :: MaybeOSError

// Not exported:
import StdEnv, Text, Data.Error, System.OSError, System._Host

// The name of a file.
:: FilePath :== String

// What is put between the parts of a path.
pathSeparator :: Char
pathSeparator = '/'

// What may stand between them.
pathSeparators :: [Char]
pathSeparators = [pathSeparator]

// What stands before an extension.
extSeparator :: Char
extSeparator = '.'

// Joins two paths.
(</>) infixr 5 :: !FilePath !FilePath -> FilePath
(</>) folder rest = if (folder == "" || endsWith "/" folder) (folder +++ rest) (folder +++ "/" +++ rest)

// A path without its extension, and that.
splitExtension :: !FilePath -> (String, String)
splitExtension path
	# dot = lastIndexOf "." path
	= if (dot > lastIndexOf "/" path) (subString 0 dot path, dropChars (dot + 1) path) (path, "")

// The extension.
takeExtension :: !FilePath -> String
takeExtension path = snd (splitExtension path)

// Without the extension.
dropExtension :: !FilePath -> String
dropExtension path = fst (splitExtension path)

// With one more extension.
addExtension :: !FilePath !String -> FilePath
addExtension path extension = if (extension == "" || endsWith "." path) (path +++ extension) (path +++ "." +++ extension)

// The same, as an operator.
(<.>) infixr 6 :: FilePath String -> FilePath
(<.>) path extension :== addExtension path extension

// With another extension.
replaceExtension :: !FilePath !String -> FilePath
replaceExtension path extension = dropExtension path <.> extension

// The folder.
takeDirectory :: !FilePath -> FilePath
takeDirectory path = fst (splitFileName path)

// Without the folder.
dropDirectory :: !FilePath -> String
dropDirectory path = takeFileName path

// The folder, and the name in it.
splitFileName :: !FilePath -> (String, String)
splitFileName path
	# slash = lastIndexOf "/" path
	= (subString 0 (if (slash == 0) 1 slash) path, dropChars (slash + 1) path)

// The name in the folder.
takeFileName :: !FilePath -> FilePath
takeFileName path = snd (splitFileName path)

// With another name in the same folder.
replaceFileName :: !FilePath !String -> FilePath
replaceFileName path name = takeDirectory path </> name

// The folder.
dropFileName :: !FilePath -> FilePath
dropFileName path = takeDirectory path

// The path of something that exists, from the root and without links.
getFullPathName :: !FilePath !*World -> (!MaybeOSError FilePath, !*World)
getFullPathName path world = case _ask _fullName path "" world of
	(reply, world) -> (seqErrors reply (Ok o hd), world)
