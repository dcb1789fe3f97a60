implementation module StdOverloadedList

// `StdList` for every kind of list. Each function reads its lists as lazy ones, which costs nothing,
// and builds its result with the cells of the kind that is wanted. A name that ends in `M` may give
// another kind than it takes.

import StdStrictLists, StdClass, StdBool, StdMisc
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

// As long as a list, whose elements may be unique.
_units :: u:(l v:e) -> [()] | List l e, [u <= v]
_units list = map (\_ -> ()) (_lazy list)

Length :: !u:(l v:e) -> Int | List l e, [u <= v]
Length list = length (_units list)

LengthM :: u:(a v:b) -> Int | List a b, [u <= v]
LengthM list = Length list

(!!|) infixl 9 :: !u:(l v:e) !Int -> v:e | List l e, [u <= v]
(!!|) list index = _lazy list !! index

(!!$) infixl 9 :: u:(a v:b) .Int -> v:b | List a b, [u <= v]
(!!$) list index = _lazy list !! index

(++|) infixr 5 :: !u:(l v:e) u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
(++|) xs ys = _prepend (_lazy xs) ys

(++$) infixr 5 :: u:(a v:b) w:(c v:b) -> x:(c v:b) | List c b & List a b, [x u <= v,w <= x]
(++$) xs ys = _prepend (_lazy xs) ys

Flatten :: u:(a v:(b w:c)) -> x:(b w:c) | List b c & List a (b c), [u <= v,x <= w,v <= x]
Flatten lists = _fromLazy (flatten (map _lazy (_lazy lists)))

FlattenM :: u:(a v:(b w:c)) -> x:(d w:c) | List d c & List b c & List a (b c), [u <= v,x v <= w]
FlattenM lists = _fromLazy (flatten (map _lazy (_lazy lists)))

IsEmpty :: !u:(l v:e) -> .Bool | List l e, [u <= v]
IsEmpty list = isEmpty (_lazy list)

IsEmptyM :: u:(a v:b) -> .Bool | List a b, [u <= v]
IsEmptyM list = IsEmpty list

Hd :: !u:(l v:e) -> v:e | List l e, [u <= v]
Hd list = hd (_lazy list)

HdM :: u:(a v:b) -> v:b | List a b, [u <= v]
HdM list = Hd list

Tl :: !u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
Tl list = _coerce (tl (_lazy list))

TlM :: u:(a v:b) -> w:(a v:b) | List a b, [w <= v,u <= w]
TlM list = Tl list

Last :: !u:(l v:e) -> v:e | List l e, [u <= v]
Last list = last (_lazy list)

LastM :: u:(a v:b) -> v:b | List a b, [u <= v]
LastM list = Last list

Init :: !u:(l v:e) -> .(l v:e) | List l e, [u <= v]
Init list = _fromLazy (init (_lazy list))

InitM :: u:(a v:b) -> w:(c v:b) | List c b & List a b, [w u <= v]
InitM list = _fromLazy (init (_lazy list))

Take :: !Int u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
Take count list = _fromLazy (take count (_lazy list))

TakeM :: .Int u:(a v:b) -> w:(c v:b) | List c b & List a b, [w u <= v]
TakeM count list = _fromLazy (take count (_lazy list))

TakeWhile :: (a -> .Bool) .(b a) -> .(c a) | List c a & List b a
TakeWhile holds list = _fromLazy (takeWhile holds (_lazy list))

Drop :: !Int !u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
Drop count list = _coerce (drop count (_lazy list))

DropM :: .Int u:(a v:b) -> w:(a v:b) | List a b, [w <= v,u <= w]
DropM count list = Drop count list

DropWhile :: (e -> Bool) !(l e) -> l e | List l e
DropWhile holds list = _coerce (dropWhile holds (_lazy list))

Span :: (a -> .Bool) u:(b a) -> (.(c a),v:(b a)) | List c a & List b a, [u <= v]
Span holds list = let (front, back) = span holds (_lazy list) in (_fromLazy front, _coerce back)

Filter :: (a -> .Bool) u:(b a) -> v:(b a) | List b a, [u <= v]
Filter holds list = _fromLazy (filter holds (_lazy list))

FilterM :: (a -> .Bool) .(b a) -> .(c a) | List c a & List b a
FilterM holds list = _fromLazy (filter holds (_lazy list))

Reverse :: !u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
Reverse list = _fromLazy (reverse (_lazy list))

ReverseM :: u:(a v:b) -> w:(c v:b) | List c b & List a b, [w u <= v]
ReverseM list = _fromLazy (reverse (_lazy list))

Insert :: (e -> e -> Bool) e !(l e) -> l e | List l e
Insert precedes new list = _fromLazy (insert precedes new (_lazy list))

InsertAt :: !Int v:e u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
InsertAt index new list = _fromLazy (insertAt index new (_lazy list))

InsertAtM :: .Int u:a v:(b u:a) -> w:(b u:a) | List b a, [w <= u,v <= w]
InsertAtM index new list = InsertAt index new list

RemoveAt :: !Int !u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
RemoveAt index list = _fromLazy (removeAt index (_lazy list))

RemoveAtM :: .Int u:(a v:b) -> w:(a v:b) | List a b, [w <= v,u <= w]
RemoveAtM index list = RemoveAt index list

UpdateAt :: !Int v:e !u:(l v:e) -> u:(l v:e) | List l e, [u <= v]
UpdateAt index new list = _fromLazy (updateAt index new (_lazy list))

UpdateAtM :: .Int u:a v:(b u:a) -> w:(b u:a) | List b a, [w <= u,v <= w]
UpdateAtM index new list = UpdateAt index new list

SplitAt :: !Int u:(l v:e) -> (.(l v:e),u:(l v:e)) | List l e, [u <= v]
SplitAt count list = let (front, back) = splitAt count (_lazy list) in (_fromLazy front, _coerce back)

SplitAtM :: .Int u:(a v:b) -> (w:(c v:b),x:(a v:b)) | List c b & List a b, [x w <= v,u <= x]
SplitAtM count list = let (front, back) = splitAt count (_lazy list) in (_fromLazy front, _coerce back)

Map :: (u:a -> v:b) w:(c u:a) -> x:(d v:b) | List d b & List c a, [w <= u,x <= v]
Map f list = _fromLazy (map f (_lazy list))

MapM :: (u:a -> v:b) w:(c u:a) -> x:(d v:b) | List d b & List c a, [w <= u,x <= v]
MapM f list = Map f list

Iterate :: (a -> a) a -> .(b a) | List b a
Iterate next x = _fromLazy (iterate next x)

IndexList :: !(l e) -> (l Int) | List l e & List l Int
IndexList list = _fromLazy (indexList (_lazy list))

IndexListM :: u:(a v:b) -> .(c Int) | List c Int & List a b, [u <= v]
IndexListM list = _fromLazy (indexList (_units list))

Repeatn :: !Int e -> .(l e) | List l e
Repeatn count x = _fromLazy (repeatn count x)

RepeatnM :: .Int a -> .(b a) | List b a
RepeatnM count x = Repeatn count x

Repeat :: a -> b a | List b a
Repeat x = _fromLazy (repeat x)

Unzip :: !u:(l v:(.a,.b)) -> .(u:(l .a),u:(l .b)) | List l a & List l b & List l (a,b), [u <= v]
Unzip pairs = let (xs, ys) = unzip (_lazy pairs) in (_fromLazy xs, _fromLazy ys)

UnzipM :: u:(a v:(w:b,x:c)) -> (y:(d w:b),z:(e x:c)) | List d b & List e c & List a (b,c), [u <= v,y <= w,z <= x]
UnzipM pairs = let (xs, ys) = unzip (_lazy pairs) in (_fromLazy xs, _fromLazy ys)

Zip2 :: !u:(l .a) u:(l .b) -> u:(l v:(.a,.b)) | List l a & List l b & List l (a,b), [u <= v]
Zip2 xs ys = _fromLazy (zip2 (_lazy xs) (_lazy ys))

Zip2M :: u:(a v:b) w:(c x:d) -> y:(e z:(v:b,x:d)) | List e (b,d) & List c d & List a b, [u <= v,w <= x,y <= z]
Zip2M xs ys = _fromLazy (zip2 (_lazy xs) (_lazy ys))

Zip :: !.(!u:(l .a),u:(l .b)) -> u:(l v:(.a,.b)) | List l a & List l b & List l (a,b), [u <= v]
Zip (xs, ys) = Zip2M xs ys

ZipM :: (u:(a v:b),w:(c x:d)) -> y:(e z:(v:b,x:d)) | List e (b,d) & List c d & List a b, [u <= v,w <= x,y <= z]
ZipM (xs, ys) = Zip2M xs ys

Diag2 :: !(l a) (m b) -> k (a, b) | List l a & List m b & List k (a, b)
Diag2 xs ys = _fromLazy (diag2 (_lazy xs) (_lazy ys))

Diag3 :: !(l a) (m b) (n c) -> k (a, b, c) | List l a & List m b & List n c & List k (a, b, c)
Diag3 xs ys zs = _fromLazy (diag3 (_lazy xs) (_lazy ys) (_lazy zs))

Foldl :: (.a -> .(u:b -> .a)) .a v:(c u:b) -> .a | List c b, [v <= u]
Foldl f start list = foldl f start (_lazy list)

Foldr :: (u:a -> .(.b -> .b)) .b v:(c u:a) -> .b | List c a, [v <= u]
Foldr f end list = foldr f end (_lazy list)

Scan :: (a -> .(u:b -> a)) a v:(c u:b) -> .(d a) | List d a & List c b, [v <= u]
Scan f start list = _fromLazy (scan f start (_lazy list))

And :: !u:(l v:Bool) -> Bool | List l Bool, [u <= v]
And list = and (_lazy list)

Or :: !u:(l v:Bool) -> Bool | List l Bool, [u <= v]
Or list = or (_lazy list)

Any :: (u:a -> .Bool) v:(b u:a) -> .Bool | List b a, [v <= u]
Any holds list = any holds (_lazy list)

All :: (u:a -> .Bool) v:(b u:a) -> .Bool | List b a, [v <= u]
All holds list = all holds (_lazy list)

IsMember :: e !.(l e) -> Bool | List l e & Eq e
IsMember wanted list = isMember wanted (_lazy list)

IsMemberM :: a .(b a) -> .Bool | == a & List b a
IsMemberM wanted list = IsMember wanted list

IsAnyMember :: !(l e) !(l e) -> Bool | List l e & Eq e
IsAnyMember wanted list = isAnyMember (_lazy wanted) (_lazy list)

IsAnyMemberM :: .(a b) .(c b) -> .Bool | == b & List c b & List a b
IsAnyMemberM wanted list = isAnyMember (_lazy wanted) (_lazy list)

RemoveMember :: e !u:(l e) -> u:(l e) | List l e & Eq e
RemoveMember unwanted list = _fromLazy (removeMember unwanted (_lazy list))

RemoveMemberM :: a u:(b a) -> v:(b a) | == a & List b a, [u <= v]
RemoveMemberM unwanted list = RemoveMember unwanted list

RemoveMembers :: !u:(l e) !.(l e) -> u:(l e) | List l e & Eq e
RemoveMembers list unwanted = _fromLazy (removeMembers (_lazy list) (_lazy unwanted))

RemoveMembersM :: u:(a b) .(c b) -> v:(a b) | == b & List a b & List c b, [u <= v]
RemoveMembersM list unwanted = _fromLazy (removeMembers (_lazy list) (_lazy unwanted))

RemoveDup :: !.(l e) -> .(l e) | List l e & Eq e
RemoveDup list = _fromLazy (removeDup (_lazy list))

RemoveDupM :: .(a b) -> .(c b) | Eq b & List a b & List c b
RemoveDupM list = _fromLazy (removeDup (_lazy list))

RemoveIndex :: !e !u:(l e) -> (Int,u:(l e)) | List l e & Eq e
RemoveIndex unwanted list = case removeIndex unwanted (_lazy list) of (index, rest) -> (index, _fromLazy rest)

RemoveIndexM :: a u:(b a) -> (Int,v:(b a)) | == a & List b a, [u <= v]
RemoveIndexM unwanted list = RemoveIndex unwanted list

Limit :: !.(l e) -> e | List l e & == e
Limit list = limit (_lazy list)

LimitM :: a !(l e) -> e | List l e & Eq e
LimitM _ list = Limit list

Sum :: !.(l e) -> e | List l e & +, zero e
Sum list = sum (_lazy list)

SumM :: .(a b) -> b | zero b & + b & List a b
SumM list = Sum list

Prod :: !.(l e) -> e | List l e & * e & one e
Prod list = prod (_lazy list)

ProdM :: .(a b) -> b | one b & * b & List a b
ProdM list = Prod list

Avg :: !.(l e) -> e | List l e & / e & IncDec e
Avg list = avg (_lazy list)

AvgM :: .(a b) -> b | List a b & zero b & + b & one b & / b
AvgM list = Sum list / Foldl (\count _ -> count + one) zero list
