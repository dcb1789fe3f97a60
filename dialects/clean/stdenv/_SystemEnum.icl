implementation module _SystemEnum

// What `..` stands for.

import StdClass, StdInt, StdChar

_from :: !a -> .[a] | IncDec, Ord a
_from first = [first : _from (first + one)]

_from_to :: !a !a -> .[a] | Enum a
_from_to first last
	| last < first = []
	= [first : _from_to (first + one) last]

_from_then :: a a -> .[a] | Enum a
_from_then first second = [first : onward second (second - first)]
where
	onward :: !b b -> .[b] | + b
	onward x step = [x : onward (x + step) step]

_from_then_to :: !a !a !a -> .[a] | Enum a
_from_then_to first second last
	| second < first = down first
	= up first
where
	step   = second - first
	up x   = if (last < x) [] [x : up (x + step)]
	down x = if (x < last) [] [x : down (x + step)]
