-- Text as lists of characters: splitting, sorting, run lengths and edit distances.
module Main (main) where

import Data.Char (chr, isSpace)
import Data.List (sort)

text :: Int -> String
text seed = map letter (take 6000 (iterate (\n -> (n * 16807) `rem` 2147483647) seed))
  where
    letter n = if n `rem` 6 == 0 then ' ' else chr (97 + (n `quot` 6) `rem` 5)

split :: String -> [String]
split chars = case dropWhile isSpace chars of
  []   -> []
  rest -> let (word, later) = span (not . isSpace) rest in word : split later

runs :: Eq a => [a] -> [(a, Int)]
runs []       = []
runs (x : xs) = let (same, rest) = span (x ==) xs in (x, 1 + length same) : runs rest

distance :: String -> String -> Int
distance xs ys = last (foldl row [0 .. length xs] ys)
  where
    row above@(first : rest) y = scanl cell (first + 1) (zip xs (zip above rest))
      where
        cell left (x, (diagonal, up)) = min (min left up + 1) (if x == y then diagonal else diagonal + 1)

trial :: Int -> Int
trial seed = sum [times * distance a b | ((a, times), (b, _)) <- zip counted (reverse counted)]
  where
    counted = runs (sort (split (text seed)))

main :: IO ()
main = print (sum (map trial [1 .. 400]))
