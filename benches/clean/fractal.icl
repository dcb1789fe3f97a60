// A record of lazy reals, with overloaded arithmetic: the points of a Mandelbrot set.
module fractal

import StdEnv

:: Complex = {re :: Real, im :: Real}

instance + Complex where (+) a b = {re = a.re + b.re, im = a.im + b.im}
instance * Complex where (*) a b = {re = a.re * b.re - a.im * b.im, im = a.re * b.im + a.im * b.re}

norm :: Complex -> Real
norm {re, im} = re * re + im * im

escape :: Complex Int Complex -> Int
escape c steps z
	| norm z > 4.0 || steps == 250 = steps
	= escape c (steps + 1) (z * z + c)

point :: Int Int -> Complex
point column row = {re = toReal column / 400.0 - 2.0, im = toReal row / 400.0 - 1.25}

Start :: Int
Start = sum [let c = point column row in escape c 0 c \\ row <- [0 .. 999], column <- [0 .. 1199]]
