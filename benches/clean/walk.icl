// A record that a loop updates, and a generator that gives pairs: a random walk in the plane.
module walk

import StdEnv

:: Walker = {x :: !Real, y :: !Real, seed :: !Int, near :: !Int}

uniform :: Int -> (Real, Int)
uniform seed = (toReal (next >> 11) / 4503599627370496.0, next)
where
	next = seed * 6364136223846793005 + 1442695040888963407

step :: Walker -> Walker
step walker=:{x, y, seed, near}
	# (dx, seed) = uniform seed
	# (dy, seed) = uniform seed
	| x * x + y * y > 100.0 = {walker & x = dx, y = dy, seed = seed}
	= {x = x + dx, y = y + dy, seed = seed, near = if (abs x < 1.0) (near + 1) near}

repeatedly :: !Int (a -> a) !a -> a
repeatedly 0     _ x = x
repeatedly count f x = repeatedly (count - 1) f (f x)

Start :: Int
Start = (repeatedly 60000000 step {x = 0.0, y = 0.0, seed = 1, near = 0}).near
