implementation module StdDynamic

// The type of a dynamic, as a value.

import _SystemDynamic
from StdOverloaded import class toString(..), class ==(..), class +++(..), class %(..), class +(..), class -(..), class <(..)
from StdBool import &&
from StdInt import instance == Int, instance - Int, instance + Int, instance < Int
from StdChar import instance == Char, instance toString Char
from StdString import instance +++ {#Char}, instance % {#Char}, instance toString Int
from StdList import map, foldl
from StdArray import class Array(..)

instance == TypeCodeConstructor where
	(==) (_Named a _) (_Named b _) = a == b

instance toString TypeCodeConstructor where
	toString (_Named _ name) = name

instance == TypeCode where
	(==) (TypeScheme m a) (TypeScheme n b) = m == n && a == b
	(==) (TypeVar a)      (TypeVar b)      = a == b
	(==) (TypeCons a)     (TypeCons b)     = a == b
	(==) (TypeApp f a)    (TypeApp g b)    = f == g && a == b
	(==) (TypeUnique a)   (TypeUnique b)   = a == b
	(==) _                _                = False

instance toString TypeCode where
	toString whole = _spellType False whole []

// A type with these arguments, in brackets if it is an argument itself and needs them.
_spellType :: !Bool !TypeCode ![TypeCode] -> String
_spellType isArgument head arguments = case (head, arguments) of
	(TypeApp f a, _)          -> _spellType isArgument f [a : arguments]
	(TypeUnique own, _)       -> "*" +++ _spellType True own arguments
	(TypeScheme count own, _) -> bracketed ("A." +++ variables 0 count +++ ": " +++ toString own)
	(TypeCons (_Named _ "(->)"), [a, b]) -> bracketed (_spellType True a [] +++ " -> " +++ toString b)
	(TypeCons (_Named _ name), [first : rest])
		| name.[0] == '(' && name.[1] == ',' -> "(" +++ foldl (\text own -> text +++ ", " +++ toString own) (toString first) rest +++ ")"
		| name.[0] == '['                    -> around name first
		| name.[0] == '{'                    -> around name first
	(_, []) -> word head
	_       -> bracketed (foldl (\text own -> text +++ " " +++ _spellType True own []) (word head) arguments)
where
	bracketed text = if isArgument ("(" +++ text +++ ")") text

	around :: String TypeCode -> String
	around name element = opening +++ toString element +++ name % (split, size name)
	where
		split   = if (size name == 2) 1 2
		opening = if (name.[1] == ' ') "[" (name % (0, split - 1))

	variables first count
		| first + 1 == count = word (TypeVar first)
		                     = word (TypeVar first) +++ " " +++ variables (first + 1) count

	word (TypeCons own) = toString own
	word (TypeVar n)    = if (n < 26) ("abcdefghijklmnopqrstuvwxyz" % (n, n)) ("t" +++ toString n)
	word _              = "?"
