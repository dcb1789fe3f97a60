implementation module Gast.Gen

import StdGeneric
from Data.Set import :: Set
from Data.Map import :: Map

// Not exported:
import StdEnv, Math.Random
from Data.Map import newMap, member, put, get
from Data.Set import newSet
from StdMaybe import maybeToList

// Random numbers without end.
:: RandomStream :== [Int]

// How values are generated, and how far that has come.
:: GenState =
	{ depth :: !Int
	, maxDepth :: !Int
	, maxStringLength :: !Int
	, path :: ![ConsPos]
	, mode :: !Mode
	, recInfo :: !Map TypeName (Set TypeName)
	, pairTree :: !PairTree
	, recFieldValueNrLimits :: !Map (TypeName, RecFieldName) Int
	}

// How two lists of values are interleaved.
:: Mode = SkewGeneration !SkewParameters | BentGeneration

// How many values are taken from the left, and from the right, at a time.
:: SkewParameters = { skewl :: !Int, skewr :: !Int }

// The name of a type.
:: TypeName :== String

// The name of a field.
:: RecFieldName :== String

// The shape of a constructor's arguments.
:: PairTree = PTLeaf | PTNode PairTree Bool Bool PairTree

// The usual settings.
genState :: GenState
genState =
	{ depth = 0, maxDepth = maxint, maxStringLength = defaultMaxStrLen, path = []
	, mode = SkewGeneration {skewl = 1, skewr = 1}, recInfo = newMap, pairTree = PTLeaf
	, recFieldValueNrLimits = newMap }

// The greatest `Int`.
maxint :: Int
maxint = 9223372036854775807

// The least `Int`.
minint :: Int
minint = ~maxint - 1

// The longest text that is generated, unless that is set.
defaultMaxStrLen :: Int
defaultMaxStrLen :== 16384

// Some random numbers.
aStream :: RandomStream
aStream = genRandInt 42

// Two independent streams.
splitRandomStream :: !RandomStream -> (RandomStream, RandomStream)
splitRandomStream [a, b : _] = (genRandInt a, genRandInt b)

// Shuffles a list within a window of a size, and goes on with what a function makes of the stream.
randomize :: ![a] [Int] Int ([Int] -> [a]) -> [a]
randomize list stream width after = case splitAt (max 1 width) list of (window, rest) -> go window rest stream
where
	go []     _    stream            = after stream
	go window rest [random : stream] = [window !! at : go (removeAt at window ++ take 1 rest) (drop 1 rest) stream]
	where
		at = abs (random rem length window)

// Texts up to a length, of codes within two bounds. The greater the factor, the more are short.
ggenString :: !Int !Real !Int !Int !RandomStream -> [String]
ggenString longest factor low high stream = ["" : go stream]
where
	go [random : stream]
		# count = toInt (toReal longest * (toReal (random bitand 0xFFFF) / 65535.0) ^ factor)
		= [{toChar (low + abs (own rem (high - low + 1))) \\ own <- take count stream} : go (drop count stream)]

// The values of a type, the small ones first.
generic ggen a :: !GenState -> [a]
ggen{|Int|} _ = [0, 1, -1, 2, -2, maxint, minint : [n \\ n <- _numbers aStream | abs n > 2]]
ggen{|Bool|} _ = [False, True]
ggen{|Real|} _ = [0.0, 1.0, -1.0 : [toReal n / 64.0 \\ n <- _numbers aStream]]
ggen{|Char|} _ = [' ' .. '~'] ++ ['\t\n\r']
ggen{|String|} state = ggenString (min 100 state.maxStringLength) 4.0 32 126 aStream
ggen{|UNIT|} _ = [UNIT]
ggen{|PAIR|} f g state = [PAIR x y \\ (x, y) <- diag2 (f state) (g state)]
ggen{|EITHER|} f g state = case state.path of
	[ConsRight : path] -> _interleave state.mode (map RIGHT (g {state & path = path})) (map LEFT (f {state & path = []}))
	path               -> _interleave state.mode (map LEFT (f {state & path = drop 1 path})) (map RIGHT (g {state & path = []}))
ggen{|CONS|} f state = map CONS (f state)
ggen{|OBJECT of {gtd_name, gtd_conses}|} f state
	| state.depth >= state.maxDepth = []
	= [OBJECT x \\ x <- f {inner & path = getConsPath (minListBy (\a b -> risk a < risk b) gtd_conses)}]
where
	inner = {state & depth = state.depth + 1, recInfo = put gtd_name newSet state.recInfo}

	// The first value must come from a constructor that does not wait for a type that is being generated.
	risk constructor = (maxList [0 : map waits (parameters constructor.gcd_type)], constructor.gcd_arity)
	parameters (GenTypeArrow own rest) = [own : parameters rest]
	parameters _                       = []
	waits (GenTypeCons name)         = if (member name inner.recInfo) 2 0
	waits (GenTypeApp head argument) = max (waits head) (min 1 (waits argument))
	waits _                          = 0
ggen{|RECORD of {grd_name}|} f state = map RECORD (f {state & recInfo = put grd_name newSet state.recInfo})
ggen{|FIELD of {gfd_name, gfd_cons}|} f state
	= foldr take [FIELD x \\ x <- f state] (maybeToList (get (gfd_cons.grd_name, gfd_name) state.recFieldValueNrLimits))
ggen{|[]|} f state = _lists f state
ggen{|[!]|} f state = [[!x \\ x <- list] \\ list <- _lists f state]
ggen{|[ !]|} f state = [[x \\ x <- list!] \\ list <- _lists f state]
ggen{|[!!]|} f state = [[!x \\ x <- list!] \\ list <- _lists f state]
ggen{|{}|} f state = [{x \\ x <- list} \\ list <- _lists f state]
ggen{|{!}|} f state = [{x \\ x <- list} \\ list <- _lists f state]

derive ggen (), (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

// Of every magnitude up to 31 bits.
_numbers :: !RandomStream -> [Int]
_numbers [a, b : stream] = [(a - 0x80000000) >> (b rem 30) : _numbers stream]

_lists :: (GenState -> [a]) !GenState -> [[a]]
_lists f state = lists
where
	lists = [[] : [[x : rest] \\ (x, rest) <- diag2 (f state) lists]]

_interleave :: !Mode [a] [a] -> [a]
_interleave (SkewGeneration {skewl, skewr}) first second = go (max 1 skewl) (max 1 skewr) first second
where
	go _     _     []    other = other
	go count after first other = take count first ++ go after count other (drop count first)
_interleave BentGeneration first second = _interleave genState.mode first second
