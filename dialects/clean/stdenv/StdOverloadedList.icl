implementation module StdOverloadedList

// `StdList` for every kind of list. Each function reads its lists as lazy ones, which costs nothing,
// and builds its result with the cells of the kind that is wanted. A name that ends in `M` may give
// another kind than it takes.

import StdStrictLists, StdClass
from StdList import !!, ++, all, and, any, avg, diag2, diag3, drop, dropWhile, filter, flatten, foldl, foldr, hd, indexList, init
from StdList import insert, insertAt, isAnyMember, isEmpty, isMember, iterate, last, limit, map, or, prod, removeAt, removeDup
from StdList import removeIndex, removeMember, removeMembers, repeat, repeatn, reverse, scan, span, splitAt, sum, take, takeWhile
from StdList import tl, unzip, updateAt, zip2

instance == [!a] | == a where (==) xs ys = _lazy xs == _lazy ys
instance == [a!] | == a where (==) xs ys = _lazy xs == _lazy ys
instance == [!a!] | == a where (==) xs ys = _lazy xs == _lazy ys
instance == [#a] | == a & UList a where (==) xs ys = _lazy xs == _lazy ys
instance == [#a!] | == a & UTSList a where (==) xs ys = _lazy xs == _lazy ys

instance < [!a] | Ord a where (<) xs ys = _lazy xs < _lazy ys
instance < [a!] | Ord a where (<) xs ys = _lazy xs < _lazy ys
instance < [!a!] | Ord a where (<) xs ys = _lazy xs < _lazy ys
instance < [#a] | Ord a & UList a where (<) xs ys = _lazy xs < _lazy ys
instance < [#a!] | Ord a & UTSList a where (<) xs ys = _lazy xs < _lazy ys

instance % [!a] where (%) list bounds = _fromLazy (_lazy list % bounds)
instance % [a!] where (%) list bounds = _fromLazy (_lazy list % bounds)
instance % [!a!] where (%) list bounds = _fromLazy (_lazy list % bounds)
instance % [#a] | UList a where (%) list bounds = _fromLazy (_lazy list % bounds)
instance % [#a!] | UTSList a where (%) list bounds = _fromLazy (_lazy list % bounds)

instance toString [!a] | toChar a where toString list = toString (_lazy list)
instance toString [a!] | toChar a where toString list = toString (_lazy list)
instance toString [!a!] | toChar a where toString list = toString (_lazy list)
instance toString [#a] | toChar a & UList a where toString list = toString (_lazy list)
instance toString [#a!] | toChar a & UTSList a where toString list = toString (_lazy list)

instance fromString [!a] | fromChar a where fromString text = _fromLazy (fromString text)
instance fromString [a!] | fromChar a where fromString text = _fromLazy (fromString text)
instance fromString [!a!] | fromChar a where fromString text = _fromLazy (fromString text)
instance fromString [#a] | fromChar a & UList a where fromString text = _fromLazy (fromString text)
instance fromString [#a!] | fromChar a & UTSList a where fromString text = _fromLazy (fromString text)

instance length [!] where length list = Length list
instance length [ !] where length list = Length list
instance length [!!] where length list = Length list

Length :: !(l e) -> Int | List l e
Length list = length (_lazy list)

LengthM :: !(l e) -> Int | List l e
LengthM list = Length list

(!!|) infixl 9 :: !(l e) !Int -> e | List l e
(!!|) list index = _lazy list !! index

(!!$) infixl 9 :: !(l e) !Int -> e | List l e
(!!$) list index = _lazy list !! index

(++|) infixr 5 :: !(l e) (l e) -> l e | List l e
(++|) xs ys = _prepend (_lazy xs) ys

(++$) infixr 5 :: !(l e) (m e) -> m e | List l e & List m e
(++$) xs ys = _prepend (_lazy xs) ys

Flatten :: !(k (l e)) -> l e | List k (l e) & List l e
Flatten lists = _fromLazy (flatten (map _lazy (_lazy lists)))

FlattenM :: !(k (l e)) -> m e | List k (l e) & List l e & List m e
FlattenM lists = _fromLazy (flatten (map _lazy (_lazy lists)))

IsEmpty :: !(l e) -> Bool | List l e
IsEmpty list = isEmpty (_lazy list)

IsEmptyM :: !(l e) -> Bool | List l e
IsEmptyM list = IsEmpty list

Hd :: !(l e) -> e | List l e
Hd list = hd (_lazy list)

HdM :: !(l e) -> e | List l e
HdM list = Hd list

Tl :: !(l e) -> l e | List l e
Tl list = _coerce (tl (_lazy list))

TlM :: !(l e) -> l e | List l e
TlM list = Tl list

Last :: !(l e) -> e | List l e
Last list = last (_lazy list)

LastM :: !(l e) -> e | List l e
LastM list = Last list

Init :: !(l e) -> l e | List l e
Init list = _fromLazy (init (_lazy list))

InitM :: !(l e) -> m e | List l e & List m e
InitM list = _fromLazy (init (_lazy list))

Take :: !Int (l e) -> l e | List l e
Take count list = _fromLazy (take count (_lazy list))

TakeM :: !Int (l e) -> m e | List l e & List m e
TakeM count list = _fromLazy (take count (_lazy list))

TakeWhile :: (e -> Bool) !(l e) -> m e | List l e & List m e
TakeWhile holds list = _fromLazy (takeWhile holds (_lazy list))

Drop :: !Int !(l e) -> l e | List l e
Drop count list = _coerce (drop count (_lazy list))

DropM :: !Int !(l e) -> l e | List l e
DropM count list = Drop count list

DropWhile :: (e -> Bool) !(l e) -> l e | List l e
DropWhile holds list = _coerce (dropWhile holds (_lazy list))

Span :: (e -> Bool) !(l e) -> (m e, l e) | List l e & List m e
Span holds list = let (front, back) = span holds (_lazy list) in (_fromLazy front, _coerce back)

Filter :: (e -> Bool) !(l e) -> l e | List l e
Filter holds list = _fromLazy (filter holds (_lazy list))

FilterM :: (e -> Bool) !(l e) -> m e | List l e & List m e
FilterM holds list = _fromLazy (filter holds (_lazy list))

Reverse :: !(l e) -> l e | List l e
Reverse list = _fromLazy (reverse (_lazy list))

ReverseM :: !(l e) -> m e | List l e & List m e
ReverseM list = _fromLazy (reverse (_lazy list))

Insert :: (e -> e -> Bool) e !(l e) -> l e | List l e
Insert precedes new list = _fromLazy (insert precedes new (_lazy list))

InsertAt :: !Int e (l e) -> l e | List l e
InsertAt index new list = _fromLazy (insertAt index new (_lazy list))

InsertAtM :: !Int e (l e) -> l e | List l e
InsertAtM index new list = InsertAt index new list

RemoveAt :: !Int !(l e) -> l e | List l e
RemoveAt index list = _fromLazy (removeAt index (_lazy list))

RemoveAtM :: !Int !(l e) -> l e | List l e
RemoveAtM index list = RemoveAt index list

UpdateAt :: !Int e !(l e) -> l e | List l e
UpdateAt index new list = _fromLazy (updateAt index new (_lazy list))

UpdateAtM :: !Int e !(l e) -> l e | List l e
UpdateAtM index new list = UpdateAt index new list

SplitAt :: !Int (l e) -> (l e, l e) | List l e
SplitAt count list = let (front, back) = splitAt count (_lazy list) in (_fromLazy front, _coerce back)

SplitAtM :: !Int (l e) -> (m e, l e) | List l e & List m e
SplitAtM count list = let (front, back) = splitAt count (_lazy list) in (_fromLazy front, _coerce back)

Map :: (a -> b) !(l a) -> m b | List l a & List m b
Map f list = _fromLazy (map f (_lazy list))

MapM :: (a -> b) !(l a) -> m b | List l a & List m b
MapM f list = Map f list

Iterate :: (e -> e) e -> l e | List l e
Iterate next x = _fromLazy (iterate next x)

IndexList :: !(l e) -> l Int | List l e & List l Int
IndexList list = _fromLazy (indexList (_lazy list))

IndexListM :: !(l e) -> m Int | List l e & List m Int
IndexListM list = _fromLazy (indexList (_lazy list))

Repeatn :: !Int e -> l e | List l e
Repeatn count x = _fromLazy (repeatn count x)

RepeatnM :: !Int e -> l e | List l e
RepeatnM count x = Repeatn count x

Repeat :: e -> l e | List l e
Repeat x = _fromLazy (repeat x)

Unzip :: !(l (a, b)) -> (l a, l b) | List l a & List l b & List l (a, b)
Unzip pairs = let (xs, ys) = unzip (_lazy pairs) in (_fromLazy xs, _fromLazy ys)

UnzipM :: !(k (a, b)) -> (l a, m b) | List l a & List m b & List k (a, b)
UnzipM pairs = let (xs, ys) = unzip (_lazy pairs) in (_fromLazy xs, _fromLazy ys)

Zip2 :: !(l a) (l b) -> l (a, b) | List l a & List l b & List l (a, b)
Zip2 xs ys = _fromLazy (zip2 (_lazy xs) (_lazy ys))

Zip2M :: !(l a) (m b) -> k (a, b) | List l a & List m b & List k (a, b)
Zip2M xs ys = _fromLazy (zip2 (_lazy xs) (_lazy ys))

Zip :: !(!l a, l b) -> l (a, b) | List l a & List l b & List l (a, b)
Zip (xs, ys) = Zip2M xs ys

ZipM :: !(!l a, m b) -> k (a, b) | List l a & List m b & List k (a, b)
ZipM (xs, ys) = Zip2M xs ys

Diag2 :: !(l a) (m b) -> k (a, b) | List l a & List m b & List k (a, b)
Diag2 xs ys = _fromLazy (diag2 (_lazy xs) (_lazy ys))

Diag3 :: !(l a) (m b) (n c) -> k (a, b, c) | List l a & List m b & List n c & List k (a, b, c)
Diag3 xs ys zs = _fromLazy (diag3 (_lazy xs) (_lazy ys) (_lazy zs))

Foldl :: (a -> e -> a) a !(l e) -> a | List l e
Foldl f start list = foldl f start (_lazy list)

Foldr :: (e -> a -> a) a !(l e) -> a | List l e
Foldr f end list = foldr f end (_lazy list)

Scan :: (a -> e -> a) a !(l e) -> m a | List l e & List m a
Scan f start list = _fromLazy (scan f start (_lazy list))

And :: !(l Bool) -> Bool | List l Bool
And list = and (_lazy list)

Or :: !(l Bool) -> Bool | List l Bool
Or list = or (_lazy list)

Any :: (e -> Bool) !(l e) -> Bool | List l e
Any holds list = any holds (_lazy list)

All :: (e -> Bool) !(l e) -> Bool | List l e
All holds list = all holds (_lazy list)

IsMember :: e !(l e) -> Bool | List l e & Eq e
IsMember wanted list = isMember wanted (_lazy list)

IsMemberM :: e !(l e) -> Bool | List l e & Eq e
IsMemberM wanted list = IsMember wanted list

IsAnyMember :: !(l e) !(l e) -> Bool | List l e & Eq e
IsAnyMember wanted list = isAnyMember (_lazy wanted) (_lazy list)

IsAnyMemberM :: !(l e) !(m e) -> Bool | List l e & List m e & Eq e
IsAnyMemberM wanted list = isAnyMember (_lazy wanted) (_lazy list)

RemoveMember :: e !(l e) -> l e | List l e & Eq e
RemoveMember unwanted list = _fromLazy (removeMember unwanted (_lazy list))

RemoveMemberM :: e !(l e) -> l e | List l e & Eq e
RemoveMemberM unwanted list = RemoveMember unwanted list

RemoveMembers :: !(l e) !(l e) -> l e | List l e & Eq e
RemoveMembers list unwanted = _fromLazy (removeMembers (_lazy list) (_lazy unwanted))

RemoveMembersM :: !(l e) !(m e) -> l e | List l e & List m e & Eq e
RemoveMembersM list unwanted = _fromLazy (removeMembers (_lazy list) (_lazy unwanted))

RemoveDup :: !(l e) -> l e | List l e & Eq e
RemoveDup list = _fromLazy (removeDup (_lazy list))

RemoveDupM :: !(l e) -> m e | List l e & List m e & Eq e
RemoveDupM list = _fromLazy (removeDup (_lazy list))

RemoveIndex :: !e !(l e) -> (Int, l e) | List l e & Eq e
RemoveIndex unwanted list = case removeIndex unwanted (_lazy list) of (index, rest) -> (index, _fromLazy rest)

RemoveIndexM :: !e !(l e) -> (Int, l e) | List l e & Eq e
RemoveIndexM unwanted list = RemoveIndex unwanted list

Limit :: !(l e) -> e | List l e & Eq e
Limit list = limit (_lazy list)

LimitM :: a !(l e) -> e | List l e & Eq e
LimitM _ list = Limit list

Sum :: !(l e) -> e | List l e & +, zero e
Sum list = sum (_lazy list)

SumM :: !(l e) -> e | List l e & +, zero e
SumM list = Sum list

Prod :: !(l e) -> e | List l e & *, one e
Prod list = prod (_lazy list)

ProdM :: !(l e) -> e | List l e & *, one e
ProdM list = Prod list

Avg :: !(l e) -> e | List l e & /, IncDec e
Avg list = avg (_lazy list)

AvgM :: !(l e) -> e | List l e & /, IncDec e
AvgM list = Avg list
