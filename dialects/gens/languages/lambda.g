// The untyped lambda calculus. A program is some definitions and a term, whose normal form is printed.
//
// The code for a term finds its weak head normal form. An argument is put in as sealed code, so this is
// normal order.
comment "--".
definition Entry.

Program = body:Definitions <LambdaCalculus; $body; Show(0); Write("\n"); Halt>.
Entry   = Variable "=" Expression ";".

Definitions = x:Variable "=" value:Expression ";" body:( Definitions | !Character <Halt> ) scope:Scope <Seal(Value = $value); $scope>
            | Expression [ ";" ].

Expression  = Lambda Abstraction | f:Operand { a:( Operand | Lambda Abstraction ) f:<Apply($f, $a)> }.
Abstraction = x:Variable body:( "." Expression | Abstraction ) scope:Scope <Seal(Value = Function(Body = $scope))>.

// If the variable is bound, its code comes after that for a free one, and has the last word.
Operand = &( 'x' Number ) x:Variable <Let(Value = Free(Name = Error("a free variable cannot have this name: the result uses it for a bound one", Here))); $x>
        | !'λ' name:Name x:@<Join($name, "_")> text:@<Spell($name)> <Let(Value = Free(Name = $text)); $x>
        | "(" Expression ")".

// As a terminal, `λ` would not match the start of `λx`, which looks like one name.
Lambda   = "\\" | 'λ' @<SkipSpace>.
Variable = !'λ' name:Name @<Join($name, "_")>.
Scope    = <(\Value -> Let($x = Value)).(\$x -> Let(Code = $body)); Code>.
