implementation module System.Environment

import Data.Maybe

// Not exported:
import StdEnv, System._Host

// The value of a variable.
getEnvironmentVariable :: !String !*World -> (Maybe String, *World)
getEnvironmentVariable name world = case _query _variable name "" world of
	(found, world) -> (listToMaybe found, world)

// Sets a variable, for the rest of this run.
setEnvironmentVariable :: !String !String !*World -> *World
setEnvironmentVariable name value world = snd (_query _setVariable name value world)

// Removes a variable, for the rest of this run.
unsetEnvironmentVariable :: !String !*World -> *World
unsetEnvironmentVariable name world = snd (_query _unsetVariable name "" world)
