// A subset of Pascal: integers, Booleans and arrays, loops, and recursive procedures and functions with
// value and `var` parameters. Types are read but not checked.
//
// A variable is an attribute. Each activation puts a fresh label in place of each of its local names, and
// that of a `var` parameter is `Transparent`.
comment "{" "}".
comment "(*" "*)".
ignore case.
reserved "program const var procedure function begin end if then else while do repeat until for to downto".
reserved "array of and or not div mod true false write writeln external type record case goto with".

Program = "program" Name [ "(" Name { "," Name } ")" ] ";" current:<_>
          all:<Pascal> { next:( Constants | Globals | Routine ) all:<$all; $next> } body:Compound "."
          <$all; $body; Halt>.

Constants = "const" all:<Let> { x:Name "=" value:Expression ";" all:<$all; $value; Set(Property = $x)> } <$all>.
Globals   = "var" all:<Let> { next:Global all:<$all; $next> } <$all>.
Global    = x:Name rest:( "," Global | ":" kind:Type ";" <Let(Kind = $kind)> ) <$rest; Kind(Property = $x)>.

// The code that sets up the variable that `Property` names.
Type = "array" "[" low:Expression ".." high:Expression "]" "of" Name <NewArray($low, $high)> | Name <NewScalar>.

Routine = "procedure" name:Name code:Definition <Let($name = Routine(Code = $code))>
        | "function" name:Name "(" { Name | "," | ":" | ";" } ")" ":" Name ";" "external" ";"
          <Reduce(Value = $name); Seal; \Value -> Let($name = Routine(Code = External(Value)))>
        | "function" name:Name current:<$name> code:Definition x:<Outcome>
          body:<NewScalar(Property = Outcome); $code; Fetch(Outcome, Nil)> code:Local <Let($name = Routine(Code = $code))>.

// Runs `body` with a fresh label in place of `x`, and then forgets the variable.
Local = <FreshVariable; (\Value -> Let($x = Value)).(\$x -> Let(Code = $body; Forget($x))); Code>.

// The parameters and the local names each wrap all that follows them.
Definition = "(" Parameters | Block.
Parameters = pass:( "var" <ByReference> | <ByValue> ) Parameter.
Parameter  = x:Name rest:( "," Parameter | ":" Type ( ";" Parameters | ")" Block ) ) body:<$pass(Property = $x); $rest> Local.
Block      = [ ":" Name ] ";" rest:( "const" Constant | Inside ) <NoMoreArguments; $rest>.
Constant   = x:Name "=" value:Expression ";" rest:( Constant | Inside ) body:<$value; Set(Property = $x); $rest> Local.
Inside     = "var" Locals | Compound ";".
Locals     = kind:Ahead LocalNames.
LocalNames = x:Name rest:( "," LocalNames | ":" Type ";" ( Locals | Inside ) ) body:<$kind(Property = $x); $rest> Local.

// The type after some names, without moving past them.
Ahead = start:@<\Input -> Let(Value = Input)> Name { "," Name } ":" kind:Type @<Let(Input = $start, Value = $kind)>.

Compound   = "begin" Statements "end".
Statements = all:Statement { ";" next:Statement all:<$all; $next> } <$all>.

Statement = Compound
          | "if" at:<Here> test:Expression "then" yes:Statement no:( "else" Statement | !"else" <Let> ) <Choose($test, $yes, $no, $at)>
          | "while" at:<Here> test:Expression "do" body:Statement <While($test, $body, $at)>
          | "repeat" body:Statements "until" at:<Here> test:Expression <Until($test, $body, $at)>
          | "for" x:Name ":=" first:Expression step:( "to" <1> | "downto" <-1> ) last:Expression "do" body:Statement
            <For(Counter = $x, Bounds = Both($first, $last), Step = $step, Body = $body)>
          | "writeln" all:Output <$all; Write("\n")>
          | "write" Output
          | x:Name ( place:Indexed ":=" value:Expression <Assign($place, $value, Here)>
                   | ":=" target:Target value:Expression <Assign(Named($target), $value, Here)>
                   | arguments:Arguments <Invoke($x, $arguments)> )
          | <Let>.

// Inside a function, assigning to its name sets its result.
Target = @<Spell($x); (\Value -> Let(Left = Value)); Spell($current); If(Test = Equal(Left, Value), Yes = Build(Outcome), No = Let(Value = $x))>.

Output = all:<Let> [ "(" [ value:Expression all:<Show($value)> { "," value:Expression all:<$all; Show($value)> } ] ")" ] <$all>.

// An argument has the code for its value, and that for its place if it has one.
Arguments = "(" ( Argument | <Nil> ) ")" | <Nil>.
Argument  = place:( x:Name &( "," | ")" ) value:<Fetch($x, Nil)> <Named($x)>
                  | x:Name place:Indexed &( "," | ")" ) value:<FetchFrom($place)> <$place>
                  | value:Expression <Error("a `var` parameter needs a variable", Here)> )
            rest:( "," Argument | <Nil> ) <Cell(Worth = $value, Place = $place, Rest = $rest)>.

Expression = a:Sum [ relation:Relation b:Sum <Compare($relation, $a, $b)> ].
Relation   = "=" <Equal> | "<>" <Different> | "<=" <LessEq> | "<" <Less> | ">=" <GrEq> | ">" <Greater>.
Sum        = a:( sign:( "+" <Add> | "-" <Sub> ) b:Product <Compute($sign, Let(Value = 0), $b)> | Product )
             { operator:( "+" <Add> | "-" <Sub> ) b:Product a:<Compute($operator, $a, $b)>
             | "or" at:<Here> b:Product a:<Choose($a, Let(Value = True), $b, $at)> } <$a>.
Product    = a:Factor
             { operator:( "*" <Mul> | "div" <Div> | "mod" <Mod> ) b:Factor a:<Compute($operator, $a, $b)>
             | "and" at:<Here> b:Factor a:<Choose($a, $b, Let(Value = False), $at)> } <$a>.

Factor = value:( Number | Text | "true" <True> | "false" <False> ) <Let(Value = $value)>
       | x:Name ( place:Indexed <FetchFrom($place)> | &"(" arguments:Arguments <Invoke($x, $arguments)> | <Fetch($x, Nil)> )
       | "(" Expression ")"
       | "not" at:<Here> a:Factor <Choose($a, Let(Value = False), Let(Value = True), $at)>.

// The place of an element of the array `x`.
Indexed = at:<Here> "[" index:Expression "]" <Element($x, $index, $at)>.

// Two quotes in a row stand for one.
Text = all:@<ReadString('\'')> { next:@<ReadString('\'')> all:@<Join($all, "'"); \Value -> Join(Value, $next)> } @<SkipSpace; Let(Value = $all)>.
