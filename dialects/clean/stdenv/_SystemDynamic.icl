implementation module _SystemDynamic

// The codes of types, and what `dynamic` and type patterns stand for.

:: TypeCode
	= TypeScheme !Int TypeCode | TypeVar !Int | TypeCons !TypeCodeConstructor
	| TypeApp !TypeCode !TypeCode | TypeUnique !TypeCode
	// A variable after the `A.` of a pattern, and a type that equals no other.
	| _Fixed !Int | _Unknown

// The number tells types of one name apart.
:: TypeCodeConstructor = _Named !Int String

// What the matches so far have found, and the next number for a variable. Those in patterns are negative.
:: _Bindings = _Bindings !Int [(Int, TypeCode)] | _Mismatch

typeCodeOfDynamic :: !Dynamic -> TypeCode
typeCodeOfDynamic (_Dynamic _ own) = own

_pack :: a -> Dynamic | TC a
_pack value = _packed value _typeCode

// The same, but the checker gives it open codes. The value is polymorphic where they are open.
_packOpen :: a -> Dynamic | TC a
_packOpen value = _packed value _typeCode

_packed :: a (_CodeOf a) -> Dynamic
_packed value (_CodeOf own) = _packAs value own

_packAs :: a TypeCode -> Dynamic
_packAs value own = _Dynamic value (scheme (_numbered own (0, [])))
where
	scheme (0, _)           = own
	scheme (count, numbers) = TypeScheme count (_replaced (\old -> _lookup old numbers) own)

_numbered :: !TypeCode !(Int, [(Int, TypeCode)]) -> (Int, [(Int, TypeCode)])
_numbered (TypeVar old) (count, numbers)
	| (_lookup old numbers) =: _Unknown = (_add count 1, [(old, TypeVar count) : numbers])
_numbered (TypeApp f a)    sofar = _numbered a (_numbered f sofar)
_numbered (TypeUnique own) sofar = _numbered own sofar
_numbered _                sofar = sofar

_plainCode :: (_CodeOf a) -> TypeCode
_plainCode (_CodeOf own) = own

_contents :: !Dynamic -> a
_contents (_Dynamic value _) = _coerce value

_lookup :: !Int ![(Int, TypeCode)] -> TypeCode
_lookup variable [(other, own) : rest] = if (_equal variable other) own (_lookup variable rest)
_lookup _        []                    = _Unknown

_isBound :: !Int ![(Int, TypeCode)] -> Bool
_isBound variable [(other, _) : rest] = if (_equal variable other) True (_isBound variable rest)
_isBound _        []                  = False

_replaced :: (Int -> TypeCode) !TypeCode -> TypeCode
_replaced new (TypeVar variable) = new variable
_replaced new (TypeApp f a)      = TypeApp (_replaced new f) (_replaced new a)
_replaced new (TypeUnique own)   = TypeUnique (_replaced new own)
_replaced _   other              = other

_hasLeaf :: (TypeCode -> Bool) !TypeCode -> Bool
_hasLeaf test (TypeApp f a)    = if (_hasLeaf test f) True (_hasLeaf test a)
_hasLeaf test (TypeUnique own) = _hasLeaf test own
_hasLeaf test leaf             = test leaf

_resolved :: !_Bindings !TypeCode -> TypeCode
_resolved bindings=:(_Bindings _ known) whole = _replaced found whole
where
	found variable = if (_isBound variable known) (_resolved bindings (_lookup variable known)) (TypeVar variable)

_closed :: !TypeCode -> TypeCode
_closed whole = _replaced (\_ -> _Unknown) whole

_noBindings :: _Bindings
_noBindings = _Bindings 0 []

_isMatch :: !_Bindings -> Bool
_isMatch bindings = bindings =: _Bindings _ _

// A polymorphic value gets new variables at each match. Only those may stand for a fixed one.
_match :: !_Bindings !Dynamic !TypeCode -> _Bindings
_match (_Bindings next known) (_Dynamic _ own) wanted = case unified own of
	after=:(_Bindings _ all) | escapes after all -> _Mismatch
	after                                        -> after
where
	unified (TypeScheme count body)
		= _unify (_replaced (\old -> TypeVar (_add old next)) body) wanted (_Bindings (_add next count) known)
	unified plain = _unify plain wanted (_Bindings next known)

	escapes after [(variable, found) : rest]
		| if (_less variable next) (_hasLeaf (\leaf -> leaf =: _Fixed _) (_resolved after found)) False = True
		= escapes after rest
	escapes _ [] = False

_unify :: !TypeCode !TypeCode !_Bindings -> _Bindings
_unify (TypeCons (_Named a _)) (TypeCons (_Named b _)) bindings = if (_equal a b) bindings _Mismatch
_unify (TypeApp f a)      (TypeApp g b)      bindings = _unify a b (_unify f g bindings)
_unify (TypeUnique a)     (TypeUnique b)     bindings = _unify a b bindings
_unify (_Fixed a)         (_Fixed b)         bindings = if (_equal a b) bindings _Mismatch
_unify (TypeVar variable) other              bindings = _bind variable other bindings
_unify other              (TypeVar variable) bindings = _bind variable other bindings
_unify _                  _                  _        = _Mismatch

// A variable is shared wherever it is used, so it cannot stand for a unique type.
_bind :: !Int !TypeCode !_Bindings -> _Bindings
_bind _ _ _Mismatch = _Mismatch
_bind variable other bindings=:(_Bindings next known)
	| _isBound variable known = _unify (_lookup variable known) other bindings
	# other = _resolved bindings other
	| isItself other                                           = bindings
	| if (other =: TypeUnique _) True (_hasLeaf isItself other) = _Mismatch
	                                                           = _Bindings next [(variable, other) : known]
where
	isItself (TypeVar leaf) = _equal leaf variable
	isItself _              = False
