{ The primitives of sections 2.8 and 2.9, and a few more that languages turn out to need.
{
{ The signature of X is Takes[DoX bits p q]: the keys of its arguments, or -1, and their bits. Do has
{ those arguments, the label l at which X was called, and the attributes without the arguments.

Call[Takes[DoIf bits ANY ANY] ANY Attribute[Is.Test test Attribute[Is.Yes yes Attribute[Is.No no End]]] s k f] =>
    Either[test yes no Masked[s bits] k f];
Call[Takes[operation bits At.1st At.2nd] l Attribute[Is.1st a Attribute[Is.2nd b End]] s k f] => Do[operation a b l Masked[s bits] k f];
Call[Takes[operation bits At.1st -1] l Attribute[Is.1st a End] s k f]    => Do[operation a End l Masked[s bits] k f];
Call[Takes[operation ANY At.Value -1] l Attribute[Is.Value a End] s k f] => Do[operation a End l Remove[s Key.Value] k f];
Call[Takes[operation 0 ANY ANY] l End s k f] => Do[operation End End l s k f];
Call[signature l a s k f]                    => Seek[signature l a s k f];

{ A call need not have just the arguments, in their order. It may even hide the primitive.

Seek[signature:Takes[ANY bits ANY ANY] l:Label[key ANY ANY ANY] a s k f] =>
    If[IsThere[Given[key a]] Consult[l Inherit[a s] k f] Sought[signature l a s Others[a bits s] k f]];

Sought[Takes[DoIf ANY p q] l a s rest k f]      => Either[Argument[p a s l] Argument[q a s l] Argument[Key.No a s l] rest k f];
Sought[Takes[operation ANY p q] l a s rest k f] => Do[operation Argument[p a s l] Argument[q a s l] l rest k f];

Argument[-1 ANY ANY ANY] => End;
Argument[key a s l]      => Argument[Given[key a] key s l End];
Argument[Missing key s Label[ANY ANY place ANY] ANY] => OrElse[Lookup[s key] Label[key NameOf[key] place Capital]];
Argument[value ANY ANY ANY ANY] => value;

Others[Attribute[l:Label[key ANY ANY ANY] value more] bits s] =>
    Others[more bits If[And[IsSmall[key] HasBit[bits key]] s Put[s l value]]];
Others[ANY bits s] => Without[s bits];

{ An operand is reduced by an Eval of its own.

Operand[n:INT ANY] => n;
Operand[t s]       => RootOf[Eval[t s Stop Closed]];

RootOf[Result[root ANY]] => root;
RootOf[other]            => other;

Reduced[t s] => Reduced[Eval[t Split[s] Stop Closed]];
Reduced[Result[root added]] => Added[root added];
Reduced[failure]            => failure;

Leave[value root s k f] => Continue[root Put[s The.Value value] k f];

Proceed[Failed ANY ANY f] => Backtrack[f];
Proceed[s root k f]       => Continue[root s k f];

Verdict[True s k f]    => Continue[The.True s k f];
Verdict[ANY ANY ANY f] => Backtrack[f];

{ The calculus itself

Do[DoFail ANY ANY ANY ANY ANY f]                         => Backtrack[f];
Do[DoSplit ANY ANY l s k f]                              => Continue[l Split[s] k f];
Do[DoDrop ANY ANY l s k f]                               => Continue[l Drop[s l] k f];
Do[DoSeq a b ANY s k f]                                  => Eval[Sequence[a b] s k f];
Do[DoField a b ANY s k f]                                => Eval[Field[a b] s k f];
Do[DoDis a b ANY s k f]                                  => Eval[Choice[a b] s k f];
Do[DoLambda x body l s k f]                              => Eval[Lambda[Parameter[Property[x l] End] body] s k f];
Do[DoSystem ANY ANY l s k f]                             => Continue[l Unhidden[16 s] k f];

Unhidden[key s] => If[IGt[key Key.Strictly] s Unhidden[IAdd[key 1] Put[s l Primitive[l]]]],
    l:Label[key NameOf[key] 0 Capital];

Property[x:Label[ANY ANY ANY ANY] ANY] => x;
Property[ANY l]                        => Raise["its `Property` must be a label" Place[l]];

{ Attributes

Do[DoSet x value l s k f]               => Continue[l Put[s Property[x l] value] k f];
Do[DoUnset x ANY l s k f]               => Continue[l Remove[s KeyOf[Property[x l]]] k f];
Do[DoDefined x ANY l s k f]             => Verdict[IsThere[Entry[s KeyOf[Property[x l]]]] s k f];
Do[DoTransparent x:Label[key ANY ANY ANY] ANY l s k f] => Proceed[Refer[s Target[s x] Lookup[s key]] l k f];
Do[DoTransparent ANY ANY ANY ANY ANY f] => Backtrack[f];
Do[DoFreshVariable ANY ANY l s k f]     => Leave[Fresh[l] l s k f];
Do[DoSeal t:Sealed[ANY] ANY l s k f]    => Leave[t l s k f];
Do[DoSeal t ANY l s k f]                => Leave[Sealed[t] l s k f];
Do[DoReduce t ANY ANY s k f]            => Keep[Eval[t Split[s] Stop Closed] s k f];

Keep[Result[root added] s k f] => Leave[Added[root added] root s k f];
Keep[ANY ANY ANY f]            => Backtrack[f];

{ A fresh variable has a key below zero, and gets its name when that is asked for.

Fresh[Label[ANY ANY place ANY]] => Label[INeg[Count[3]] "" place Small];

{ Control

Do[DoAnd a b ANY s k f]      => Verdict[If[IsThere[Operand[a s]] IsThere[Operand[b s]] False] s k f];
Do[DoOr a b ANY s k f]       => Verdict[If[IsThere[Operand[a s]] True IsThere[Operand[b s]]] s k f];
Do[DoNot a ANY ANY s k f]    => Verdict[Not[IsThere[Operand[a Negated[s]]]] s k f];
Do[DoOnce t ANY ANY s k f]   => Rejoin[Eval[t s Stop Closed] k f];
Do[DoCutScope x t l s k f]   => Scoped[Fork[Passing f] Property[x l] t Fresh[l] s k];
Do[DoCut scope ANY l s k f]  => Continue[l s k Cut[f Opening[Operand[scope s] l]]];
Do[DoHalt ANY ANY l s ANY ANY] => Result[Halted[l] s];
Do[DoError message at l ANY ANY ANY] => Refuse[message at l];

Either[test yes no s k f] => Eval[If[IsThere[Operand[test s]] yes no] s k f];

Rejoin[Result[root s] k f] => Continue[root s k f];
Rejoin[ANY ANY f]          => Backtrack[f];

Scoped[f:Open[ANY time ANY ANY] x t Label[key name place ANY] s k] => Eval[t Put[s x Label[key name place Dated[time]]] k f];

Opening[Label[ANY ANY ANY Dated[time]] ANY] => time;
Opening[ANY l] => Raise["this cuts no scope that `CutScope` has opened" Place[l]];

{ Atoms

Do[DoJoin a b l s k f]     => Leave[joined joined s k f], joined:Joined[a b l];
Do[DoSpell t ANY l s k f]  => Leave[Spelt[t] l s k f];
Do[DoWrite t ANY l s k f]  => Proceed[If[IsThere[term] Seq[Write[term] s] Failed] l k f], term:Reduced[t s];

Do[operation:(DoAdd + DoSub + DoMul + DoDiv + DoMod + DoEqual + DoDifferent + DoLess + DoLessEq + DoGrEq + DoGreater) a b l s k f] =>
    Conclude[Operate[operation Operand[a s] b l s] s k f];

Conclude[Failed ANY ANY f] => Backtrack[f];
Conclude[root s k f]       => Continue[root s k f];

Operate[ANY Failed ANY ANY ANY] => Failed;
Operate[operation x b l s]      => Operate[operation x Operand[b s] l];

Operate[ANY ANY Failed ANY]        => Failed;
Operate[DoAdd x:INT y:INT ANY]     => IAdd[x y];
Operate[DoSub x:INT y:INT ANY]     => ISub[x y];
Operate[DoMul x:INT y:INT ANY]     => IMul[x y];
Operate[(DoDiv + DoMod) INT 0 l]   => Raise["division by zero" Place[l]];
Operate[DoDiv x:INT y:INT ANY]     => IDiv[x y];
Operate[DoMod x:INT y:INT ANY]     => IMod[x y];
Operate[DoEqual x y ANY]           => Truth[IsSame[x y]];
Operate[DoDifferent x y ANY]       => Truth[Not[IsSame[x y]]];
Operate[DoLess x y l]              => Truth[ILt[Ordered[x y l] 0]];
Operate[DoLessEq x y l]            => Truth[ILe[Ordered[x y l] 0]];
Operate[DoGrEq x y l]              => Truth[IGe[Ordered[x y l] 0]];
Operate[DoGreater x y l]           => Truth[IGt[Ordered[x y l] 0]];
Operate[ANY INT y l]               => NotInteger[y l];
Operate[ANY x ANY l]               => NotInteger[x l];

Truth[True] => The.True;
Truth[ANY]  => Failed;

Ordered[x:INT y:INT ANY] => Sign[ILt[x y] IGt[x y]];
Ordered[x y l] => If[IsThere[order] order
    Raise[SCat[Quote[x] SCat[" and " SCat[Quote[y] " have no order: only two integers, characters or strings do"]]] Place[l]]],
    order:Order[x y];

NotInteger[x l] => If[IsFresh[x]
    Raise["this variable is not bound, but an integer is needed" Place[x]]
    Complain[x " is not an integer" l]];

Do[DoStrictly t ANY ANY s k f] => Strictly[Fork[Passing f] t s k];

Strictly[f:Open[ANY time ANY ANY] t s k] => Execute[Compile[t Outermost[s leaving]] End leaving f], leaving:Leaving[s time k];
