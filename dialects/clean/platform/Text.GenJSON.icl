implementation module Text.GenJSON

import StdGeneric
from StdFile import class <<<
from StdOverloaded import class fromString, class toString, class ==(..)
from StdString import instance == {#Char}
from Data.List import !?
from Data.Maybe import :: Maybe(..)
from Data.GenEq import generic gEq

// Not exported:
import StdEnv, StdMaybe, Text, Data.GenEq
from StdString import _slice
from StdReal import _parseReal

// A document. `JSONRaw` is written as it is, and `JSONError` stands for a text that is not JSON.
:: JSONNode
	= JSONNull
	| JSONBool !Bool
	| JSONInt !Int
	| JSONReal !Real
	| JSONString !String
	| JSONArray ![JSONNode]
	| JSONObject ![(String,JSONNode)]
	| JSONRaw !String
	| JSONError

derive gEq JSONNode

instance == JSONNode where (==) x y = x === y
instance toString JSONNode where toString node = concat (_written "" "" node [])
instance <<< JSONNode where (<<<) file node = foldl (<<<) file (_written "" "" node [])

instance fromString JSONNode where
	fromString text = case _value text 0 (if (startsWith "\xEF\xBB\xBF" text) 3 0) of
		_Read node end | _skip text end == size text -> node
		_                                            -> JSONError

// Writing

// The margin starts each line, and the step is added to it at each level.
_written :: !String !String !JSONNode [String] -> [String]
_written margin step node rest = case node of
	JSONNull          -> ["null" : rest]
	JSONBool truth    -> [if truth "true" "false" : rest]
	JSONInt n         -> [toString n : rest]
	JSONReal x        -> [if (isFinite x) (toString x) "null" : rest]
	JSONString text   -> quoted text rest
	JSONArray items   -> enclosed "[" "]" (map (_written inner step) items)
	JSONObject fields -> enclosed "{" "}" (map field fields)
	JSONRaw text      -> [text : rest]
	JSONError         -> rest
where
	inner = margin +++ step
	quoted text rest = ["\"", jsonEscape text, "\"" : rest]
	field (name, value) rest = quoted name [if (step == "") ":" ": " : _written inner step value rest]

	enclosed open close []             = [open, close : rest]
	enclosed open close [first : more] =
		[open, inner : first (foldr (\item after -> [",", inner : item after]) [margin, close : rest] more)]

// Reading

// A value and where it ends.
:: _Read = _Read !JSONNode !Int | _Unread

_MAX_DEPTH :: Int
_MAX_DEPTH :== 10000

_at :: !String !Int -> Char
_at text at = if (at < size text) text.[at] '\0'

_skip :: !String !Int -> Int
_skip text at = if (isSpace (_at text at)) (_skip text (at + 1)) at

_value :: !String !Int !Int -> _Read
_value text depth start
	#! at = _skip text start
	| depth > _MAX_DEPTH = _Unread
	= case _at text at of
		'[' -> if (isNext ']' at) (_Read (JSONArray []) (after at)) (_items text (depth + 1) (at + 1) [])
		'{' -> if (isNext '}' at) (_Read (JSONObject []) (after at)) (_fields text (depth + 1) (at + 1) [])
		'"' -> _string text (at + 1) (at + 1) False
		'n' -> word "null" JSONNull at
		't' -> word "true" (JSONBool True) at
		'f' -> word "false" (JSONBool False) at
		_   -> _number text at
where
	isNext c at = _at text (_skip text (at + 1)) == c
	after at = _skip text (at + 1) + 1
	word own node at = if (subString at (size own) text == own) (_Read node (at + size own)) _Unread

_items :: !String !Int !Int ![JSONNode] -> _Read
_items text depth at done = case _value text depth at of
	_Read item end
		#! end = _skip text end
		| _at text end == ',' -> _items text depth (end + 1) [item : done]
		| _at text end == ']' -> _Read (JSONArray (reverse [item : done])) (end + 1)
	_ -> _Unread

_fields :: !String !Int !Int ![(String, JSONNode)] -> _Read
_fields text depth at done = case _value text depth at of
	_Read (JSONString name) end | _at text (_skip text end) == ':' -> case _value text depth (_skip text end + 1) of
		_Read value end
			#! end = _skip text end
			| _at text end == ',' -> _fields text depth (end + 1) [(name, value) : done]
			| _at text end == '}' -> _Read (JSONObject (reverse [(name, value) : done])) (end + 1)
		_ -> _Unread
	_ -> _Unread

_string :: !String !Int !Int !Bool -> _Read
_string text first at hasEscapes
	| at >= size text = _Unread
	| text.[at] == '"'
		#! own = _slice text first at
		= _Read (JSONString (if hasEscapes (jsonUnescape own) own)) (at + 1)
	| text.[at] <> '\\' = _string text first (at + 1) hasEscapes
	| isJust (_escape text at) = _string text first (at + 2) True
	= _Unread

_number :: !String !Int -> _Read
_number text first
	#! digits = if (_at text first == '-') (first + 1) first
	#! whole  = _digits text digits
	#! point  = if (_at text whole == '.') (_digits text (whole + 1)) whole
	#! end    = if (toLower (_at text point) == 'e') (_digits text (exponent point)) point
	| whole == digits || not (isDigit text.[end - 1]) || point == whole + 1 = _Unread
	#! own = _slice text first end
	| end == whole && (end - digits < 19 || toString (toInt own) == own) = _Read (JSONInt (toInt own)) end
	= _Read (JSONReal (_parseReal (_str own))) end
where
	exponent at = if (isMember (_at text (at + 1)) ['+-']) (at + 2) (at + 1)

_digits :: !String !Int -> Int
_digits text at = if (isDigit (_at text at)) (_digits text (at + 1)) at

// Each letter of an escape, with what it stands for.
_ESCAPES :: [(Char, Char)]
_ESCAPES = [('"', '"'), ('\\', '\\'), ('b', '\b'), ('f', '\f'), ('n', '\n'), ('r', '\r'), ('t', '\t')]

// The code that an escape stands for, and where it ends.
_escape :: !String !Int -> Maybe (Int, Int)
_escape text at
	| _at text at <> '\\' = Nothing
	| letter <> 'u'       = listToMaybe [(toInt c, at + 2) \\ (own, c) <- [('/', '/') : _ESCAPES] | own == letter]
	| all isHexDigit hex  = Just (foldl (\total c -> total * 16 + indexOf {toLower c} _HEX) 0 hex, at + 6)
	= Nothing
where
	letter = _at text (at + 1)
	hex    = [_at text (at + offset) \\ offset <- [2 .. 5]]

_HEX :: String
_HEX :== "0123456789abcdef"

_utf8 :: !Int -> [Char]
_utf8 point
	| point < 0x80    = [toChar point]
	| point < 0x800   = [toChar (0xC0 + (point >> 6)), part 0]
	| point < 0x10000 = [toChar (0xE0 + (point >> 12)), part 6, part 0]
	= [toChar (0xF0 + (point >> 18)), part 12, part 6, part 0]
where
	part shift = toChar (0x80 + ((point >> shift) bitand 63))

// A text as it stands between quotes.
jsonEscape :: !String -> String
jsonEscape text
	| and [isPlain c \\ c <-: text] = text
	= {own \\ own <- [own \\ c <-: text, own <- escaped c]}
where
	isPlain c = c >= ' ' && c <> '"' && c <> '\\'
	escaped c
		| isPlain c = [c]
		= hd ([['\\', letter] \\ (letter, own) <- _ESCAPES | own == c] ++ [['\\u00', hex (toInt c / 16), hex (toInt c rem 16)]])
	hex digit = select _HEX digit

// The reverse. A `\u` escape becomes UTF-8.
jsonUnescape :: !String -> String
jsonUnescape text = toString (go 0)
where
	go at
		| at == size text = []
		= case _escape text at of
			Nothing          -> [text.[at] : go (at + 1)]
			Just (high, end) -> case _escape text end of
				Just (low, end) | high >> 10 == 0x36 && low >> 10 == 0x37
					-> _utf8 (0x10000 + ((high bitand 1023) << 10) + (low bitand 1023)) ++ go end
				_   -> _utf8 high ++ go end

// A text with a line for each item and field.
jsonPrettyPrint :: !JSONNode -> String
jsonPrettyPrint node = concat (_written "\n" "  " node [])

// The nodes for a value. It is told whether that is a field, where `Nothing` is left out.
generic JSONEncode t :: !Bool !t -> [JSONNode]
JSONEncode{|Int|} _ n = [JSONInt n]
JSONEncode{|Real|} _ x = [JSONReal x]
JSONEncode{|Char|} _ c = [JSONString {c}]
JSONEncode{|Bool|} _ truth = [JSONBool truth]
JSONEncode{|String|} _ text = [JSONString text]
JSONEncode{|JSONNode|} _ node = [node]
JSONEncode{|()|} _ _ = [JSONNull]
JSONEncode{|UNIT|} _ _ = []
JSONEncode{|PAIR|} f g _ (PAIR x y) = f False x ++ g False y
JSONEncode{|EITHER|} f _ _ (LEFT x) = f False x
JSONEncode{|EITHER|} _ g _ (RIGHT y) = g False y
JSONEncode{|OBJECT|} f _ (OBJECT x) = f False x
JSONEncode{|CONS of {gcd_name}|} f _ (CONS x) = [JSONArray (_tag gcd_name ++ f False x)]
JSONEncode{|RECORD of {grd_fields}|} f _ (RECORD x)
	= [JSONObject [(name, node) \\ name <- grd_fields & JSONArray nodes <- f False x, node <- take 1 nodes]]
JSONEncode{|FIELD|} f _ (FIELD x) = [JSONArray (f True x)]
JSONEncode{|[]|} f _ list = [JSONArray [node \\ x <- list, node <- f False x]]
JSONEncode{|{}|} f _ array = JSONEncode{|*->*|} f False [x \\ x <-: array]
JSONEncode{|{!}|} f _ array = JSONEncode{|*->*|} f False [x \\ x <-: array]
JSONEncode{|Maybe|} f True option = flatten [f False x \\ x <- maybeToList option]
JSONEncode{|Maybe|} f _ (Just x) = [JSONArray [JSONString "Just" : f False x]]
JSONEncode{|Maybe|} _ _ Nothing = [JSONArray [JSONString "Nothing"]]

derive JSONEncode (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

// A tuple is a plain array.
_tag :: !String -> [JSONNode]
_tag constructor = if (startsWith "_Tuple" constructor) [] [JSONString constructor]

// Takes a value off the front of some nodes.
generic JSONDecode t :: !Bool ![JSONNode] -> (!Maybe t,![JSONNode])
JSONDecode{|Int|} _ nodes = _next (\node -> listToMaybe [n \\ JSONInt n <- [node]]) nodes
JSONDecode{|Bool|} _ nodes = _next (\node -> listToMaybe [truth \\ JSONBool truth <- [node]]) nodes
JSONDecode{|String|} _ nodes = _next (\node -> listToMaybe [text \\ JSONString text <- [node]]) nodes
JSONDecode{|Char|} _ nodes = _next (\node -> listToMaybe [c.[0] \\ JSONString c <- [node] | size c == 1]) nodes
JSONDecode{|Real|} _ [JSONInt n : rest] = (Just (toReal n), rest)
JSONDecode{|Real|} _ nodes = _next (\node -> listToMaybe [x \\ JSONReal x <- [node]]) nodes
JSONDecode{|JSONNode|} True [] = (Just JSONNull, [])
JSONDecode{|JSONNode|} _ nodes = _next Just nodes
JSONDecode{|()|} _ nodes = _next (\node -> if (node =: JSONNull || node =: (JSONObject [])) (Just ()) Nothing) nodes
JSONDecode{|UNIT|} _ nodes = (Just UNIT, nodes)
JSONDecode{|PAIR|} f g _ nodes = case f False nodes of
	(Just x, rest) -> _mapped (PAIR x) (g False rest)
	_              -> (Nothing, nodes)
JSONDecode{|EITHER|} f g _ nodes = case f False nodes of
	(Just x, rest) -> (Just (LEFT x), rest)
	_              -> _mapped RIGHT (g False nodes)
JSONDecode{|OBJECT|} f _ nodes = _mapped (\x -> OBJECT x) (f False nodes)
JSONDecode{|CONS of {gcd_name}|} f _ nodes = _mapped CONS (_next (_tagged gcd_name (f False)) nodes)
JSONDecode{|RECORD|} f _ [object=:(JSONObject _) : rest] = (mapMaybe RECORD (fst (f False [object])), rest)
JSONDecode{|RECORD|} _ _ nodes = (Nothing, nodes)
JSONDecode{|FIELD of {gfd_name}|} f _ nodes = (mapMaybe (\x -> FIELD x) (fst (f True found)), nodes)
where
	found = take 1 [value \\ JSONObject fields <- nodes, (name, value) <- fields | name == gfd_name]
JSONDecode{|[]|} f _ nodes = _next (_elements (f False)) nodes
JSONDecode{|{}|} f _ nodes = _mapped (\list -> {x \\ x <- list}) (_next (_elements (f False)) nodes)
JSONDecode{|{!}|} f _ nodes = _mapped (\list -> {x \\ x <- list}) (_next (_elements (f False)) nodes)
JSONDecode{|Maybe|} _ True [] = (Just Nothing, [])
JSONDecode{|Maybe|} _ _ [JSONNull : rest] = (Just Nothing, rest)
JSONDecode{|Maybe|} f True nodes = _mapped Just (f False nodes)
JSONDecode{|Maybe|} _ _ [JSONArray [JSONString "Nothing"] : rest] = (Just Nothing, rest)
JSONDecode{|Maybe|} f _ nodes = _mapped Just (_next (_tagged "Just" (f False)) nodes)

derive JSONDecode (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

:: _Decoded a :== (Maybe a, [JSONNode])

_next :: (JSONNode -> Maybe a) ![JSONNode] -> _Decoded a
_next decode nodes=:[node : rest] = case decode node of
	Nothing -> (Nothing, nodes)
	found   -> (found, rest)
_next _ [] = (Nothing, [])

_mapped :: (a -> b) !(_Decoded a) -> _Decoded b
_mapped f (found, rest) = (mapMaybe f found, rest)

_tagged :: !String ([JSONNode] -> _Decoded a) !JSONNode -> Maybe a
_tagged constructor decode (JSONArray items) | take (length tag) items == tag = case decode (drop (length tag) items) of
	(found, []) -> found
	_           -> Nothing
where
	tag = _tag constructor
_tagged _ _ _ = Nothing

_elements :: ([JSONNode] -> _Decoded a) !JSONNode -> Maybe [a]
_elements decode (JSONArray items) | all isJust found = Just (catMaybes found)
where
	found = [fst (decode [item]) \\ item <- items]
_elements _ _ = Nothing

// The document for a value.
toJSON :: !a -> JSONNode | JSONEncode{|*|} a
toJSON value = _only (JSONEncode{|*|} False value)

// The same, as it would stand in a field.
toJSONInField :: !a -> JSONNode | JSONEncode{|*|} a
toJSONInField value = _only (JSONEncode{|*|} True value)

_only :: ![JSONNode] -> JSONNode
_only [node] = node
_only _      = JSONError

// The value of a document, if it has the right shape.
fromJSON :: !JSONNode -> Maybe a | JSONDecode{|*|} a
fromJSON node = fst (JSONDecode{|*|} False [node])

// The value at a path of names and indices, such as `"a/0/b"`.
jsonQuery :: !String !JSONNode -> Maybe a | JSONDecode{|*|} a
jsonQuery path node = case foldl below [node] (split "/" path) of
	[found : _] -> fromJSON found
	[]          -> Nothing
where
	below [JSONObject fields : _] step = [value \\ (name, value) <- fields | name == step]
	below [JSONArray items : _]   step | toString (toInt step) == step = maybeToList (items !? toInt step)
	below _ _ = []
