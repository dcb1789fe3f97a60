implementation module Data.GenLexOrd

import StdGeneric
import Data.GenEq

// Not exported:
import StdEnv

// How one value stands to another.
:: LexOrd = LT | EQ | GT

derive gEq LexOrd

// The order of a dictionary. An earlier constructor is less.
generic gLexOrd a :: !a !a -> LexOrd
gLexOrd{|Int|} x y = _order x y
gLexOrd{|Char|} x y = _order x y
gLexOrd{|Real|} x y = _order x y
gLexOrd{|String|} x y = _order x y
gLexOrd{|Bool|} x y = if (x == y) EQ (if y LT GT)
gLexOrd{|UNIT|} _ _ = EQ
gLexOrd{|PAIR|} f g (PAIR a b) (PAIR c d) = _then (f a c) (g b d)
gLexOrd{|EITHER|} f _ (LEFT x) (LEFT y) = f x y
gLexOrd{|EITHER|} _ g (RIGHT x) (RIGHT y) = g x y
gLexOrd{|EITHER|} _ _ (LEFT _) _ = LT
gLexOrd{|EITHER|} _ _ _ _ = GT
gLexOrd{|OBJECT|} f (OBJECT x) (OBJECT y) = f x y
gLexOrd{|CONS|} f (CONS x) (CONS y) = f x y
gLexOrd{|RECORD|} f (RECORD x) (RECORD y) = f x y
gLexOrd{|FIELD|} f (FIELD x) (FIELD y) = f x y
gLexOrd{|[]|} f xs ys = _orderLists f xs ys
gLexOrd{|{}|} f xs ys = _orderLists f [x \\ x <-: xs] [y \\ y <-: ys]
gLexOrd{|{!}|} f xs ys = _orderLists f [x \\ x <-: xs] [y \\ y <-: ys]

derive gLexOrd (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

_order :: !a !a -> LexOrd | < a
_order x y = if (x < y) LT (if (y < x) GT EQ)

_then :: !LexOrd LexOrd -> LexOrd
_then first second :== case first of
	EQ      -> second
	decided -> decided

_orderLists :: (a a -> LexOrd) ![a] ![a] -> LexOrd
_orderLists f [x : xs] [y : ys] = _then (f x y) (_orderLists f xs ys)
_orderLists _ []       ys       = if (isEmpty ys) EQ LT
_orderLists _ _        []       = GT

// Compares two values.
(=?=) infix 4 :: a a -> LexOrd | gLexOrd{|*|} a
(=?=) x y :== gLexOrd{|*|} x y
