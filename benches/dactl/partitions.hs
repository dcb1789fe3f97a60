count :: Int -> Int -> Int
count 0 _ = 1
count _ 0 = 0
count n most
  | n < most = count n n
  | otherwise = count (n - most) most + count n (most - 1)

main = print (count 90 90)
