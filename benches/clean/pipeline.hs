-- Ranges, comprehensions, maps and folds that a compiler can turn into loops.
module Main (main) where

triples :: Int -> Int
triples limit = length [c | c <- [1 .. limit], b <- [1 .. c], a <- [1 .. b], a * a + b * b == c * c]

isPrime :: Int -> Bool
isPrime n = all (\d -> n `rem` d /= 0) (takeWhile (\d -> d * d <= n) [2 ..])

squares :: Int -> Int
squares n = foldl (\total x -> (total + x) `rem` 1000003) 0 (map (\x -> x * x) (filter odd [1 .. n]))

main :: IO ()
main = print (triples 800 + length (filter isPrime [2 .. 600000]) + squares 40000000)
