implementation module ArgEnv

// Not exported:
import StdEnv, System._Host

// The value of a variable, if it has one.
:: EnvironmentVariable = EnvironmentVariableUndefined | EnvironmentVariable !.{#Char}

// Looks a variable up.
getEnvironmentVariable :: !{#Char} -> *EnvironmentVariable
getEnvironmentVariable name = case _query _variable name "" 0 of
	([value], _) -> EnvironmentVariable (value +++. "")
	_            -> EnvironmentVariableUndefined

// The name of the program, and then its arguments.
getCommandLine :: {.{#Char}}
getCommandLine = {word +++. "" \\ word <- fst (_query _arguments "" "" 0)}
