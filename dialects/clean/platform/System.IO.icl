implementation module System.IO

from Control.Applicative import class pure, class <*>, class Applicative
from Data.Functor import class Functor
from Control.Monad import class Monad
from StdOverloaded import class toString

// Not exported:
import StdEnv, Control.Monad, Data.Error, System.File, System._Unsafe

// An action on the world.
:: IO a = IO .(*World -> *(a, *World))

instance Functor IO where fmap f action = liftM f action
instance pure IO where pure x = IO (\world -> (x, world))
instance <*> IO where (<*>) function argument = ap function argument

instance Monad IO where
	bind first next = IO (\world -> case evalIO first world of (x, world) -> evalIO (next x) world)

// Runs an action for its effect.
execIO :: !(IO a) !*World -> *World
execIO action world = snd (evalIO action world)

// Runs an action for its result and its effect.
evalIO :: !(IO a) !*World -> *(a, !*World)
evalIO (IO step) world = step world

// The action of a function on the world.
withWorld :: (*World -> *(.a, *World)) -> IO .a
withWorld step = IO step

_withConsole :: (*File -> *(a, *File)) -> IO a
_withConsole use = IO step
where
	step world
		# (console, world)  = stdio world
		# (result, console) = use console
		# (_, world)        = fclose console world
		= (result, world)

// Writes a text.
putStr :: String -> IO ()
putStr text = _withConsole (\console -> ((), fwrites text console))

// Writes a line.
putStrLn :: String -> IO ()
putStrLn text = putStr (text +++ "\n")

// Writes a value on a line.
print :: a -> IO () | toString a
print value = putStrLn (toString value)

// Reads a character.
getChar :: IO Char
getChar = _withConsole (\console -> case freadc console of (_, c, console) -> (c, console))

// Reads a line, with its end.
getLine :: IO String
getLine = _withConsole (\console -> freadline console)

// All of a file, which must be there.
readFileM :: !String -> IO String
readFileM path = _orAbort ("cannot read `" +++ path +++ "`") (readFile path)

// Makes a text all that a file holds.
writeFileM :: !String !String -> IO ()
writeFileM path text = _orAbort ("cannot write `" +++ path +++ "`") (writeFile path text)

_orAbort :: String (*World -> *(MaybeError e a, *World)) -> IO a
_orAbort message step = IO step >>= \result -> if (isOk result) (pure (fromOk result)) (abort message)

// Acts on the world whenever its result comes to be needed.
unsafePerformIO :: !(*World -> *(.a, *World)) -> .a
unsafePerformIO step = accUnsafe (\world -> step world)

// The same, for the effect alone.
unsafePerformIOTrue :: !(*World -> *(a, *World)) -> Bool
unsafePerformIOTrue step = appUnsafe (\world -> snd (step world)) True
