{ What both the calculus and strict code ask of a term.

KeyOf[Label[key ANY ANY ANY]] => key;

IsFresh[Label[key ANY ANY ANY]] => ILt[key 0];
IsFresh[ANY]                    => False;

Named[name place] => Label[Intern[name] name place Sort[SortOf[name]]];

Sort[0]   => Small;
Sort[1]   => Capital;
Sort[ANY] => Hole;

Ordinal[1] => The.1st;
Ordinal[2] => The.2nd;
Ordinal[3] => The.3rd;
Ordinal[n] => Named[OrdinalName[n] 0];

{ The root of nested environments, and all their attributes. The root's own come last, and so count.

Root[Environment[t ANY]] => Root[t];
Root[Sealed[t]]          => Root[t];
Root[t]                  => t;

Attributes[Environment[t a]] => Concatenated[a Attributes[t]];
Attributes[Sealed[t]]        => Attributes[t];
Attributes[ANY]              => End;

Concatenated[a End]                        => a;
Concatenated[Attribute[l value more] rest] => Attribute[l value Concatenated[more rest]];
Concatenated[ANY rest]                     => rest;

Width[Attribute[ANY ANY more] n] => Width[more IAdd[n 1]];
Width[ANY n]                     => n;

IsSame[x:INT y:INT]                                => IEq[x y];
IsSame[Label[x ANY ANY ANY] Label[y ANY ANY ANY]]  => IEq[x y];
IsSame[x:CHAR y:CHAR]                              => IEq[CToI[x] CToI[y]];
IsSame[x:STRING y:STRING]                          => SEq[x y];
IsSame[x:REAL y:REAL]                              => REq[x y];
IsSame[Array[x ANY] Array[y ANY]]                  => IEq[x y];
IsSame[Text[r ANY x ANY] Text[q ANY y ANY]]        => And[IEq[r q] IEq[x y]];
IsSame[ANY ANY]                                    => False;

{ -1, 0 or 1, or else Missing.

Order[x:INT y:INT]       => Sign[ILt[x y] IGt[x y]];
Order[x:REAL y:REAL]     => Sign[RLt[x y] RGt[x y]];
Order[x:INT y:REAL]      => Order[IToR[x] y];
Order[x:REAL y:INT]      => Order[x IToR[y]];
Order[x:CHAR y:CHAR]     => Order[CToI[x] CToI[y]];
Order[x:STRING y:STRING] => Sign[SLt[x y] SLt[y x]];
Order[ANY ANY]           => Missing;

Sign[isLess isGreater] => If[isLess -1 If[isGreater 1 0]];

{ Text and errors

Spelt[text:STRING]             => text;
Spelt[n:INT]                   => IToS[n];
Spelt[c:CHAR]                  => CToS[c];
Spelt[Label[key name ANY ANY]] => If[ILt[key 0] NameOf[key] name];
Spelt[t]                       => Spelling[t];

Write[t:(STRING + INT + CHAR + Label[ANY ANY ANY ANY])] => Print[Spelt[t]];
Write[t]                                                => Output[t];

Place[t] => PlaceOf[Root[t]];
PlaceOf[Label[ANY ANY place ANY]] => place;
PlaceOf[ANY]                      => 0;

Quote[t] => SCat["`" SCat[Excerpt[t] "`"]];

Complain[t complaint at] => Raise[SCat[Quote[t] complaint] Place[at]];

Refuse[message at l] => Raise[Spelt[message] If[IEq[place 0] Place[l] place]], place:Place[at];

{ The term of a file is fetched once.

Contents[number] => Contents[Stored[VGet[State 4] number] number];
Contents[Missing number] => Cached[Load[number] number];
Contents[term ANY]       => term;
Cached[term number] => Seq[Update[State 4 Insert[VGet[State 4] Leaf[0 number End term] 0]] term];

{ The machine's own lists are Push[x more] or End.

IsEnd[End] => True;
IsEnd[ANY] => False;

Reversed[Push[x more] all] => Reversed[more Push[x all]];
Reversed[ANY all]          => all;

Nth[Push[x ANY] 0]                               => x;
Nth[Push[ANY Push[x ANY]] 1]                     => x;
Nth[Push[ANY Push[ANY Push[x ANY]]] 2]           => x;
Nth[Push[ANY Push[ANY Push[ANY more]]] n]        => Nth[more ISub[n 3]];

{ The builtins would store x unreduced.

NewVector[n x] => VNew[n x];
Update[v i x]  => VSet[v i x];
