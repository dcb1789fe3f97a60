implementation module Text.GenPrint

import StdGeneric

// Not exported:
import StdEnv

// What characters can be written to.
class PrintOutput s where
	// Writes one.
	printOutput :: !Char !*s -> *s

// The characters that have been printed, the last first.
:: *StringOutput = _Printed ![Char]

// An output, and what surrounds the value that is printed next.
:: PrintState s = _PrintState !s !_Place

:: _Place = _Alone | _Argument | _Field | _Operands !String !GenConsAssoc !Int | _Operand !GenConsAssoc !Int

instance PrintOutput StringOutput where printOutput c (_Printed done) = _Printed [c : done]
instance PrintOutput File where printOutput c file = fwritec c file

_put :: !String !(PrintState *s) -> PrintState *s | PrintOutput s
_put text (_PrintState output place) = _PrintState (foldl (\own c -> printOutput c own) output [c \\ c <-: text]) place

// Prints at another place, between two texts.
_between :: !String !String !_Place ((PrintState *s) -> PrintState *s) !(PrintState *s) -> PrintState *s | PrintOutput s
_between open close place print (_PrintState output outer) = case _put close (print (_put open (_PrintState output place))) of
	_PrintState output _ -> _PrintState output outer

_listed :: !String !String (a (PrintState *s) -> PrintState *s) ![a] !(PrintState *s) -> PrintState *s | PrintOutput s
_listed open close print elements state = _between open close _Alone (each "" elements) state
where
	each _      []         state = state
	each before [x : rest] state = each ", " rest (print x (_put before state))

_quoted :: !Char ![Char] -> String
_quoted quote text = toString [quote : flatten (map escaped text) ++ [quote]]
where
	escaped '\n' = ['\\n']
	escaped '\r' = ['\\r']
	escaped '\t' = ['\\t']
	escaped c    = if (c == quote || c == '\\') ['\\', c] [c]

// Prints a value as it would be written in a program.
generic gPrint a :: !a !(PrintState *s) -> (PrintState *s) | PrintOutput s
gPrint{|Int|} n state = _put (toString n) state
gPrint{|Real|} x state = _put (toString x) state
gPrint{|Bool|} truth state = _put (toString truth) state
gPrint{|Char|} c state = _put (_quoted '\'' [c]) state
gPrint{|String|} text state = _put (_quoted '"' (fromString text)) state
gPrint{|()|} _ state = _put "()" state
gPrint{|UNIT|} _ state = state
gPrint{|EITHER|} f _ (LEFT x) state = f x state
gPrint{|EITHER|} _ g (RIGHT y) state = g y state
gPrint{|OBJECT|} f (OBJECT x) state = f x state
gPrint{|PAIR|} f g (PAIR x y) (_PrintState output place) = case place of
	_Operands name side level
		# state = _between "" (" " +++ name +++ " ") (operand (side =: GenConsAssocLeft) side level) (f x) (_PrintState output place)
		-> _between "" "" (operand (side =: GenConsAssocRight) side level) (g y) state
	_ -> g y (_put (if (place =: _Argument) " " ", ") (f x (_PrintState output place)))
where
	operand isOwnSide side level = _Operand (if isOwnSide side GenConsAssocNone) level
gPrint{|CONS of {gcd_name, gcd_arity, gcd_prio}|} f (CONS x) (_PrintState output place)
	# state = _PrintState output place
	| gcd_arity == 0                = _put gcd_name state
	| gcd_name % (0, 5) == "_Tuple" = _between "(" ")" _Field (f x) state
	= case gcd_prio of
		GenConsPrio side level | gcd_arity == 2
			-> bracketed (isLooser side level place) "" (_Operands gcd_name side level) state
		_   -> bracketed (place =: _Argument) (gcd_name +++ " ") _Argument state
where
	bracketed isNeeded start inner state = _between (if isNeeded "(" "" +++ start) (if isNeeded ")" "") inner (f x) state

	isLooser side level (_Operand allowed outer) = level < outer || level == outer && not (agree side allowed)
	isLooser _    _     place                    = place =: _Argument

	agree side allowed = (side, allowed) =: (GenConsAssocLeft, GenConsAssocLeft) || (side, allowed) =: (GenConsAssocRight, GenConsAssocRight)
gPrint{|RECORD of {grd_name}|} f (RECORD x) state = _between ("{ " +++ grd_name +++ " | ") " }" _Field (f x) state
gPrint{|FIELD of {gfd_name}|} f (FIELD x) state = _between (gfd_name +++ " = ") "" _Alone (f x) state
gPrint{|[]|} f list state = _listed "[" "]" f list state
gPrint{|{}|} f array state = _listed "{" "}" f [x \\ x <-: array] state
gPrint{|{!}|} f array state = _listed "{" "}" f [x \\ x <-: array] state

derive gPrint (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

// The state for printing to an output.
mkPrintState :: !*s -> PrintState *s | PrintOutput s
mkPrintState output = _PrintState output _Alone

// The state for printing to a text.
mkStringPrintState :: PrintState StringOutput
mkStringPrintState = mkPrintState (_Printed [])

// The text of a value.
printToString :: !a -> String | gPrint{|*|} a
printToString value = case mkStringPrintState <<- value of
	_PrintState (_Printed done) _ -> toString (reverse done)

// Prints a value.
(<<-) infixl 0 :: !(PrintState *s) !a -> *(PrintState *s) | gPrint{|*|} a & PrintOutput s
(<<-) state value = gPrint{|*|} value state
