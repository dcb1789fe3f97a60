implementation module Data.Error

from Data.Functor import class Functor
from Control.Monad import class Monad
from Control.Applicative import class pure, class <*>, class Applicative
from Data.Maybe import :: Maybe
from Data.GenEq import generic gEq

// Not exported:
import StdEnv, StdMaybe, Data.Functor

// A result, or why there is none.
:: MaybeError a b = Error a | Ok b

// One whose error is a message.
:: MaybeErrorString a :== MaybeError String a

instance Functor (MaybeError a) where fmap f result = seqErrors result (Ok o f)
instance pure (MaybeError a) where pure x = Ok x
instance <*> (MaybeError a) where (<*>) function result = seqErrors function (\f -> fmap f result)
instance Monad (MaybeError a) where bind result next = seqErrors result next

derive gEq MaybeError

// Whether it is a result.
isOk :: !(MaybeError a b) -> Bool
isOk result = result =: Ok _

// Whether it is an error.
isError :: !(MaybeError a b) -> Bool
isError result = result =: Error _

// The result, which must be there.
fromOk :: !(MaybeError .a .b) -> .b
fromOk (Ok x) = x
fromOk _      = abort "`fromOk` of an `Error`"

// The error, which must be there.
fromError :: !(MaybeError .a .b) -> .a
fromError (Error error) = error
fromError _             = abort "`fromError` of an `Ok`"

// An error, at another type of result.
liftError :: !(MaybeError .a .b) -> (MaybeError .a .c)
liftError (Error error) = Error error
liftError _             = abort "`liftError` of an `Ok`"

// Gives `Nothing` an error.
mb2error :: !e !(Maybe a) -> MaybeError e a
mb2error _     (Just x) = Ok x
mb2error error Nothing  = Error error

// Changes a state by the result, if there is one.
okSt :: *st (.a *st -> *st) !(MaybeError .e .a) -> *st
okSt state step (Ok x) = step x state
okSt state _    _      = state

// Forgets the error.
error2mb :: !(MaybeError e a) -> Maybe a
error2mb (Ok x) = Just x
error2mb _      = Nothing

// Goes on from a result.
seqErrors :: !(MaybeError e a) (a -> MaybeError e b) -> MaybeError e b
seqErrors (Ok x)        next = next x
seqErrors (Error error) _    = Error error

// Goes on from two results.
combineErrors :: !(MaybeError e a) (MaybeError e b) (a b -> MaybeError e c) -> MaybeError e c
combineErrors first second combine = seqErrors first (\x -> seqErrors second (combine x))

// `seqErrors`, while threading a state.
seqErrorsSt :: !(.st -> (MaybeError e a, .st)) (a .st -> u:(MaybeError e b, .st)) !.st -> v:(MaybeError e b, !.st), [u <= v]
seqErrorsSt first next state = case first state of
	(Ok x, state)        -> next x state
	(Error error, state) -> (Error error, state)

// `combineErrors`, while threading a state.
combineErrorsSt :: !(.st -> (MaybeError e a, .st)) (.st -> (MaybeError e b, .st)) (a b -> MaybeError e c) !.st -> (!MaybeError e c, !.st)
combineErrorsSt first second combine state = case first state of
	(Error error, state) -> (Error error, state)
	(Ok x, state)        -> case second state of
		(result, state) -> (seqErrors result (combine x), state)
