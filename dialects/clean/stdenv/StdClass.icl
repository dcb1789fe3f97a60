implementation module StdClass

import StdOverloaded, _SystemNot

class PlusMin a | +, -, zero a
class MultDiv a | *, /, one a
class Arith a | PlusMin, MultDiv, abs, sign, ~ a
class Enum a | <, IncDec a

class IncDec a | +, -, one, zero a

inc :: !a -> a | +, one a
inc x :== x + one

dec :: !a -> a | -, one a
dec x :== x - one

class Eq a | == a where
	(<>) infix 4 :: !a !a -> Bool
	(<>) x y :== not (x == y)

class Ord a | < a where
	(>) infix 4 :: !a !a -> Bool
	(>) x y :== y < x

	(<=) infix 4 :: !a !a -> Bool
	(<=) x y :== not (y < x)

	(>=) infix 4 :: !a !a -> Bool
	(>=) x y :== not (x < y)

	min :: !a !a -> a
	min x y :== if (x < y) x y

	max :: !a !a -> a
	max x y :== if (x < y) y x
