implementation module Data.Integer

import StdOverloaded

// Not exported:
import StdEnv

// A whole number of any size: an `Int` with an empty array if it fits one, or else a sign (0 or -1) and 64-bit digits, the lowest first.
:: Integer = {integer_s ::!Int, integer_a ::!.{#Int}}

// What can be made an `Integer`.
class toInteger a where
	// Converts. A text that is not a number gives zero, as with `toInt`.
	toInteger :: !a -> Integer

instance toInteger Int where toInteger n = {integer_s = n, integer_a = {}}
instance toInteger Char where toInteger c = toInteger (toInt c)
instance toInteger String where toInteger text = _integer (_parse 0 (_str text))

instance zero Integer where zero = toInteger 0
instance one Integer where one = toInteger 1
instance ~ Integer where (~) x = zero - x
instance abs Integer where abs x = if (x.integer_s < 0) (~x) x
instance sign Integer where sign x = if (_isSmall x) (sign x.integer_s) (x.integer_s * 2 + 1)

instance + Integer where
	(+) x y
		| _areWithin 62 x y = toInteger (x.integer_s + y.integer_s)
		= _large _plus x y

instance - Integer where
	(-) x y
		| _areWithin 62 x y = toInteger (x.integer_s - y.integer_s)
		= _large _minus x y

instance * Integer where
	(*) x y
		| _areWithin 31 x y = toInteger (x.integer_s * y.integer_s)
		= _large _times x y

// As in Clean this rounds down, though `rem` has the sign of the dividend.
instance / Integer where
	(/) x y
		| _areWithin 62 x y && x.integer_s >= 0 && y.integer_s > 0 = toInteger (x.integer_s / y.integer_s)
		= _large _quotient x y

instance rem Integer where
	(rem) x y
		| _areWithin 62 x y = toInteger (x.integer_s rem y.integer_s)
		= _large _remainder x y

instance == Integer where (==) x y = _compare x y == 0
instance < Integer where (<) x y = _compare x y < 0

instance toChar Integer where toChar x = toChar (toInt x)

// One that does not fit wraps round.
instance toInt Integer where
	toInt x=:{integer_s, integer_a}
		| _isSmall x = integer_s
		= sign x * integer_a.[0]

instance toString Integer where
	toString x = if (_isSmall x) (toString x.integer_s) (_text (_spell x.integer_s x.integer_a))

_isSmall :: !Integer -> Bool
_isSmall x = size x.integer_a == 0

_areWithin :: !Int !Integer !Integer -> Bool
_areWithin bits x y :== fits x && fits y
where
	fits z = _isSmall z && ((z.integer_s >> bits) == 0 || (z.integer_s >> bits) == -1)

_compare :: !Integer !Integer -> Int
_compare x y
	| _isSmall x && _isSmall y = if (x.integer_s < y.integer_s) -1 (if (x.integer_s == y.integer_s) 0 1)
	| _isSmall x               = ~(sign y)
	| _isSmall y               = sign x
	| sign x <> sign y         = sign x
	| count <> size b          = sign x * sign (count - size b)
	= sign x * downFrom (count - 1)
where
	(a, b) = (x.integer_a, y.integer_a)
	count  = size a
	downFrom at = if (at < 0) 0 (if (a.[at] == b.[at]) (downFrom (at - 1)) (if (unsigned a.[at] < unsigned b.[at]) -1 1))
	unsigned digit = digit bitxor (1 << 63)

_large :: (Int {#Int} Int {#Int} -> {#Int}) !Integer !Integer -> Integer
_large operation x y :== _integer (operation x.integer_s x.integer_a y.integer_s y.integer_a)

// The host gives the digits of the magnitude, and for a negative number a zero after them.
_integer :: !{#Int} -> Integer
_integer digits
	| count == 0                   = zero
	| count == 1 && digits.[0] > 0 = toInteger digits.[0]
	| digits.[count - 1] <> 0      = {integer_s = 0, integer_a = digits}
	| count == 2 && ~digits.[0] < 0 = toInteger (~digits.[0])
	= {integer_s = -1, integer_a = {digits.[at] \\ at <- [0 .. count - 2]}}
where
	count = size digits

_plus :: !Int !{#Int} !Int !{#Int} -> {#Int}
_plus s a t b = code { BigAdd }

_minus :: !Int !{#Int} !Int !{#Int} -> {#Int}
_minus s a t b = code { BigSub }

_times :: !Int !{#Int} !Int !{#Int} -> {#Int}
_times s a t b = code { BigMul }

_quotient :: !Int !{#Int} !Int !{#Int} -> {#Int}
_quotient s a t b = code { BigDiv }

_remainder :: !Int !{#Int} !Int !{#Int} -> {#Int}
_remainder s a t b = code { BigRem }

_parse :: !Int !_Str -> {#Int}
_parse unused text = code { BigParse }

_spell :: !Int !{#Int} -> _Str
_spell s a = code { BigSpell }
