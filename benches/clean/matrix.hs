-- Arrays of arrays, made by comprehensions: products of matrices of reals.
module Main (main) where

import Data.Array.Base (numElements, unsafeAt)
import Data.Array.Unboxed (Array, UArray, elems, listArray)

type Matrix = Array Int (UArray Int Double)

tabulate :: Int -> (Int -> Int -> Double) -> Matrix
tabulate n entry = listArray (0, n - 1) [listArray (0, n - 1) [entry i j | j <- [0 .. n - 1]] | i <- [0 .. n - 1]]

times :: Matrix -> Matrix -> Matrix
times a b = tabulate n (\i j -> sum [a `unsafeAt` i `unsafeAt` k * b `unsafeAt` k `unsafeAt` j | k <- [0 .. n - 1]])
  where
    n = numElements a

total :: Matrix -> Double
total m = sum [x | row <- elems m, x <- elems row]

trial :: Int -> Double
trial seed = total (times m (times m m))
  where
    m = tabulate 120 (\i j -> fromIntegral ((i * j + seed) `rem` 7) / 10)

main :: IO ()
main = print (floor (sum (map trial [1 .. 30])) :: Int)
