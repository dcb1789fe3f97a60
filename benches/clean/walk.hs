-- A record that a loop updates, and a generator that gives pairs: a random walk in the plane.
{-# LANGUAGE BangPatterns #-}
module Main (main) where

import Data.Bits (shiftR)

data Walker = Walker {x :: !Double, y :: !Double, seed :: !Int, near :: !Int}

uniform :: Int -> (Double, Int)
uniform seed = (fromIntegral (next `shiftR` 11) / 4503599627370496, next)
  where
    next = seed * 6364136223846793005 + 1442695040888963407

step :: Walker -> Walker
step walker@(Walker x y first near)
  | x * x + y * y > 100 = walker {x = dx, y = dy, seed = third}
  | otherwise           = Walker (x + dx) (y + dy) third (if abs x < 1 then near + 1 else near)
  where
    (dx, second) = uniform first
    (dy, third)  = uniform second

repeatedly :: Int -> (a -> a) -> a -> a
repeatedly 0     _ !x = x
repeatedly count f !x = repeatedly (count - 1) f (f x)

main :: IO ()
main = print (near (repeatedly 60000000 step (Walker 0 0 1 0)))
