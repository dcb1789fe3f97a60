implementation module System.CommandLine

// Not exported:
import StdEnv, System._Host

// The name of the program, and then its arguments.
getCommandLine :: !*World -> (![String], !*World)
getCommandLine world = _query _arguments "" "" world

// Sets the status with which the program will end.
setReturnCode :: !Int !*World -> *World
setReturnCode status world = snd (_query _setStatus (toString status) "" world)
