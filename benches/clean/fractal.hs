-- A record of lazy reals, with overloaded arithmetic: the points of a Mandelbrot set.
module Main (main) where

data Complex = Complex {re, im :: Double}

class Ring a where
  (.+), (.*) :: a -> a -> a

instance Ring Complex where
  a .+ b = Complex (re a + re b) (im a + im b)
  a .* b = Complex (re a * re b - im a * im b) (re a * im b + im a * re b)

norm :: Complex -> Double
norm (Complex a b) = a * a + b * b

escape :: Complex -> Int -> Complex -> Int
escape c steps z
  | norm z > 4 || steps == 250 = steps
  | otherwise                  = escape c (steps + 1) ((z .* z) .+ c)

point :: Int -> Int -> Complex
point column row = Complex (fromIntegral column / 400 - 2) (fromIntegral row / 400 - 1.25)

main :: IO ()
main = print (sum [let c = point column row in escape c 0 c | row <- [0 .. 999], column <- [0 .. 1199]])
