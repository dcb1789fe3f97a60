{ The primitives of sections 2.8 and 2.9, and a few more that languages turn out to need.
{
{ Lookup gives DoX[arguments s] for the primitive X, with its arguments taken out of s. The label l
{ is where it was called. An operand is reduced by an Eval of its own, which ends at Stop.

{ The calculus itself

Enter[DoFail[ANY] ANY ANY]                   => Failed;
Enter[DoSplit[s] l k]                        => Continue[l Split[s] k];
Enter[DoDrop[s] l k]                         => Continue[l Drop[s l] k];
Enter[DoSeq[a b s] ANY k]                    => Eval[Sequence[a b] s k];
Enter[DoField[a b s] ANY k]                  => Eval[Field[a b] s k];
Enter[DoDis[a b s] ANY k]                    => Eval[Choice[a b] s k];
Enter[DoLambda[Label[x] body s] ANY k]       => Eval[Lambda[Parameter[x End] body] s k];
Enter[DoSystem[s] l k]                       => Continue[l Inherit[Primitives s] k];

{ Attributes

Enter[DoSet[Label[x] value s] l k]           => Continue[l Put[s x value] k];
Enter[DoUnset[Label[x] s] l k]               => Continue[l Remove[s x] k];
Enter[DoDefined[Label[x] s] ANY k]           => Verdict[Defines[s x] s k];
Enter[DoTransparent[Label[x] s] l k]         => Proceed[Refer[s x] l k];
Enter[DoTransparent[ANY ANY] ANY ANY]        => Failed;
Enter[DoFreshVariable[s] l k]                => Leave[Fresh[l] l s k];
Enter[DoSeal[t:Sealed[ANY] s] l k]           => Leave[t l s k];
Enter[DoSeal[t s] l k]                       => Leave[Sealed[t] l s k];
Enter[DoReduce[t s] ANY k]                   => Keep[Eval[t Split[s] Stop] s k];

Keep[Result[root added] s k] => Leave[Added[root added] root s k];
Keep[failure ANY ANY]        => failure;

Leave[value root s k] => Continue[root Put[s "Value" value] k];

Proceed[s:PTR root k]    => Continue[root s k];
Proceed[failure ANY ANY] => failure;

{ Control

Enter[DoIf[test yes no s] ANY k] => Branch[Eval[test s Stop] Between[yes no] s k];
Enter[DoAnd[a b s] ANY k]        => Conjoin[Eval[a s Stop] b s k];
Enter[DoOr[a b s] ANY k]         => Disjoin[Eval[a s Stop] b s k];
Enter[DoNot[a s] ANY k]          => Verdict[Not[Succeeded[Eval[a s Stop]]] s k];
Enter[DoOnce[t s] ANY k]         => Resume[Eval[t s Stop] k];
Enter[DoCutScope[Label[x] t s] l k] => Enclose[Fresh[l] x Eventually[t s] k];
Enter[DoCut[scope s] l k]        => Committing[Eval[scope s Stop] l s k];
Enter[DoHalt[ANY] ANY ANY]       => Result[Halted NoAttributes];
Enter[DoError[message place ANY] l ANY] => Raise[message place l];

Branch[Result[ANY ANY] Between[yes ANY] s k] => Eval[yes s k];
Branch[ANY Between[ANY no] s k]              => Eval[no s k];

Conjoin[Result[ANY ANY] b s k] => Verdict[Succeeded[Eval[b s Stop]] s k];
Conjoin[ANY ANY ANY ANY]       => Failed;

Disjoin[Result[ANY ANY] ANY s k] => Verdict[True s k];
Disjoin[ANY b s k]               => Verdict[Succeeded[Eval[b s Stop]] s k];

Succeeded[Result[ANY ANY]] => True;
Succeeded[ANY]             => False;

Verdict[True s k]    => Continue[Label["True"] s k];
Verdict[ANY ANY ANY] => Failed;

Resume[Result[root s] k] => Continue[root s k];
Resume[failure ANY]      => failure;

Enclose[scope:Label[name] x Eventually[t s] k] => Catch[Eval[t Put[s x scope] k] name];

Committing[Result[Label[scope] ANY] l s k] => Commit[Continue[l s k] scope l];
Committing[ANY l ANY ANY]                  => OutOfScope[l];

Commit[Failed scope l]  => Cutting[scope l];
Commit[outcome ANY ANY] => outcome;

Catch[cut:Cutting[scope ANY] own] => If[SEq[scope own] Failed cut];
Catch[outcome ANY]                => outcome;

OutOfScope[l] => Raise["this cuts no scope that `CutScope` has opened" l l];

{ Atoms

Enter[DoAdd[a b s] l k]       => Operate[Eval[a s Stop] b s Adding[l k]];
Enter[DoSub[a b s] l k]       => Operate[Eval[a s Stop] b s Subtracting[l k]];
Enter[DoMul[a b s] l k]       => Operate[Eval[a s Stop] b s Multiplying[l k]];
Enter[DoDiv[a b s] l k]       => Operate[Eval[a s Stop] b s Dividing[l k]];
Enter[DoMod[a b s] l k]       => Operate[Eval[a s Stop] b s Remaindering[l k]];
Enter[DoEqual[a b s] ANY k]     => Operate[Eval[a s Stop] b s Equating[True k]];
Enter[DoDifferent[a b s] ANY k] => Operate[Eval[a s Stop] b s Equating[False k]];
Enter[DoLess[a b s] l k]      => Operate[Eval[a s Stop] b s Ordering[Within[-1 -1] l k]];
Enter[DoLessEq[a b s] l k]    => Operate[Eval[a s Stop] b s Ordering[Within[-1 0] l k]];
Enter[DoGrEq[a b s] l k]      => Operate[Eval[a s Stop] b s Ordering[Within[0 1] l k]];
Enter[DoGreater[a b s] l k]   => Operate[Eval[a s Stop] b s Ordering[Within[1 1] l k]];
Enter[DoJoin[a b s] l k]      => Leave[joined joined s k], joined:Joined[a b l];
Enter[DoSpell[t s] l k]       => Leave[Spelling[t] l s k];
Enter[DoWrite[t s] l k]       => Writing[Eval[t Split[s] Stop] l s k];

{ Operate has the outcome of the first operand, and the second as a term. An integer needs no reducing.
{ The first two rules are short cuts, for a sum that is itself an operand.

Operate[Result[x:INT ANY] y:INT s Adding[ANY Stop]]      => Result[IAdd[x y] s];
Operate[Result[x:INT ANY] y:INT s Subtracting[ANY Stop]] => Result[ISub[x y] s];

Operate[Result[x:INT ANY] y:INT s Adding[ANY k]]       => Continue[IAdd[x y] s k];
Operate[Result[x:INT ANY] y:INT s Subtracting[ANY k]]  => Continue[ISub[x y] s k];
Operate[Result[x:INT ANY] y:INT s Multiplying[ANY k]]  => Continue[IMul[x y] s k];
Operate[Result[INT ANY] 0 ANY Dividing[l ANY]]         => Raise["division by zero" l l];
Operate[Result[INT ANY] 0 ANY Remaindering[l ANY]]     => Raise["division by zero" l l];
Operate[Result[x:INT ANY] y:INT s Dividing[ANY k]]     => Continue[IDiv[x y] s k];
Operate[Result[x:INT ANY] y:INT s Remaindering[ANY k]] => Continue[IMod[x y] s k];
Operate[Result[x ANY] y:INT s operation]               => Relate[x y s operation];
Operate[first:Result[ANY ANY] b s operation]           => Second[first Eval[b s Stop] s operation];
Operate[failure ANY ANY ANY]                           => failure;

Second[first Result[y:INT ANY] s operation]     => Operate[first y s operation];
Second[Result[x ANY] Result[y ANY] s operation] => Relate[x y s operation];
Second[ANY failure ANY ANY]                     => failure;

Relate[x y s Equating[wanted k]]  => Verdict[Same[x y wanted] s k];
Relate[x y s Ordering[range l k]] => Verdict[Ordered[x y range l] s k];
Relate[x y ANY operation]         => NotIntegers[x y operation];

Writing[Result[root added] l s k] => Continue[Output[Added[root added] l] s k];
Writing[failure ANY ANY ANY]      => failure;

{ Unification. Unify gives the attributes with the new bindings, or Failed. Its first argument says
{ whether the variables of the value may be bound too.

Enter[DoMatch[pattern value s] ANY k] => Proceed[Unify[True pattern value s] Label["True"] k];
Enter[DoGuard[pattern value s] ANY k] => Proceed[Unify[False pattern value s] Label["True"] k];

Unify[both pattern value s] => Meet[both Follow[pattern s] Follow[value s] s];

Meet[ANY Variable[Label[x]] Variable[y:Label[name]] s] => If[SEq[x name] s Put[s x y]];
Meet[ANY Variable[Label[x]] value s]                   => Put[s x value];
Meet[True pattern Variable[Label[y]] s]                => Put[s y pattern];
Meet[False ANY Variable[ANY] ANY]                      => Failed;
Meet[both pattern value s] =>
    If[IsNormal[value s] UnifyAll[both Pairs[pattern value] s] Reduced[both pattern Eval[value Split[s] Stop] s]];

Reduced[both pattern Result[root added] s] => Agree[both pattern Follow[Added[root added] s] s];
Reduced[ANY ANY ANY ANY]                   => Failed;

Agree[both pattern value:Variable[ANY] s] => Meet[both pattern value s];
Agree[both pattern value s]               => UnifyAll[both Pairs[pattern value] s];

UnifyAll[ANY End s]                            => s;
UnifyAll[both Pair[pattern value End] s:PTR]   => Unify[both pattern value s];
UnifyAll[both Pair[pattern value more] s:PTR]  => UnifyAll[both more Unify[both pattern value s]];
UnifyAll[ANY ANY ANY]                          => Failed;
