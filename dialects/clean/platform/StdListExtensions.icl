implementation module StdListExtensions

import Data.List
from StdOverloaded import class <(..), class one(..), class -(..), class +(..), class ==(..)
from StdClass import class Ord(..), >, >=, dec, inc
from StdBool import not

// Not exported:
import StdEnv

// Maps while threading a state from the left.
maplSt :: (a .s -> (b, .s)) [a] .s -> ([b], .s)
maplSt _ [] state = ([], state)
maplSt step [x : rest] state
	# (result, state)  = step x state
	# (results, state) = maplSt step rest state
	= ([result : results], state)

// The same, from the right.
maprSt :: (a .s -> (b, .s)) [a] .s -> ([b], .s)
maprSt step list state
	# (results, state) = maplSt step (reverse list) state
	= (reverse results, state)

// Threads a state through a list from the left.
foldlSt :: (a .s -> .s) [a] .s -> .s
foldlSt _    []         state = state
foldlSt step [x : rest] state = foldlSt step rest (step x state)

// The same, from the right.
foldrSt :: (a .s -> .s) [a] .s -> .s
foldrSt _    []         state = state
foldrSt step [x : rest] state = step x (foldrSt step rest state)

// Threads a state up through the numbers from the first to before the second.
incFoldSt :: (i .s -> .s) i i .s -> .s | <, +, one i
incFoldSt step low end state = foldlSt step (takeWhile (\at -> at < end) (iterate inc low)) state

// The same, downwards.
decFoldSt :: (i .s -> .s) i i .s -> .s | <, -, one i
decFoldSt step low end state = foldlSt step (takeWhile (\at -> at >= low) (iterate dec (dec end))) state
