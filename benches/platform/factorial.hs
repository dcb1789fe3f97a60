import Data.Char (digitToInt)
import Data.List (foldl')

main :: IO ()
main = print (length digits, sum (map digitToInt digits))
  where
    digits = show (foldl' (*) 1 [1 .. 50000 :: Integer])
