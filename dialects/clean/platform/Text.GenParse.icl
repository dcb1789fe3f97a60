implementation module Text.GenParse

import StdGeneric
from StdOverloaded import class toString, class ==
from Data.Maybe import :: Maybe

// Not exported:
import StdEnv, StdMaybe, Data.GenEq, Data.Maybe, Text.GenPrint
from StdReal import _parseReal

// What characters can be read from.
class ParseInput s where
	// Reads one, unless it is at its end.
	parseInput :: !s -> (!Maybe Char, !s)

// A text, and how much of it has been read.
:: StringInput = { si_str :: !String, si_pos :: !Int}

instance ParseInput StringInput where
	parseInput input=:{si_str, si_pos}
		| si_pos < size si_str = (Just si_str.[si_pos], {input & si_pos = si_pos + 1})
		= (Nothing, input)

instance ParseInput File where
	parseInput file = case sfreadc file of (isRead, c, file) -> (if isRead (Just c) Nothing, file)

// A text in the syntax of values, before its type is known.
:: Expr
	= ExprInt Int
	| ExprChar Char
	| ExprReal Real
	| ExprBool Bool
	| ExprString String
	| ExprIdent String
	| ExprApp {Expr}
	| ExprTuple {Expr}
	| ExprField String Expr
	| ExprRecord (Maybe String) {Expr}
	| ExprList [Expr]
	| ExprArray [Expr]
	| ExprError String
	| ExprUnit
	| ExprAppInInfix {Expr} GenConsAssoc Int GenConsAssoc
	| ExprPair Expr Expr

derive gEq Expr, GenConsAssoc
derive gPrint Expr, GenConsAssoc, Maybe

instance == Expr where (==) x y = x === y
instance toString Expr where toString expr = printToString expr

// The start of a text.
mkStringInput :: !String -> StringInput
mkStringInput text = {si_str = text, si_pos = 0}

// The structure of a text.
preParseString :: !String -> Expr
preParseString text = _whole (mkStringInput text)

// The structure of the rest of a file.
preParseFile :: !File -> Expr
preParseFile file = _whole file

// The value that a text stands for.
parseString :: !String -> Maybe a | gParse{|*|} a
parseString text = gParse{|*|} (preParseString text)

// The value that the rest of a file stands for.
parseFile :: !File -> Maybe a | gParse{|*|} a
parseFile file = gParse{|*|} (preParseFile file)

:: _Token = _Atom !Expr | _Mark !Char

_whole :: !s -> Expr | ParseInput s
_whole input = case _expression (_tokens (characters input)) of
	Just (expr, []) -> expr
	_               -> ExprError "the text is not a value"
where
	characters input = case parseInput input of
		(Just c, input) -> [c : characters input]
		(Nothing, _)    -> []

_tokens :: ![Char] -> [_Token]
_tokens [] = []
_tokens text=:[c : rest]
	| isSpace c                                         = _tokens rest
	| c == '"' || c == '\''                             = quoted [] rest
	| isDigit c || isMember c ['+-'] && any isDigit (take 1 rest) = number
	| isWord c                                          = name (span isWord text)
	| isSymbol c                                        = name (span isSymbol text)
	= [_Mark c : _tokens rest]
where
	isWord c = isAlphanum c || isMember c ['_`']
	isSymbol c = isMember c ['~@#$%^?!+-*<>\\/|&=:.']

	name (['True'], rest)  = [_Atom (ExprBool True) : _tokens rest]
	name (['False'], rest) = [_Atom (ExprBool False) : _tokens rest]
	name (['='], rest)     = [_Mark '=' : _tokens rest]
	name (['=-' : more], rest) = [_Mark '=' : _tokens (['-' : more] ++ rest)]
	name (['|'], rest)     = [_Mark '|' : _tokens rest]
	name (own, rest)       = [_Atom (ExprIdent (toString own)) : _tokens rest]

	quoted done ['\\', own : rest] = quoted [hd ([k \\ l <- ['nrtbf'] & k <- ['\n\r\t\b\f'] | l == own] ++ [own]) : done] rest
	quoted done [own : rest]
		| own <> c         = quoted [own : done] rest
		| c == '"'         = [_Atom (ExprString (toString (reverse done))) : _tokens rest]
		| length done == 1 = [_Atom (ExprChar (hd done)) : _tokens rest]
	quoted _ _ = [_Mark c]

	number
		# (whole, rest)    = span isDigit rest
		# (fraction, rest) = digitsAfter [['.']] rest
		# (exponent, rest) = digitsAfter [[e : sign] \\ e <- ['eE'], sign <- [[], ['+'], ['-']]] rest
		# own              = toString ([c : whole] ++ fraction ++ exponent)
		= [_Atom (if (isEmpty (fraction ++ exponent)) (ExprInt (toInt own)) (ExprReal (_parseReal (_str own)))) : _tokens rest]

	digitsAfter starts text = hd
		([ (start ++ digits, rest)
		\\ start <- starts | take (length start) text == start
		,  (digits=:[_ : _], rest) <- [span isDigit (drop (length start) text)]
		] ++ [([], text)])

// Operators stand in a row with their operands, since only the type says how they bind.
_expression :: ![_Token] -> Maybe (Expr, [_Token])
_expression [_Atom (ExprIdent name), _Mark '=' : rest]
	= mapMaybe (\(value, rest) -> (ExprField name value, rest)) (_expression rest)
_expression tokens = row [] tokens
where
	row done [_Atom expr : rest]                                   = row [expr : done] rest
	row done [_Mark '(' : rest]                                    = within done ')' tuple rest
	row done [_Mark '[' : rest]                                    = within done ']' ExprList rest
	row done [_Mark '{', _Atom (ExprIdent name), _Mark '|' : rest] = within done '}' (record (Just name)) rest
	row done [_Mark '{' : rest]                                    = within done '}' braces rest
	row []   _                                                     = Nothing
	row done rest                                                  = Just (_row ExprApp (reverse done), rest)

	within done close make [_Mark c : rest] | c == close = row [make [] : done] rest
	within done close make tokens = parts [] tokens
	where
		parts found tokens = case _expression tokens of
			Just (part, [_Mark ',' : rest])            -> parts [part : found] rest
			Just (part, [_Mark c : rest]) | c == close -> row [make (reverse [part : found]) : done] rest
			_                                          -> Nothing

	tuple parts = if (isEmpty parts) ExprUnit (_row ExprTuple parts)
	record name fields = ExprRecord name {field \\ field <- fields}
	braces parts = if (parts =: [ExprField _ _ : _]) (record Nothing parts) (ExprArray parts)

_row :: ({Expr} -> Expr) ![Expr] -> Expr
_row _    [only] = only
_row make parts  = make {part \\ part <- parts}

// The parts, nested as a constructor's `PAIR`s are.
_paired :: ![Expr] -> Expr
_paired []     = ExprUnit
_paired [only] = only
_paired parts  = let (front, back) = splitAt (length parts / 2) parts in ExprPair (_paired front) (_paired back)

// The arguments that an expression gives a constructor, if it is made by that.
_arguments :: !String !Int !GenConsPrio !Expr -> Maybe [Expr]
_arguments name arity priority expr = case (expr, priority) of
	(ExprUnit, _) | name == "_Unit"                          -> Just []
	(ExprTuple parts, _) | name == "_Tuple" +++ toString (size parts) -> Just [part \\ part <-: parts]
	_ | length row == arity + 1 && isName (hd row)           -> Just (tl row)
	(_, GenConsPrio side level) | mayBind side level expr    -> operands side level
	_                                                        -> Nothing
where
	row = case expr of
		ExprApp parts              -> [part \\ part <-: parts]
		ExprAppInInfix parts _ _ _ -> [part \\ part <-: parts]
		_                          -> [expr]

	isName (ExprIdent own) = own == name
	isName _               = False

	mayBind side level (ExprAppInInfix _ outerSide outer own) = level > outer || level == outer && side === own && side === outerSide
	mayBind _    _     _                                      = True

	operands side level = case [at \\ part <- row & at <- [0 ..] | isName part && at > 0] of
		[]     -> Nothing
		places
			# at = if (side =: GenConsAssocLeft) (last places) (hd places)
			-> Just [operand GenConsAssocLeft (take at row), operand GenConsAssocRight (drop (at + 1) row)]
	where
		operand own parts = _row (\all -> ExprAppInInfix all side level own) parts

_each :: (Expr -> Maybe a) ![Expr] -> Maybe [a]
_each parse parts = let found = map parse parts in if (all isJust found) (Just (catMaybes found)) Nothing

// The value that an expression stands for.
generic gParse a :: !Expr -> Maybe a
gParse{|Int|} expr = listToMaybe [n \\ ExprInt n <- [expr]]
gParse{|Char|} expr = listToMaybe [c \\ ExprChar c <- [expr]]
gParse{|Bool|} expr = listToMaybe [truth \\ ExprBool truth <- [expr]]
gParse{|String|} expr = listToMaybe [text \\ ExprString text <- [expr]]
gParse{|Real|} (ExprInt n) = Just (toReal n)
gParse{|Real|} expr = listToMaybe [x \\ ExprReal x <- [expr]]
gParse{|UNIT|} _ = Just UNIT
gParse{|PAIR|} f g expr = listToMaybe [PAIR x y \\ ExprPair a b <- [expr], Just x <- [f a], Just y <- [g b]]
gParse{|EITHER|} f g expr = maybe (mapMaybe RIGHT (g expr)) (Just o LEFT) (f expr)
gParse{|OBJECT|} f expr = mapMaybe (\x -> OBJECT x) (f expr)
gParse{|CONS of {gcd_name, gcd_arity, gcd_prio}|} f expr
	= maybe Nothing (mapMaybe CONS o f o _paired) (_arguments gcd_name gcd_arity gcd_prio expr)
gParse{|RECORD of {grd_name, grd_fields}|} f (ExprRecord name fields)
	| fromMaybe grd_name name == grd_name && size fields == length grd_fields && all (\own -> own =: [_]) values
		= mapMaybe RECORD (f (_paired (flatten values)))
where
	values = [[value \\ ExprField own value <-: fields | own == field] \\ field <- grd_fields]
gParse{|RECORD|} _ _ = Nothing
gParse{|FIELD|} f expr = mapMaybe (\x -> FIELD x) (f expr)
gParse{|[]|} f (ExprList parts) = _each f parts
gParse{|[]|} _ _ = Nothing
gParse{|{}|} f (ExprArray parts) = mapMaybe (\list -> {x \\ x <- list}) (_each f parts)
gParse{|{}|} _ _ = Nothing
gParse{|{!}|} f (ExprArray parts) = mapMaybe (\list -> {x \\ x <- list}) (_each f parts)
gParse{|{!}|} _ _ = Nothing
