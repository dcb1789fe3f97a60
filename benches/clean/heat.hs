-- Unboxed arrays of reals: heat spreads along a rod, in place and by comprehensions.
module Main (main) where

import Control.Monad (replicateM_, when)
import Control.Monad.ST (ST)
import Data.Array.Base (getNumElements, numElements, unsafeAt, unsafeRead, unsafeWrite)
import Data.Array.ST (STUArray, newListArray, runSTUArray)

relax :: Int -> STUArray s Int Double -> ST s ()
relax i rod = do
  count <- getNumElements rod
  when (i /= count - 1) $ do
    left  <- unsafeRead rod (i - 1)
    right <- unsafeRead rod (i + 1)
    unsafeWrite rod i (0.5 * (left + right))
    relax (i + 1) rod

trial :: Int -> Double
trial k = sum [unsafeAt rod i * unsafeAt rod i | i <- [0 .. numElements rod - 1]]
  where
    rod = runSTUArray $ do
      new <- newListArray (0, 49999) [sin (fromIntegral (i * k) / 1000) | i <- [0 .. 49999]]
      replicateM_ 20 (relax 1 new)
      return new

main :: IO ()
main = print (floor (sum (map trial [1 .. 80])) :: Int)
