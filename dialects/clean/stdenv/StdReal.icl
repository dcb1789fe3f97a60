implementation module StdReal

import StdOverloaded
from StdInt import _truncate
from StdBool import not, &&, ||
from StdChar import isDigit

instance + Real where (+) a b = code { RAdd }
instance - Real where (-) a b = code { RSub }
instance * Real where (*) a b = code { RMul }
instance / Real where (/) a b = code { RDiv }
instance ^ Real where (^) a b = code { RPow }
instance ~ Real where (~) x = code { RNeg }
instance abs Real where abs x = code { RAbs }
instance sign Real where sign x = if (x < 0.0) -1 (if (x == 0.0) 0 1)
instance zero Real where zero = 0.0
instance one Real where one = 1.0

instance == Real where (==) a b = code { REq }
instance < Real where (<) a b = code { RLt }

instance ln Real where ln x = code { RLn }
instance log10 Real where log10 x = code { RLog10 }
instance exp Real where exp x = code { RExp }
instance sqrt Real where sqrt x = code { RSqrt }
instance sin Real where sin x = code { RSin }
instance cos Real where cos x = code { RCos }
instance tan Real where tan x = code { RTan }
instance asin Real where asin x = code { RAsin }
instance acos Real where acos x = code { RAcos }
instance atan Real where atan x = code { RAtan }
instance sinh Real where sinh x = code { RSinh }
instance cosh Real where cosh x = code { RCosh }
instance tanh Real where tanh x = code { RTanh }
instance asinh Real where asinh x = code { RAsinh }
instance acosh Real where acosh x = code { RAcosh }
instance atanh Real where atanh x = code { RAtanh }

instance toReal Int where toReal n = code { IToR }
instance toReal Real where toReal x = x
instance toReal String where toReal text = if (_spellsReal text) (_parseReal (_str text)) 0.0

instance fromReal Int where fromReal x = toInt x
instance fromReal Real where fromReal x = x
instance fromReal String where fromReal x = _text (_spellReal x)

entier :: !Real -> Int
entier x = _truncate (_floor x)

Infinity :: Real
Infinity :== 1.0 / 0.0

NaN :: Real
NaN :== 0.0 / 0.0

isNaN :: a -> Bool | == a
isNaN x :== not (x == x)

isInfinity :: Real -> Bool
isInfinity x :== abs x == Infinity

isFinite :: Real -> Bool
isFinite x :== abs x < Infinity

_floor :: !Real -> Real
_floor x = code { RFloor }

_parseReal :: !_Str -> Real
_parseReal str = code { SToR }

// Digits, with an optional sign, point and exponent.
_spellsReal :: !String -> Bool
_spellsReal text = (start < point || fraction < end) && (end == _size text || hasExponent)
where
	start       = pastEither '+' '-' 0
	point       = pastDigits start
	fraction    = pastEither '.' '.' point
	end         = pastDigits fraction
	mark        = pastEither 'e' 'E' end
	power       = pastEither '+' '-' mark
	hasExponent = end < mark && power < _size text && pastDigits power == _size text

	pastEither a b i = if (i < _size text && (_get text i == a || _get text i == b)) (i + 1) i
	pastDigits i     = if (i < _size text && isDigit (_get text i)) (pastDigits (i + 1)) i
