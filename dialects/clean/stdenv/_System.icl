implementation module _System

// What every module sees: the primitives, and the printer for `Start`.
// `code { Name }` is the kernel's builtin or the host's service of that name.

from _SystemDynamic import :: TypeCode
from _SystemStrictMaybes import :: Maybe(..), class Maybe(..), _none

:: String :== {#Char}

// The strict maybe and the unboxed one. The lazy one, `?^`, is another name for `Maybe`.
:: ? a = ?Just !a | ?None
:: ?# a = ?#Just !a | ?#None

?^Just :: .a -> .Maybe .a
?^Just value :== Just value

?^None :: .Maybe .a
?^None :== Nothing

?|Just :: .a -> .(m .a) | Maybe m a
?|Just value :== _cJust value

?|None :: .(m .a) | Maybe m a
?|None :== _none

:: Dynamic = E.a: _Dynamic a TypeCode
:: _CodeOf a =: _CodeOf TypeCode

// The checker supplies every instance, and its dictionary is the code itself.
class TC a where _typeCode :: _CodeOf a

// The type of every constructor of a program that has no types.
:: _Term

// The kernel's own strings, which its builtins take and give.
:: _Str

// This and its like are the only ways round the types, and no program can name them.
_coerce :: .a -> .b
_coerce x = code { Coerce }

// What a macro is given for an argument that it leaves out.
_unused :: .a
_unused :== _coerce 0

_seq :: !.a .b -> .b
_seq first result = code { Seq }

// Integers and characters

_add :: !Int !Int -> Int
_add a b = code { IAdd }

_equal :: !Int !Int -> Bool
_equal a b = code { IEq }

_less :: !Int !Int -> Bool
_less a b = code { ILt }

_code :: !Char -> Int
_code c = code { CToI }

_byte :: !Int -> Char
_byte n = code { IToByte }

// Arrays

_size :: !.(a .e) -> Int
_size array = code { VLen }

_get :: !.(a .e) !Int -> .e
_get array index = code { VGet }

_setStrictly :: !*(a .e) !Int !.e -> *(a .e)
_setStrictly array index element = code { VSet }

// Strings

_str :: !String -> _Str
_str text = code { TextToS }

_text :: !_Str -> *String
_text str = code { SToText }

_newText :: !Int !Char -> *String
_newText length filler = code { VNewText }

_spellInt :: !Int -> _Str
_spellInt n = code { IToS }

_spellChar :: !Char -> _Str
_spellChar c = code { CToS }

_spellReal :: !Real -> _Str
_spellReal x = _format x 15

_format :: !Real !Int -> _Str
_format x digits = code { RFormat }

_spellBool :: !Bool -> _Str
_spellBool truth = if truth (_str "True") (_str "False")

_equalTexts :: !String !String -> Bool
_equalTexts a b = if (_equal (_size a) (_size b)) (agree 0) False
where
	agree i
		| _equal i (_size a) = True
		= if (_equal (_code (_get a i)) (_code (_get b i))) (agree (_add i 1)) False

// The printer. It threads the console through every write, and so prints as far as it can.

:: _Shape
	= _Int Int | _Real Real | _Char Char | _Bool Bool | _String String
	| _Boxed {_Term} | _Unboxed {_Term} | _List [_Term]
	| _Tuple _Str [_Term] | _Node _Str [_Term] | _Record _Str [_Term]
	// These come only from a plan.
	| _Bare _Str [_Term] | _Braces [_Term]

_describe :: !a -> _Shape
_describe value = code { Describe }

_write :: !Int !_Str -> Int
_write file str = code { Write }

_put :: !String !Int -> Int
_put text out = _write out (_str text)

_print :: a -> Int
_print value = _put "\n" (_show value 1)

_show :: a !Int -> Int
_show value out = case _describe value of
	_Int n              -> _write out (_spellInt n)
	_Real x             -> _write out (_spellReal x)
	_Bool truth         -> _write out (_spellBool truth)
	_Char c             -> _put "'" (_write (_put "'" out) (_spellChar c))
	_String text        -> _put "\"" (_put text (_put "\"" out))
	_Boxed array        -> _showArray False array 0 (_put "{" out)
	_Unboxed array      -> _showArray True array 0 (_put "{" out)
	_List elements      -> _put "]" (_showEach (_str "") (_str ",") elements (_put "[" out))
	_Tuple _ parts      -> _put ")" (_showEach (_str "(") (_str ",") parts out)
	_Node name []       -> _write out name
	_Node name fields   -> _put ")" (_showFields name fields (_put "(" out))
	_Record name fields -> _put ")" (_showFields name fields (_put "(" out))
	_Bare name fields   -> _showFields name fields out
	_Braces elements    -> _put "}" (_showEach (_str "") (_str ",") elements (_put "{" out))

_showFields :: !_Str [_Term] !Int -> Int
_showFields name fields out = _showEach (_str " ") (_str " ") fields (_write out name)

_showEach :: !_Str !_Str [_Term] !Int -> Int
_showEach first between items out = case items of
	[]            -> out
	[item : rest] -> _showEach between between rest (_show item (_write out first))

// A record in an unboxed array has no brackets.
_showArray :: !Bool !{_Term} !Int !Int -> Int
_showArray isUnboxed array index out
	| _equal index (_size array) = _put "}" out
	#! out = if (_equal index 0) out (_put "," out)
	#! out = case (isUnboxed, _describe element) of
		(True, _Record name fields) -> _showFields name fields out
		_                           -> _show element out
	= _showArray isUnboxed array (_add index 1) out
where
	element = _get array index

// Whether a type's elements are unboxed records, and the plans for the fields of each constructor.
:: _Plan = _Plan Bool [(String, [_Plan])] | _NoPlan

// The shape of a value, which the printer takes in its place. Those of its parts follow as they are needed.
_planned :: !_Plan a -> _Term
_planned _NoPlan value = _coerce value
_planned (_Plan areBare variants) value = _coerce (case _describe value of
	_List elements      -> _List (each elements)
	_Boxed array        -> _Braces (each (listed array 0))
	_Unboxed array      -> _Braces (each (listed array 0))
	_Tuple name parts   -> _Tuple name (pairwise (plans "" variants) parts)
	_Node name fields   -> _Node name (pairwise (plans (_text name) variants) fields)
	_Record name fields -> _Record name (pairwise (plans (_text name) variants) fields)
	other               -> other)
where
	plans name [(own, found) : rest] = if (_equalTexts name own) found (plans name rest)
	plans _    []                    = []

	pairwise [plan : later] [part : rest] = [_planned plan part : pairwise later rest]
	pairwise _              rest          = rest

	each [element : rest] = [bare (_describe (only (pairwise (plans "" variants) [element]))) : each rest]
	each []               = []

	only [shape] = shape

	bare (_Record name fields) | areBare = _coerce (_Bare name fields)
	bare other                           = _coerce other

	listed :: {_Term} Int -> [_Term]
	listed array index = if (_equal index (_size array)) [] [_get array index : listed array (_add index 1)]
