// Prolog, with the core of ISO. A program can declare operators, so this grammar finds only tokens and
// brackets. `PrologReader` makes terms of those, and `Prolog` runs them.
//
// A repetition makes its list backwards. `Here` marks a place for errors.
comment "%".
comment "/*" "*/".
goal Query.
definition Entry.

Program = all:<Nil> { tokens:Tokens End all:<Cons(Sentence($tokens, Here), $all)> }
          @<Strictly(Import(PrologReader); AsValue(Program(Quote($all))))>.
Query   = [ "?-" ] tokens:Tokens [ End ]
          @<Strictly(Import(PrologReader); AsValue(Query(Quote($program), Quote($tokens), Quote(Here))))>.
Entry   = !"?-" Tokens End.

Tokens = first:Token all:<Cons($first, Nil)> { next:Token all:<Cons($next, $all)> } <$all>.
End    = '.' ( &( '\t'..' ' | '%' ) | !Character ) "" | ?"the `.` that ends a clause".

Token = "," <Comma(Here)>
      | &'a'..'z' name:@<ReadName> Atom
      | &( 'A'..'Z' | '_' ) name:Name <Variable($name)>
      | "[" at:<Here> inside:( Tokens | <Nil> ) "]" <List($inside, $at)>
      | "|" <Bar(Here)>
      | "(" at:<Here> inside:Tokens ")" <Group($inside, $at)>
      | Numeral
      | '-' number:Numeral <Negative($number)>
      | !End name:( ~( Symbol { !"/*" Symbol } ) | '!' | ';' | '\'' text:~{ Escape | '\'' '\'' | !'\'' Plain } '\'' <Quoted($text)> | @<ReadName> ) Atom
      | '"' text:~{ Escape | '"' '"' | !'"' Plain } "\"" <Codes($text, Here)>
      | "{" at:<Here> inside:( Tokens | <Nil> ) "}" <Curly($inside, $at)>
      | ?"a term, an operator".

// A bracket that follows a name at once has its arguments.
Atom = at:<Here> ( "(" inside:Tokens ")" <Functor($name, $inside, $at)> | "" <Atom($name, $at)> ).

Numeral = &'0'..'9' text:~( '0' '\'' ( Escape | '\'' '\'' | Character )
                          | '0' ( 'x' | 'o' | 'b' ) Figure { Figure }
                          | Digits [ '\'' Figure { Figure } | [ '.' Digits ] [ ( 'e' | 'E' ) [ '+' | '-' ] Digits ] ] )
          at:<Here> "" <Numeral($text, $at)>.
Digits  = '0'..'9' { '0'..'9' }.
Figure  = '0'..'9' | 'a'..'z' | 'A'..'Z'.

Symbol = '<'..'@' | '*'..'+' | '-'..'/' | ':' | '\\' | '^' | '~' | '#'..'$' | '&'.
Escape = '\\' ( ( 'x' Figure { Figure } | Digits ) [ '\\' ] | Character ).
Plain  = !'\n' Character | ?"more on this line".
