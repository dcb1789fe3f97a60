// ISWIM, after Landin: a strict functional language with lexical closures.
//
// A variable is a label that is replaced when it is bound, so a closure is just its code with values in
// it. Values are sealed, which keeps later replacements out of them.
comment "//".
reserved "let rec in where fn if then else and or not mod true false nil hd tl null".

Program = body:Expression <(Iswim; $body).\Value -> Value>.

Expression = body:Simple { "where" ( "rec" x:Variable value:Recursive | x:Variable value:Defined ) scope:Scope body:<$value; $scope> }.

Simple = "let" ( "rec" x:Variable value:Recursive | x:Variable value:Defined ) "in" body:Expression scope:Scope <$value; $scope>
       | "fn" Lambda
       | "if" at:<Here> test:Expression "then" yes:Expression "else" no:Simple <Choose($test, $yes, $no, $at)>
       | Disjunction.

// Runs `body` with the code for `Value` in place of `x`.
Scope = <(\Value -> Let($x = Let(Value = Value))).(\$x -> Let(Code = $body)); Code>.

Defined   = "=" Simple | x:Variable body:Defined scope:Scope <Seal(Value = Function(Body = $scope))>.
Lambda    = x:Variable body:( "->" Simple | Lambda ) scope:Scope <Seal(Value = Function(Body = $scope))>.
Recursive = body:Defined scope:Scope <Seal(Value = Recursive(Body = $scope))>.

Disjunction = a:Conjunction { "or" at:<Here> b:Conjunction a:<Choose($a, Let(Value = True), $b, $at)> }.
Conjunction = a:Comparison { "and" at:<Here> b:Comparison a:<Choose($a, $b, Let(Value = False), $at)> }.
Comparison  = a:Cons [ relation:Relation b:Cons <Compare($relation, $a, $b)> ].
Relation    = "=" <Alike(At = Here)> | "<>" <Unlike(At = Here)> | "<=" <LessEq> | "<" <Less> | ">=" <GrEq> | ">" <Greater>.
Cons        = a:Sum [ "::" b:Cons <Prepend($a, $b)> ].
Sum         = a:Product { operator:( "+" <Add> | "-" <Sub> ) b:Product a:<Compute($operator, $a, $b)> }.
Product     = a:Application { operator:( "*" <Mul> | "/" <Div> | "mod" <Mod> ) b:Application a:<Compute($operator, $a, $b)> }.

Application = "-" minus:<Sub> a:Application <Compute($minus, Let(Value = 0), $a)>
            | "not" at:<Here> a:Application <Choose($a, Let(Value = False), Let(Value = True), $at)>
            | f:Operand { a:Operand f:<Call($f, $a, Here)> }.

// A variable that nothing has replaced is left to find the error.
Operand = x:Variable <Let($x = Error("this name is not bound", Here)); $x>
        | value:( Number | String | "true" <True> | "false" <False> | "nil" <Nil> ) <Let(Value = $value)>
        | body:( "hd" <Take(\Head -> Let(Value = Head))> | "tl" <Take(\Tail -> Let(Value = Tail))> | "null" <IsNil> ) <Seal(Value = Function(Body = $body))>
        | "(" Expression ")"
        | "[" ( Elements | <Let(Value = Nil)> ) "]"
        // A name with a capital is a GENS label, such as that of another file.
        | &'A'..'Z' label:Name <Import($label)>.

Elements = a:Expression b:( "," Elements | <Let(Value = Nil)> ) <Prepend($a, $b)>.
Variable = !'A'..'Z' Name.
