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
_from_then_to first second last = onward (second < first) first
where
	step = second - first
	onward descends x = if (if descends (x < last) (last < x)) [] [x : onward descends (x + step)]
