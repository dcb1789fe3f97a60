implementation module StdInt

import StdOverloaded
from StdBool import &&, ||
from StdMisc import abort

instance + Int where (+) a b = code { IAdd }
instance - Int where (-) a b = code { ISub }
instance * Int where (*) a b = code { IMul }
instance / Int where (/) a b = code { IDiv }
instance rem Int where (rem) a b = code { IMod }
instance ~ Int where (~) n = code { INeg }
instance abs Int where abs n = code { IAbs }
instance sign Int where sign n = if (n < 0) -1 (if (n == 0) 0 1)
instance zero Int where zero = 0
instance one Int where one = 1

instance ^ Int where
	(^) base power = if (power < 0) (abort "an Int cannot be raised to a negative power") (_timesPower 1 base power)

instance gcd Int where gcd a b = abs (_euclid a b)
instance lcm Int where lcm a b = if (a == 0 || b == 0) 0 (abs (a / gcd a b * b))

instance == Int where (==) a b = code { IEq }
instance < Int where (<) a b = code { ILt }
instance isEven Int where isEven n = n bitand 1 == 0
instance isOdd Int where isOdd n = n bitand 1 == 1

instance toInt Int where toInt n = n
instance toInt Char where toInt c = code { CToI }
instance toInt Real where toInt x = _truncate (_round x)

// A sign and digits. Anything else is 0.
instance toInt String where
	toInt text
		| _size text == 0 = 0
		| codeAt 0 == toInt '-' = ~ (digits 0 1)
		| codeAt 0 == toInt '+' = digits 0 1
		= digits 0 0
	where
		codeAt i = _code (_get text i)

		digits total i
			| i == _size text = total
			# digit = codeAt i - toInt '0'
			= if (-1 < digit && digit < 10) (digits (10 * total + digit) (i + 1)) 0

instance fromInt Int where fromInt n = n
instance fromInt Char where fromInt n = code { IToByte }
instance fromInt Real where fromInt n = code { IToR }
instance fromInt String where fromInt n = _text (_spellInt n)

(bitor) infixl 6 :: !Int !Int -> Int
(bitor) a b = code { IOr }

(bitand) infixl 6 :: !Int !Int -> Int
(bitand) a b = code { IAnd }

(bitxor) infixl 6 :: !Int !Int -> Int
(bitxor) a b = code { IXor }

(<<) infix 7 :: !Int !Int -> Int
(<<) n count = code { IShl }

(>>) infix 7 :: !Int !Int -> Int
(>>) n count = code { IShr }

bitnot :: !Int -> Int
bitnot n = code { INot }

IF_INT_64_OR_32 :: .a .b -> .a
IF_INT_64_OR_32 wide narrow :== wide

_timesPower :: !Int !Int !Int -> Int
_timesPower product base power
	| power == 0 = product
	= _timesPower (if (isOdd power) (product * base) product) (base * base) (power >> 1)

_euclid :: !Int !Int -> Int
_euclid a b = if (b == 0) a (_euclid b (a rem b))

_round :: !Real -> Real
_round x = code { RRound }

_truncate :: !Real -> Int
_truncate x = code { RToI }
