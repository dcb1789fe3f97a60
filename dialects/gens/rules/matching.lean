{ Match and Guard. Unify gives the attributes with the new bindings, or Failed. Its first argument says
{ whether the variables of the value may be bound too.

Do[DoMatch pattern value ANY s k f] => Proceed[Unify[True pattern value s] The.True k f];
Do[DoGuard pattern value ANY s k f] => Proceed[Unify[False pattern value s] The.True k f];

Unify[both pattern value s] => Meet[both Follow[pattern s] Follow[value s] s];

Meet[ANY Variable[x] Variable[y] s]  => If[IsSame[x y] s Put[s x y]];
Meet[ANY Variable[x] value s]        => Put[s x value];
Meet[True pattern Variable[y] s]     => Put[s y pattern];
Meet[False ANY Variable[ANY] ANY]    => Failed;
Meet[both pattern value s] =>
    If[IsNormal[value s] Agree[both pattern value s] Again[both pattern Reduced[value s] s]];

Again[ANY ANY Failed ANY]    => Failed;
Again[both pattern value s]  => Agree[both pattern Follow[value s] s];

Agree[both pattern value:Variable[ANY] s] => Meet[both pattern value s];
Agree[both pattern value s] =>
    If[IsSame[Root[pattern] Root[value]] UnifyAll[both Attributes[pattern] Attributes[value] s] Failed];

UnifyAll[ANY ANY ANY Failed] => Failed;
UnifyAll[ANY End ANY s]      => s;
UnifyAll[both Attribute[Label[key ANY ANY ANY] pattern End] offered s] => UnifyWith[both pattern Given[key offered] s];
UnifyAll[both Attribute[Label[key ANY ANY ANY] pattern more] offered s] =>
    UnifyAll[both more offered UnifyWith[both pattern Given[key offered] s]];

UnifyWith[ANY ANY Missing ANY]  => Failed;
UnifyWith[both pattern value s] => Unify[both pattern value s];

{ A term past its seals and its bound variables. A cycle is found by Brent's method.

Follow[t s] => Follow[t s 0 1];

Follow[Sealed[t] s mark steps] => Follow[t s mark steps];
Follow[l:Label[key ANY ANY ANY] s mark steps] =>
    If[IGe[key 0] l
    If[IEq[key mark] Raise["this variable is bound to itself" Place[l]]
       Onwards[Lookup[s key] l s If[IEq[IAnd[steps ISub[steps 1]] 0] key mark] IAdd[steps 1]]]];
Follow[t ANY ANY ANY] => t;

Onwards[Missing l ANY ANY ANY]  => Variable[l];
Onwards[value ANY s mark steps] => Follow[value s mark steps];

{ Whether it is plain that reducing a term would not change it.

IsNormal[Environment[l:Label[key ANY ANY ANY] a] s] => If[IsThere[Given[key a]] False IsNormal[l s]];
IsNormal[Label[key ANY place ANY] s] =>
    Not[Or[Or[IsThere[Entry[s key]] IsThere[Visible[key s]]] IGe[FileFor[key place] 0]]];
IsNormal[(INT + CHAR + STRING + REAL) ANY] => True;
IsNormal[ANY ANY]                          => False;
