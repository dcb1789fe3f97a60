{ Strictly(t) resolves the names and primitives of t once, and runs the code that this gives.
{
{ Scope[names depth] has the number of local values, which a run keeps in a list. At depth 0 a term runs
{ only once, so what follows a definition is compiled when the value is known, with that value in it.
{ A function is compiled when it is first called.

Outermost[s k] => Scope[Names[Storing[Storing[Empty The.Context s] The.Return Constant[Resumption[k]]] End] 0];

Within[scope:Scope[names 0]] => Scope[Naming[names The.Rule scope] 1];
Within[scope]                => scope;

Topmost[scope:Scope[names ANY]] => OrElse[OwnName[names Key.Rule] scope];

Knowing[Scope[names depth] x code] => Scope[Naming[names x code] depth];

Pushing[scope:Scope[ANY 0] x kind] => Pushing[Within[scope] x kind];
Pushing[Scope[names depth] x kind] => Scope[Naming[names x Level[depth kind]] IAdd[depth 1]];

{ Beside its own names a scope has libraries, each a vector by key, so that a run pays only for what it uses.

Naming[Names[own libraries] x meaning] => Names[Storing[own x meaning] libraries];
OwnName[Names[own ANY] key]                => Stored[own key];

Resolve[Label[ANY ANY ANY Quoted] ANY] => Missing;
Resolve[l:Label[key ANY ANY ANY] Scope[Names[own libraries] depth]] => Resolve[Stored[own key] libraries depth l];
Resolve[Missing libraries ANY l]       => Borrowed[libraries l];
Resolve[Level[level Plain] ANY depth ANY] => Local[ISub[ISub[depth level] 1]];
Resolve[Level[level ANY] ANY depth l]  => Recursive[ISub[ISub[depth level] 1] l];
Resolve[code ANY ANY ANY]              => code;

Borrowed[all:Library[entries ANY more] l:Label[key ANY ANY ANY]] =>
    If[IsWithin[key VLen[entries]] Borrowed[VGet[entries key] key all l] Borrowed[more l]];
Borrowed[ANY ANY] => Missing;
Borrowed[End ANY Library[ANY ANY more] l] => Borrowed[more l];
Borrowed[Attribute[x t ANY] key all:Library[entries own ANY] ANY] =>
    VGet[Update[entries key Global[NewVector[1 Postponed[t Scope[Names[own all] 0]]] x]] key];
Borrowed[code ANY ANY ANY] => code;

Compile[l:Label[ANY ANY ANY ANY] scope]                => Name[Resolve[l scope] l scope];
Compile[Environment[l:Label[ANY ANY ANY ANY] a] scope] => Application[Resolve[l scope] l a scope];
Compile[Environment[t a] scope]                        => Application[Compile[t scope] Root[t] a scope];
Compile[t:Lambda[ANY ANY] scope]                       => Close[Clauses[Attribute[End t End] Within[scope] Later Unmatched]];
Compile[Sequence[a Lambda[Parameter[p End] body]] scope] => Taking[p a body Root[a] scope];
Compile[Sequence[Environment[l:Is.Bind Attribute[ANY p Attribute[ANY a End]]] body] scope] => Taking[p a body l scope];
Compile[Sequence[Environment[Is.Let a] body] scope]    => Lets[a body scope];
Compile[Sequence[Environment[Is.Define a] body] scope] => Defines[a body scope];
Compile[Sequence[t:Environment[Is.Import ANY] body] scope] => Compile[body Importing[Definitions[t Pair[End End]] scope]];
Compile[Sequence[a b] scope]                           => Follows[Compile[a scope] Compile[b scope]];
Compile[Choice[a b] scope]                             => Alternatives[Compile[a scope] Compile[b scope]];
Compile[Field[a l:Label[ANY ANY ANY ANY]] scope]       => Operands[Binary[OpField l] Attribute[End Compile[a scope] Attribute[End Constant[l] End]]];
Compile[t:Field[ANY ANY] ANY]                          => Faulty[t " selects no attribute" t];
Compile[Sealed[t] ANY]                                 => Constant[t];
Compile[atom ANY]                                      => Constant[atom];

CompileAll[Attribute[l t more] scope] => Attribute[l Compile[t scope] CompileAll[more scope]];
CompileAll[end ANY]                   => end;

Faulty[culprit complaint at] => Constant[Fault[culprit complaint at]];

{ A name that is not bound is a constant or a primitive, if it has a capital.

Name[Missing l:Label[ANY ANY ANY Quoted] ANY]        => Constant[l];
Name[Missing l:Label[ANY name ANY Capital] scope]    => Nullary[name l scope];
Name[Missing l ANY]                                  => Constant[Fault["this name is not bound" l]];
Name[code ANY ANY]                                   => code;

Nullary["Fail" ANY ANY]       => Constant[Failed];
Nullary["EmptyMap" ANY ANY]   => Constant[Map[Empty Empty]];
Nullary["NewUnknown" l ANY]   => Op1[OpUnknown Constant[0] l];
Nullary["Mark" l ANY]         => Op1[OpMark Constant[0] l];
Nullary["ReadLine" l ANY]     => Op1[OpReadLine Constant[0] l];
Nullary["Clock" l ANY]        => Op1[OpClock Constant[0] l];
Nullary["Caller" ANY scope]   => Seq[Update[State 5 1] Resolve[The.Return scope]];
Nullary[ANY l ANY]            => Constant[l];

Application[Missing l:Label[ANY ANY ANY Quoted] a scope]     => Operands[Making[l] CompileAll[a scope]];
Application[Missing l:Label[ANY name ANY Capital] a scope]   => Form[name l a scope];
Application[Missing l ANY scope]                             => Name[Missing l scope];
Application[function l a scope] => Operands[Calling[l] Attribute[End function CompileAll[a scope]]];

{ The primitives that do not just reduce their arguments.

Form["Quote" ANY Attribute[ANY t End] ANY]       => Constant[t];
Form["TermOf" ANY Attribute[ANY name End] ANY]   => Constant[Contents[FileNamed[name]]];
Form["Apply" l Attribute[ANY function a] scope]  => Application[Compile[function scope] l a scope];
Form["Truth" ANY Attribute[ANY t End] scope]     => TruthOf[Compile[t scope]];
Form["Build" ANY Attribute[ANY t End] scope]     => Template[Fill[t Resolving[scope]]];
Form["Function" ANY a scope]                     => Close[Clauses[a Within[scope] Later Unmatched]];
Form["Relation" ANY a:Attribute[ANY ANY End] scope] => Close[Related[Clauses[a Within[scope] Later Unmatched]]];
Form["Case" l Attribute[ANY t a] scope]          => Cases[Compile[t scope] a l scope];
Form["Catch" ANY Attribute[ANY t a] scope]       => Catch[Compile[t scope] Clauses[a Within[scope] AtOnce Unhandled]];
Form["If" ANY a scope]                           => Conditional[InOrder[a] scope];
Form["And" ANY a:Attribute[ANY ANY ANY] scope]   => Chain[Conjoining CompileAll[a scope]];
Form["Or" ANY a:Attribute[ANY ANY ANY] scope]    => Chain[Disjoining CompileAll[a scope]];
Form["Not" ANY Attribute[ANY t End] scope]       => Pick[Test[Compile[t scope]] Constant[Failed] Constant[The.True]];
Form["Once" ANY Attribute[ANY t End] scope]      => Test[Compile[t scope]];
Form["While" ANY Attribute[ANY test Attribute[ANY body End]] scope] =>
    Loops[Test[Compile[test Within[scope]]] Compile[body Within[scope]]];
Form["Real" ANY Attribute[ANY text:STRING End] ANY] => Constant[Number[text]];
Form["Join" ANY a scope]                           => Operands[Joining CompileAll[a scope]];
Form[("Let" + "Define" + "Import" + "Bind") l ANY ANY]    => Faulty[l " must be followed by `;` and a term" l];
Form[("Quote" + "TermOf" + "Apply" + "Truth" + "Build" + "Relation" + "Case" + "Catch" + "And" + "Or" + "Not" + "Once" + "While") l ANY ANY] =>
    Faulty[l " has the wrong number of arguments" l];
Form[name l a scope]                             => Operands[Shape[Operator[name l scope] l] CompileAll[a scope]];

Shape[Missing l] => Making[l];
Shape[shape ANY] => shape;

Filler[Label[ANY name place ANY] Resolving[scope]] => Slot[Name[Resolve[l scope] l scope]], l:Named[SSub[name 1 SLen[name]] place];
Filler[code Filling[e]] => Filled[Worth[code e]];

Filled[Thrown[fault]] => Uncaught[fault];
Filled[value]         => value;

InOrder[a:Attribute[(Is.Test + Is.Yes + Is.No) ANY ANY]] =>
    Attribute[End Branch[Key.Test a] Attribute[End Branch[Key.Yes a] Attribute[End Branch[Key.No a] End]]];
InOrder[a] => a;

Branch[key a] => OrElse[Given[key a] The.True];

Conditional[Attribute[ANY test Attribute[ANY yes more]] scope] =>
    Chooses[Test[Compile[test scope]] Compile[yes scope] Conditional[more scope]];
Conditional[Attribute[ANY no End] scope] => Compile[no scope];
Conditional[ANY ANY]                     => Constant[The.True];

Chain[ANY Attribute[ANY last End]]          => Test[last];
Chain[Conjoining Attribute[ANY first more]] => Both[Test[first] Chain[Conjoining more]];
Chain[Disjoining Attribute[ANY first more]] => Otherwise[Test[first] Chain[Disjoining more]];

{ Code that needs no continuation is simple, and Worth gives its value. Execute runs the rest.

IsSimple[(Invocation[ANY ANY ANY] + Afterwards[ANY ANY] + Prefix[ANY ANY] + Let[ANY ANY] + Await[ANY ANY] + Alternatives[ANY ANY]
          + Decide[ANY ANY ANY] + Case[ANY ANY ANY] + While[ANY ANY] + Gather[ANY ANY] + Catch[ANY ANY] + Control[ANY ANY ANY]
          + Stage[ANY ANY ANY ANY] + Knot[ANY ANY] + Capture[ANY] + Lazy[ANY])] => False;
IsSimple[ANY] => True;

Test[code] => If[IsSimple[code] code Once[code]];

TruthOf[Gather[codes test]] => Gather[codes TruthOf[test]];
TruthOf[test]               => Pick[Test[test] Constant[The.True] Constant[The.False]];

Follows[a b]          => If[IsSimple[a] If[IsSimple[b] Both[a b] Prefix[a b]] Afterwards[a b]];
Binds[a b]            => If[IsSimple[a] If[IsSimple[b] With[a b] Let[a b]] Await[a b]];
Chooses[test yes no]  => If[And[IsSimple[yes] IsSimple[no]] Pick[test yes no] Decide[test yes no]];
Loops[test body]      => If[IsSimple[body] Loop[test body] While[test body]];

Cases[code a l scope] => If[IsSimple[code] Case[code Clauses[a Within[scope] AtOnce Unmatched] l]
    Await[code Case[Local[0] Clauses[a Pushing[scope The._ Plain] AtOnce Unmatched] l]]];

{ Operands that need a continuation are gathered first, and the operation then finds them as locals.

Operands[shape codes] =>
    If[AreSimple[codes] Assemble[shape codes] Gather[codes Assemble[shape Locals[codes Width[codes -1]]]]];

AreSimple[Attribute[ANY code more]] => If[IsSimple[code] AreSimple[more] False];
AreSimple[ANY]                      => True;

Locals[Attribute[l ANY more] n] => Attribute[l Local[n] Locals[more ISub[n 1]]];
Locals[end ANY]                 => end;

Assemble[Calling[l] Attribute[ANY function codes]]                  => Invocation[function codes l];
Assemble[Making[l] codes]                                           => If[AreConstant[codes] Constant[Environment[l Values[codes End]]] Make[l codes]];
Assemble[Unary[op l] Attribute[ANY a End]]                          => Op1[op a l];
Assemble[Binary[op l] Attribute[ANY a Attribute[ANY b End]]]        => Op2[op a b l];
Assemble[Ternary[op l] Attribute[ANY a Attribute[ANY b Attribute[ANY c End]]]] => Op3[op a b c l];
Assemble[Joining codes]                                             => Join[codes];
Assemble[Spreading[l] Attribute[ANY function Attribute[ANY a End]]] => Control[OpSpread Make[l Attribute[l function Attribute[l a End]]] l];
Assemble[Spreading[l] ANY]                                          => Faulty[l " takes two arguments" l];
Assemble[Controlling[op l] Attribute[ANY a End]]                    => Control[op a l];
Assemble[Unary[ANY l] ANY]                                          => Faulty[l " takes one argument" l];
Assemble[Controlling[ANY l] ANY]                                    => Faulty[l " takes one argument" l];
Assemble[Binary[ANY l] ANY]                                         => Faulty[l " takes two arguments" l];
Assemble[Ternary[ANY l] ANY]                                        => Faulty[l " takes three arguments" l];

AreConstant[Attribute[ANY Constant[(ANY - Abrupt)] more]] => AreConstant[more];
AreConstant[rest]                                         => IsEnd[rest];

{ Definitions

Taking[x:Label[ANY ANY ANY Small] t body ANY scope] => Lets[Attribute[x t End] body scope];
Taking[p t body l scope] => Cases[Compile[t scope] Attribute[End Lambda[Parameter[p End] body] End] l scope];

Lets[Attribute[x t more] body scope:Scope[ANY 0]] => Stage[Compile[t scope] x Sequence[Environment[The.Let more] body] scope];
Lets[Attribute[x t more] body scope]              => Binds[Compile[t scope] Lets[more body Pushing[scope x Plain]]];
Lets[ANY body scope]                              => Compile[body scope];

Defines[a body scope:Scope[ANY 0]] => Seq[Postpone[a inner] Compile[body inner]], inner:Globals[a scope];
Defines[a body scope]              => Knot[CompileAll[a inner] Compile[body inner]], inner:Members[a scope];

Globals[Attribute[x ANY more] scope] => Globals[more Knowing[scope x Global[NewVector[1 End] x]]];
Globals[ANY scope]                   => scope;

Postponed[t scope] => Pending[Lazy[NewVector[1 Source[t scope]]] End];

Postpone[Attribute[x t more] scope] => Seq[Suspend[Resolve[x scope] Postponed[t scope]] Postpone[more scope]];
Postpone[end ANY]                   => end;

Suspend[Global[cell ANY] pending] => Update[cell 0 pending];
Suspend[ANY ANY]               => End;

Members[Attribute[x ANY more] scope] => Members[more Pushing[scope x InCell]];
Members[ANY scope]                   => scope;

{ What is imported, however indirectly, makes one group. The pair has it so far, and the files that it is from.

Definitions[Environment[Is.Define a] Pair[all files]] => Pair[Push[a all] files];
Definitions[Environment[l:Is.Import Attribute[ANY name more]] group] => Definitions[Environment[l more] Imported[FileNamed[name] group]];
Definitions[Environment[Is.Import End] group]         => group;
Definitions[Sequence[a b] group]                      => Definitions[b Definitions[a group]];
Definitions[other ANY] => Complain[other " cannot be imported: only `Define` and `Import` can" other];

Importing[Pair[groups ANY] Scope[Names[own more] depth]] =>
    Scope[Names[own Library[Shelved[groups NewVector[KeyCount[0] End]] Storing[Storing[Empty The.Context Stored[own Key.Context]] The.Return Constant[Failed]] more]] depth];

Shelved[Push[a:Attribute[x:Label[key ANY ANY ANY] ANY more] groups] entries] =>
    Shelved[VGet[entries key] x Push[more groups] Update[entries key a]];
Shelved[Push[ANY groups] entries] => Shelved[groups entries];
Shelved[ANY entries]              => entries;
Shelved[End ANY groups entries]   => Shelved[groups entries];
Shelved[ANY x ANY ANY]            => Complain[x " is defined twice" x];

Imported[number group:Pair[all files]] => If[HasKey[files number] group Definitions[Contents[number] Pair[all Push[number files]]]];

FileNamed[l:Label[key ANY place ANY]] => If[ILt[number 0] FileNamed[Sealed[l]] number], number:FileFor[key place];
FileNamed[other]                      => Complain[other " is the name of no file" other];

{ A body that mentions Caller is compiled again, with its continuation as a local.

Compiled[Source[t scope] cell] => Seq[Update[State 5 0] Completed[Compile[t scope] t scope cell]];
Compiled[code ANY]             => code;

Completed[code t scope cell] =>
    Seq[Update[cell 0 whole] whole], whole:If[IEq[VGet[State 5] 0] code Capture[Compile[t Pushing[scope The.Return Plain]]]];

{ Clauses and patterns. Each variable takes the next level, and one from the level base on is repeated.

Clauses[Attribute[ANY Lambda[parameters body] more] scope:Scope[ANY depth] when last] =>
    Clause[Patterns[parameters scope depth] body when Clauses[more scope when last]];
Clauses[Attribute[ANY other ANY] ANY ANY ANY] => Complain[other " is no lambda, so it cannot be a clause" other];
Clauses[ANY ANY ANY last]                     => last;

Clause[Pair[patterns scope] body AtOnce more] => Clause[patterns Compile[body scope] more];
Clause[Pair[patterns scope] body ANY more]    => Clause[patterns Lazy[NewVector[1 Source[body scope]]] more];

Related[Clause[patterns body ANY]] => Relation[patterns body];

Patterns[Parameter[t more] scope base]   => Patterns[Pattern[t scope base] The._ more base];
Patterns[Attribute[l t more] scope base] => Patterns[Pattern[t scope base] l more base];
Patterns[end scope ANY]                  => Pair[end scope];
Patterns[Pair[p scope] l more base]      => Prepend[l p Patterns[more scope base]];

Prepend[l p Pair[ps scope]] => Pair[Attribute[l p ps] scope];

Pattern[x:Label[key ANY ANY Small] scope:Scope[names ANY] base] =>
    If[IEq[key Key._] Pair[Wild scope] Variable[OwnName[names key] x scope base]];
Pattern[Environment[l:Label[ANY ANY ANY ANY] a] scope:Scope[ANY depth] base] => Shaped[l Patterns[a scope base] depth];
Pattern[Field[a b] scope base]  => Also[Pattern[a scope base] b base];
Pattern[Choice[a b] scope base] => Pair[OneOf[Unbinding[Pattern[a scope base] scope a] Unbinding[Pattern[b scope base] scope b]] scope];
Pattern[t scope ANY]            => Pair[Exactly[t] scope];

Variable[Level[level Plain] x scope:Scope[ANY depth] base] =>
    If[IGe[level base] Pair[Repeat[level ISub[ISub[depth level] 1]] scope] Variable[Missing x scope base]];
Variable[ANY x scope:Scope[ANY depth] ANY] => Pair[Binder[depth] Pushing[scope x Plain]];

Shaped[l Pair[ps scope:Scope[ANY after]] before] => Pair[Compound[l ps ISub[after before] after] scope];

Also[Pair[p scope] t base] => Conjoined[p Pattern[t scope base]];
Conjoined[p Pair[q scope]] => Pair[AllOf[p q] scope];

Unbinding[Pair[p Scope[ANY after]] Scope[ANY before] t] =>
    If[IEq[before after] p Complain[t " has a variable, so it cannot be one of several patterns" t]];
