// Unboxed arrays of reals: heat spreads along a rod, in place and by comprehensions.
module heat

import StdEnv

relax :: !Int !*{#Real} -> *{#Real}
relax i rod
	# (length, rod) = usize rod
	| i == length - 1 = rod
	# (left, rod)  = rod![i - 1]
	# (right, rod) = rod![i + 1]
	= relax (i + 1) {rod & [i] = 0.5 * (left + right)}

sweeps :: !Int !*{#Real} -> *{#Real}
sweeps 0     rod = rod
sweeps count rod = sweeps (count - 1) (relax 1 rod)

trial :: Int -> Real
trial k = sum [rod.[i] * rod.[i] \\ i <- [0 .. size rod - 1]]
where
	rod = sweeps 20 {sin (toReal (i * k) / 1000.0) \\ i <- [0 .. 49999]}

Start :: Int
Start = entier (sum (map trial [1 .. 80]))
