// A subset of Prolog: clauses, unification, backtracking, cut, lists and integer arithmetic.
//
// A predicate is an attribute whose value is the disjunction of its clauses. A clause is a template in
// which each variable is a hole, so every `Instance` of it has fresh ones. Prolog's control is that of GENS.
comment "%".
comment "/*" "*/".

Program = all:<Prolog> { next:Clause all:<$all; $next> } <$all; Halt>.

Clause = ( ":-" | "?-" ) at:<Here> body:Body "." query:Barrier <Once($query | Error("this goal has no solution", $at))>
       | name:Atom arguments:Arguments body:( ":-" Body | <True> ) "."
         label:Predicate goal:@<Join("$", _goal)>
         clause:<Instance(Match(Pattern = $arguments, Value = $goal); $body); Value>
         <If(Test = Defined(Property = $label),
             Yes = Let(Later = $clause); \$label, Later -> Let($label = $label | Later),
             No = Let($label = $clause))>.

Barrier = cut:@<Join("$", _cut)> <CutScope(Property = $cut, Value = Instance($body); Value)>.

Body  = a:Goals [ ";" b:Body <$a | $b> | "->" yes:Goals no:( ";" Body | <Fail> ) cut:@<Join("$", _cut)> <Branch($a, $yes, $no, $cut)> ].
Goals = a:Goal [ "," b:Goals <$a; $b> ].

Goal = "!" cut:@<Join("$", _cut)> <Cut(If(Test = Equal(Testing, $cut), Yes = Condition, No = $cut))>
     | "\\+" goal:Goal <Not($goal)>
     | a:Expression ( "is" by:Arithmetic b:Expression <Evaluate($b, $by); Match(Pattern = $a)>
                    | relation:Relation by:Arithmetic b:Expression <Both(Evaluate($a, $by), Evaluate($b, $by)); \Left, Value -> $relation(Left, Value)>
                    | "=" b:Expression <Match(Pattern = $a, Value = $b)>
                    | "\\=" b:Expression <Not(Match(Pattern = $a, Value = $b))> )
     | "(" Body ")"
     | name:Atom arguments:Arguments label:Predicate <Solve($label, $arguments)>.

Relation = "=:=" <Equal> | "=\\=" <Different> | "=<" <LessEq> | "<" <Less> | ">=" <GrEq> | ">" <Greater>.

// Each goal has its own copy of the operators, so that their errors point to it.
Arithmetic = <Let(Plus = Add, Minus = Sub, Times = Mul, Quotient = Div, Remainder = Mod, At = Here)>.

// The label of a predicate is its name and its arity.
Predicate = count:@<Let(Value = 0, Count = \1st -> If(Test = Equal(1st, "[]"), Yes = 0, No = Add(1, 1st.\Rest -> Count(Rest)))); Reduce(Value = Count($arguments))>
            @<Join($name, "/"); (\Value -> Join(Value, $count)); \Value -> Join(_, Value)>.

Arguments = "(" list:Terms ")" <$list> | <"[]">.
Terms     = first:Expression rest:( "," Terms | <"[]"> ) <Pair(First = $first, Rest = $rest)>.

Expression = a:Product { operator:( "+" <"+"> | "-" <"-"> ) b:Product a:Operation }.
Product    = a:Primary { operator:( "*" <"*"> | "//" <"//"> | "/" <"/"> | "mod" <"mod"> ) b:Primary a:Operation }.
Operation  = <Compound(Functor = $operator, Arguments = Pair(First = $a, Rest = Pair(First = $b, Rest = "[]")))>.

Primary = Number
        | "-" ( n:Number @<Reduce(Value = Sub(0, $n))> | a:Primary <Compound(Functor = "-", Arguments = Pair(First = $a, Rest = "[]"))> )
        | "_" @<FreshVariable; \Value -> Join("$", Value)>
        | &( 'A'..'Z' | '_' ) name:Name @<Join("$", $name)>
        | "[" ( Elements | <"[]"> ) "]"
        | "(" Expression ")"
        | name:Atom functor:@<Spell($name)> ( "(" arguments:Terms ")" <Compound(Functor = $functor, Arguments = $arguments)> | <$functor> ).

Elements = first:Expression rest:( "," Elements | "|" Expression | <"[]"> ) <Pair(First = $first, Rest = $rest)>.
Atom     = &'a'..'z' Name | Text.

// Two quotes in a row stand for one.
Text = all:@<ReadString('\'')> { next:@<ReadString('\'')> all:@<Join($all, "'"); \Value -> Join(Value, $next)> } @<SkipSpace; Let(Value = $all)>.
