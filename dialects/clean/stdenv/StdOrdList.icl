implementation module StdOrdList

import StdClass
from StdMisc import abort

sort :: !u:[a] -> u:[a] | Ord a
sort list = sortBy (<) list

// A stable merge sort.
sortBy :: (a a -> Bool) !u:[a] -> u:[a]
sortBy less list = mergeAll [[x] \\ x <- list]
where
	mergeAll []    = []
	mergeAll [run] = run
	mergeAll runs  = mergeAll (mergePairs runs)

	mergePairs [xs, ys : runs] = [mergeBy less xs ys : mergePairs runs]
	mergePairs runs            = runs

merge :: !u:[a] !v:[a] -> w:[a] | Ord a, [u v <= w]
merge xs ys = mergeBy (<) xs ys

mergeBy :: (a a -> Bool) !u:[a] !v:[a] -> w:[a], [u v <= w]
mergeBy _ [] ys = ys
mergeBy _ xs [] = xs
mergeBy less left=:[x : xs] right=:[y : ys]
	| less y x = [y : mergeBy less left ys]
	= [x : mergeBy less xs right]

maxList :: !.[a] -> a | Ord a
maxList []   = abort "`maxList` of an empty list"
maxList list = maxListBy (<) list

maxListBy :: (a a -> Bool) !.[a] -> a
maxListBy _    []       = abort "`maxListBy` of an empty list"
maxListBy less [x : xs] = _lastBest (\best y -> less y best) x xs

minList :: !.[a] -> a | Ord a
minList []   = abort "`minList` of an empty list"
minList list = minListBy (<) list

minListBy :: (a a -> Bool) !.[a] -> a
minListBy _    []       = abort "`minListBy` of an empty list"
minListBy less [x : xs] = _lastBest less x xs

_lastBest :: (a a -> Bool) a !.[a] -> a
_lastBest _     best []       = best
_lastBest beats best [x : xs] = if (beats best x) (_lastBest beats best xs) (_lastBest beats x xs)
