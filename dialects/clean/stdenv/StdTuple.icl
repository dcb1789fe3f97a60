implementation module StdTuple

import StdClass
from StdBool import not, &&, ||

instance == () where (==) _ _ = True
instance == (a, b) | Eq a & Eq b where (==) (a, b) (x, y) = a == x && b == y
instance == (a, b, c) | Eq a & Eq b & Eq c where (==) (a, b, c) (x, y, z) = a == x && b == y && c == z

instance < () where (<) _ _ = False
instance < (a, b) | Ord a & Ord b where (<) (a, b) (x, y) = a < x || not (x < a) && b < y
instance < (a, b, c) | Ord a & Ord b & Ord c where (<) (a, b, c) (x, y, z) = a < x || not (x < a) && (b, c) < (y, z)

fst :: (.a, .b) -> .a
fst (a, _) = a

snd :: (.a, .b) -> .b
snd (_, b) = b

fst3 :: (.a, .b, .c) -> .a
fst3 (a, _, _) = a

snd3 :: (.a, .b, .c) -> .b
snd3 (_, b, _) = b

thd3 :: (.a, .b, .c) -> .c
thd3 (_, _, c) = c

app2 :: !(.(.a -> .b), .(.c -> .d)) !(.a, .c) -> (.b, .d)
app2 (f, g) (x, y) = (f x, g y)

app3 :: !(.(.a -> .b), .(.c -> .d), .(.e -> .f)) !(.a, .c, .e) -> (.b, .d, .f)
app3 (f, g, h) (x, y, z) = (f x, g y, h z)

curry :: !.((.a, .b) -> .c) .a .b -> .c
curry f x y = f (x, y)

uncurry :: !.(.a -> .(.b -> .c)) !(.a, .b) -> .c
uncurry f (x, y) = f x y
