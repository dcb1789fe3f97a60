// Symbolic algebra: repeated derivatives, simplified, and then expanded into polynomials.
module algebra

import StdEnv

:: Expr = Number Int | X | Sum Expr Expr | Product Expr Expr | Power Expr Int

instance == Expr where
	(==) (Number m)    (Number n)    = m == n
	(==) X             X             = True
	(==) (Sum a b)     (Sum c d)     = a == c && b == d
	(==) (Product a b) (Product c d) = a == c && b == d
	(==) (Power a m)   (Power b n)   = m == n && a == b
	(==) _             _             = False

slope :: Expr -> Expr
slope (Number _)    = Number 0
slope X             = Number 1
slope (Sum a b)     = Sum (slope a) (slope b)
slope (Product a b) = Sum (Product (slope a) b) (Product a (slope b))
slope (Power a n)   = Product (Product (Number n) (Power a (n - 1))) (slope a)

simplify :: Expr -> Expr
simplify (Sum a b) = case (simplify a, simplify b) of
	(Number 0, y)        -> y
	(x, Number 0)        -> x
	(Number m, Number n) -> Number (m + n)
	(x, y)               -> if (x == y) (Product (Number 2) x) (Sum x y)
simplify (Product a b) = case (simplify a, simplify b) of
	(Number 0, _)        -> Number 0
	(_, Number 0)        -> Number 0
	(Number 1, y)        -> y
	(x, Number 1)        -> x
	(Number m, Number n) -> Number (m * n)
	(x, y)               -> Product x y
simplify (Power _ 0) = Number 1
simplify (Power a 1) = simplify a
simplify (Power a n) = Power (simplify a) n
simplify other       = other

// The coefficients, from the constant term up.
expand :: Expr -> [Int]
expand (Number n)    = [n]
expand X             = [0, 1]
expand (Sum a b)     = plus (expand a) (expand b)
expand (Product a b) = times (expand a) (expand b)
expand (Power a n)   = foldr times [1] (repeatn n (expand a))

plus :: [Int] [Int] -> [Int]
plus [a : xs] [b : ys] = [(a + b) rem 10007 : plus xs ys]
plus []       ys       = ys
plus xs       []       = xs

times :: [Int] [Int] -> [Int]
times []       _  = []
times [a : xs] ys = plus [(a * b) rem 10007 \\ b <- ys] [0 : times xs ys]

trial :: Int -> Int
trial k = sum (expand (derivatives !! 5)) + nodes (derivatives !! 10)
where
	derivatives = iterate (simplify o slope) (Product (Power (Sum X (Number k)) 5) (Power (Sum (Product X X) (Number 1)) 4))

nodes :: Expr -> Int
nodes (Sum a b)     = 1 + nodes a + nodes b
nodes (Product a b) = 1 + nodes a + nodes b
nodes (Power a _)   = 1 + nodes a
nodes _             = 1

Start :: Int
Start = sum (map trial [1 .. 100])
