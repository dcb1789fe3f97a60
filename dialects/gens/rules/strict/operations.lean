{ What the primitives of strict code compute. The last argument is where one was called.

{ Numbers. An integer that does not fit is a fault, and one beside a real becomes a real.

Compute[ANY ANY y:Abrupt ANY] => y;
Compute[OpAdd x:INT y:INT l]  => If[ILt[IAnd[IXor[x sum] IXor[y sum]] 0] Overflow[l] sum], sum:IAdd[x y];
Compute[OpSub x:INT y:INT l]  => If[ILt[IAnd[IXor[x y] IXor[x rest]] 0] Overflow[l] rest], rest:ISub[x y];
Compute[OpMul x:INT y:INT l]  => If[IEq[IShr[IOr[IAbs[x] IAbs[y]] 31] 0] IMul[x y] Product[IMul[x y] x y l]];
Compute[(OpDiv + OpMod) INT 0 l] => Fault["division by zero" l];
Compute[OpDiv x:INT -1 l]     => Compute[OpSub 0 x l];
Compute[OpDiv x:INT y:INT ANY] => IDiv[x y];
Compute[OpMod x:INT y:INT ANY] => IMod[x y];
Compute[OpBitAnd x:INT y:INT ANY] => IAnd[x y];
Compute[OpBitOr x:INT y:INT ANY]  => IOr[x y];
Compute[OpBitXor x:INT y:INT ANY] => IXor[x y];
Compute[OpShiftLeft x:INT y:INT ANY]  => If[IEq[IShr[y 6] 0] IShl[x y] 0];
Compute[OpShiftRight x:INT y:INT ANY] => IShr[x If[IEq[IShr[y 6] 0] y 63]];
Compute[op:(OpAdd + OpSub + OpMul + OpDivide + OpPower) x:(INT + REAL) y:(INT + REAL) l] => OnReals[op AsReal[x] AsReal[y] l];

Compute[op:(OpWithin + OpOffset) x:INT Environment[ANY Attribute[ANY low:INT Attribute[ANY high:INT End]]] l] =>
    If[If[IGe[x low] ILe[x high] False] Bounded[op x low] Fault[x SCat[" is outside the range " SCat[IToS[low] SCat[".." IToS[high]]]] l]];

Compute[(OpEqual + OpDifferent) Closure[ANY ANY] ANY l] => Fault["functions cannot be compared" l];
Compute[OpEqual x y ANY]          => Truth[Equate[x y False]];
Compute[OpDifferent x y ANY]      => Truth[Not[Equate[x y False]]];
Compute[OpUnify x y ANY]          => Truth[Equate[x y True]];
Compute[OpLess x:INT y:INT ANY]    => Truth[ILt[x y]];
Compute[OpLessEq x:INT y:INT ANY]  => Truth[ILe[x y]];
Compute[OpGrEq x:INT y:INT ANY]    => Truth[IGe[x y]];
Compute[OpGreater x:INT y:INT ANY] => Truth[IGt[x y]];
Compute[op:(OpLess + OpLessEq + OpGrEq + OpGreater + OpCompare) x:Ordinary y:Ordinary l] => Compared[op Order[x y] y l];

{ Arrays, maps and data

Compute[OpGet Array[ANY cells] i:INT l] => If[IsWithin[i VLen[cells]] VGet[cells i] OutOfRange[i l]];
Compute[OpGet text:STRING i:INT l]      => If[IsWithin[i SLen[text]] SAt[text i] OutOfRange[i l]];
Compute[OpAssign Array[ANY cells] x l]  => If[IGt[VLen[cells] 0] Seq[Update[cells 0 x] x] OutOfRange[0 l]];
Compute[OpArray n:INT x l]              => If[ILt[n 0] OutOfRange[n l] Array[Tick NewVector[n x]]];
Compute[OpFind Map[labels ANY] Label[key ANY ANY ANY] ANY] => OrElse[Stored[labels key] Failed];
Compute[OpFind Map[ANY numbers] key:INT ANY]               => OrElse[Stored[numbers key] Failed];
Compute[OpFind Environment[ANY a] Label[key ANY ANY ANY] ANY] => OrElse[Given[key a] Failed];
Compute[OpFind map:Map[ANY ANY] key l]                     => If[IsIndirect[key] Compute[OpFind map Settled[key] l] Failed];
Compute[OpField Environment[ANY a] Label[key ANY ANY ANY] ANY] => OrElse[Given[key a] Failed];
Compute[OpPart Environment[ANY a] n:INT ANY]               => Part[a n];
Compute[(OpField + OpPart) (ANY - Indirect - Environment[ANY ANY]) ANY ANY]                 => Failed;
Compute[OpCompose root:(ANY - Indirect) list l]            => If[IsAbrupt[a] a Environment[root a]], a:Numbered[Settled[list] 1 l];
Compute[OpAbstract list body l]                            => If[IsAbrupt[a] a Lambda[Parameters[a] body]], a:Numbered[Settled[list] 1 l];
Compute[OpPlaced t at ANY]                                 => Placed[t Place[Settled[at]]];

{ Text

Compute[OpFixed x:(INT + REAL) digits:INT l]      => If[IsWithin[digits 1000] Fixed[AsReal[x] digits] OutOfRange[digits l]];
Compute[OpScientific x:(INT + REAL) digits:INT l] => If[IsWithin[digits 1000] Scientific[AsReal[x] digits] OutOfRange[digits l]];
Compute[OpError message at l]                     => Refuse[Settled[message] Settled[at] l];

Compute[op x y l] =>
    If[Or[IsIndirect[x] IsIndirect[y]] Compute[op Settled[x] Settled[y] l] Misfits[op x y l]];

Misfits[(OpAdd + OpSub + OpMul + OpDivide + OpPower) (INT + REAL) y l] => Fault[y " is not a number" l];
Misfits[(OpAdd + OpSub + OpMul + OpDivide + OpPower) x ANY l]          => Fault[x " is not a number" l];
Misfits[(OpDiv + OpMod + OpBitAnd + OpBitOr + OpBitXor + OpShiftLeft + OpShiftRight) INT y l] => Fault[y " is not an integer" l];
Misfits[(OpDiv + OpMod + OpBitAnd + OpBitOr + OpBitXor + OpShiftLeft + OpShiftRight) x ANY l] => Fault[x " is not an integer" l];
Misfits[(OpLess + OpLessEq + OpGrEq + OpGreater + OpCompare) Ordinary y l] => Fault[y " has no order" l];
Misfits[(OpLess + OpLessEq + OpGrEq + OpGreater + OpCompare) x ANY l]      => Fault[x " has no order" l];
Misfits[ANY x y l] => Misfit[Environment[l Attribute[The.1st x Attribute[The.2nd y End]]] l];

Misfit[x l]     => Fault[x SCat[" is not what " SCat[Quote[l] " takes"]] l];
Overflow[l]     => Fault["integer overflow: the result does not fit in 64 bits" l];
OutOfRange[i l] => Fault[i " is out of range" l];

Bounded[OpOffset x low] => ISub[x low];
Bounded[ANY x ANY]      => x;

IsWithin[i length] => And[IGe[i 0] ILt[i length]];

Product[ANY 0 ANY ANY]  => 0;
Product[ANY -1 y l]     => Compute[OpSub 0 y l];
Product[product x y l]  => If[IEq[IDiv[product x] y] product Overflow[l]];

AsReal[x:INT] => IToR[x];
AsReal[x]     => x;

OnReals[OpAdd x y l]    => Finite[RAdd[x y] l];
OnReals[OpSub x y l]    => Finite[RSub[x y] l];
OnReals[OpMul x y l]    => Finite[RMul[x y] l];
OnReals[OpDivide x y l] => If[REq[y 0.0] Fault["division by zero" l] Finite[RDiv[x y] l]];
OnReals[ANY x y l]      => Finite[RPow[x y] l];

Finite[x l] => If[RLt[RAbs[x] +inf] x Fault[If[REq[x x] "real overflow" "the result is undefined"] l]];

Compared[ANY Missing y l]         => Fault[y " is of another kind than what it is compared with" l];
Compared[OpCompare order ANY ANY] => order;
Compared[op order ANY l]          => Compute[op order 0 l];

Part[Attribute[ANY x ANY] 1]    => x;
Part[Attribute[ANY ANY more] n] => Part[more ISub[n 1]];
Part[ANY ANY]                   => Failed;

Numbered[Environment[Is.Cons Attribute[ANY x Attribute[ANY more End]]] n l] => Valued[Ordinal[n] x Numbered[Settled[more] IAdd[n 1] l]];
Numbered[Is.Nil ANY ANY] => End;
Numbered[other ANY l]    => Fault[other " is not a list" l];

Parameters[Attribute[ANY p more]] => Parameter[p Parameters[more]];
Parameters[end]                   => end;

Placed[Label[key name ANY sort] place] => Label[key name place sort];
Placed[Environment[t a] place]         => Environment[Placed[t place] a];
Placed[t ANY]                          => t;

{ One argument

Compute[OpContent Array[ANY cells] l] => If[IGt[VLen[cells] 0] VGet[cells 0] OutOfRange[0 l]];
Compute[OpCell x ANY]                 => Array[Tick NewVector[1 x]];
Compute[OpUnknown ANY ANY]            => NewUnknown;
Compute[OpMark ANY ANY]               => Now;
Compute[op x l]                       => OnOne[op Settled[x] l];

OnOne[OpNumeric x:(INT + REAL) ANY]   => x;
OnOne[OpNumeric ANY ANY]              => Failed;
OnOne[OpKind x ANY]                   => Kind[x];
OnOne[OpRoot Environment[root ANY] ANY] => root;
OnOne[OpRoot x ANY]                   => x;
OnOne[OpParts Environment[ANY a] ANY] => Listed[a];
OnOne[OpParts ANY ANY]                => The.Nil;
OnOne[OpArity Environment[ANY a] ANY] => Width[a 0];
OnOne[OpArity ANY ANY]                => 0;
OnOne[OpSize Array[ANY cells] ANY]    => VLen[cells];
OnOne[OpSize text:STRING ANY]         => SLen[text];
OnOne[OpSerial Array[n ANY] ANY]      => n;
OnOne[OpSerial Unknown[n ANY] ANY]    => n;
OnOne[OpEntries Map[labels numbers] ANY] => Paired[Leaves[labels 0 -1 Leaves[numbers 0 -1 End]]];
OnOne[OpEntries Environment[ANY a] ANY] => Paired[a];
OnOne[OpSpell x ANY]                  => Spelt[x];
OnOne[OpLabel text:STRING ANY]        => Label[InternQuoted[text] text 0 Quoted];
OnOne[OpWord text:STRING ANY]         => Label[InternQuoted[text] text 0 Sort[SortOf[text]]];
OnOne[OpCode c:CHAR ANY]              => CToI[c];
OnOne[OpCharacter n:INT l]            => If[Or[IsWithin[n 0xD800] IsWithin[ISub[n 0xE000] 0x102000]] IToC[n] Fault[n " is the code of no character" l]];
OnOne[OpNumber text:STRING ANY]       => Number[text];
OnOne[OpReal x:(INT + REAL) ANY]      => AsReal[x];
OnOne[(OpTruncate + OpFloor) x:INT ANY] => x;
OnOne[OpTruncate x:REAL l]            => If[And[RGe[x -9223372036854775808.0] RLt[x 9223372036854775808.0]] RToI[x] Overflow[l]];
OnOne[OpFloor x:REAL l]               => OnOne[OpTruncate RFloor[x] l];
OnOne[OnReal[op] x:(INT + REAL) l]    => Finite[Function[op AsReal[x]] l];
OnOne[OpWrite x ANY]                  => Seq[Write[x] The.True];
OnOne[OpWarn x ANY]                   => Seq[Warn[Spelt[x]] The.True];
OnOne[OpReadLine n ANY]               => If[SEq[line ""] Failed line], line:ReadLine[n];
OnOne[OpClock n ANY]                  => Milliseconds[n];
OnOne[OpIsWritten x ANY]              => Truth[IsWithin[ISub[IAnd[Place[x] 0x1FFFFFFFF] 1] 0xFFFFFFFF]];
OnOne[OpAsValue x ANY]                => AsValue[x];
OnOne[OpThrow x ANY]                  => Thrown[x];
OnOne[OpHalt x ANY]                   => Thrown[Halted[x]];
OnOne[OpReduce[s] t ANY]              => InKeyOrder[Reduced[t s]];
OnOne[(OnReal[ANY] + OpReal + OpTruncate + OpFloor) x l] => Fault[x " is not a number" l];
OnOne[ANY x l]                        => Misfit[x l];

Kind[INT]                      => The.Integer;
Kind[REAL]                     => The.Real;
Kind[CHAR]                     => The.Character;
Kind[STRING]                   => The.String;
Kind[Label[ANY ANY ANY ANY]]   => The.Label;
Kind[Environment[ANY ANY]]     => The.Data;
Kind[Unknown[ANY ANY]]         => The.Unknown;
Kind[Array[ANY ANY]]           => The.Array;
Kind[Map[ANY ANY]]             => The.Map;
Kind[(Closure[ANY ANY] + Resumption[ANY])] => The.Function;
Kind[ANY]                      => The.Term;

Function[OpSqrt x] => RSqrt[x];
Function[OpExp x]  => RExp[x];
Function[OpLn x]   => If[RGt[x 0.0] RLn[x] +nan];
Function[OpSin x]  => RSin[x];
Function[OpCos x]  => RCos[x];
Function[OpTan x]  => RTan[x];
Function[OpAsin x] => RAsin[x];
Function[OpAcos x] => RAcos[x];
Function[ANY x]    => RAtan[x];

Number[text] => Number[NumberKind[text] text];
Number[1 text]  => SToI[text];
Number[2 text]  => SToR[text];
Number[ANY ANY] => Failed;

Two[root x y] => Environment[root Attribute[The.1st x Attribute[The.2nd y End]]];

Listed[Attribute[ANY x more]] => Two[The.Cons x Listed[more]];
Listed[ANY]                   => The.Nil;

Paired[Attribute[key x more]] => Two[The.Cons Two[The.Pair key x] Paired[more]];
Paired[ANY]                   => The.Nil;

{ A set has lost the order of its attributes, and their keys bring 1st before 2nd again.

InKeyOrder[Environment[root a]] => Environment[root Sorted[a]];
InKeyOrder[x]                   => x;

Sorted[Attribute[l x more]] => Merged[l x Sorted[more]];
Sorted[end]                 => end;

Merged[l:Label[key ANY ANY ANY] x all:Attribute[m:Label[own ANY ANY ANY] y more]] =>
    If[ILt[key own] Attribute[l x all] Attribute[m y Merged[l x more]]];
Merged[l x end] => Attribute[l x end];

{ Three, or any number

OnThree[ANY ANY ANY z:Abrupt ANY] => z;
OnThree[OpPut Array[ANY cells] i:INT x l] => If[IsWithin[i VLen[cells]] Seq[Update[cells i x] x] OutOfRange[i l]];
OnThree[OpWith Map[labels numbers] key:Label[ANY ANY ANY ANY] x ANY] => Map[Storing[labels key x] numbers];
OnThree[OpWith Map[labels numbers] key:INT x ANY] => Map[labels Insert[numbers Leaf[0 key key x] 0]];
OnThree[OpAttach Environment[root a] name:Label[ANY ANY ANY ANY] x ANY] => Environment[root Attribute[name x a]];
OnThree[OpSlice text:STRING from:INT to:INT ANY]  => SSub[text from to];
OnThree[op x y z l] =>
    If[Or[Or[IsIndirect[x] IsIndirect[y]] IsIndirect[z]] OnThree[op Settled[x] Settled[y] Settled[z] l] Misfits[op x y l]];

JoinAll[text Attribute[ANY x more]] => JoinAll[SCat[text Spelt[Settled[x]]] more];
JoinAll[text End]                   => text;
JoinAll[ANY abrupt]                 => abrupt;
