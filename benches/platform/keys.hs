import Data.List (foldl')
import qualified Data.Map.Strict as M

key :: Int -> Int
key n = (n * 48271) `rem` 2147483647

main :: IO ()
main = print (M.size half, sum [M.findWithDefault 0 (key n) whole | n <- [1 .. 1000000]], sum (M.elems half))
  where
    whole = foldl' (\m n -> M.insert (key n) n m) M.empty [1 .. 1000000]
    half = foldl' (\m n -> M.delete (key (2 * n)) m) whole [1 .. 500000]
