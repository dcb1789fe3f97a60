// ISWIM, after Landin: a strict functional language with lexical closures.
//
// Each construct is one of strict code, so the templates are the whole translation. The tree of a
// definition is what stands before a `;` there.
comment "//".
reserved "let rec in where fn if then else and or not mod true false nil hd tl null".
definition Entry.

Program = body:Expression <Strictly(Import(Iswim); $body)>.
Entry   = "let" Definition ";".

Expression = body:Simple { "where" first:Definition body:<$first; $body> }.

Simple = "let" first:Definition body:( "in" Expression | ";" ( Expression | !Character <Halt(Nil)> ) ) <$first; $body>
       | "fn" Lambda
       | "if" at:<Here> test:Expression "then" yes:Expression "else" no:Simple Choose
       | Disjunction
       | ?"an expression".

Choose = <Case($test, \True -> $yes, \False -> $no, \other -> NoTruth(other, $at))>.

// Definitions that `&` joins are made at the same time.
Definition = "rec" all:<Define> x:Variable value:Defined all:<$all($x = $value)>
             { "&" x:Variable value:Defined all:<$all($x = $value)> } <$all>
           | at:<Bind> x:Pattern value:Defined
             { "&" y:Pattern other:Defined x:<Pair($x, $y)> value:<Pair($value, $other)> } <$at($x, $value)>.

Defined = "=" Simple | x:Pattern body:Defined <Function(\$x -> $body)>.
Lambda  = x:Pattern body:( "->" Simple | Lambda ) <Function(\$x -> $body)>.

Pattern  = Variable | "(" first:Pattern [ "," rest:Patterns Tuple ] ")".
Patterns = first:Pattern rest:( "," Patterns | <Nil> ) <Cons($first, $rest)>.
Tuple    = @<Strictly(AsValue(Compose(Tuple, Quote(Cons($first, $rest)))))>.

Disjunction = test:Conjunction { "or" at:<Here> yes:<True> no:Conjunction test:Choose }.
Conjunction = test:Comparison { "and" at:<Here> yes:Comparison no:<False> test:Choose }.
Comparison  = a:Cons [ relation:Relation b:Cons <Truth($relation($a, $b))> ].
Relation    = "=" <Equal> | "<>" <Different> | "<=" <LessEq> | "<" <Less> | ">=" <GrEq> | ">" <Greater>.
Cons        = a:Sum [ "::" b:Cons <Cons(Head = $a, Tail = $b)> ].
Sum         = a:Product { operator:( "+" <Add> | "-" <Sub> ) b:Product a:<$operator($a, $b)> }.
Product     = a:Application { operator:( "*" <Mul> | "/" <Div> | "mod" <Mod> ) b:Application a:<$operator($a, $b)> }.

Application = "-" minus:<Sub> a:Application <$minus(0, $a)>
            | "not" at:<Here> test:Application yes:<False> no:<True> Choose
            | f:Operand { a:Operand f:<Apply($f, $a)> }
            | ?"an expression".

// Any other name with a capital is a label of GENS, such as that of another file.
Operand = Variable | Number | String
        | "(" first:Expression [ "," rest:Components Tuple ] ")"
        | "[" ( Elements | <Nil> ) "]"
        | "true" <True> | "false" <False> | "nil" <Nil>
        | "hd" <Function(\Cons(head, _) -> head, \other -> NoList(other, Here))>
        | "tl" <Function(\Cons(_, tail) -> tail, \other -> NoList(other, Here))>
        | "null" <Function(\Nil -> True, \_ -> False)>
        | "J" <J(Caller)>
        | label:Name <Reduce(Quote($label))>
        | ?"an argument".

Components = first:Expression rest:( "," Components | <Nil> ) <Cons($first, $rest)>.
Elements   = a:Expression b:( "," Elements | <Nil> ) <Cons(Head = $a, Tail = $b)>.
Variable   = !'A'..'Z' Name.
