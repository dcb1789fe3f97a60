{ Running strict code. Execute[c e k f] has the local values e, and shares its disjunctions f with the
{ calculus. Worth[c e] gives the value of simple code, or else Failed or Thrown[x].

Execute[Lazy[cell] e k f]                => Execute[Compiled[VGet[cell 0] cell] e k f];
Execute[Invocation[function codes l] e k f] => Invoke[Worth[function e] codes e l k f];
Execute[Prefix[a b] e k f]               => If[IsAbrupt[x] Give[x k f] Execute[b e k f]], x:Worth[a e];
Execute[Afterwards[a b] e k f]           => Execute[a e Next[b e k] f];
Execute[Let[a b] e k f]                  => If[IsAbrupt[x] Give[x k f] Execute[b Push[x e] k f]], x:Worth[a e];
Execute[Await[a b] e k f]                => Execute[a e Awaiting[b e k] f];
Execute[Decide[test yes no] e k f]       => If[IsThrown[x] Give[x k f] Execute[If[IsAbrupt[x] no yes] e k f]], x:Worth[test e];
Execute[Case[a clauses l] e k f]         => If[IsAbrupt[x] Give[x k f] Select[clauses Attribute[End x End] e l k f]], x:Worth[a e];
Execute[loop:While[test body] e k f]     => Execute[Decide[test Afterwards[body loop] Constant[The.True]] e k f];
Execute[Alternatives[a b] e k f]         => Execute[a e k Fork[Next[b e k] f]];
Execute[Gather[codes operation] e k f]   => Collect[codes End operation e k f];
Execute[Control[op a l] e k f]           => Steer[op Settled[Worth[a e]] l k f];
Execute[Catch[body clauses] e k f]       => Guarded[Fork[Passing f] body clauses e k];
Execute[Capture[body] e k f]             => Execute[body Push[Resumption[k] e] k f];
Execute[Knot[codes body] e k f]          => Seq[Tie[codes Width[codes -1] inner] Execute[body inner k f]], inner:Cells[codes e];
Execute[Stage[a x body scope] e k f]     => Execute[a e Staging[x body scope k] f];
Execute[simple e k f]                    => Give[Worth[simple e] k f];

Give[Failed ANY f]                         => Backtrack[f];
Give[x:Thrown[ANY] k f]                    => Unwind[x k f];
Give[ANY Next[b e k] f]                    => Execute[b e k f];
Give[x Awaiting[b e k] f]                  => Execute[b Push[x e] k f];
Give[x Gathering[codes values operation e k] f] => Collect[codes Push[x values] operation e k f];
Give[x Back f]                             => Seq[Cut[f 0] x];
Give[x Catching[ANY ANY time k] f]         => Give[x k Past[f time]];
Give[x Staging[name body scope k] f]       => Execute[Compile[body Knowing[scope name Constant[x]]] End k f];
Give[x Leaving[s time k] f]                => Return[x s k Outlived[f time]];

Return[Environment[root a] s k f] => Continue[root Inherit[a s] k f];
Return[AsValue[x] s k f]          => Leave[x The.True s k f];
Return[x s k f]                   => Continue[x s k f];

Resume[Next[b e k] f]    => Execute[b e k f];
Resume[Remaining[list l k] f] => Steer[OpEach list l k f];

IsAbrupt[Abrupt] => True;
IsAbrupt[ANY]    => False;

IsThrown[Thrown[ANY]] => True;
IsThrown[ANY]         => False;

Collect[Attribute[ANY code more] values operation e k f] =>
    If[IsSimple[code] Collected[Worth[code e] more values operation e k f] Execute[code e Gathering[more values operation e k] f]];
Collect[ANY values operation ANY k f] => Execute[operation values k f];

Collected[x:Abrupt ANY ANY ANY ANY k f]      => Give[x k f];
Collected[x more values operation e k f]     => Collect[more Push[x values] operation e k f];

{ Calls

Invoke[Closure[clauses own] codes e l k f] => If[IsAbrupt[a] Give[a k f] Enter[clauses a own l k f]], a:Values[codes e];
Invoke[Resumption[k] Attribute[ANY code End] e ANY ANY f] => Give[Worth[code e] k f];
Invoke[x:Abrupt ANY ANY ANY k f]           => Give[x k f];
Invoke[x codes e l k f] =>
    If[IsIndirect[x] Invoke[Settled[x] codes e l k f] Give[Fault[x " is not a function" l] k f]];

{ A trace shows this step.
Enter[clauses a e l k f] => Select[clauses a e l k f];

Select[Clause[patterns body more] a e l k f] =>
    If[IsThere[inner] Execute[body inner k f] Select[more a e l k f]], inner:MatchAll[patterns a e False];
Select[Relation[patterns body] a e ANY k f] =>
    If[IsThere[inner] Execute[body inner k f] Backtrack[f]], inner:MatchAll[patterns a e True];
Select[Unhandled Attribute[ANY x ANY] ANY ANY k f] => Unwind[Thrown[x] k f];
Select[ANY Attribute[ANY x End] ANY l k f]         => Give[Fault[x " matches no clause" l] k f];
Select[ANY a ANY l k f]                            => Give[Fault[Environment[l Renumbered[a 1]] " matches no clause" l] k f];

Renumbered[Attribute[ANY x more] n] => Attribute[Ordinal[n] x Renumbered[more IAdd[n 1]]];
Renumbered[end ANY]                 => end;

Cells[Attribute[ANY ANY more] e] => Cells[more Push[NewVector[1 End] e]];
Cells[ANY e]                     => e;

Tie[Attribute[ANY code more] n e] => Seq[Update[Nth[e n] 0 Pending[code e]] Tie[more ISub[n 1] e]];
Tie[end ANY ANY]                  => end;

{ The primitives that need the continuation or the disjunctions

Steer[ANY x:Abrupt ANY k f]       => Give[x k f];
Steer[OpCut time:INT ANY k f]     => Give[The.True k Cut[f time]];
Steer[OpEach Is.Nil ANY ANY f]    => Backtrack[f];
Steer[OpEach Environment[Is.Cons Attribute[ANY x Attribute[ANY Is.Nil End]]] ANY k f] => Give[x k f];
Steer[OpEach Environment[Is.Cons Attribute[ANY x Attribute[ANY more End]]] l k f] =>
    Give[x k Fork[Remaining[Settled[more] l k] f]];
Steer[OpSpread Environment[ANY Attribute[ANY Closure[clauses e] Attribute[ANY x End]]] l k f] =>
    Enter[clauses Attributes[Settled[x]] e l k f];
Steer[OpRun[scope] t ANY k f]     => Execute[Compile[t scope] End k f];
Steer[ANY x l k f]                => Give[Misfit[x l] k f];

{ Exceptions. Catch opens a disjunction of its own, so that what is bound after it can be undone.

Guarded[f:Open[ANY time ANY ANY] body clauses e k] => Execute[body e Catching[clauses e time k] f];

Unwind[x:Thrown[Halted[ANY]] Catching[ANY ANY ANY k] f] => Unwind[x k f];
Unwind[Thrown[x] Catching[clauses e time k] f] =>
    Seq[Undo[Trail time] Select[clauses Attribute[End x End] e End k Past[Cut[f time] time]]];
Unwind[x Next[ANY ANY k] f]                => Unwind[x k f];
Unwind[x Awaiting[ANY ANY k] f]            => Unwind[x k f];
Unwind[x Gathering[ANY ANY ANY ANY k] f]   => Unwind[x k f];
Unwind[x Staging[ANY ANY ANY k] f]         => Unwind[x k f];
Unwind[x Back f]                           => Seq[Abandon[f] x];
Unwind[Thrown[x:Halted[ANY]] Leaving[s ANY ANY] ANY] => Result[x s];
Unwind[Thrown[x] ANY ANY]                  => Uncaught[x];

{ Unlike a cut, this keeps the trail, which the handler will undo.
Abandon[Open[ANY ANY boundary f]] => Seq[Bounding[boundary] Abandon[f]];
Abandon[closed]                   => closed;

Fault[message at]           => Thrown[Environment[The.Fault Attribute[The.1st message Attribute[The.2nd at End]]]];
Fault[culprit complaint at] => Thrown[Environment[The.Fault Attribute[The.1st culprit Attribute[The.2nd complaint Attribute[The.3rd at End]]]]];

Uncaught[Environment[Is.Fault Attribute[ANY message:STRING Attribute[ANY at End]]]] => Raise[message Place[at]];
Uncaught[Environment[Is.Fault Attribute[ANY culprit Attribute[ANY complaint:STRING Attribute[ANY at End]]]]] => Complain[culprit complaint at];
Uncaught[x] => Complain[x " is thrown, and nothing catches it" x];

{ Simple code

Worth[Constant[x] ANY]        => x;
Worth[Local[n] e]             => Nth[e n];
Worth[Global[cell l] ANY]     => Forced[VGet[cell 0] cell l];
Worth[Recursive[n l] e]       => Forced[VGet[cell 0] cell l], cell:Nth[e n];
Worth[Op1[op a l] e]          => If[IsAbrupt[x] x Compute[op x l]], x:Worth[a e];
Worth[Op2[op a b l] e]        => If[IsAbrupt[x] x Compute[op x Worth[b e] l]], x:Worth[a e];
Worth[Op3[op a b c l] e]      => If[IsAbrupt[x] x Third[op x Worth[b e] c e l]], x:Worth[a e];
Worth[Join[codes] e]          => JoinAll["" Values[codes e]];
Worth[Make[l codes] e]        => If[IsAbrupt[a] a Environment[l a]], a:Values[codes e];
Worth[Close[clauses] e]       => Closure[clauses e];
Worth[Both[a b] e]            => If[IsAbrupt[x] x Worth[b e]], x:Worth[a e];
Worth[With[a b] e]            => If[IsAbrupt[x] x Worth[b Push[x e]]], x:Worth[a e];
Worth[Otherwise[a b] e]       => If[IsThere[x] x Worth[b e]], x:Worth[a e];
Worth[Pick[test yes no] e]    => If[IsThrown[x] x Worth[If[IsAbrupt[x] no yes] e]], x:Worth[test e];
Worth[loop:Loop[test body] e] => Round[Worth[test e] body loop e];
Worth[Once[code] e]           => Execute[code e Back Closed];
Worth[Template[t] e]          => Fill[t Filling[e]];

Third[ANY ANY y:Abrupt ANY ANY ANY] => y;
Third[op x y c e l]                 => OnThree[op x y Worth[c e] l];

Round[Failed ANY ANY ANY]        => The.True;
Round[x:Thrown[ANY] ANY ANY ANY] => x;
Round[ANY body loop e]           => If[IsAbrupt[x] x Worth[loop e]], x:Worth[body e];

Values[Attribute[l code more] e] => If[IsAbrupt[x] x Valued[l x Values[more e]]], x:Worth[code e];
Values[end ANY]                  => end;

Valued[ANY ANY x:Abrupt] => x;
Valued[l x more]         => Attribute[l x more];

{ A name of Define is reduced when it is first used.

Forced[pending:Pending[code e] cell ANY] =>
    Seq[Update[cell 0 Missing] Kept[Execute[code e Back Closed] pending cell]];
Forced[Missing ANY l] => Fault[l " is needed to find its own value" l];
Forced[x ANY ANY]     => x;

Kept[x pending cell] => Seq[Update[cell 0 If[IsAbrupt[x] pending x]] x];
