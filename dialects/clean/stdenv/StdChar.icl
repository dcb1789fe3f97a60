implementation module StdChar

import StdOverloaded
from StdBool import not, &&, ||
from StdInt import instance - Int

instance + Char where (+) a b = _byte (_code a + _code b)
instance - Char where (-) a b = _byte (_code a - _code b)
instance zero Char where zero = '\0'
instance one Char where one = '\1'

instance == Char where (==) a b = _code a == _code b
instance < Char where (<) a b = _code a < _code b

instance toChar Char where toChar c = c
instance toChar Int where toChar n = code { IToByte }

instance fromChar Int where fromChar c = code { CToI }
instance fromChar Char where fromChar c = c
instance fromChar String where fromChar c = _newText 1 c

digitToInt :: !Char -> Int
digitToInt c = _code c - _code '0'

toUpper :: !Char -> Char
toUpper c = if (isLower c) (_byte (_code c - 32)) c

toLower :: !Char -> Char
toLower c = if (isUpper c) (_byte (_code c + 32)) c

isUpper :: !Char -> Bool
isUpper c = _within 'A' 'Z' c

isLower :: !Char -> Bool
isLower c = _within 'a' 'z' c

isAlpha :: !Char -> Bool
isAlpha c = isLower c || isUpper c

isAlphanum :: !Char -> Bool
isAlphanum c = isAlpha c || isDigit c

isDigit :: !Char -> Bool
isDigit c = _within '0' '9' c

isOctDigit :: !Char -> Bool
isOctDigit c = _within '0' '7' c

isHexDigit :: !Char -> Bool
isHexDigit c = isDigit c || _within 'a' 'f' c || _within 'A' 'F' c

isSpace :: !Char -> Bool
isSpace c = c == ' ' || _within '\t' '\r' c

isControl :: !Char -> Bool
isControl c = c < ' ' || _code c == 127

isPrint :: !Char -> Bool
isPrint c = _within ' ' '~' c

isAscii :: !Char -> Bool
isAscii c = _code c < 128

_within :: Char Char Char -> Bool
_within low high c = not (c < low) && not (high < c)
