implementation module StdArrayExtensions

from StdInt import class -(..), instance - Int, class <(..), instance < Int, instance + Int, class +(..)
from StdArray import class Array(..)
from StdClass import class Ord, >=
from StdBool import ||, not

// Not exported:
import StdEnv

// Arrays whose elements can be changed by a function.
class updateArrElt a where
	// Changes the element at an index.
	updateArrElt :: !(.e -> .e) !Int !*(a .e) -> *(a .e)

instance updateArrElt {} where updateArrElt f at array = snd (accArrElt (\x -> ((), f x)) at array)
instance updateArrElt {!} where updateArrElt f at array = snd (accArrElt (\x -> ((), f x)) at array)

// Arrays whose elements can be used by a function that gives them back.
class accArrElt a where
	// Uses the element at an index.
	accArrElt :: !(.e -> (.x, .e)) !Int !*(a .e) -> (!.x, !*(a .e))

instance accArrElt {} where accArrElt f at array = _access f at array
instance accArrElt {!} where accArrElt f at array = _access f at array

_access :: !(.e -> (.x, .e)) !Int !*(a .e) -> (!.x, !*(a .e)) | Array a e
_access f at array = case uselect (_use (_lend array)) at of
	(old, array)
		# (result, new) = f (_use (_lend old))
		#! array = update (_use (_lend array)) at new
		-> (result, array)

// A strict array of copies.
createStrictArr :: !Int !a -> .{!a}
createStrictArr count x = createArray count x

// A lazy array of copies.
createLazyArr :: !Int !a -> .{a}
createLazyArr count x = createArray count x

// A text of copies.
createString :: !Int !Char -> .String
createString count c = createArray count c

// An unboxed array of copies of an integer.
createUnboxedIntArr :: !Int !Int -> .{#Int}
createUnboxedIntArr count n = createArray count n

// An unboxed array of copies of a real.
createUnboxedRealArr :: !Int !Real -> .{#Real}
createUnboxedRealArr count x = createArray count x

// Makes the elements from the first on, while threading a state.
createStrictArrIncFoldSt :: !Int !(Int .st -> (.a, .st)) !.st -> (!.{!.a}, !.st)
createStrictArrIncFoldSt count make state = _fill [0 .. count - 1] make (_createArray count) state

// The same, from the last back.
createStrictArrDecFoldSt :: !Int !(Int .st -> (.a, .st)) !.st -> (!.{!.a}, !.st)
createStrictArrDecFoldSt count make state = _fill [count - 1, count - 2 .. 0] make (_createArray count) state

_fill :: ![Int] (Int .st -> (.a, .st)) !*{!.a} !.st -> (!*{!.a}, !.st)
_fill []          _    array state = (array, state)
_fill [at : rest] make array state = case make at state of
	(x, state) -> _fill rest make {array & [at] = x} state

// From an index up, where an element passes a test, or else the size.
findlArrElt :: (e -> Bool) (a e) Int -> Int | Array a e
findlArrElt test array first :== until (\at -> at >= size array || test array.[at]) inc first

// From an index down, where an element passes a test, or else -1.
findrArrElt :: (e -> Bool) (a e) Int -> Int | Array a e
findrArrElt test array first :== until (\at -> at < 0 || test array.[at]) dec first
