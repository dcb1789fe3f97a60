// Pascal, after ISO 7185. This grammar makes a syntax tree, and `PascalDeclarations` compiles that to
// strict code, which runs on `Pascal`.
//
// A repetition makes its list backwards. `Here` marks a place for errors.
comment "{" "}".
comment "(*" "*)".
comment "//".
ignore case.
reserved "and array begin case const div do downto else end file for function goto if in label mod".
reserved "nil not of or packed procedure program record repeat set then to type until var while with".

Program = [ "program" Name [ "(" Names ")" ] ";" ] !( "uses" @<Error("units are not supported", Here)> ) tree:Block "."
          @<Strictly(Import(PascalDeclarations); AsValue(Program(Quote($tree))))>.

Block = all:<Nil> { "label" names:Labels ";" all:<Cons(Labels($names), $all)>
                  | "const" { x:Name "=" value:Expression ";" all:<Cons(Constant($x, $value), $all)> }
                  | "type" some:<Nil> { x:Name "=" kind:Type ";" some:<Cons(Pair($x, $kind), $some)> } all:<Cons(Types($some), $all)>
                  | "var" { names:Names ":" kind:Type ";" all:<Cons(Variables($names, $kind), $all)> }
                  | head:Heading ";" body:Body ";" all:<Cons(Routine($head, $body), $all)> }
        "begin" body:Statements "end" <Block($all, $body)>.

Labels = first:Label rest:( "," Labels | <Nil> ) <Cons($first, $rest)>.
Label  = number:Number <Target($number, Here)>.
Names  = first:Name rest:( "," Names | <Nil> ) <Cons($first, $rest)>.

Heading = "procedure" x:Name formals:Formals <Heading($x, $formals, None)>
        | "function" x:Name formals:Formals result:( ":" Type | <Unstated> ) <Heading($x, $formals, $result)>.
Formals = "(" ( Formal | <Nil> ) ")" | <Nil>.
Formal  = first:( mode:( "var" <ByReference> | <ByValue> ) names:Names ":" kind:Type <Group($mode, $names, $kind)> | Heading )
          rest:( ";" Formal | <Nil> ) <Cons($first, $rest)>.
Body    = "forward" <Forward> | "external" file:( Name | <None> ) <External($file)> | Block.

Type = Arrow x:Name <PointerTo($x)>
     | [ "packed" ] ( "array" Open Dimensions
                    | "record" fields:Fields "end" <Record($fields)>
                    | "set" at:<Here> "of" base:Type <Set($base, $at)>
                    | "file" @<Error("files are not supported, but for `input` and `output`", Here)> )
     | "(" names:Names ")" <Enumeration($names)>
     | low:Sum ( ".." at:<Here> high:Sum <Subrange($low, $high, $at)> | <$low> )
     | ?"a type".

Dimensions = at:<Here> index:Type element:( "," Dimensions | Close "of" Type ) <ArrayType($index, $element, $at)>.

// The fields of all the variants stand side by side.
Fields   = names:Names ":" kind:Type rest:( ";" Fields | <Nil> ) <Both(Fields($names, $kind), $rest)>
         | "case" tag:( x:Name ":" kind:Type <Fields(Cons($x, Nil), $kind)> | Name <Nil> ) "of" rest:Variants <Both($tag, $rest)>
         | <Nil>.
Variants = Elements ":" "(" first:Fields ")" rest:( ";" ( Variants | <Nil> ) | <Nil> ) <Both($first, $rest)>.

Statements = first:Statement all:<Cons($first, Nil)> { ";" next:Statement all:<Cons($next, $all)> } <Compound($all)>.

Statement = place:Designator ( ":=" at:<Here> value:Expression <Assignment($place, $value, $at)>
                             | operator:( "+=" <Add> | "-=" <Sub> | "*=" <Mul> | "/=" <Divide> ) value:Expression
                               <Assignment($place, Operation($operator, $place, $value), $operator)>
                             | <$place> )
          | "begin" Statements "end"
          | "if" test:Condition "then" yes:Statement no:( "else" Statement | <Skip> ) <IfThen($test, $yes, $no)>
          | "while" test:Condition "do" body:Statement <WhileDo($test, $body)>
          | "for" x:Name ":=" first:Expression step:( "to" <Up> | "downto" <Down> ) last:Expression "do" body:Statement
            <For($x, $first, $step, $last, $body)>
          | "repeat" body:Statements "until" test:Condition <Until($body, $test)>
          | "case" at:<Here> value:Expression "of" arms:Arms other:( ( "else" | "otherwise" ) Statements | <None> ) "end"
            <Selection($value, $arms, $other, $at)>
          | "with" With
          | "goto" label:Label <Goto($label)>
          | label:Label ":" body:Statement <Labelled($label, $body)>
          | <Skip>.

Condition = at:<Here> test:Expression <Pair($test, $at)>.
Arms      = !"otherwise" values:Elements ":" body:Statement rest:( ";" Arms | <Nil> ) <Cons(Pair($values, $body), $rest)> | <Nil>.
With      = at:<Here> record:Designator body:( "," With | "do" Statement ) <WithDo($record, $body, $at)>.

Designator = a:Name { !"(." "(" arguments:( Arguments | <Nil> ) ")" a:<Call($a, $arguments)>
                    | Open at:<Here> index:Expression a:<Index($a, $index, $at)>
                      { "," at:<Here> index:Expression a:<Index($a, $index, $at)> } Close
                    | "." field:Name a:<Select($a, $field)>
                    | Arrow a:<Follow($a, Here)> } <$a>.
Arguments  = first:Expression
             [ ":" at:<Here> width:Expression digits:( ":" Expression | <None> ) first:<Formatted($first, $width, $digits, $at)> ]
             rest:( "," Arguments | <Nil> ) <Cons($first, $rest)>.

// An operator stands for itself by the primitive that it most often becomes.
Expression = a:Sum [ operator:Relation b:Sum <Operation($operator, $a, $b)> ] | ?"an expression".
Relation   = "=" <Equal> | "<>" <Different> | "<=" <LessEq> | "<" <Less> | ">=" <GrEq> | ">" <Greater> | "in" <In>.
Sum        = a:( Product | sign:( "+" <Add> | "-" <Sub> ) b:Product <Operation($sign, 0, $b)> )
             { operator:( "+" <Add> | "-" <Sub> | "or" <Or> ) b:Product a:<Operation($operator, $a, $b)> } <$a>.
Product    = a:Factor
             { operator:( "*" <Mul> | "/" <Divide> | "div" <Div> | "mod" <Mod> | "and" <And> )
               b:( Factor | sign:( "-" <Sub> ) b:Factor <Operation($sign, 0, $b)> ) a:<Operation($operator, $a, $b)> } <$a>.

Factor = Designator
       | &Digit ( !( Digits ( '.' Digit | 'e' | 'E' ) ) Number | text:~Real at:<Here> "" <Literal($text, $at)> )
       | "(" Expression ")"
       | '\'' text:~{ '\'' '\'' | !( '\'' | '\n' ) Character } "'" <Text($text)>
       | "not" at:<Here> a:Factor <Negation($a, $at)>
       | Open at:<Here> elements:( Elements | <Nil> ) Close <Members($elements, $at)>
       | "nil" <Nowhere(Here)>
       | ?"an operand".

Elements = low:Expression high:( ".." Expression | <None> ) at:<Here> rest:( "," Elements | <Nil> ) <Cons(Span($low, $high, $at), $rest)>.
Real     = Digits [ '.' Digits ] [ ( 'e' | 'E' ) [ '+' | '-' ] Digits ].
Digits   = '0'..'9' { '0'..'9' }.
Digit    = '0'..'9'.

Open  = "[" | "(." | ?"`[`".
Close = "]" | ".)" | ?"`]`".
Arrow = "^" | "@" | ?"`^`".
