implementation module Data.Set

from StdOverloaded import class ==, class <(..)
from StdClass import class Ord(..), <=, >
from StdList import foldl, map
from Data.Maybe import :: Maybe
from StdBool import not, &&
from Data.GenEq import generic gEq
from Data.GenLexOrd import generic gLexOrd, :: LexOrd
from Data.Foldable import class Foldable

// Not exported:
import StdEnv, StdMaybe, Data.GenEq, Data.GenLexOrd

// A search tree with the size at each node. No side weighs more than three times the other.
:: Set a = Tip | Bin !Int !a !(Set a) !(Set a)

instance == (Set a) | == a where (==) x y = size x == size y && toList x == toList y
instance < (Set a) | < a where (<) x y = toList x < toList y
instance Foldable Set where foldr f last tree = _foldRight f last tree

gEq{|Set|} same x y = gEq{|*->*|} same (toList x) (toList y)
gLexOrd{|Set|} order x y = gLexOrd{|*->*|} order (toList x) (toList y)

_foldRight :: (a .b -> .b) .b !(Set a) -> .b
_foldRight _ last Tip                  = last
_foldRight f last (Bin _ x left right) = _foldRight f (f x (_foldRight f last right)) left

_node :: !a !(Set a) !(Set a) -> Set a
_node x left right = Bin (size left + size right + 1) x left right

// A node whose sides were in balance before one of them gained or lost an element.
_balance :: !a !(Set a) !(Set a) -> Set a
_balance x left (Bin count y inner outer) | count > max 1 (3 * size left) = case inner of
	Bin weight z a b | weight >= 2 * size outer -> _node z (_node x left a) (_node y b outer)
	_                                           -> _node y (_node x left inner) outer
_balance x (Bin count y outer inner) right | count > max 1 (3 * size right) = case inner of
	Bin weight z a b | weight >= 2 * size outer -> _node z (_node y outer a) (_node x b right)
	_                                           -> _node y outer (_node x inner right)
_balance x left right = _node x left right

// A node with sides of any sizes, and with its element only if that is to be kept.
_link :: !Bool a !(Set a) !(Set a) -> Set a
_link False _ left Tip   = left
_link False _ left right = _link True (findMin right) left (deleteMin right)
_link _ x left (Bin count y a b) | count > 3 * size left  = _balance y (_link True x left a) b
_link _ x (Bin count y a b) right | count > 3 * size right = _balance y a (_link True x b right)
_link _ x left right = _node x left right

// The elements that only the first has, that both have and that only the second has, as far as each is wanted.
_merge :: !Bool !Bool !Bool !(Set a) !(Set a) -> Set a | < a
_merge _     _    second Tip  rest = if second rest Tip
_merge first _    _      rest Tip  = if first rest Tip
_merge first both second (Bin _ x left right) other = case splitMember x other of
	(below, isShared, above)
		-> _link (if isShared both first) x (_merge first both second left below) (_merge first both second right above)

// Whether it is empty.
null :: (Set a) -> Bool
null tree :== size tree == 0

// The number of elements.
size :: (Set a) -> Int
size Tip               = 0
size (Bin count _ _ _) = count

// Whether it has an element.
member :: !a !(Set a) -> Bool | < a
member _ Tip = False
member x (Bin _ y left right)
	| x < y = member x left
	| y < x = member x right
	= True

// Whether it lacks an element.
notMember :: a (Set a) -> Bool | < a
notMember x tree = not (member x tree)

// Whether the second has every element of the first.
isSubsetOf :: (Set a) (Set a) -> Bool | < a
isSubsetOf part whole = size part <= size whole && isSubsetOfX part whole

// The same, without first comparing the sizes.
isSubsetOfX :: !(Set a) !(Set a) -> Bool | < a
isSubsetOfX part whole = all (\x -> member x whole) (toList part)

// The same, if the second also has more.
isProperSubsetOf :: (Set a) (Set a) -> Bool | < a
isProperSubsetOf part whole = size part < size whole && isSubsetOfX part whole

// The empty set.
newSet :: Set a
newSet = Tip

// The set of one element.
singleton :: !u:a -> w:(Set u:a), [w <= u]
singleton x = Bin 1 x Tip Tip

// With an element.
insert :: !a !.(Set a) -> Set a | < a
insert x Tip = singleton x
insert x (Bin count y left right)
	| x < y = _balance y (insert x left) right
	| y < x = _balance y left (insert x right)
	= Bin count x left right

// Without an element.
delete :: !a !.(Set a) -> Set a | < a
delete _ Tip = Tip
delete x (Bin _ y left right)
	| x < y = _balance y (delete x left) right
	| y < x = _balance y left (delete x right)
	= _link False y left right

// The least element.
findMin :: !(Set a) -> a
findMin Tip              = abort "`findMin` of an empty set"
findMin (Bin _ x Tip _)  = x
findMin (Bin _ _ left _) = findMin left

// The greatest element.
findMax :: !(Set a) -> a
findMax Tip               = abort "`findMax` of an empty set"
findMax (Bin _ x _ Tip)   = x
findMax (Bin _ _ _ right) = findMax right

// Without the least element.
deleteMin :: !.(Set a) -> Set a
deleteMin Tip                  = Tip
deleteMin (Bin _ _ Tip right)  = right
deleteMin (Bin _ x left right) = _balance x (deleteMin left) right

// Without the greatest element.
deleteMax :: !.(Set a) -> Set a
deleteMax Tip                  = Tip
deleteMax (Bin _ _ left Tip)   = left
deleteMax (Bin _ x left right) = _balance x left (deleteMax right)

// The least element, and the rest.
deleteFindMin :: !.(Set a) -> (!a, !Set a)
deleteFindMin tree = (findMin tree, deleteMin tree)

// The greatest element, and the rest.
deleteFindMax :: !.(Set a) -> (!a, !Set a)
deleteFindMax tree = (findMax tree, deleteMax tree)

// The least element and the rest, if it has any.
minView :: !.(Set a) -> .(Maybe (!a, !Set a))
minView tree = if (null tree) Nothing (Just (deleteFindMin tree))

// The greatest element and the rest, if it has any.
maxView :: !.(Set a) -> .(Maybe (!a, !Set a))
maxView tree = if (null tree) Nothing (Just (deleteFindMax tree))

// The elements of either.
union :: !u:(Set a) !u:(Set a) -> Set a | < a & == a
union first second = _merge True True True first second

// The elements of any.
unions :: [Set a] -> Set a | < a & == a
unions trees = foldl union Tip trees

// The elements of the first alone.
difference :: !(Set a) !(Set a) -> Set a | < a & == a
difference first second = _merge True False False first second

// The elements of both.
intersection :: !(Set a) !(Set a) -> Set a | < a & == a
intersection first second = _merge False True False first second

// The elements of all.
intersections :: ![Set a] -> Set a | < a & == a
intersections []             = abort "`intersections` of no sets"
intersections [first : rest] = foldl intersection first rest

// The elements that pass a test.
filter :: !(a -> Bool) !(Set a) -> Set a | < a
filter _    Tip                  = Tip
filter test (Bin _ x left right) = _link (test x) x (filter test left) (filter test right)

// Those, and the others.
partition :: !(a -> Bool) !(Set a) -> (!Set a, !Set a) | < a
partition test tree = (filter test tree, filter (not o test) tree)

// The elements below a value, and those above.
split :: !a !(Set a) -> (!Set a, !Set a) | < a
split x tree = case splitMember x tree of (below, _, above) -> (below, above)

// The same, and whether it has the value.
splitMember :: !a !(Set a) -> (!Set a, !Bool, !Set a) | < a
splitMember _ Tip = (Tip, False, Tip)
splitMember x (Bin _ y left right)
	| x < y = case splitMember x left of (below, found, above) -> (below, found, _link True y above right)
	| y < x = case splitMember x right of (below, found, above) -> (_link True y left below, found, above)
	= (left, True, right)

// The elements, in order.
toList :: (Set a) -> [a]
toList tree = _foldRight (\x rest -> [x : rest]) [] tree

// The same.
toAscList :: (Set a) -> [a]
toAscList tree = toList tree

// The set of some elements.
fromList :: ![a] -> Set a | < a
fromList elements = foldl (\tree x -> insert x tree) Tip elements

// The set of what a function gives.
mapSet :: (a -> b) (Set a) -> Set b | < b
mapSet f tree = fromList (map f (toList tree))

// The same, for a function that keeps the order.
mapSetMonotonic :: !(a -> b) !(Set a) -> Set b
mapSetMonotonic _ Tip                      = Tip
mapSetMonotonic f (Bin count x left right) = Bin count (f x) (mapSetMonotonic f left) (mapSetMonotonic f right)
