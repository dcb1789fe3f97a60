// Comprehensions and laziness: the first way to place eight queens, and how many there are.
module queens

import StdEnv

// Each placement lists the columns of its queens, the latest row first.
placements :: Int Int -> [[Int]]
placements size 0    = [[]]
placements size rows = [[column : earlier] \\ earlier <- placements size (rows - 1), column <- [1 .. size] | isSafe column earlier]

isSafe :: Int [Int] -> Bool
isSafe column earlier = and [column <> other && abs (column - other) <> distance \\ other <- earlier & distance <- [1 ..]]

Start :: ([Int], Int)
Start = (hd solutions, length solutions)
where
	solutions = placements 8 8
