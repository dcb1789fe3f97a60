implementation module StdString

import StdOverloaded
from StdClass import class Ord(..)
from StdInt import instance + Int
from StdChar import instance < Char

instance == String where (==) a b = _equalTexts a b

instance < String where (<) a b = _precedes a b

instance toString Int where toString n = _text (_spellInt n)
instance toString Char where toString c = _newText 1 c
instance toString Real where toString x = _text (_spellReal x)
instance toString Bool where toString truth = _text (_spellBool truth)
instance toString String where toString text = text
instance fromString String where fromString text = text

// Both ends are included, and kept within the string.
instance % String where (%) text (low, high) = _slice text low (min high (_size text - 1) + 1)

instance +++ String where (+++) a b = a +++. b

(+++.) infixr 5 :: !String !String -> .String
(+++.) a b = _joinTexts a b

(:=) infixl 9 :: !String !(!Int, !Char) -> String
(:=) text (index, c) = _setStrictly (text +++. "") index c

_joinTexts :: !String !String -> .String
_joinTexts a b = _copy b 0 (_size b) (_size a) (_copy a 0 (_size a) 0 (_newText (_size a + _size b) ' '))

_precedes :: !String !String -> Bool
_precedes a b = precedes 0
where
	precedes i
		| i == _size b = False
		| i == _size a = True
		= if (_get a i == _get b i) (precedes (i + 1)) (_get a i < _get b i)

// From `low` up to `end`, which is not past the text.
_slice :: !String !Int !Int -> .String
_slice text low end = _copy text first length 0 (_newText length ' ')
where
	first  = max low 0
	length = if (end < first) 0 (end - first)

_copy :: !String !Int !Int !Int !*String -> *String
_copy source first count at target
	| count < 1 = target
	= _copy source (first + 1) (count - 1) (at + 1) (_setStrictly target at (_get source first))
