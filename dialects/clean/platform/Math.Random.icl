implementation module Math.Random

// Not exported:
import StdEnv

// Numbers from 0 to 1 without end, from a seed.
genRandReal :: !Int -> [Real]
genRandReal seed = [toReal word / 4294967295.0 \\ word <- _words seed]

// Numbers of 32 bits without end, from a seed.
genRandInt :: !Int -> [Int]
genRandInt seed = _words seed

// The Mersenne Twister of Matsumoto and Nishimura (1998), seeded as in that paper.
_words :: !Int -> [Int]
_words seed = generate (_twist {word \\ word <- take 624 (iterate (\word -> (69069 * word) bitand 0xFFFFFFFF) first)})
where
	first = if (seed bitand 0xFFFFFFFF == 0) 4357 (seed bitand 0xFFFFFFFF)
	generate state = [_temper word \\ word <-: state] ++ generate (_twist {word \\ word <-: state})

_twist :: !*{#Int} -> {#Int}
_twist state = foldl step state [0 .. 623]
where
	step :: !*{#Int} !Int -> *{#Int}
	step state at
		#! mixed = (state.[at] bitand 0x80000000) bitor (state.[(at + 1) rem 624] bitand 0x7FFFFFFF)
		#! word  = state.[(at + 397) rem 624] bitxor (mixed >> 1) bitxor (if (isOdd mixed) 0x9908B0DF 0)
		= {state & [at] = word}

_temper :: !Int -> Int
_temper word
	# word = word bitxor (word >> 11)
	# word = word bitxor ((word << 7) bitand 0x9D2C5680)
	# word = word bitxor ((word << 15) bitand 0xEFC60000)
	= word bitxor (word >> 18)
