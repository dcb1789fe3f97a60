implementation module Gast.GenLibTest

import StdGeneric
import Data.GenEq
import StdClass

// Not exported:
import StdEnv, Text

// Puts the text of a value before others, given a separator and whether it needs brackets.
generic genShow a :: !String !Bool !a ![String] -> [String]
genShow{|Int|} _ _ n rest = [toString n : rest]
genShow{|Real|} _ _ x rest = [toString x : rest]
genShow{|Bool|} _ _ truth rest = [toString truth : rest]
genShow{|Char|} _ _ c rest = ["'", {c}, "'" : rest]
genShow{|String|} _ _ text rest = ["\"", text, "\"" : rest]
genShow{|()|} _ _ _ rest = ["()" : rest]
genShow{|(->)|} _ _ _ _ _ rest = ["<function>" : rest]
genShow{|UNIT|} _ _ _ rest = rest
genShow{|PAIR|} f g separator isInner (PAIR x y) rest = f separator isInner x [separator : g separator isInner y rest]
genShow{|EITHER|} f _ separator isInner (LEFT x) rest = f separator isInner x rest
genShow{|EITHER|} _ g separator isInner (RIGHT y) rest = g separator isInner y rest
genShow{|OBJECT|} f separator isInner (OBJECT x) rest = f separator isInner x rest
genShow{|CONS of {gcd_name, gcd_arity}|} f _ isInner (CONS x) rest
	| gcd_arity == 0               = [gcd_name : rest]
	| startsWith "_Tuple" gcd_name = ["(" : f "," False x [")" : rest]]
	| isInner                      = ["(", gcd_name, " " : f " " True x [")" : rest]]
	= [gcd_name, " " : f " " True x rest]
genShow{|RECORD of {grd_name}|} f _ _ (RECORD x) rest = ["{", grd_name, "|" : f "," False x ["}" : rest]]
genShow{|FIELD of {gfd_name}|} f separator _ (FIELD x) rest = [gfd_name, "=" : f separator False x rest]
genShow{|[]|} f _ _ list rest = _listed "[" "]" f list rest
genShow{|[!]|} f _ _ list rest = _listed "[!" "]" f [x \\ x <|- list] rest
genShow{|[ !]|} f _ _ list rest = _listed "[" "!]" f [x \\ x <|- list] rest
genShow{|[!!]|} f _ _ list rest = _listed "[!" "!]" f [x \\ x <|- list] rest
genShow{|{}|} f _ _ array rest = _listed "{" "}" f [x \\ x <-: array] rest
genShow{|{!}|} f _ _ array rest = _listed "{" "}" f [x \\ x <-: array] rest

derive genShow (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,), (,,,,,,,,), (,,,,,,,,,)

_listed :: !String !String (String Bool a [String] -> [String]) ![a] [String] -> [String]
_listed open close f list rest
	= [open : foldr (\(before, x) after -> [before : f "," False x after]) [close : rest] (zip2 ["" : repeat ","] list)]

// The order of a dictionary. An earlier constructor is less.
generic gLess a :: a a -> Bool
gLess{|Int|} x y = x < y
gLess{|Real|} x y = x < y
gLess{|Char|} x y = x < y
gLess{|String|} x y = x < y
gLess{|Bool|} x y = not x && y
gLess{|UNIT|} _ _ = False
gLess{|PAIR|} f g (PAIR a b) (PAIR c d) = f a c || not (f c a) && g b d
gLess{|EITHER|} f _ (LEFT x) (LEFT y) = f x y
gLess{|EITHER|} _ g (RIGHT x) (RIGHT y) = g x y
gLess{|EITHER|} _ _ x _ = x =: LEFT _
gLess{|OBJECT|} f (OBJECT x) (OBJECT y) = f x y
gLess{|CONS|} f (CONS x) (CONS y) = f x y
gLess{|RECORD|} f (RECORD x) (RECORD y) = f x y
gLess{|FIELD|} f (FIELD x) (FIELD y) = f x y
gLess{|[]|} f [x : xs] [y : ys] = f x y || not (f y x) && gLess{|*->*|} f xs ys
gLess{|[]|} _ _ ys = not (isEmpty ys)

derive gLess (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,), (,,,,,,,,), (,,,,,,,,,)

// Application.
(@@) infixl 2 :: !(a -> b) a -> b
(@@) f x = f x

// Application to an evaluated argument.
(@@!) infixl 2 :: !(a -> b) !a -> b
(@@!) f x = f x

// The pieces of the text of a value.
show :: !a -> [String] | genShow{|*|} a
show value = genShow{|*|} " " False value []

// The text of a value.
show1 :: !a -> String | genShow{|*|} a
show1 value = concat (show value)

// Whether the first is less.
(-<-) infix 4 :: !a !a -> Bool | gLess{|*|} a
(-<-) x y = gLess{|*|} x y

// Whether the first is greater.
(->-) infix 4 :: !a !a -> Bool | gLess{|*|} a
(->-) x y = y -<- x

// Whether the first is not greater.
(-<=) infix 4 :: !a !a -> Bool | gLess{|*|} a
(-<=) x y = not (y -<- x)

// Whether the first is not less.
(=>-) infix 4 :: !a !a -> Bool | gLess{|*|} a
(=>-) x y = not (x -<- y)
