implementation module Text

from StdOverloaded import class +, class toString

// Not exported:
import StdEnv
from StdString import _copy, _slice

// Kinds of text.
class Text s where
	// The number of characters.
	textSize :: !s -> Int

	// Joins texts.
	concat :: ![s] -> s

	// The pieces between the occurrences of a separator.
	split :: !s !s -> [s]

	// Joins texts, with a separator between each two.
	join :: !s ![s] -> s

	// Where the first text first stands in the second, or -1.
	indexOf :: !s !s -> Int

	// Where it last stands, or -1.
	lastIndexOf :: !s !s -> Int

	// Where it first stands from an index on, or -1.
	indexOfAfter :: !Int !s !s -> Int

	// Whether the second starts with the first.
	startsWith :: !s !s -> Bool

	// Whether the second ends with the first.
	endsWith :: !s !s -> Bool

	// From an index, so many characters.
	subString :: !Int !Int !s -> s

	// Puts the second in place of each occurrence of the first.
	replaceSubString :: !s !s !s -> s

	// Without white space at either end.
	trim :: !s -> s

	// Without white space at the start.
	ltrim :: !s -> s

	// Without white space at the end.
	rtrim :: !s -> s

	// Filled up to a width on the left.
	lpad :: !s !Int !Char -> s

	// Filled up to a width on the right.
	rpad :: !s !Int !Char -> s

	// In small letters.
	toLowerCase :: !s -> s

	// In capitals.
	toUpperCase :: !s -> s

	// With a capital at the start.
	upperCaseFirst :: !s -> s

	// Without the first so many characters.
	dropChars :: !Int !s -> s

instance Text String where
	textSize text = size text
	concat texts = join "" texts
	split separator text = if (size separator == 0) [text] (_pieces separator text 0)
	join _         []             = ""
	join separator [first : rest] = _appendAll separator rest (size first) (_copy first 0 (size first) 0 room)
	where
		room = createArray (foldl (\total text -> total + size separator + size text) (size first) rest) ' '
	indexOf part text = _search part text 0
	lastIndexOf part text = hd ([at \\ at <- [last, last - 1 .. 0] | _standsAt part text at] ++ [-1])
	where
		last = size text - size part
	indexOfAfter first part text = _search part text (max 0 first)
	startsWith part text = size part <= size text && _standsAt part text 0
	endsWith part text = size part <= size text && _standsAt part text (size text - size part)
	subString first count text = text % (first, first + min count (size text - first) - 1)
	replaceSubString old new text = join new (split old text)
	trim text = ltrim (rtrim text)
	ltrim text = dropChars (while (\at -> at < size text && isSpace text.[at]) inc 0) text
	rtrim text = _slice text 0 (while (\end -> end > 0 && isSpace text.[end - 1]) dec (size text))
	lpad text width filler = createArray (max 0 (width - size text)) filler +++ text
	rpad text width filler = text +++ createArray (max 0 (width - size text)) filler
	toLowerCase text = {toLower c \\ c <-: text}
	toUpperCase text = {toUpper c \\ c <-: text}
	upperCaseFirst text = if (size text == 0) text (text := (0, toUpper text.[0]))
	dropChars count text = _slice text count (size text)

instance Text [Char] where
	textSize text = length text
	concat texts = flatten texts
	split separator text = map fromString (split (toString separator) (toString text))
	join separator texts = drop (length separator) [c \\ text <- texts, c <- separator ++ text]
	indexOf part text = indexOfAfter 0 part text
	lastIndexOf part text = lastIndexOf (toString part) (toString text)
	indexOfAfter first part text = indexOfAfter first (toString part) (toString text)
	startsWith part text = take (length part) text == part
	endsWith part text = startsWith (reverse part) (reverse text)
	subString first count text = take count (drop first text)
	replaceSubString old new text = join new (split old text)
	trim text = ltrim (rtrim text)
	ltrim text = dropWhile isSpace text
	rtrim text = reverse (ltrim (reverse text))
	lpad text width filler = [filler \\ _ <- [length text + 1 .. width]] ++ text
	rpad text width filler = text ++ [filler \\ _ <- [length text + 1 .. width]]
	toLowerCase text = map toLower text
	toUpperCase text = map toUpper text
	upperCaseFirst text = map toUpper (take 1 text) ++ drop 1 text
	dropChars count text = drop count text

instance + String where (+) front back = front +++ back

// The part must fit there.
_standsAt :: !String !String !Int -> Bool
_standsAt part text at = agrees 0
where
	agrees i = i == size part || part.[i] == text.[at + i] && agrees (i + 1)

_search :: !String !String !Int -> Int
_search part text at
	| at > size text - size part = -1
	| _standsAt part text at     = at
	= _search part text (at + 1)

_pieces :: !String !String !Int -> [String]
_pieces separator text first
	#! end = _search separator text first
	| end < 0 = [_slice text first (size text)]
	#! piece = _slice text first end
	= [piece : _pieces separator text (end + size separator)]

_appendAll :: !String ![String] !Int !*String -> *String
_appendAll _ [] _ whole = whole
_appendAll separator [text : rest] at whole
	# whole = _copy separator 0 (size separator) at whole
	# at    = at + size separator
	= _appendAll separator rest (at + size text) (_copy text 0 (size text) at whole)

// Joins the texts of two values.
(<+) infixr 5 :: !a !b -> String | toString a & toString b
(<+) x y = toString x +++ toString y
