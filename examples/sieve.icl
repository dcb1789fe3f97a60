// An array that is updated in place, and output through the world.
module sieve

import StdEnv

// Element n says whether n is prime, for n from 2 on.
sieve :: Int -> *{#Bool}
sieve limit = strikeFrom 2 (createArray (limit + 1) True)
where
	strikeFrom :: Int *{#Bool} -> *{#Bool}
	strikeFrom n flags
		| n * n > limit = flags
		| flags.[n]     = strikeFrom (n + 1) {flags & [m] = False \\ m <- [n * n, n * n + n .. limit]}
		| otherwise     = strikeFrom (n + 1) flags

report :: *File Int -> *File
report console limit = console <<< count <<< " primes up to " <<< limit <<< '\n'
where
	count = length (filter id (drop 2 [flag \\ flag <-: sieve limit]))

Start :: *World -> *World
Start world
	# (console, world) = stdio world
	# console          = foldl report console [100, 10000, 1000000]
	= snd (fclose console world)
