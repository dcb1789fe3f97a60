implementation module Data.Func

from Data.Functor import class Functor
from Control.Applicative import class pure, class <*>, class Applicative
from Control.Monad import class Monad
from Data.Monoid import class Semigroup, class Monoid

// Not exported:
import StdEnv, Data.Functor, Control.Applicative, Control.Monad, Data.Monoid

instance Functor ((->) r) where fmap f g = \x -> f (g x)
instance pure ((->) r) where pure value = \_ -> value
instance <*> ((->) r) where (<*>) f g = \x -> f x (g x)
instance Monad ((->) r) where bind first next = \x -> next (first x) x
instance Semigroup (a -> b) | Semigroup b where mappend f g = \x -> mappend (f x) (g x)
instance Monoid (a -> b) | Monoid b where mempty = \_ -> mempty

// Application, binding as loosely as it can.
($) infixr 0 :: u:(.a -> .b) -> u:(.a -> .b)
($) f :== f

// `if` as a function.
if` :: Bool .a .a -> .a
if` test yes no :== if test yes no

// A function, to be applied.
app :: .a -> .a
app f :== f

// Threads a state through a list, from the left.
seqSt :: !(a .st -> .st) ![a] !.st -> .st
seqSt _    []         state = state
seqSt step [x : rest] state = seqSt step rest (step x state)

// Maps a list while threading a state, from the left.
mapSt :: !(a .st -> (b, .st)) ![a] !.st -> (![b], .st)
mapSt step list state = go list [] state
where
	go [] done state
		#! results = reverse done
		= (results, state)
	go [x : rest] done state = case step x state of
		(result, state)
			#! state = state
			= go rest [result : done] state

// The least fixed point.
fix :: !(a -> a) -> a
fix f = let point = f point in point

// Combines two values by what a function makes of each.
on :: (b b -> c) (a -> b) -> (a a -> c)
on combine view = \x y -> combine (view x) (view y)

// `on` as an operator.
(`on`) infixl 0 :: (b b -> c) (a -> b) -> (a a -> c)
(`on`) combine view :== on combine view

// Its argument, once every part of that has been evaluated.
hyperstrict :: !.a -> .a
hyperstrict value = _seq (_force (_coerce (_use loan))) (_use loan)
where
	loan = _lend value

_force :: !_Term -> Bool
_force value = case _describe value of
	_Boxed array     -> _forceAll [element \\ element <-: array]
	_Unboxed array   -> _forceAll [element \\ element <-: array]
	_List elements   -> _forceAll elements
	_Tuple _ parts   -> _forceAll parts
	_Node _ fields   -> _forceAll fields
	_Record _ fields -> _forceAll fields
	_                -> True

_forceAll :: ![_Term] -> Bool
_forceAll []            = True
_forceAll [part]        = _force part
_forceAll [part : rest] = _force part && _forceAll rest
