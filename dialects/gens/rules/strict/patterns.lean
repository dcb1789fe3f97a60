{ Matching and unification in strict code. Match gives the local values with those of the pattern's
{ variables, or Failed. Its last argument says whether unknowns may be bound.

MatchAll[Attribute[ANY Binder[ANY] ps] Attribute[ANY x xs] e binds] => MatchAll[ps xs Push[x e] binds];
MatchAll[Attribute[ANY p ps] Attribute[ANY x xs] e binds] =>
    If[IsThere[inner] MatchAll[ps xs inner binds] Failed], inner:Match[p x e binds];
MatchAll[End End e ANY]    => e;
MatchAll[ANY ANY ANY ANY]  => Failed;

Match[Compound[Label[key ANY ANY ANY] ps ANY ANY] Environment[Label[own ANY ANY ANY] xs] e binds] =>
    If[IEq[key own] MatchAll[ps xs e binds] Failed];
Match[p:Compound[ANY ANY ANY ANY] x:Indirect e binds] => MatchUnknown[p Settled[x] e binds];
Match[Compound[ANY ANY ANY ANY] ANY ANY ANY] => Failed;
Match[Binder[ANY] x e ANY]       => Push[x e];
Match[Exactly[c] x e binds]      => If[Equate[c x binds] e Failed];
Match[Repeat[ANY n] x e binds]   => If[Equate[Nth[e n] x binds] e Failed];
Match[AllOf[p q] x e binds]      => If[IsThere[inner] Match[q x inner binds] Failed], inner:Match[p x e binds];
Match[OneOf[p q] x e binds]      => If[IsThere[Match[p x e binds]] e Match[q x e binds]];
Match[ANY ANY e ANY]             => e;

MatchUnknown[p:Compound[ANY ANY count depth] u:Unknown[ANY ANY] e binds] =>
    If[binds Instantiate[p u Unknowns[count e] depth] Failed];
MatchUnknown[p x e binds] => Match[p x e binds];

Unknowns[0 e] => e;
Unknowns[n e] => Unknowns[ISub[n 1] Push[NewUnknown e]];

Instantiate[p u e depth] => Seq[Bind[u Instance[p e depth]] e];

Instance[Compound[l ps ANY ANY] e depth] => Environment[l Instances[ps e depth]];
Instance[Binder[level] e depth]          => Nth[e ISub[ISub[depth level] 1]];
Instance[Repeat[level ANY] e depth]      => Nth[e ISub[ISub[depth level] 1]];
Instance[Exactly[c] ANY ANY]             => c;
Instance[Wild ANY ANY]                   => NewUnknown;
Instance[ANY ANY ANY]                    => Raise["a pattern with `.` or `|` cannot give an unknown its value" 0];

Instances[Attribute[l p ps] e depth] => Attribute[l Instance[p e depth] Instances[ps e depth]];
Instances[end ANY ANY]               => end;

{ Whether two values are equal. With True it binds unknowns to make them so, the younger of two, and with
{ Literally the names of attributes count too.

Equate[x:INT y:INT ANY]                                 => IEq[x y];
Equate[Label[x ANY ANY ANY] Label[y ANY ANY ANY] ANY]   => IEq[x y];
Equate[Environment[r xs] Environment[t ys] how]         => If[Equate[r t how] EquateAll[xs ys how] False];
Equate[x:Indirect y how]                                => EquateSettled[Settled[x] Settled[y] how];
Equate[x y:Indirect how]                                => EquateSettled[x Settled[y] how];
Equate[Sequence[a b] Sequence[c d] how]                 => If[Equate[a c how] Equate[b d how] False];
Equate[Field[a b] Field[c d] how]                       => If[Equate[a c how] Equate[b d how] False];
Equate[Choice[a b] Choice[c d] how]                     => If[Equate[a c how] Equate[b d how] False];
Equate[Lambda[a b] Lambda[c d] how]                     => If[EquateAll[a c how] Equate[b d how] False];
Equate[Closure[ANY ANY] Closure[ANY ANY] False]         => Raise["functions cannot be compared" 0];
Equate[Missing Missing ANY]                             => True;
Equate[x y ANY]                                         => IsSame[x y];

EquateSettled[x:Unknown[m ANY] y:Unknown[n ANY] True]   => If[IEq[m n] True If[ILt[m n] Bind[y x] Bind[x y]]];
EquateSettled[x:Unknown[ANY ANY] y True]                => Bind[x y];
EquateSettled[x y:Unknown[ANY ANY] True]                => Bind[y x];
EquateSettled[Unknown[m ANY] Unknown[n ANY] ANY]        => IEq[m n];
EquateSettled[Unknown[ANY ANY] ANY ANY]                 => False;
EquateSettled[ANY Unknown[ANY ANY] ANY]                 => False;
EquateSettled[x y how]                                  => Equate[x y how];

EquateAll[Attribute[l x xs] Attribute[m y ys] Literally] => If[If[IsSame[l m] Equate[x y Literally] False] EquateAll[xs ys Literally] False];
EquateAll[Attribute[ANY x End] Attribute[ANY y End] how] => Equate[x y how];
EquateAll[Attribute[ANY x xs] Attribute[ANY y ys] how]   => If[Equate[x y how] EquateAll[xs ys how] False];
EquateAll[Parameter[x xs] Parameter[y ys] how]           => If[Equate[x y how] EquateAll[xs ys how] False];
EquateAll[xs ys ANY]                                     => And[IsEnd[xs] IsEnd[ys]];

IsIndirect[Unknown[ANY cell]] => IsThere[VGet[cell 0]];
IsIndirect[Sealed[ANY]]       => True;
IsIndirect[ANY]               => False;
