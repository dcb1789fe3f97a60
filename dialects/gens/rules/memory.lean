{ What a grammar of G remembers, so that no text takes exponential time.
{
{ A rule that is tried a second time at a position has its readings recorded, and from the third time on
{ they are given again. A record holds only while the holes that the rule has taken from outside are as
{ they were. An action may read any attribute, so one that sets any changes a hole of its own, the context.
{ Of two readings that end alike the second is dropped, until an action fails: its tree might then matter.

Do[DoRememberRules ANY ANY l s k f] => Continue[l Put[s The.Rule Outside[NewMemo[Input[s l]]]] k f];

NewMemo[Text[ANY text ANY ANY]] => Memo[NewVector[size 0] NewVector[size End] NewVector[1 False]], size:IAdd[Bytes[text] 1];

MemoOf[Active[ANY ANY memo ANY]] => memo;
MemoOf[Outside[memo]]            => memo;
MemoOf[ANY]                      => Missing;

{ The records at a position, or Missing if the rule is tried there for the first time. Two rules may share a bit.

Earlier[Memo[tried records ANY] key at] =>
    If[IGe[at VLen[tried]] Missing
    If[HasBit[VGet[tried at] IMod[key 61]] VGet[records at]
       Seq[Update[tried at IOr[VGet[tried at] IShl[1 IMod[key 61]]]] Missing]]];
Earlier[ANY ANY ANY] => Missing;

{ The state of Record[key start memo state] is its readings, the latest first, the keys of the holes that
{ it depends on, whether it has all the readings, the least position at which one ends, and whether an
{ action had failed when it began.

Recall[Missing x input outer s k f] => Expand[x input outer Missing s k f];
Recall[End x input outer s k f]     => Record[End End x input outer s k f];
Recall[Push[record:Record[own start ANY state] more] x:Label[key ANY ANY ANY] input outer s k f] =>
    If[If[And[IEq[own key] IsCurrent[record]] Holds[Push[Key.Input VGet[state 1]] start s] False]
       Seq[ConsultAll[VGet[state 1] s]
           Replay[Reversed[VGet[state 0] End] key s k Other[Rerun[record VGet[state 2] VGet[state 0] x input outer s k] f]]]
       Recall[more x input outer s k f]];

IsCurrent[Record[ANY ANY Memo[ANY ANY refusal] state]] => Not[Xor[VGet[state 4] VGet[refusal 0]]];

Holds[Push[key more] start s] => If[Equate[Lookup[start key] Lookup[s key] Literally] Holds[more start s] False];
Holds[ANY ANY ANY]            => True;

Replay[Push[reading more] key s k f] => Ascend[reading key The.True s k Other[Replaying[more key s k] f]];
Replay[ANY ANY ANY ANY f]            => Backtrack[f];

Record[readings holes x:Label[key ANY ANY ANY] input:Text[ANY ANY at ANY] outer s k f] =>
    Expand[x input outer record s k Other[Completing[record] f]], record:NewRecord[MemoOf[outer] key at s readings holes];

NewRecord[memo:Memo[ANY records refusal] key at s readings holes] =>
    Seq[Update[records at Push[record VGet[records at]]] record],
    record:Record[key s memo Update[Update[Update[Update[NewVector[5 False] 0 readings] 1 holes] 3 If[IsEnd[readings] VLen[records] 0]] 4 VGet[refusal 0]]];

Resume[Replaying[more key s k] f]                 => Replay[more key s k f];
Resume[Rerun[record:Record[ANY ANY ANY state] isWhole readings x input outer s k] f] =>
    If[And[isWhole IsCurrent[record]] Backtrack[f] Record[readings VGet[state 1] x input outer s k f]];
Resume[Completing[Record[ANY ANY ANY state]] f]   => Seq[Update[state 2 True] Backtrack[f]];

IsNew[Record[ANY ANY Memo[ANY ANY refusal] state] reading:Reading[ANY input]] =>
    If[If[ILt[Position[input] VGet[state 3]] Seq[Update[state 3 Position[input]] False] IsAmong[reading VGet[state 0] VGet[refusal 0]]]
       False
       Seq[Update[state 0 Push[reading VGet[state 0]]] True]];
IsNew[ANY ANY] => True;

IsAmong[reading:Reading[tree input] Push[Reading[own end] more] treesMatter] =>
    If[If[IsSame[input end] If[treesMatter Equate[tree own Literally] True] False] True IsAmong[reading more treesMatter]];
IsAmong[ANY ANY ANY] => False;

{ The value of an attribute, which each record that began after it was set now depends on.

Consulted[s:Set[ANY ANY ANY Layer[depth ANY ANY ANY]] key] =>
    Seq[If[ILt[own depth] Depend[Lookup[s Key.Rule] own key] End] ValueIn[entry s]], own:DepthOf[entry], entry:Entry[s key];

DepthOf[Leaf[depth ANY ANY ANY]] => depth;
DepthOf[ANY]                     => 0;

Depend[Active[Began[ANY ANY depth] Record[ANY ANY ANY state] ANY outer] own key] =>
    If[Or[IGt[own depth] HasKey[VGet[state 1] key]] End Seq[Update[state 1 Push[key VGet[state 1]]] Depend[outer own key]]];
Depend[Active[Began[ANY ANY depth] ANY ANY outer] own key] => If[IGt[own depth] End Depend[outer own key]];
Depend[ANY ANY ANY] => End;

HasKey[Push[own more] key] => If[IEq[own key] True HasKey[more key]];
HasKey[ANY ANY]            => False;

ConsultAll[Push[key more] s] => Seq[Consulted[Split[s] key] ConsultAll[more s]];
ConsultAll[end ANY]          => end;

{ x:a and @<t> of G.

Do[DoKeepTree x ANY l s k f] => Continue[l If[IsThere[tree] Put[s Property[x l] tree] s] k f], tree:Consulted[s Key.Value];
Do[DoRunAction t ANY ANY s k f] =>
    Seq[Consulted[s Key.Context] Act[Built[t s] Other[Refusing[MemoOf[Lookup[s Key.Rule]]] f] s k]];

Act[t f s k] => Eval[t Put[Split[s] The.Value t] Acting[k] f];

Continue[t s:Set[ANY ANY ANY Layer[depth ANY ANY ANY]] Acting[k] f] =>
    Continue[t If[SetsMore[Since[s depth]] Put[s The.Context Tick] s] k Acted[f]];

Acted[Other[Refusing[ANY] f]] => f;
Acted[f]                      => f;

SetsMore[Attribute[(Is.Value + Is.Input) ANY more]] => SetsMore[more];
SetsMore[others]                                    => Not[IsEnd[others]];

Resume[Refusing[Memo[ANY ANY refusal]] f] => Seq[Update[refusal 0 True] Backtrack[f]];
Resume[Refusing[ANY] f]                   => Backtrack[f];
