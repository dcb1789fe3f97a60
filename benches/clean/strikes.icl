// An unboxed array of truth values, updated by comprehensions: the sieve of Eratosthenes.
module strikes

import StdEnv

strike :: !Int !Int !*{#Bool} -> *{#Bool}
strike limit n flags
	| n * n > limit = flags
	#! isPrime = flags.[n]
	| isPrime = strike limit (n + 1) {flags & [m] = False \\ m <- [n * n, n * n + n .. limit]}
	= strike limit (n + 1) flags

primes :: Int -> Int
primes limit = length [n \\ n <- [2 .. limit] | flags.[n]]
where
	flags = strike limit 2 (createArray (limit + 1) True)

Start :: Int
Start = sum [primes (200000 + k) \\ k <- [1 .. 300]]
