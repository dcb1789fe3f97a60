// Arrays of arrays, made by comprehensions: products of matrices of reals.
module matrix

import StdEnv

:: Matrix :== {{#Real}}

tabulate :: Int (Int Int -> Real) -> Matrix
tabulate n entry = {{entry i j \\ j <- [0 .. n - 1]} \\ i <- [0 .. n - 1]}

times :: Matrix Matrix -> Matrix
times a b = tabulate n (\i j -> sum [a.[i].[k] * b.[k].[j] \\ k <- [0 .. n - 1]])
where
	n = size a

total :: Matrix -> Real
total m = sum [x \\ row <-: m, x <-: row]

trial :: Int -> Real
trial seed = total (times m (times m m))
where
	m = tabulate 120 (\i j -> toReal ((i * j + seed) rem 7) / 10.0)

Start :: Int
Start = entier (sum (map trial [1 .. 30]))
