module factorial

// The digits of the factorial of 50,000, which is multiplied up from 1.

import StdEnv, Data.Integer

Start = (size digits, sum [digitToInt c \\ c <-: digits])
where
	digits = toString (foldl (*) one [toInteger n \\ n <- [1 .. 50000]])
