-- An unboxed array of truth values, updated by comprehensions: the sieve of Eratosthenes.
module Main (main) where

import Control.Monad (forM_, when)
import Control.Monad.ST (ST)
import Data.Array.Base (unsafeAt, unsafeRead, unsafeWrite)
import Data.Array.ST (STUArray, newArray, runSTUArray)

strike :: Int -> Int -> STUArray s Int Bool -> ST s (STUArray s Int Bool)
strike limit n flags
  | n * n > limit = return flags
  | otherwise     = do
      isPrime <- unsafeRead flags n
      when isPrime (forM_ [n * n, n * n + n .. limit] (\m -> unsafeWrite flags m False))
      strike limit (n + 1) flags

primes :: Int -> Int
primes limit = length [n | n <- [2 .. limit], flags `unsafeAt` n]
  where
    flags = runSTUArray (newArray (0, limit) True >>= strike limit 2)

main :: IO ()
main = print (sum [primes (200000 + k) | k <- [1 .. 300]])
