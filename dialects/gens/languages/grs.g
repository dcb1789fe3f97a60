// A classical graph rewriting system, in the notation of the first Clean: rules on shared and cyclic
// graphs, under the functional strategy. The normal form of `Start` is printed.
//
// A node is a fresh variable, and a rewrite sets it anew, so all who share it see the result. A rule is a
// template in which each variable is a hole.
comment "//".

Program = all:<GraphRewriting> { next:Rule all:<$all; $next> } <$all; Make(FreshVariable, "Start", Let(Value = Nil)); Show; Write("\n"); Halt>.

Rule = symbol:Symbol patterns:Patterns "->" result:Graph shared:<Let> { "," next:Named shared:<$shared; $next> } ";"
       label:@<Join(_, $symbol)>
       <If(Test = Defined(Property = $label), Yes = \$label -> Let(Earlier = $label), No = Let(Earlier = Let(Matched = False)));
        Let(Later = Instance(Try($patterns, $shared; $result)); Value);
        \Earlier, Later -> Let($label = Earlier; If(Test = Equal(Matched, True), Yes = Let, No = Later))>.

Patterns = first:Pattern rest:Patterns <Cell(First = $first, Rest = $rest)> | <Nil>.
Pattern  = x:Variable <Bind(Variable = $x)>
         | symbol:( Symbol | Number ) <Want(Symbol = $symbol, Parts = Nil)>
         | "(" symbol:Symbol parts:Patterns ")" <Want(Symbol = $symbol, Parts = $parts)>.

// The code for a graph builds it, and leaves its root in `Value`.
Graph    = Named | symbol:Symbol new:<FreshVariable> arcs:Arcs <Make($new, $symbol, $arcs)> | Argument.
Named    = x:Variable ":" symbol:( Symbol | Number ) arcs:Arcs <MakeAt($x, $symbol, $arcs)>.
Arcs     = first:Argument rest:Arcs <Link($first, $rest)> | <Let(Value = Nil)>.
Argument = x:Variable <Let(Value = $x)> | symbol:( Symbol | Number ) <Make(FreshVariable, $symbol, Let(Value = Nil))> | "(" Graph ")".

Symbol   = &'A'..'Z' name:Name @<Spell($name)>.
Variable = &'a'..'z' name:Name @<Join("$", $name)>.
