implementation module Data.GenEq

import StdGeneric

// Not exported:
import StdEnv

// Equality of structure.
generic gEq a :: !a !a -> Bool
gEq{|Int|} x y = x == y
gEq{|Char|} x y = x == y
gEq{|Bool|} x y = x == y
gEq{|Real|} x y = x == y
gEq{|String|} x y = x == y
gEq{|UNIT|} _ _ = True
gEq{|PAIR|} f g (PAIR a b) (PAIR c d) = f a c && g b d
gEq{|EITHER|} f _ (LEFT x) (LEFT y) = f x y
gEq{|EITHER|} _ g (RIGHT x) (RIGHT y) = g x y
gEq{|EITHER|} _ _ _ _ = False
gEq{|OBJECT|} f (OBJECT x) (OBJECT y) = f x y
gEq{|CONS|} f (CONS x) (CONS y) = f x y
gEq{|RECORD|} f (RECORD x) (RECORD y) = f x y
gEq{|FIELD|} f (FIELD x) (FIELD y) = f x y
gEq{|{}|} f xs ys = size xs == size ys && and [f x y \\ x <-: xs & y <-: ys]
gEq{|{!}|} f xs ys = size xs == size ys && and [f x y \\ x <-: xs & y <-: ys]

derive gEq [], (), (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

// Whether two values are equal.
(===) infix 4 :: a a -> Bool | gEq{|*|} a
(===) x y :== gEq{|*|} x y

// Whether they differ.
(=!=) infix 4 :: a a -> Bool | gEq{|*|} a
(=!=) x y :== not (gEq{|*|} x y)
