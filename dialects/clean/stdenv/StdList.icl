implementation module StdList

import StdClass, StdInt, StdChar, StdReal
from StdBool import not, &&, ||
from StdMisc import abort

instance == [a] | == a where
	(==) []       []       = True
	(==) [x : xs] [y : ys] = x == y && xs == ys
	(==) _        _        = False

instance < [a] | Ord a where
	(<) _        []       = False
	(<) []       _        = True
	(<) [x : xs] [y : ys] = x < y || not (y < x) && xs < ys

instance length [] where length list = _accumulate (\count _ -> count + 1) 0 list
instance % [a] where
	(%) list (low, high)
		| high < low = []
		# count = high - low + 1
		// A count that has wrapped is more than any list has.
		= if (count < 1) (drop low list) (take count (drop low list))

instance toString [x] | toChar x where toString list = {#toChar x \\ x <- list}
instance fromString [x] | fromChar x where fromString text = [fromChar c \\ c <-: text]

// Parts of a list

(!!) infixl 9 :: ![.a] !Int -> .a
(!!) []       _     = abort "`!!` has an index outside its list"
(!!) [x : xs] index = if (index == 0) x (xs !! (index - 1))

isEmpty :: ![.a] -> Bool
isEmpty [] = True
isEmpty _  = False

hd :: ![.a] -> .a
hd [x : _] = x
hd []      = abort "`hd` of an empty list"

tl :: !u:[.a] -> u:[.a]
tl [_ : xs] = xs
tl []       = abort "`tl` of an empty list"

last :: ![.a] -> .a
last [x]      = x
last [_ : xs] = last xs
last []       = abort "`last` of an empty list"

init :: ![.a] -> [.a]
init [x : xs=:[_ : _]] = [x : init xs]
init _                 = []

take :: !Int [.a] -> [.a]
take count list
	| count < 1 = []
	= case list of
		[x : xs] -> [x : take (count - 1) xs]
		[]       -> []

drop :: !Int !u:[.a] -> u:[.a]
drop count [_ : xs] | count > 0 = drop (count - 1) xs
drop _     list                 = list

takeWhile :: (a -> .Bool) !.[a] -> .[a]
takeWhile holds [x : xs] | holds x = [x : takeWhile holds xs]
takeWhile _     _                  = []

dropWhile :: (a -> .Bool) !u:[a] -> u:[a]
dropWhile holds [x : xs] | holds x = dropWhile holds xs
dropWhile _     list               = list

span :: (a -> .Bool) !u:[a] -> (.[a], u:[a])
span holds [x : xs] | holds x = let (front, back) = span holds xs in ([x : front], back)
span _     list               = ([], list)

splitAt :: !Int u:[.a] -> ([.a], u:[.a])
splitAt 0     list     = ([], list)
splitAt _     []       = ([], [])
splitAt count [x : xs] = let (front, back) = splitAt (count - 1) xs in ([x : front], back)

filter :: (a -> .Bool) !.[a] -> .[a]
filter _     []       = []
filter holds [x : xs] = if (holds x) [x : filter holds xs] (filter holds xs)

// Changed copies

(++) infixr 5 :: ![.a] u:[.a] -> u:[.a]
(++) []       ys = ys
(++) [x : xs] ys = [x : xs ++ ys]

flatten :: ![[.a]] -> [.a]
flatten []             = []
flatten [list : lists] = list ++ flatten lists

reverse :: ![.a] -> [.a]
reverse list = _accumulate (\reversed x -> [x : reversed]) [] list

insert :: (a -> a -> .Bool) a !u:[a] -> u:[a]
insert precedes new [x : xs] | not (precedes new x) = [x : insert precedes new xs]
insert _        new list                            = [new : list]

insertAt :: !Int .a u:[.a] -> u:[.a]
insertAt 0     new list     = [new : list]
insertAt _     new []       = [new]
insertAt index new [x : xs] = [x : insertAt (index - 1) new xs]

removeAt :: !Int !u:[.a] -> u:[.a]
removeAt _     []       = []
removeAt index [x : xs] = if (index == 0) xs [x : removeAt (index - 1) xs]

updateAt :: !Int .a !u:[.a] -> u:[.a]
updateAt _     _   []       = []
updateAt index new [x : xs] = if (index == 0) [new : xs] [x : updateAt (index - 1) new xs]

map :: (.a -> .b) ![.a] -> [.b]
map _ []       = []
map f [x : xs] = [f x : map f xs]

// New lists

iterate :: (a -> a) a -> .[a]
iterate next x = [x : iterate next (next x)]

indexList :: !.[a] -> [Int]
indexList list = [index \\ _ <- list & index <- [0 ..]]

repeatn :: !.Int a -> .[a]
repeatn count x = if (count < 1) [] [x : repeatn (count - 1) x]

repeat :: a -> [a]
repeat x = let cycle = [x : cycle] in cycle

// Lists of tuples

unzip :: ![(.a, .b)] -> ([.a], [.b])
unzip []               = ([], [])
unzip [(x, y) : pairs] = let (xs, ys) = unzip pairs in ([x : xs], [y : ys])

zip2 :: ![.a] [.b] -> [(.a, .b)]
zip2 [x : xs] [y : ys] = [(x, y) : zip2 xs ys]
zip2 _        _        = []

zip :: !(![.a], [.b]) -> [(.a, .b)]
zip (xs, ys) = zip2 xs ys

// Each sweep opens one more row, and takes one pair from every row that is open.
diag2 :: !.[a] .[b] -> [.(a, b)]
diag2 [] _  = []
diag2 xs ys = [(x, y) \\ (x, y) <- sweep [] [[(x, y) \\ x <- xs] \\ y <- ys]]
where
	sweep []   []     = []
	sweep open closed = [pair \\ [pair : _] <- rows] ++ sweep [rest \\ [_ : rest] <- rows] (drop 1 closed)
	where
		rows = open ++ take 1 closed

diag3 :: !.[a] .[b] .[c] -> [.(a, b, c)]
diag3 xs ys zs = [(x, y, z) \\ ((x, y), z) <- diag2 (diag2 xs ys) zs]

// Folds

foldl :: (.a -> .(.b -> .a)) .a [.b] -> .a
foldl _ result []       = result
foldl f result [x : xs] = foldl f (f result x) xs

foldr :: (.a -> .(.b -> .b)) .b [.a] -> .b
foldr _ result []       = result
foldr f result [x : xs] = f x (foldr f result xs)

// A left fold that evaluates as it goes.
_accumulate :: (.a -> .(.b -> .a)) !.a ![.b] -> .a
_accumulate _ result []       = result
_accumulate f result [x : xs] = _accumulate f (f result x) xs

scan :: (a -> .(.b -> a)) a ![.b] -> .[a]
scan _ result []       = [result]
scan f result [x : xs] = [result : scan f (f result x) xs]

and :: ![.Bool] -> Bool
and []       = True
and [x : xs] = x && and xs

or :: ![.Bool] -> Bool
or []       = False
or [x : xs] = x || or xs

any :: (.a -> .Bool) ![.a] -> Bool
any _     []       = False
any holds [x : xs] = holds x || any holds xs

all :: (.a -> .Bool) ![.a] -> Bool
all _     []       = True
all holds [x : xs] = holds x && all holds xs

sum :: !.[a] -> a | +, zero a
sum list = _accumulate (+) zero list

prod :: !.[a] -> a | *, one a
prod list = _accumulate (*) one list

avg :: !.[a] -> a | /, IncDec a
avg []   = abort "`avg` of an empty list"
avg list = sum list / _accumulate (\count _ -> count + one) zero list

// Lists as sets

isMember :: a !.[a] -> Bool | Eq a
isMember _      []       = False
isMember wanted [x : xs] = x == wanted || isMember wanted xs

isAnyMember :: !.[a] !.[a] -> Bool | Eq a
isAnyMember wanted list = any (\x -> isMember x list) wanted

removeMember :: a !u:[a] -> u:[a] | Eq a
removeMember _        []       = []
removeMember unwanted [x : xs] = if (x == unwanted) xs [x : removeMember unwanted xs]

removeMembers :: !u:[a] !.[a] -> u:[a] | Eq a
removeMembers list unwanted = _accumulate (\rest x -> removeMember x rest) list unwanted

removeDup :: !.[a] -> .[a] | Eq a
removeDup []       = []
removeDup [x : xs] = [x : removeDup [y \\ y <- xs | x <> y]]

removeIndex :: !a !u:[a] -> (Int, u:[a]) | Eq a
removeIndex _ [] = abort "`removeIndex` has not found its element"
removeIndex unwanted [x : xs]
	| x == unwanted = (0, xs)
	= case removeIndex unwanted xs of (index, rest) -> (index + 1, [x : rest])

limit :: !.[a] -> a | Eq a
limit [x : rest=:[y : _]] = if (x == y) x (limit rest)
limit _                   = abort "`limit` has found no two equal neighbours"
