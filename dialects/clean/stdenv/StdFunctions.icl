implementation module StdFunctions

from StdInt import class -(..), class <(..), class ==(..)
from StdMisc import abort

id :: !.a -> .a
id x = x

const :: !.a .b -> .a
const x _ = x

flip :: .(.a -> .(.b -> .c)) .b .a -> .c
flip f x y :== f y x

(o) infixr 9 :: u:(.a -> .b) v:(.c -> .a) -> w:(.c -> .b), [w <= u, w <= v]
(o) f g x :== f (g x)

twice :: !(.a -> .a) .a -> .a
twice f x = f (f x)

while :: !(a -> .Bool) (a -> a) a -> a
while holds next x = if (holds x) (while holds next (next x)) x

until :: !(a -> .Bool) (a -> a) a -> a
until holds next x = if (holds x) x (until holds next (next x))

iter :: !Int (.a -> .a) .a -> .a
iter count next x
	| count < 0  = abort "`iter` has a negative count"
	| count == 0 = x
	= iter (count - 1) next (next x)
