implementation module Data.List

from StdClass import class Ord, class Eq, class IncDec
from StdOverloaded import class ==, class <, class length, class %, class toString, class toChar, class fromString, class fromChar, class +, class *, class /, class zero, class one, class -
import StdList
from Data.GenEq import generic gEq
from Data.Functor import class Functor
from Data.Maybe import :: Maybe
from Data.Monoid import class Semigroup, class Monoid
from Data.Foldable import class Foldable
from Data.Traversable import class Traversable
from Control.Applicative import class pure, class <*>, class Applicative, class Alternative
from Control.Monad import class Monad, class MonadPlus

// Not exported:
import StdEnv, StdMaybe, Data.GenEq, Data.Functor, Control.Applicative, Data.Monoid
from Control.Monad import class Monad(..)

instance Functor [] where fmap f list = map f list
instance pure [] where pure x = [x]
instance <*> [] where (<*>) functions list = [f x \\ f <- functions, x <- list]
instance Monad [] where bind list next = concatMap next list
instance Semigroup [a] where mappend front back = front ++ back
instance Monoid [a] where mempty = []

instance Alternative [] where
	empty = []
	(<|>) front back = front ++ back

instance MonadPlus [] where
	mzero = []
	mplus front back = front ++ back

instance Foldable [] where
	foldr f last list = _foldRight f last list
	foldl f first list = _foldLeft f first list

instance Traversable [] where
	traverse f list = foldr (\x rest -> fmap (\y ys -> [y : ys]) (f x) <*> rest) (pure []) list

_foldRight :: (a .b -> .b) .b ![a] -> .b
_foldRight _ last []         = last
_foldRight f last [x : rest] = f x (_foldRight f last rest)

_foldLeft :: (.b -> .(a -> .b)) .b ![a] -> .b
_foldLeft _ first []         = first
_foldLeft f first [x : rest] = _foldLeft f (f first x) rest

// The element at an index, if there is one.
(!?) infixl 9 :: ![.a] !Int -> Maybe .a
(!?) [x : rest] index
	| index == 0 = Just x
	| index > 0  = rest !? (index - 1)
(!?) _ _ = Nothing

// The first element.
head :: ![.a] -> .a
head list = hd list

// All but the first element.
tail :: !u:[.a] -> u:[.a]
tail list = tl list

// Whether it is empty.
isnull :: ![.a] -> Bool
isnull list = isEmpty list

// The last so many elements.
keep :: !Int ![a] -> [a]
keep count list = drop (length list - count) list

// A list for each part of the triples.
unzip3 :: ![(.a, .b, .c)] -> ([.a], [.b], [.c])
unzip3 []                 = ([], [], [])
unzip3 [(a, b, c) : rest] = let (ps, qs, rs) = unzip3 rest in ([a : ps], [b : qs], [c : rs])

// The same, for four parts.
unzip4 :: ![(.a, .b, .c, .d)] -> ([.a], [.b], [.c], [.d])
unzip4 [] = ([], [], [], [])
unzip4 [(a, b, c, d) : rest]
	# (ps, qs, rs, ss) = unzip4 rest
	= ([a : ps], [b : qs], [c : rs], [d : ss])

// The same, for five parts.
unzip5 :: ![(.a, .b, .c, .d, .e)] -> ([.a], [.b], [.c], [.d], [.e])
unzip5 [] = ([], [], [], [], [])
unzip5 [(a, b, c, d, e) : rest]
	# (ps, qs, rs, ss, ts) = unzip5 rest
	= ([a : ps], [b : qs], [c : rs], [d : ss], [e : ts])

// Puts a value in place of the first element that is like it.
replaceInList :: !(a a -> Bool) !a ![a] -> [a]
replaceInList isLike new list = case break (isLike new) list of
	(before, [_ : after]) -> before ++ [new : after]
	_                     -> list

// The values, in the order of their numbers.
sortByIndex :: ![(Int, a)] -> [a]
sortByIndex pairs = [value \\ (_, value) <- sortBy (\x y -> fst x < fst y) pairs]

// Puts a value between each two elements.
intersperse :: !a ![a] -> [a]
intersperse _         []         = []
intersperse separator [x : rest] = [x : [y \\ next <- rest, y <- [separator, next]]]

// Joins lists, with another between each two.
intercalate :: !.[a] ![.[a]] -> .[a]
intercalate separator lists = [x \\ list <- intersperse separator lists, x <- list]

// Turns rows into columns, passing over rows that have run out.
transpose :: ![[a]] -> [.[a]]
transpose rows
	| all isEmpty rows = []
	= [[x \\ [x : _] <- rows] : transpose [rest \\ [_ : rest] <- rows]]

// Every choice of elements, each in its order.
subsequences :: .[a] -> .[[a]]
subsequences list = [[] : inhabited list]
where
	inhabited []         = []
	inhabited [x : rest] = [[x] : [choice \\ later <- inhabited rest, choice <- [later, [x : later]]]]

// Every order of the elements.
permutations :: [a] -> .[[a]]
permutations list = [list : moving [] list]
where
	// Those in which the last element that has moved is the first of these, or a later one.
	moving _    []         = []
	moving seen [x : rest] =
		[take at front ++ [x : drop at front ++ rest] \\ front <- permutations seen, at <- indexList front]
		++ moving [x : seen] rest

// Joins the lists that a function gives.
concatMap :: (.a -> [.b]) ![.a] -> [.b]
concatMap _ []         = []
concatMap f [x : rest] = f x ++ concatMap f rest

// The elements at some indices, in the order of the list.
getItems :: ![a] ![Int] -> [a]
getItems list indices = map snd (filter (\(at, _) -> elem at indices) (zip2 [0 ..] list))

// Each result along the way of a fold from the left.
scanl :: (a -> .(.b -> a)) a [.b] -> .[a]
scanl f first list = [first : later list]
where
	later []         = []
	later [x : rest] = scanl f (f first x) rest

// The same, starting from the first element.
scanl1 :: (a -> .(a -> a)) !.[a] -> .[a]
scanl1 _ []         = []
scanl1 f [x : rest] = scanl f x rest

// So many copies.
replicate :: !.Int a -> .[a]
replicate count x = [x \\ _ <- [1 .. count]]

// A list repeated for ever.
cycle :: !.[a] -> [a]
cycle []   = abort "`cycle` of an empty list"
cycle list = let whole = list ++ whole in whole

// The list that grows from a seed.
unfoldr :: !(.a -> Maybe (.b, .a)) .a -> [.b]
unfoldr grow seed = case grow seed of
	Just (x, next) -> [x : unfoldr grow next]
	Nothing        -> []

// Splits before the first element that passes a test.
break :: (a -> .Bool) !.[a] -> .([a], [a])
break _ [] = ([], [])
break stops [x : rest]
	| stops x = ([], [x : rest])
	# (before, after) = break stops rest
	= ([x : before], after)

// What follows a prefix, if the list has that.
stripPrefix :: !.[a] u:[a] -> Maybe v:[a] | == a, [u <= v]
stripPrefix []           list                = Just list
stripPrefix [x : prefix] [y : rest] | x == y = stripPrefix prefix rest
stripPrefix _            _                   = Nothing

// The runs of equal elements.
group :: .(.[a] -> [.[a]]) | == a
group = groupBy (==)

// The runs of elements that are like the first of their run.
groupBy :: (a -> a -> .Bool) !.[a] -> [.[a]]
groupBy _ [] = []
groupBy isLike [x : rest]
	# (run, rest) = break (\y -> not (isLike x y)) rest
	= [[x : [y \\ y <- run]] : groupBy isLike rest]

// Every prefix, the shortest first.
inits :: .[a] -> [.[a]]
inits list = [[] : [[x \\ x <- list & _ <- [1 .. count]] \\ _ <- list & count <- [1 ..]]]

// Every suffix, the longest first.
tails :: [a] -> .[[a]]
tails list = [list : if (isEmpty list) [] (tails (tl list))]

// Whether the second starts with the first.
isPrefixOf :: !.[a] .[a] -> .Bool | == a
isPrefixOf prefix list = isJust (stripPrefix prefix list)

// Whether the second ends with the first.
isSuffixOf :: !.[a] .[a] -> .Bool | == a
isSuffixOf suffix list = isPrefixOf (reverse suffix) (reverse list)

// Whether the first stands in the second.
isInfixOf :: .[a] .[a] -> Bool | == a
isInfixOf part list = any (isPrefixOf part) (tails list)

// The fewest insertions, deletions and changes that turn one into the other.
levenshtein :: !.[a] !.[a] -> Int | == a
levenshtein source target = last (foldl nextRow [0 .. length target] source)
where
	nextRow above x = reverseTR (cells (hd above + 1) above target [])
	where
		cells left [corner : above=:[up : _]] [y : rest] done
			#! cost = min (min left up + 1) (if (x == y) corner (corner + 1))
			= cells cost above rest [left : done]
		cells left _ _ done = [left : done]

// Whether a value is in a list.
elem :: a !.[a] -> .Bool | == a
elem x list = isMember x list

// Whether a value is not in a list.
notElem :: a !.[a] -> .Bool | == a
notElem x list = not (isMember x list)

// The value of the first pair that has a key.
lookup :: a ![(a, .b)] -> Maybe .b | == a
lookup _   []                    = Nothing
lookup key [(own, value) : rest] = if (key == own) (Just value) (lookup key rest)

// The first element that passes a test.
find :: (a -> .Bool) -> .(.[a] -> .(Maybe a))
find test = \list -> listToMaybe [x \\ x <- list | test x]

// The elements that pass a test, and the others.
partition :: !(a -> .Bool) !.[a] -> (!.[a], !.[a])
partition _ [] = ([], [])
partition test [x : rest]
	# (passed, failed) = partition test rest
	= if (test x) ([x : passed], failed) (passed, [x : failed])

// Where a value first stands.
elemIndex :: a -> .(.[a] -> .(Maybe Int)) | == a
elemIndex x = \list -> listToMaybe (elemIndices x list)

// Wherever a value stands.
elemIndices :: a -> .(.[a] -> .[Int]) | == a
elemIndices x = \list -> findIndices ((==) x) list

// Where the first element that passes a test stands.
findIndex :: (.a -> .Bool) -> .([.a] -> .(Maybe Int))
findIndex test = \list -> listToMaybe (findIndices test list)

// Where all those stand.
findIndices :: (.a -> .Bool) ![.a] -> .[Int]
findIndices test list = [at \\ x <- list & at <- [0 ..] | test x]

// Triples, as far as the shortest list goes.
zip3 :: ![.a] [.b] [.c] -> [(.a, .b, .c)]
zip3 ps qs rs = [(p, q, r) \\ p <- ps & q <- qs & r <- rs]

// The same, for four lists.
zip4 :: ![.a] [.b] [.c] [.d] -> [(.a, .b, .c, .d)]
zip4 ps qs rs ss = [(p, q, r, s) \\ p <- ps & q <- qs & r <- rs & s <- ss]

// The same, for five lists.
zip5 :: ![.a] [.b] [.c] [.d] [.e] -> [(.a, .b, .c, .d, .e)]
zip5 ps qs rs ss ts = [(p, q, r, s, t) \\ p <- ps & q <- qs & r <- rs & s <- ss & t <- ts]

// Threads a state through two lists at once.
zipSt :: (.a -> .(.b -> (.st -> .st))) ![.a] [.b] .st -> .st
zipSt step [p : ps] [q : qs] state = zipSt step ps qs (step p q state)
zipSt _    _        _        state = state

// Combines two lists, as far as the shorter goes.
zipWith :: (.a -> .(.b -> .h)) ![.a] [.b] -> [.h]
zipWith f ps qs = [f p q \\ p <- ps & q <- qs]

// The same, while threading a state.
zipWithSt :: (.a -> .(.b -> (.st -> .(.h, .st)))) ![.a] [.b] .st -> .([.h], .st)
zipWithSt step [p : ps] [q : qs] state
	# (result, state)  = step p q state
	# (results, state) = zipWithSt step ps qs state
	= ([result : results], state)
zipWithSt _ _ _ state = ([], state)

// Combines three lists.
zipWith3 :: (.a -> .(.b -> .(.c -> .h))) ![.a] [.b] [.c] -> [.h]
zipWith3 f ps qs rs = [f p q r \\ p <- ps & q <- qs & r <- rs]

// Combines four lists.
zipWith4 :: (.a -> .(.b -> .(.c -> .(.d -> .h)))) ![.a] [.b] [.c] [.d] -> [.h]
zipWith4 f ps qs rs ss = [f p q r s \\ p <- ps & q <- qs & r <- rs & s <- ss]

// Combines five lists.
zipWith5 :: (.a -> .(.b -> .(.c -> .(.d -> .(.e -> .h))))) ![.a] [.b] [.c] [.d] [.e] -> [.h]
zipWith5 f ps qs rs ss ts = [f p q r s t \\ p <- ps & q <- qs & r <- rs & s <- ss & t <- ts]

// The first of each set of equal elements.
nub :: !.[a] -> .[a] | == a
nub list = nubBy (==) list

// The elements that are not like an earlier one that is kept.
nubBy :: (a -> .(a -> .Bool)) !.[a] -> .[a]
nubBy isLike list = fresh [] list
where
	fresh _ [] = []
	fresh kept [x : rest]
		| any (\old -> isLike old x) kept = fresh kept rest
		= [x : fresh [x : kept] rest]

// Whether a value is like some element.
elem_by :: (a -> .(.b -> .Bool)) a ![.b] -> .Bool
elem_by _      _ []         = False
elem_by isLike x [y : rest] = isLike x y || elem_by isLike x rest

// Without the first element that equals a value.
delete :: u:(a -> v:(w:[a] -> x:[a])) | == a, [v <= u, w <= x]
delete = \x list -> deleteBy (==) x list

// Without the first element that a value is like.
deleteBy :: (a -> .(b -> .Bool)) a !u:[b] -> v:[b], [u <= v]
deleteBy _      _ []         = []
deleteBy isLike x [y : rest] = if (isLike x y) rest [y : deleteBy isLike x rest]

// The first list, with `deleteBy` for each element of the second.
deleteFirstsBy :: (a -> .(b -> .Bool)) -> u:(v:[b] -> w:(.[a] -> x:[b])), [w <= u, w v <= x]
deleteFirstsBy isLike = \list unwanted -> foldl (\rest x -> deleteBy isLike x rest) list unwanted

// The first list, with `delete` for each element of the second.
difference :: u:(v:[a] -> w:(.[a] -> x:[a])) | == a, [w <= u, w v <= x]
difference = \list unwanted -> differenceBy (==) list unwanted

// The same, by a likeness.
differenceBy :: (a -> a -> .Bool) !u:[a] !.[a] -> v:[a], [u <= v]
differenceBy isLike list unwanted = deleteFirstsBy isLike list unwanted

// The elements of the first list that are in the second.
intersect :: u:(.[a] -> v:(.[a] -> .[a])) | == a, [v <= u]
intersect = \list other -> intersectBy (==) list other

// The same, by a likeness.
intersectBy :: (a -> b -> .Bool) !.[a] !.[b] -> .[a]
intersectBy isLike list other = [x \\ x <- list | elem_by isLike x other]

// The first list, and then what only the second has, once.
union :: u:(.[a] -> v:(.[a] -> .[a])) | == a, [v <= u]
union = \list other -> unionBy (==) list other

// The same, by a likeness.
unionBy :: (a -> .(a -> .Bool)) !.[a] .[a] -> .[a]
unionBy isLike list other = [x \\ x <- list] ++ deleteFirstsBy isLike (nubBy isLike other) list

// Whether two elements are equal.
hasDup :: ![a] -> Bool | Eq a
hasDup list = or [isMember x rest \\ [x : rest] <- tails list]

// `elem`, by generic equality.
isMemberGen :: !a !.[a] -> Bool | gEq{|*|} a
isMemberGen x list = any (\y -> x === y) list

// Maps at once, and reverses.
strictTRMapRev :: !(.a -> .b) ![.a] -> [.b]
strictTRMapRev f list = strictTRMapAcc f list []

// Maps at once, and reverses onto another list.
strictTRMapAcc :: !(u:a -> v:b) !w:[u:a] !x:[v:b] -> y:[v:b], [w <= u, y <= v, x <= y]
strictTRMapAcc _ []         done = done
strictTRMapAcc f [x : rest] done = strictTRMapAcc f rest [f x : done]

// Maps at once.
strictTRMap :: !(.a -> .b) ![.a] -> [.b]
strictTRMap f list = reverseTR (strictTRMapRev f list)

// `reverse`.
reverseTR :: ![.a] -> [.a]
reverseTR list = reverse list

// Joins lists at once.
flattenTR :: ![[a]] -> [a]
flattenTR lists = reverse (reverse (flatten lists))

// Maps at once, while threading a state.
strictTRMapSt :: !(a .st -> (b, .st)) ![a] !.st -> (![b], !.st)
strictTRMapSt step list state = strictTRMapStAcc step list [] state

// The same, after the reverse of some earlier results.
strictTRMapStAcc :: !(a .st -> (b, .st)) ![a] ![b] !.st -> (![b], !.st)
strictTRMapStAcc _    []         done state = (reverse done, state)
strictTRMapStAcc step [x : rest] done state = case step x state of
	(result, state) -> strictTRMapStAcc step rest [result : done] state

// `zipWith`, at once.
strictTRZipWith :: !(a b -> c) ![a] ![b] -> [c]
strictTRZipWith f ps qs = reverse (strictTRZipWithRev f ps qs)

// The same, reversed.
strictTRZipWithRev :: !(a b -> c) ![a] ![b] -> [c]
strictTRZipWithRev f ps qs = strictTRZipWithAcc f ps qs []

// The same, reversed onto another list.
strictTRZipWithAcc :: !(a b -> c) ![a] ![b] ![c] -> [c]
strictTRZipWithAcc f ps qs done = strictTRMapAcc id (zipWith f ps qs) done

// `zip4`, at once.
strictTRZip4 :: ![a] ![b] ![c] ![d] -> [(a, b, c, d)]
strictTRZip4 ps qs rs ss = reverse (strictTRZip4Rev ps qs rs ss)

// The same, reversed.
strictTRZip4Rev :: ![a] ![b] ![c] ![d] -> [(a, b, c, d)]
strictTRZip4Rev ps qs rs ss = strictTRZip4Acc ps qs rs ss []

// The same, reversed onto another list.
strictTRZip4Acc :: ![a] ![b] ![c] ![d] ![(a, b, c, d)] -> [(a, b, c, d)]
strictTRZip4Acc ps qs rs ss done = strictTRMapAcc id (zip4 ps qs rs ss) done

// `zip2`, at once.
strictTRZip2 :: ![a] ![b] -> [(a, b)]
strictTRZip2 ps qs = reverse (strictTRZip2Rev ps qs)

// The same, reversed.
strictTRZip2Rev :: ![a] ![b] -> [(a, b)]
strictTRZip2Rev ps qs = strictTRZip2Acc ps qs []

// The same, reversed onto another list.
strictTRZip2Acc :: ![a] ![b] ![(a, b)] -> [(a, b)]
strictTRZip2Acc ps qs done = strictTRMapAcc id (zip2 ps qs) done

// `zipWith3`, at once.
strictTRZipWith3 :: !(a b c -> d) ![a] ![b] ![c] -> [d]
strictTRZipWith3 f ps qs rs = reverse (strictTRZipWith3Rev f ps qs rs)

// The same, reversed.
strictTRZipWith3Rev :: !(a b c -> d) ![a] ![b] ![c] -> [d]
strictTRZipWith3Rev f ps qs rs = strictTRZipWith3Acc f ps qs rs []

// The same, reversed onto another list.
strictTRZipWith3Acc :: !(a b c -> d) ![a] ![b] ![c] ![d] -> [d]
strictTRZipWith3Acc f ps qs rs done = strictTRMapAcc id (zipWith3 f ps qs rs) done

// Folds a queue, to whose end each element may add more.
qfoldl :: (a -> b -> [b]) (a -> b -> a) a ![b] -> a
qfoldl more step start queue = go start queue []
where
	go result []         []    = result
	go result []         added = go result (flatten (reverse added)) []
	go result [x : rest] added = go (step result x) rest [more result x : added]

// The same, with a function that takes the element first.
qfoldr :: (a -> b -> [b]) (b -> a -> a) a ![b] -> a
qfoldr more step start queue = qfoldl more (flip step) start queue
