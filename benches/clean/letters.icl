// Text as lists of characters: splitting, sorting, run lengths and edit distances.
module letters

import StdEnv

text :: Int -> [Char]
text seed = map letter (take 6000 (iterate (\n -> (n * 16807) rem 2147483647) seed))
where
	letter n = if (n rem 6 == 0) ' ' (toChar (97 + (n / 6) rem 5))

split :: [Char] -> [[Char]]
split chars = case dropWhile isSpace chars of
	[]   -> []
	rest -> let (word, later) = span (not o isSpace) rest in [word : split later]

runs :: [a] -> [(a, Int)] | Eq a
runs []       = []
runs [x : xs] = let (same, rest) = span ((==) x) xs in [(x, 1 + length same) : runs rest]

distance :: [Char] [Char] -> Int
distance xs ys = last (foldl row [0 .. length xs] ys)
where
	row above=:[first : rest] y = scan cell (first + 1) (zip2 xs (zip2 above rest))
	where
		cell left (x, (diagonal, up)) = min (min left up + 1) (if (x == y) diagonal (diagonal + 1))

trial :: Int -> Int
trial seed = sum [times * distance a b \\ (a, times) <- counted & (b, _) <- reverse counted]
where
	counted = runs (sort (split (text seed)))

Start :: Int
Start = sum (map trial [1 .. 400])
