implementation module Data.Array

from StdArray import class Array
from StdOverloaded import class +++
from Data.Functor import class Functor
from Control.Applicative import class pure, class <*>, class Applicative
from Control.Monad import class Monad

// Not exported:
import StdEnv

instance +++ (arr a) | Array arr a where (+++) front back = appendArr front back

instance Functor {} where fmap f array = {f x \\ x <-: array}
instance Functor {!} where fmap f array = {f x \\ x <-: array}
instance pure {} where pure x = {x}
instance pure {!} where pure x = {x}
instance <*> {} where (<*>) functions array = {f x \\ f <-: functions, x <-: array}
instance <*> {!} where (<*>) functions array = {f x \\ f <-: functions, x <-: array}
instance Monad {} where bind array next = {y \\ y <- [y \\ x <-: array, y <-: next x]}
instance Monad {!} where bind array next = {y \\ y <- [y \\ x <-: array, y <-: next x]}

// Changes each element in place, while threading a state.
mapArrSt :: !(.a -> .(*st -> *(.a, *st))) !*(arr .a) !*st -> *(!*(arr .a), !*st) | Array arr a
mapArrSt step array state = case usize array of (count, array) -> go 0 count array state
where
	go at count array state
		| at == count = (array, state)
		= case uselect (_use (_lend array)) at of
			(old, array)
				# (new, state) = step (_use (_lend old)) state
				#! array = update (_use (_lend array)) at new
				-> go (at + 1) count array state

// Folds from the right.
foldrArr :: !(a .b -> .b) !.b !.(arr a) -> .b | Array arr a
foldrArr f last array = foldrArrWithKey (\_ x rest -> f x rest) last array

// The same, with the indices.
foldrArrWithKey :: !(Int a -> .(.b -> .b)) !.b !.(arr a) -> .b | Array arr a
foldrArrWithKey f last array = go (size array - 1) last
where
	go at result
		#! result = result
		= if (at < 0) result (go (at - 1) (f at array.[at] result))

// Folds a unique array from the right.
foldrUArr :: !(a -> .(.b -> .(*(arr a) -> *(.b, *(arr a))))) .b !*(arr a) -> *(.b, *(arr a)) | Array arr a
foldrUArr f last array = foldrUArrWithKey (\_ x rest own -> f x rest own) last array

// The same, with the indices.
foldrUArrWithKey :: !(Int a -> .(.b -> .(*(arr a) -> *(.b, *(arr a))))) .b !*(arr a) -> *(.b, *(arr a)) | Array arr a
foldrUArrWithKey f last array = case usize array of (count, array) -> go (count - 1) last array
where
	go at result array
		| at < 0 = (result, array)
		# (x, array)      = uselect array at
		# (result, array) = f at x result array
		= go (at - 1) result array

// Folds from the left.
foldlArr :: !(.b a -> .b) !.b !.(arr a) -> .b | Array arr a
foldlArr f first array = foldlArrWithKey (\_ result x -> f result x) first array

// The same, with the indices.
foldlArrWithKey :: !(Int .b -> .(a -> .b)) !.b !.(arr a) -> .b | Array arr a
foldlArrWithKey f first array = go 0 first
where
	go at result
		#! result = result
		= if (at == size array) result (go (at + 1) (f at result array.[at]))

// The elements in reverse.
reverseArr :: !.(arr a) -> .arr a | Array arr a
reverseArr array = {array.[at] \\ at <- [size array - 1, size array - 2 .. 0]}

// The first so many elements.
takeArr :: !Int !.(arr a) -> .arr a | Array arr a
takeArr count array = {x \\ x <-: array & _ <- [1 .. count]}

// Maps the elements.
mapArr :: !(a -> a) !(arr a) -> arr a | Array arr a
mapArr f array = {f x \\ x <-: array}

// Joins two arrays.
appendArr :: !(arr a) !(arr a) -> arr a | Array arr a
appendArr front back = {x \\ x <- [x \\ x <-: front] ++ [x \\ x <-: back]}

// Folds from the right what a function makes of the operator, the neutral value and each element.
reduceArray :: ((.a -> u:(b -> b)) -> .(b -> .(c -> .a))) (.a -> u:(b -> b)) b !.(d c) -> b | Array d c
reduceArray view operator neutral array
	= foldrArr (\x rest -> operator (view operator neutral x) rest) neutral array
