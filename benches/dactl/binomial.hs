choose :: Int -> Int -> Int
choose _ 0 = 1
choose 0 _ = 0
choose n k = choose (n - 1) k + choose (n - 1) (k - 1)

main = print (choose 29 14)
