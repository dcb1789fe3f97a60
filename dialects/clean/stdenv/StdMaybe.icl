implementation module StdMaybe

import StdOverloaded, _SystemStrictMaybes
from StdMisc import abort

// These take any of `Maybe`, `?` and `?#`.

instance == (Maybe x) | == x where
	(==) Nothing  Nothing  = True
	(==) (Just a) (Just b) = a == b
	(==) _        _        = False

instance == (?x) | == x where
	(==) a b = _maybe a == _maybe b

instance == (?#x) | == x where
	(==) a b = _maybe a == _maybe b

isJust :: !.(m .x) -> Bool | Maybe m x
isJust maybe = (_maybe maybe) =: Just _

isNothing :: !.(m .x) -> Bool | Maybe m x
isNothing maybe = (_maybe maybe) =: Nothing

isNone :: !.(m .x) -> Bool | Maybe m x
isNone maybe = isNothing maybe

isJustU :: !u:(m .x) -> (!Bool, !u:(m .x)) | Maybe m x
isJustU maybe = case _maybe maybe of
	Just x  -> (True, ?|Just x)
	Nothing -> (False, ?|None)

isNothingU :: !u:(m .x) -> (!Bool, !u:(m .x)) | Maybe m x
isNothingU maybe = case _maybe maybe of
	Just x  -> (False, ?|Just x)
	Nothing -> (True, ?|None)

isNoneU :: !u:(m .x) -> (!Bool, !u:(m .x)) | Maybe m x
isNoneU maybe = isNothingU maybe

fromJust :: !.(m .x) -> .x | Maybe m x
fromJust maybe = case _maybe maybe of
	Just x  -> x
	Nothing -> abort "`fromJust` of `Nothing`"

mapMaybe :: .(.x -> .y) !.(m .x) -> .(m .y) | Maybe m x & Maybe m y
mapMaybe f maybe = case _maybe maybe of
	Just x  -> ?|Just (f x)
	Nothing -> ?|None

maybeToList :: !.(m .a) -> .[.a] | Maybe m a
maybeToList maybe = case _maybe maybe of
	Just x  -> [x]
	Nothing -> []

listToMaybe :: ![.a] -> .Maybe .a
listToMaybe [x : _] = Just x
listToMaybe []      = Nothing

catMaybes :: ![.(m .a)] -> .[.a] | Maybe m a
catMaybes []             = []
catMaybes [maybe : rest] = case _maybe maybe of
	Just x  -> [x : catMaybes rest]
	Nothing -> catMaybes rest
