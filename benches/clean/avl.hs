-- A balanced tree with strict fields: insertions, and deletions that return pairs.
{-# LANGUAGE BangPatterns #-}
module Main (main) where

data Set = Empty | Node !Int !Set !Int !Set

height :: Set -> Int
height Empty          = 0
height (Node h _ _ _) = h

node :: Set -> Int -> Set -> Set
node left key right = Node (1 + max (height left) (height right)) left key right

rebalance :: Set -> Int -> Set -> Set
rebalance !left !key !right
  | height left > height right + 1 = case left of
      Node _ a k b
        | height a >= height b -> node a k (node b key right)
        | otherwise            -> case b of Node _ c l d -> node (node a k c) l (node d key right)
  | height right > height left + 1 = case right of
      Node _ a k b
        | height b >= height a -> node (node left key a) k b
        | otherwise            -> case a of Node _ c l d -> node (node left key c) l (node d k b)
  | otherwise = node left key right

add :: Int -> Set -> Set
add !new Empty = Node 1 Empty new Empty
add new set@(Node _ left key right)
  | new < key = rebalance (add new left) key right
  | new > key = rebalance left key (add new right)
  | otherwise = set

takeLeast :: Set -> (Int, Set)
takeLeast (Node _ Empty key right) = (key, right)
takeLeast (Node _ left key right)  = let (least, rest) = takeLeast left in (least, rebalance rest key right)

remove :: Int -> Set -> Set
remove !_ Empty = Empty
remove old (Node _ left key right)
  | old < key         = rebalance (remove old left) key right
  | old > key         = rebalance left key (remove old right)
  | height right == 0 = left
  | otherwise         = let (least, rest) = takeLeast right in rebalance left least rest

total :: Set -> Int
total Empty                   = 0
total (Node _ left key right) = total left + key + total right

churn :: Int -> Int -> Set -> Set
churn 0     !_   !set = set
churn count seed set  = churn (count - 1) ((seed * 16807) `rem` 2147483647) (change ((seed `quot` 8) `rem` 20000) set)
  where
    change = if seed `rem` 3 == 0 then remove else add

main :: IO ()
main = print (total (churn 2500000 1 Empty))
