implementation module System._Host

// Not exported:
import StdEnv, Text, Data.Error

// The way to the host's services for files, folders, the process and the time.

// A service takes two texts. It answers with the number of an error, or 0, and then fields, each after a zero byte.
:: _Service :== Int _Str _Str -> _Str

_ask :: _Service !String !String !*w -> (!MaybeError (Int, String) [String], !*w)
_ask service first second world
	#! reply = _text (service 0 (_str first) (_str second))
	= case split "\0" reply of
		["0" : fields]      -> (Ok fields, world)
		[number, cause : _] -> (Error (toInt number, cause), world)

// For a service that has nothing to give.
_order :: _Service !String !String !*w -> (!MaybeError (Int, String) (), !*w)
_order service first second world = case _ask service first second world of
	(reply, world) -> (seqErrors reply (\_ -> Ok ()), world)

// For one that does not fail.
_query :: _Service !String !String !*w -> (![String], !*w)
_query service first second world = case _ask service first second world of
	(Ok fields, world)    -> (fields, world)
	(Error (_, cause), _) -> abort cause

_arguments :: !Int !_Str !_Str -> _Str
_arguments world first second = code { Arguments }

_setStatus :: !Int !_Str !_Str -> _Str
_setStatus world first second = code { SetStatus }

_variable :: !Int !_Str !_Str -> _Str
_variable world first second = code { Variable }

_setVariable :: !Int !_Str !_Str -> _Str
_setVariable world first second = code { SetVariable }

_unsetVariable :: !Int !_Str !_Str -> _Str
_unsetVariable world first second = code { UnsetVariable }

_lastError :: !Int !_Str !_Str -> _Str
_lastError world first second = code { LastError }

_explain :: !Int !_Str !_Str -> _Str
_explain world first second = code { Explain }

_facts :: !Int !_Str !_Str -> _Str
_facts world first second = code { Facts }

_list :: !Int !_Str !_Str -> _Str
_list world first second = code { List }

_fullName :: !Int !_Str !_Str -> _Str
_fullName world first second = code { FullName }

_enter :: !Int !_Str !_Str -> _Str
_enter world first second = code { Enter }

_makeFolder :: !Int !_Str !_Str -> _Str
_makeFolder world first second = code { MakeFolder }

_removeFolder :: !Int !_Str !_Str -> _Str
_removeFolder world first second = code { RemoveFolder }

_removeFile :: !Int !_Str !_Str -> _Str
_removeFile world first second = code { RemoveFile }

_rename :: !Int !_Str !_Str -> _Str
_rename world first second = code { Rename }

_now :: !Int !_Str !_Str -> _Str
_now world first second = code { Now }

_toCalendar :: !Int !_Str !_Str -> _Str
_toCalendar world first second = code { ToCalendar }

_fromCalendar :: !Int !_Str !_Str -> _Str
_fromCalendar world first second = code { FromCalendar }

_formatTime :: !Int !_Str !_Str -> _Str
_formatTime world first second = code { FormatTime }
