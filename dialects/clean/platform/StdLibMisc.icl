implementation module StdLibMisc

from StdInt import class +(..), instance + Int, class ~(..), instance ~ Int, instance - Int, class -(..), bitand
from StdArray import class Array (size, usize, select)
from StdReal import isFinite
import StdInt

// Not exported:
import StdEnv

// Containers whose elements can be mapped.
class gMap c where
	// Applies a function to each element.
	gMap :: (a -> b) !(c a) -> (c b)

instance gMap [] where gMap f list = map f list
instance gMap {} where gMap f array = {f x \\ x <-: array}
instance gMap {!} where gMap f array = {f x \\ x <-: array}

// A time of day.
:: Time = { hours :: !Int, minutes :: !Int, seconds :: !Int }

// A date, with the day of the week.
:: Date = { year :: !Int, month :: !Int, day :: !Int, dayNr :: !Int }

// Rounds up to a multiple of a power of two.
roundupToMultiple :: Int Int -> Int
roundupToMultiple n unit :== (n + unit - 1) bitand (~unit)

// Applies functions in turn, evaluating each result at once.
sseq :: ![.(.s -> .s)] !.s -> .s
sseq []            state = state
sseq [step : rest] state = sseq rest (step state)
