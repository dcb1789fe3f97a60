module keys

// A million keys are put into a map, looked up, and half of them deleted.

import StdEnv, Data.Maybe
import qualified Data.Map as M

key :: !Int -> Int
key n = (n * 48271) rem 2147483647

Start = ('M'.mapSize half, sum [fromMaybe 0 ('M'.get (key n) whole) \\ n <- [1 .. 1000000]], sum ('M'.elems half))
where
	whole = foldl (\map n -> 'M'.put (key n) n map) 'M'.newMap [1 .. 1000000]
	half  = foldl (\map n -> 'M'.del (key (2 * n)) map) whole [1 .. 500000]
