implementation module _SystemStrictMaybes

// What `?|Just` and `?|None` stand for.

:: Maybe x = Just x | Nothing

class Maybe .m e where
	_cJust :: .e -> .(m .e)
	_empty :: .(m .e)

	// As a lazy one, for matching.
	_maybe :: !u:(m .e) -> u:Maybe .e

class UMaybe e

instance Maybe Maybe a where
	_cJust value = Just value
	_empty = Nothing
	_maybe maybe = maybe

instance Maybe ? a where
	_cJust value = ?Just value
	_empty = ?None
	_maybe (?Just value) = Just value
	_maybe ?None         = Nothing

instance Maybe ?# a where
	_cJust value = ?#Just value
	_empty = ?#None
	_maybe (?#Just value) = Just value
	_maybe ?#None         = Nothing

instance UMaybe a

_none :: .(m .e) | Maybe m e
_none = _empty

_eJust :: !.(m .e) -> .e | Maybe m e
_eJust maybe = case _maybe maybe of Just value -> value
