implementation module Data.Map

from Data.Maybe import :: Maybe(..)
from StdOverloaded import class ==, class <
from StdBool import not
from StdFunc import id
from Data.GenEq import generic gEq
from Data.GenLexOrd import generic gLexOrd, :: LexOrd
from Data.Monoid import class Monoid, class Semigroup
from Data.Functor import class Functor(..)
from Data.Set import :: Set
from StdOverloaded import class <(..)
import StdClass

// Not exported:
import StdEnv, StdMaybe, Data.GenEq, Data.GenLexOrd
import qualified Data.Set

// A search tree with the size at each node. No side weighs more than three times the other.
:: Map k v = Bin !Int !k !v !(Map k v) !(Map k v) | Tip

instance Semigroup (Map k v) | < k where mappend first second = union first second
instance Monoid (Map k v) | < k where mempty = Tip
instance == (Map k v) | Eq k & Eq v where (==) x y = mapSize x == mapSize y && toList x == toList y
instance < (Map k v) | Ord k & Ord v where (<) x y = toList x < toList y
instance Functor (Map k) where fmap f tree = mapWithKey (\_ value -> f value) tree

gEq{|Map|} same alike x y = gEq{|*->*|} (gEq{|*->*->*|} same alike) (toList x) (toList y)
gLexOrd{|Map|} order rank x y = gLexOrd{|*->*|} (gLexOrd{|*->*->*|} order rank) (toList x) (toList y)

_node :: !k !v !(Map k v) !(Map k v) -> Map k v
_node key value left right = Bin (mapSize left + mapSize right + 1) key value left right

// A node whose sides were in balance before one of them gained or lost an entry.
_balance :: !k !v !(Map k v) !(Map k v) -> Map k v
_balance key value left right
	#! l = mapSize left
	#! r = mapSize right
	| l + r > 1 && r > 3 * l = _rotateLeft key value left right
	| l + r > 1 && l > 3 * r = _rotateRight key value left right
	= Bin (l + r + 1) key value left right

_rotateLeft :: !k !v !(Map k v) !(Map k v) -> Map k v
_rotateLeft key value left (Bin _ k v inner outer) = case inner of
	Bin count j w a b | count >= 2 * mapSize outer -> _node j w (_node key value left a) (_node k v b outer)
	_                                              -> _node k v (_node key value left inner) outer

_rotateRight :: !k !v !(Map k v) !(Map k v) -> Map k v
_rotateRight key value (Bin _ k v outer inner) right = case inner of
	Bin count j w a b | count >= 2 * mapSize outer -> _node j w (_node k v outer a) (_node key value b right)
	_                                              -> _node k v outer (_node key value inner right)

// A node with sides of any sizes.
_link :: !k !v !(Map k v) !(Map k v) -> Map k v
_link key value left (Bin count k v a b) | count > 3 * mapSize left  = _balance k v (_link key value left a) b
_link key value (Bin count k v a b) right | count > 3 * mapSize right = _balance k v a (_link key value b right)
_link key value left right = _node key value left right

// The same, without the entry if it has no value.
_linkMaybe :: !k !(Maybe v) !(Map k v) !(Map k v) -> Map k v
_linkMaybe key (Just value) left right = _link key value left right
_linkMaybe _   Nothing      left Tip   = left
_linkMaybe _   Nothing      left right = case findMin right of
	(key, value) -> _link key value left (_deleteMin right)

_deleteMin :: !(Map k v) -> Map k v
_deleteMin (Bin _ _   _     Tip  right) = right
_deleteMin (Bin _ key value left right) = _balance key value (_deleteMin left) right

:: _Split k v = _Split !(Map k v) !(Maybe v) !(Map k v)

_split :: !k !(Map k v) -> _Split k v | < k
_split _ Tip = _Split Tip Nothing Tip
_split key (Bin _ k v left right)
	| key < k = case _split key left of _Split below found above -> _Split below found (_link k v above right)
	| k < key = case _split key right of _Split below found above -> _Split (_link k v left below) found above
	= _Split left (Just v) right

// Whether it is empty.
null :: (Map k v) -> Bool
null tree :== mapSize tree == 0

// The empty map.
newMap :: w:(Map k u:v), [w <= u]
newMap = Tip

// The map of one entry.
singleton :: !k !v -> Map k v
singleton key value = Bin 1 key value Tip Tip

// The number of entries.
mapSize :: !(Map k v) -> Int
mapSize Tip                 = 0
mapSize (Bin count _ _ _ _) = count

// Gives a key a value.
put :: !k !a !(Map k a) -> Map k a | < k
put key value Tip = singleton key value
put key value (Bin count k v left right)
	| key < k = _balance k v (put key value left) right
	| k < key = _balance k v left (put key value right)
	= Bin count key value left right

// The value of a key.
get :: k (Map k v) -> Maybe v | < k
get _ Tip = Nothing
get key (Bin _ k v left right)
	| key < k = get key left
	| k < key = get key right
	= Just v

// The same, and the map again.
getU :: !k !w:(Map k v) -> x:(!Maybe v, !y:(Map k v)) | == k & < k, [x <= y, w <= y]
getU key tree
	# loan = _lend tree
	#! found = get key (_use loan)
	= (found, _use loan)

// Without a key.
del :: !k !(Map k a) -> Map k a | < k
del key tree = alter (\_ -> Nothing) key tree

// The value of a key, and the map without it.
delU :: !a !.(Map a b) -> u:(!v:(Maybe b), !Map a b) | == a & < a, [u <= v]
delU key tree = (mapMaybe id (get key tree), del key tree)

// Folds from the greatest key down.
foldrWithKey :: !(k v u:a -> u:a) !u:a !(Map k v) -> u:a
foldrWithKey _ result Tip                    = result
foldrWithKey f result (Bin _ k v left right) = foldrWithKey f (f k v (foldrWithKey f result right)) left

// Folds from the least key up.
foldlWithKey :: !(.a -> .(k -> .(v -> .a))) !.a !(Map k v) -> .a
foldlWithKey _ result Tip                    = result
foldlWithKey f result (Bin _ k v left right) = foldlWithKey f (f (foldlWithKey f result left) k v) right

// Folds the values from the greatest key down.
foldrNoKey :: (v a -> a) a (Map k v) -> a
foldrNoKey f result tree :== foldrWithKey (\_ value rest -> f value rest) result tree

// Folds the values from the least key up.
foldlNoKey :: (a v -> a) a (Map k v) -> a
foldlNoKey f result tree :== foldlWithKey (\rest _ value -> f rest value) result tree

// The entries that pass a test.
filterWithKey :: !(k v -> Bool) !(Map k v) -> Map k v
filterWithKey _ Tip = Tip
filterWithKey test (Bin _ k v left right)
	= _linkMaybe k (if (test k v) (Just v) Nothing) (filterWithKey test left) (filterWithKey test right)

// The keys, in order.
keys :: (Map k v) -> [k]
keys tree = foldrWithKey (\key _ rest -> [key : rest]) [] tree

// The values, in the order of their keys.
elems :: (Map k v) -> [v]
elems tree = foldrWithKey (\_ value rest -> [value : rest]) [] tree

// The entries, in order.
toList :: (Map k v) -> [(k, v)]
toList tree = foldrWithKey (\key value rest -> [(key, value) : rest]) [] tree

// The same.
toAscList :: (Map k v) -> [(k, v)]
toAscList tree = toList tree

// The map of some entries. Of two for one key the later counts.
fromList :: !u:[v:(a, b)] -> Map a b | == a & < a, [u <= v]
fromList entries = foldl (\tree (key, value) -> put key value tree) Tip entries

// The set of the keys.
keysSet :: !(Map k a) -> Set k
keysSet Tip                        = 'Data.Set'.Tip
keysSet (Bin count k _ left right) = 'Data.Set'.Bin count k (keysSet left) (keysSet right)

// Gives each element of a set a value.
fromSet :: !(k -> a) !(Set k) -> Map k a
fromSet _ 'Data.Set'.Tip                      = Tip
fromSet f ('Data.Set'.Bin count k left right) = Bin count k (f k) (fromSet f left) (fromSet f right)

// Whether it has a key.
member :: !k !(Map k a) -> Bool | < k
member key tree = isJust (get key tree)

// Whether it lacks a key.
notMember :: k (Map k v) -> Bool | < k
notMember key tree = isNothing (get key tree)

// The value of a key, which must be there.
find :: !k !(Map k a) -> a | < k
find key tree = case get key tree of
	Just value -> value
	Nothing    -> abort "`find` of a key that is not in the map"

// The value of a key, or a default.
findWithDefault :: !a !k !(Map k a) -> a | < k
findWithDefault absent key tree = hd (maybeToList (get key tree) ++ [absent])

// The least key that has a value.
findKey :: !a !(Map k a) -> Maybe k | == a
findKey value tree = findKeyWith ((==) value) tree

// The least key whose value passes a test.
findKeyWith :: !(a -> Bool) !(Map k a) -> Maybe k
findKeyWith test tree = listToMaybe [key \\ (key, value) <- toList tree | test value]

// `findKey`, with a default.
findKeyWithDefault :: !k !a !(Map k a) -> k | == a
findKeyWithDefault absent value tree = findKeyWithDefaultWith ((==) value) absent tree

// `findKeyWith`, with a default.
findKeyWithDefaultWith :: !(a -> Bool) !k !(Map k a) -> k
findKeyWithDefaultWith test absent tree = hd (maybeToList (findKeyWith test tree) ++ [absent])

// Adds, changes or deletes the value of a key.
alter :: !((Maybe a) -> Maybe a) !k !(Map k a) -> Map k a | < k
alter change key Tip = _linkMaybe key (change Nothing) Tip Tip
alter change key (Bin count k v left right)
	| key < k = _balance k v (alter change key left) right
	| k < key = _balance k v left (alter change key right)
	= case change (Just v) of
		Just new -> Bin count k new left right
		Nothing  -> _linkMaybe k Nothing left right

// How many keys are less than one that it has.
getIndex :: !k !(Map k a) -> Maybe Int | < k
getIndex _ Tip = Nothing
getIndex key (Bin _ k _ left right)
	| key < k = getIndex key left
	| k < key = mapMaybe ((+) (mapSize left + 1)) (getIndex key right)
	= Just (mapSize left)

// The entry at an index.
elemAt :: !Int !(Map k a) -> Maybe (!k, !a)
elemAt _ Tip = Nothing
elemAt index (Bin _ k v left right)
	| index < mapSize left = elemAt index left
	| index > mapSize left = elemAt (index - mapSize left - 1) right
	= Just (k, v)

// Changes or deletes the entry at an index.
updateAt :: !(k a -> Maybe a) !Int !(Map k a) -> Maybe (Map k a)
updateAt _ _ Tip = Nothing
updateAt change index (Bin _ k v left right)
	| index < mapSize left = mapMaybe (\new -> _balance k v new right) (updateAt change index left)
	| index > mapSize left = mapMaybe (_balance k v left) (updateAt change (index - mapSize left - 1) right)
	= Just (_linkMaybe k (change k v) left right)

// The entry with the least key.
findMin :: !(Map k a) -> (!k, !a)
findMin Tip                = abort "`findMin` of an empty map"
findMin (Bin _ k v Tip _)  = (k, v)
findMin (Bin _ _ _ left _) = findMin left

// The entry with the greatest key.
findMax :: !(Map k a) -> (!k, !a)
findMax Tip                 = abort "`findMax` of an empty map"
findMax (Bin _ k v _ Tip)   = (k, v)
findMax (Bin _ _ _ _ right) = findMax right

// The entries of all. An earlier map comes first.
unions :: ![Map k a] -> Map k a | < k
unions trees = unionsWith const trees

// The same, combining the values of one key.
unionsWith :: !(a a -> a) ![Map k a] -> Map k a | < k
unionsWith combine trees = foldl (unionWith combine) Tip trees

// The entries of both, combining the values of one key.
unionWith :: !(a a -> a) !(Map k a) !(Map k a) -> Map k a | < k
unionWith combine first second = unionWithKey (\_ x y -> combine x y) first second

// The same, with the key.
unionWithKey :: !(k a a -> a) !(Map k a) !(Map k a) -> Map k a | < k
unionWithKey combine first second = mergeWithKey (\key x y -> Just (combine key x y)) id id first second

// The entries of the first whose keys are in the second.
intersection :: !(Map k a) !(Map k b) -> Map k a | < k
intersection first second = intersectionWith const first second

// The keys of both, with their values combined.
intersectionWith :: !(a b -> c) !(Map k a) !(Map k b) -> Map k c | < k
intersectionWith combine first second = intersectionWithKey (\_ x y -> combine x y) first second

// The same, with the key.
intersectionWithKey :: !(k a b -> c) !(Map k a) !(Map k b) -> Map k c | < k
intersectionWithKey combine first second
	= mergeWithKey (\key x y -> Just (combine key x y)) (const Tip) (const Tip) first second

// The entries of both. The first map comes first.
union :: !(Map k a) !(Map k a) -> Map k a | < k
union first second = unionWith const first second

// Merges two maps, given what becomes of the keys of both, of the first alone and of the second alone.
mergeWithKey :: !(k a b -> Maybe c) !((Map k a) -> Map k c) !((Map k b) -> Map k c) !(Map k a) !(Map k b) -> Map k c | < k
mergeWithKey both onlyFirst onlySecond first second = go first second
where
	go Tip  rest = onlySecond rest
	go rest Tip  = onlyFirst rest
	go (Bin _ k v left right) other = case _split k other of
		_Split below found above -> _linkMaybe k (merged k v found) (go left below) (go right above)

	merged k v (Just w) = both k v w
	merged k v Nothing  = case onlyFirst (singleton k v) of
		Bin _ _ new _ _ -> Just new
		Tip             -> Nothing

// Without some keys.
delList :: [k] (Map k v) -> Map k v | < k
delList unwanted tree = foldl (flip del) tree unwanted

// With some more entries, which replace those that it has.
putList :: [(k, v)] (Map k v) -> Map k v | == k & < k
putList entries tree = union (fromList entries) tree

// The entries of the first whose keys are not in the second.
difference :: !(Map k a) !(Map k b) -> Map k a | < k
difference first second = mergeWithKey (\_ _ _ -> Nothing) id (const Tip) first second

// Changes each value.
mapWithKey :: !(k a -> b) !(Map k a) -> Map k b
mapWithKey _ Tip                        = Tip
mapWithKey f (Bin count k v left right) = Bin count k (f k v) (mapWithKey f left) (mapWithKey f right)

// Whether the second has every entry of the first.
isSubmapOf :: !(Map k a) !(Map k a) -> Bool | < k & Eq a
isSubmapOf part whole = isSubmapOfBy (==) part whole

// The same, by a likeness of the values.
isSubmapOfBy :: !(a b -> Bool) !(Map k a) !(Map k b) -> Bool | < k
isSubmapOfBy isLike part whole = and [any (isLike v) (maybeToList (get k whole)) \\ (k, v) <- toList part]
