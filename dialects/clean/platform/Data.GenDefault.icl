implementation module Data.GenDefault

import StdGeneric
from StdList import hd
from Data.Maybe import :: Maybe(Just)

// Not exported:
import StdEnv, StdMaybe

// A value of a type: zero, empty, or the first constructor.
generic gDefault a :: a
gDefault{|Int|} = 0
gDefault{|Real|} = 0.0
gDefault{|Bool|} = False
gDefault{|Char|} = '-'
gDefault{|String|} = ""
gDefault{|(->)|} _ result = \_ -> result
gDefault{|UNIT|} = UNIT
gDefault{|PAIR|} x y = PAIR x y
gDefault{|EITHER|} x _ = LEFT x
gDefault{|OBJECT|} x = OBJECT x
gDefault{|CONS|} x = CONS x
gDefault{|RECORD|} x = RECORD x
gDefault{|FIELD|} x = FIELD x
gDefault{|[]|} _ = []
gDefault{|[!]|} _ = [!]
gDefault{|[ !]|} _ = [ !]
gDefault{|[!!]|} _ = [!!]
gDefault{|{}|} _ = {}
gDefault{|{!}|} _ = {}

derive gDefault (), (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

// The search for a finite value, breadth first: `Nothing` for each step that finds none.
generic gFiniteDefault a :: [Maybe a]
gFiniteDefault{|Int|} = [Just gDefault{|*|}]
gFiniteDefault{|Real|} = [Just gDefault{|*|}]
gFiniteDefault{|Bool|} = [Just gDefault{|*|}]
gFiniteDefault{|Char|} = [Just gDefault{|*|}]
gFiniteDefault{|String|} = [Just gDefault{|*|}]
gFiniteDefault{|(->)|} _ results = _each const results
gFiniteDefault{|UNIT|} = [Just UNIT]
gFiniteDefault{|PAIR|} xs ys = _both xs ys
gFiniteDefault{|EITHER|} xs ys = _first (_each LEFT xs) (_each RIGHT ys)
gFiniteDefault{|OBJECT|} xs = [Nothing : _each (\x -> OBJECT x) xs]
gFiniteDefault{|CONS|} xs = _each CONS xs
gFiniteDefault{|RECORD|} xs = [Nothing : _each RECORD xs]
gFiniteDefault{|FIELD|} xs = _each (\x -> FIELD x) xs
gFiniteDefault{|[]|} _ = [Just []]
gFiniteDefault{|[!]|} _ = [Just [!]]
gFiniteDefault{|[ !]|} _ = [Just [ !]]
gFiniteDefault{|[!!]|} _ = [Just [!!]]
gFiniteDefault{|{}|} _ = [Just {}]
gFiniteDefault{|{!}|} _ = [Just {}]

derive gFiniteDefault (), (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

_each :: (a -> b) ![Maybe a] -> [Maybe b]
_each f steps = map (mapMaybe f) steps

_both :: ![Maybe a] [Maybe b] -> [Maybe (PAIR a b)]
_both [Just x : _]   ys = _each (PAIR x) ys
_both [Nothing : xs] ys = [Nothing : _both xs ys]
_both []             _  = []

_first :: ![Maybe a] [Maybe a] -> [Maybe a]
_first [Nothing : xs] [Nothing : ys] = [Nothing : _first xs ys]
_first [Nothing : xs] []             = [Nothing : xs]
_first xs=:[Just _ : _] _            = xs
_first _              ys             = ys

// A finite value, even if the first constructor is recursive.
finiteDefaultValue :: a | gFiniteDefault{|*|} a
finiteDefaultValue :== hd (catMaybes gFiniteDefault{|*|})
