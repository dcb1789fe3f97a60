-- A balanced tree with lazy fields and overloaded keys: insertions, look-ups and a fold.
module Main (main) where

data Colour   = Red | Black
data Tree k v = Tip | Bin Colour (Tree k v) k v (Tree k v)

put :: Ord k => k -> v -> Tree k v -> Tree k v
put key value tree = blacken (into tree)
  where
    into Tip = Bin Red Tip key value Tip
    into (Bin colour left k v right)
      | key < k   = balance colour (into left) k v right
      | k < key   = balance colour left k v (into right)
      | otherwise = Bin colour left key value right

    blacken (Bin _ left k v right) = Bin Black left k v right

balance :: Colour -> Tree k v -> k -> v -> Tree k v -> Tree k v
balance Black (Bin Red (Bin Red a k v b) l w c) m x d = Bin Red (Bin Black a k v b) l w (Bin Black c m x d)
balance Black (Bin Red a k v (Bin Red b l w c)) m x d = Bin Red (Bin Black a k v b) l w (Bin Black c m x d)
balance Black a k v (Bin Red (Bin Red b l w c) m x d) = Bin Red (Bin Black a k v b) l w (Bin Black c m x d)
balance Black a k v (Bin Red b l w (Bin Red c m x d)) = Bin Red (Bin Black a k v b) l w (Bin Black c m x d)
balance colour left k v right                         = Bin colour left k v right

get :: Ord k => v -> k -> Tree k v -> v
get absent _ Tip = absent
get absent key (Bin _ left k v right)
  | key < k   = get absent key left
  | k < key   = get absent key right
  | otherwise = v

values :: Tree k v -> [v] -> [v]
values Tip                    rest = rest
values (Bin _ left _ v right) rest = values left (v : values right rest)

keys :: Int -> [Int]
keys seed = map (`rem` 200000) (take 100000 (iterate (\n -> (n * 16807) `rem` 2147483647) seed))

trial :: Int -> Int
trial seed = sum [get 0 key tree | key <- keys (seed + 100)] + sum (values tree [])
  where
    tree = foldl (\tree key -> put key (key `rem` 7) tree) Tip (keys seed)

main :: IO ()
main = print (sum (map trial [1 .. 6]))
