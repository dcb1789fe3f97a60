{ The parser operations. A grammar is an ordinary term. What is left of the text is the attribute Input,
{ so backtracking restores it, and the tree so far is the attribute Value.
{
{ In Text[reader source position last], the reader is the host's number for a lexicon, with the place
{ of the source above bit 24. The last thing that was read starts at last.

Do[DoParse text grammar l s k f] => Parsed[Whole[Opened[Operand[text s] l] grammar s] l s k f];

Opened[text:Text[ANY ANY ANY ANY] ANY] => text;
Opened[text:(STRING + CHAR) ANY]       => Text[0 Spelt[text] 0 0];
Opened[Failed ANY]                     => Failed;
Opened[other l]                        => Complain[other " is not a string or a text" l];

Whole[Failed ANY ANY]  => Failed;
Whole[input grammar s] =>
    Tree[Eval[grammar Put[Remove[s Key.Rule] The.Input input] Then[Primitive[The.AtEnd] Stop] Closed]];

Tree[Result[ANY s]] => OrElse[Lookup[s Key.Value] The.Value];
Tree[failure]       => failure;

Parsed[Failed ANY ANY ANY f] => Backtrack[f];
Parsed[tree l s k f]         => Leave[tree l s k f];

Translate[input grammar a] => Whole[input grammar Inherit[a NoAttributes]];

{ Reading. A scanner gives the position after what it has found, or -1.

Do[operation:(DoTerminal + DoReadRange + DoReadString + DoReadName + DoReadNumber + DoReadTerm + DoSkipSpace + DoAtEnd) a b l s k f] =>
    Proceed[Advance[operation Scan[operation a b input l] input s] l k f], input:Input[s l];
Do[operation:(DoComment + DoReserve + DoIgnoreCase) a b l s k f] =>
    Continue[l Put[s The.Input Relexed[operation a b Input[s l] l]] k f];

Input[Set[ANY Slots[ANY Leaf[ANY ANY ANY text:Text[ANY ANY ANY ANY]] ANY ANY] ANY ANY] ANY] => text;
Input[ANY l] => Raise["there is no text to read: a parser operation runs inside `Parse`" Place[l]];

Scan[DoSkipSpace ANY ANY Text[r text at ANY] ANY]    => ScanSpace[r text at];
Scan[DoTerminal word ANY Text[r text at ANY] l]      => ScanWord[r text at Literal[word l]];
Scan[DoReadName ANY ANY Text[r text at ANY] ANY]     => ScanName[r text at];
Scan[DoReadNumber ANY ANY Text[r text at ANY] ANY]   => ScanNumber[r text at];
Scan[DoReadTerm ANY ANY Text[r text at ANY] ANY]     => ScanTerm[r text at];
Scan[DoReadString quote ANY Text[r text at ANY] l]   => ScanQuoted[r text at CodeOf[quote l]];
Scan[DoReadRange low high Text[r text at ANY] l]     => ScanRange[r text at IOr[IShl[CodeOf[low l] 32] CodeOf[high l]]];
Scan[ANY ANY ANY Text[r text at ANY] ANY]            => ScanEnd[r text at];

Advance[ANY -1 ANY ANY] => Failed;
Advance[(DoSkipSpace + DoAtEnd) end Text[r text at last] s] => If[IEq[end at] s Put[s The.Input Text[r text end last]]];
Advance[DoTerminal end Text[r text at ANY] s] => If[IEq[end at] s Put[s The.Input Text[r text end at]]];
Advance[operation end Text[r text at ANY] s] =>
    Put[Put[s The.Input Text[r text end at]] The.Value Found[operation end PlaceIn[r at]]];

Found[DoReadName end place]  => Named[Token[end] place];
Found[DoReadNumber end ANY]  => SToI[Token[end]];
Found[DoReadRange end ANY]   => SAt[Token[end] 0];
Found[DoReadString end ANY]  => Token[end];
Found[ANY end ANY]           => TokenTerm[end];

PlaceIn[r at] => If[IEq[IShr[r 24] 0] 0 IAdd[IShr[r 24] at]];

{ What must not come next is not what an error should say was expected. Bit 23 of a reader says that.

Negated[s:Set[ANY Slots[ANY Leaf[ANY ANY l Text[r text at last]] ANY ANY] ANY ANY]] => Store[s l Text[IXor[r 0x800000] text at last]];
Negated[s] => s;

Do[DoExpectedHere what ANY l s ANY f] => Seq[Lacking[Input[s l] Lookup[s Key.Rule] Literal[what l]] Backtrack[f]];

Lacking[Text[r ANY at ANY] Active[Began[rule ANY ANY] ANY ANY ANY] what] => Describe[r at rule what];
Lacking[Text[r ANY at ANY] ANY what]                                    => Describe[r at -1 what];

Relexed[operation a b Text[r text at last] l] => Text[Relex[operation a b r l] text at last];

Relex[DoComment "" ANY ANY l]    => Literal[End l];
Relex[DoComment open close r l]  => WithComment[r Literal[open l] Literal[close l]];
Relex[DoReserve words ANY r l]   => WithReserved[r Literal[words l]];
Relex[ANY ANY ANY r ANY]         => WithoutCase[r];

Literal[text:STRING ANY]       => text;
Literal[atom:(CHAR + INT) ANY] => Spelt[atom];
Literal[ANY l] => Raise["this operation takes the strings or characters that it is to read, written out" Place[l]];

CodeOf[c:CHAR ANY] => CToI[c];
CodeOf[other l]    => If[IEq[SLen[text] 1] CToI[SAt[text 0]] Literal[End l]], text:Literal[other l];

{ Options and repetitions. Each round of a repetition is final, so a long text leaves few choices behind.

Do[DoOptional t ANY l s k f] => Eval[t s k Other[Skip[l s k] f]];
Do[DoRepeat t ANY l s k f]   => Continue[l Repeated[t s] k f];

Do[DoReadText t ANY l s k f] => Eval[t s Spanning[Input[s l] k] f];

Continue[t s Spanning[Text[ANY text from ANY] k] f] => Leave[Between[text from Position[Lookup[s Key.Input]]] t s k f];

Resume[Skip[l s k] f] => Continue[l s k f];

Repeated[t s] => Repeated[Eval[t s Stop Closed] t s];
Repeated[Result[ANY after] t s] => If[IsSame[Lookup[s Key.Input] Lookup[after Key.Input]] s Repeated[t after]];
Repeated[ANY ANY s]             => s;

{ A rule runs in a layer of its own, and gives back nothing but Input and Value. The rules that are
{ under way are Active[key position depth outer], in an attribute that no text can spell.

Do[DoNonterminal x ANY l s k f] => Descend[RuleFor[x] Input[s l] OrElse[Lookup[s Key.Rule] Outside[Missing]] s k f];

RuleFor[Label[key name place sort]] => Label[RuleKey[key] name place sort];
RuleFor[other]                      => RuleFor[Named[Spelt[other] 0]];

Descend[x:Label[key ANY ANY ANY] input:Text[r ANY at ANY] outer s k f] =>
    If[IsUnderWay[key at outer] Raise[SCat["the rule `" SCat[Spelt[x] "` is left recursive; use a repetition instead"]] Place[x]]
       Seq[Noted[key IShl[at 1]] Recall[Earlier[MemoOf[outer] key at] x input outer s k f]]];

IsUnderWay[key at Active[Began[own position ANY] ANY ANY outer]] =>
    If[IEq[at position] If[IEq[key own] True IsUnderWay[key at outer]] False];
IsUnderWay[ANY ANY ANY] => False;

Expand[x:Label[key ANY ANY ANY] Text[ANY ANY at ANY] outer record s:Set[ANY ANY ANY Layer[depth ANY ANY ANY]] k f] =>
    Eval[Body[Lookup[s key] x]
         Put[Split[s] The.Rule Active[Began[key at depth] record MemoOf[outer] outer]]
         Ascending[key record s k]
         f];

Body[Missing x] => Raise[SCat["the grammar has no rule `" SCat[Spelt[x] "`"]] Place[x]];
Body[body ANY]  => body;

Continue[t inner Ascending[key record s:Set[ANY ANY ANY Layer[depth ANY ANY ANY]] k] f] =>
    If[IsNew[record reading] Ascend[reading key t s k f] Backtrack[f]],
    reading:Reading[Own[Entry[inner Key.Value] depth] OrElse[Lookup[inner Key.Input] The.Input]];

Own[Leaf[own ANY ANY value] depth] => If[IGt[own depth] value Missing];
Own[ANY ANY]                       => Missing;

Ascend[Reading[tree input] key t s k f] =>
    Seq[Noted[key IOr[IShl[Position[input] 1] 1]]
        Continue[t Put[If[IsThere[tree] Put[s The.Value tree] s] The.Input input] k f]];

Position[Text[ANY ANY at ANY]] => at;
Position[ANY]                  => 0;

{ Building trees. A label that starts with $ is a hole, and is filled with its value. In an instance, one
{ that has none becomes a fresh variable. Build moves any other label to where it has read, so that errors
{ point into that text. Bit 32 of a place says that it is in a built-in file, and bit 33 that the name is
{ from one, and so names no file of the user's.

Do[DoBuild t ANY l s k f]    => Leave[Built[t s] l s k f];
Do[DoInstance t ANY l s k f] => Leave[Fill[t From[s Fresh[l] 0]] l s k f];

Built[t s] => Fill[t From[s Missing LastRead[Lookup[s Key.Input]]]];

LastRead[Text[r ANY ANY last]] => PlaceIn[r last];
LastRead[ANY]                  => 0;

Fill[l:Label[ANY ANY ANY Hole] from]              => Filler[l from];
Fill[l:Label[key name own sort] From[ANY ANY at]] => If[IEq[at 0] l Label[key name IOr[at IAnd[own 0x200000000]] sort]];
Fill[Slot[code] from]                             => Filler[code from];
Fill[Environment[t a] from]                       => Attach[Fill[t from] FillAll[a from] from];
Fill[Lambda[parameters body] from]                => Lambda[FillAll[parameters from] Fill[body from]];
Fill[Sequence[left right] from]                   => Sequence[Fill[left from] Fill[right from]];
Fill[Field[left right] from]                      => Field[Fill[left from] Fill[right from]];
Fill[Choice[left right] from]                     => Choice[Fill[left from] Fill[right from]];
Fill[t ANY]                                       => t;

FillAll[Attribute[l value more] from] => Attribute[FilledName[l from] Fill[value from] FillAll[more from]];
FillAll[Parameter[p more] from]       => Parameter[Fill[p from] FillAll[more from]];
FillAll[end ANY]                      => end;

FilledName[l:(Label[ANY ANY ANY Hole] + Slot[ANY]) from] => AsName[Fill[l from] l];
FilledName[l ANY]                                        => l;

AsName[name:(Label[ANY ANY ANY ANY] + Slot[ANY]) ANY] => name;
AsName[other l:Label[ANY ANY ANY ANY]] =>
    Raise[SCat["a label belongs here, but " SCat[Quote[l] SCat[" is " Quote[other]]]] Place[l]];
AsName[other ANY] => Complain[other " is no label, so it cannot name an attribute" other];

Filler[l:Label[key ANY ANY ANY] From[s fresh ANY]] => Filler[Consulted[s key] l fresh];
Filler[Missing l Missing] => Raise[SCat["the hole " SCat[Quote[l] " has no value"]] Place[l]];
Filler[Missing Label[ANY name place ANY] fresh] => Named[SCat[Spelt[fresh] SCat["_" SSub[name 1 SLen[name]]]] place];
Filler[value ANY ANY]     => value;

{ Of two attributes with one name the later counts, and the root's own come first.

Attach[Environment[t own] a From[ANY ANY ANY]] => Environment[t Concatenated[a own]];
Attach[t a ANY]                                => Environment[t a];
