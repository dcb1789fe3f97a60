implementation module StdMaybe

import StdOverloaded
from StdMisc import abort

:: Maybe x = Just x | Nothing

instance == (Maybe x) | == x where
	(==) Nothing  Nothing  = True
	(==) (Just a) (Just b) = a == b
	(==) _        _        = False

isJust :: !(Maybe .x) -> Bool
isJust maybe = maybe =: Just _

isNothing :: !(Maybe .x) -> Bool
isNothing maybe = maybe =: Nothing

isJustU :: !u:(Maybe .x) -> (!Bool, !u:Maybe .x)
isJustU Nothing = (False, Nothing)
isJustU just    = (True, just)

isNothingU :: !u:(Maybe .x) -> (!Bool, !u:Maybe .x)
isNothingU Nothing = (True, Nothing)
isNothingU just    = (False, just)

fromJust :: !(Maybe .x) -> .x
fromJust (Just x) = x
fromJust Nothing  = abort "`fromJust` of `Nothing`"

mapMaybe :: .(.x -> .y) !(Maybe .x) -> Maybe .y
mapMaybe f (Just x) = Just (f x)
mapMaybe _ Nothing  = Nothing

maybeToList :: !(Maybe .a) -> [.a]
maybeToList (Just x) = [x]
maybeToList Nothing  = []

listToMaybe :: ![.a] -> .Maybe .a
listToMaybe [x : _] = Just x
listToMaybe []      = Nothing

catMaybes :: ![Maybe .a] -> .[.a]
catMaybes maybes = [x \\ Just x <- maybes]
