implementation module System.OSError

import Data.Error

// Not exported:
import StdEnv, System._Host

// The system's number for an error.
:: OSErrorCode :== Int

// Its words for one.
:: OSErrorMessage :== String

// Both.
:: OSError :== (OSErrorCode, OSErrorMessage)

// A result, or an error of the system.
:: MaybeOSError a :== MaybeError OSError a

// A result, or the number of one.
:: MaybeOSErrorCode a :== MaybeError OSErrorCode a

// The last error that an operation on files or folders has had.
getLastOSError :: *w -> (MaybeOSError .a, *w)
getLastOSError world = case _query _lastError "" "" world of
	(fields, world) -> (Error (osErrorCodeToOSError (toInt (hd fields))), world)

// Its number.
getLastOSErrorCode :: *w -> (MaybeOSErrorCode .a, *w)
getLastOSErrorCode world = case _query _lastError "" "" world of
	(fields, world) -> (Error (toInt (hd fields)), world)

// A number with its words.
osErrorCodeToOSError :: OSErrorCode -> OSError
osErrorCodeToOSError number = (number, hd (fst (_query _explain (toString number) "" 0)))
