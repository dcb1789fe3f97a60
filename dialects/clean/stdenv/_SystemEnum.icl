implementation module _SystemEnum

// What `..` stands for.

import StdClass, StdInt, StdChar
from StdBool import ||

_from :: !a -> .[a] | IncDec, Ord a
_from first = [first : _from (first + one)]

// No step is taken from the last element, which may be the greatest of its type.
_from_to :: !a !a -> .[a] | Enum a
_from_to first last
	| first < last = [first : _from_to (first + one) last]
	| last < first = []
	= [first]

_from_then :: a a -> .[a] | Enum a
_from_then first second = [first : onward second (second - first)]
where
	onward :: !b b -> .[b] | + b
	onward x step = [x : onward (x + step) step]

// A step that leads backwards has wrapped, and so has passed the last element.
_from_then_to :: !a !a !a -> .[a] | Enum a
_from_then_to first second last = onward (second < first) first first
where
	step = second - first
	onward descends previous x
		| if descends (x < last || previous < x) (last < x || x < previous) = []
		= [x : onward descends x (x + step)]
