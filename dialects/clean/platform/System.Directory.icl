implementation module System.Directory

from Data.Tree import :: RTree
from Data.Error import :: MaybeError
from Data.Maybe import :: Maybe
from System.File import :: FileInfo
from System.FilePath import :: FilePath
from System.OSError import :: MaybeOSError, :: OSError, :: OSErrorCode, :: OSErrorMessage

// Not exported:
import StdEnv, StdMaybe, Data.Error, Data.Func, Data.Tree, System.File, System.FilePath, System.OSError, System._Host

// Makes a folder and those above it, as far as they are not there.
ensureDirectoryExists :: !FilePath !*World -> (!MaybeOSError (), !*World)
ensureDirectoryExists path world = case getFileInfo path world of
	(Ok {directory = True}, world) -> (Ok (), world)
	(_, world)
		| above == "" || above == path -> createDirectory path world
		| takeFileName path == ""      -> ensureDirectoryExists above world
		                               -> seqErrorsSt (ensureDirectoryExists above) (\_ own -> createDirectory path own) world
where
	above = takeDirectory path

// Removes a file, or a folder with all that is in it. Of a link it removes only the link.
recursiveDelete :: !FilePath !*World -> *(!MaybeOSError (), !*World)
recursiveDelete path world = case _ask _facts path "" world of
	(Ok ["1", _, _, _, _, "0"], world) -> seqErrorsSt (_entries path) removeAll world
	(_, world)                         -> deleteFile path world
where
	removeAll []            world = removeDirectory path world
	removeAll [name : rest] world = seqErrorsSt (recursiveDelete (path </> name)) (\_ own -> removeAll rest own) world

_entries :: !FilePath !*w -> (!MaybeOSError [FilePath], !*w)
_entries path world = _ask _list path "" world

// Threads a state through a path and all that is below it, and gives the errors.
scanDirectory :: !(FilePath FileInfo .st *World -> *(.st, *World)) !.st !FilePath !*World -> *(![OSError], !.st, !*World)
scanDirectory visit state path world = case go [path] [] state world of
	(errors, state, world) -> (reverse errors, state, world)
where
	go []            errors state world = (errors, state, world)
	go [path : rest] errors state world = case getFileInfo path world of
		(Error error, world) -> go rest [error : errors] state world
		(Ok info, world)
			# (state, world) = visit path info state world
			| not info.directory -> go rest errors state world
			-> case _entries path world of
				(Ok names, world)    -> go (map ((</>) path) names ++ rest) errors state world
				(Error error, world) -> go rest [error : errors] state world

// The names at and below a path, down to a depth, each with what is known of it.
readDirectoryTree :: !FilePath !(Maybe Int) !*World -> *(RTree (FilePath, MaybeOSError FileInfo), !*World)
readDirectoryTree path depth world = go "" depth path world
where
	go folder depth name world
		# (info, world) = getFileInfo (folder </> name) world
		| depth == Just 0 || not (info =: (Ok {directory = True})) = (RNode (name, info) [], world)
		= case _entries (folder </> name) world of
			(Error error, world) -> (RNode (name, Error error) [], world)
			(Ok names, world)
				# (below, world) = mapSt (go (folder </> name) (mapMaybe dec depth)) names world
				-> (RNode (name, info) below, world)

// Makes a folder.
createDirectory :: !FilePath !*w -> (!MaybeOSError (), !*w)
createDirectory path world = _order _makeFolder path "" world

// Removes an empty folder.
removeDirectory :: !FilePath !*w -> (!MaybeOSError (), !*w)
removeDirectory path world = _order _removeFolder path "" world

// The names in a folder: `.`, `..`, and the rest in order.
readDirectory :: !FilePath !*w -> (!MaybeOSError [FilePath], !*w)
readDirectory path world = case _entries path world of
	(reply, world) -> (seqErrors reply (\names -> Ok [".", ".." : names]), world)

// The folder from which relative paths start.
getCurrentDirectory :: !*w -> (!MaybeOSError FilePath, !*w)
getCurrentDirectory world = case _ask _fullName "." "" world of
	(reply, world) -> (seqErrors reply (Ok o hd), world)

// Changes that, for the rest of this run.
setCurrentDirectory :: !FilePath !*w -> (!MaybeOSError (), !*w)
setCurrentDirectory path world = _order _enter path "" world
