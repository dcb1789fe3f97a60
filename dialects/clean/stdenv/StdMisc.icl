implementation module StdMisc

abort :: !String -> .a
abort message = _abort (_readable 1 (_str message))

undef :: .a
undef = abort "`undef` has been evaluated"

_abort :: !_Str -> .a
_abort message = code { Abort }

_readable :: !Int !_Str -> _Str
_readable console message = code { Readable }
