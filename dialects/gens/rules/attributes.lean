{ Attribute sets. Set[bits slots large layer] is persistent, so a disjunction can go back to an old one.
{
{ The keys below 16 are mostly those of the primitives' arguments. The three busiest have a slot each, and
{ the others share a trie, in which each is defined only while its bit is set. So a primitive takes its
{ arguments out at little cost. Layer[depth below hides refers] also says whether a primitive may be
{ hidden, and whether a label may refer to another.

NoAttributes => Set[0 Slots[Empty Empty Empty Empty] Empty Layer[0 End False False]];

Entry[Set[ANY Slots[leaf ANY ANY ANY] ANY ANY] At.Value] => leaf;
Entry[Set[ANY Slots[ANY leaf ANY ANY] ANY ANY] At.Input] => leaf;
Entry[Set[ANY Slots[ANY ANY leaf ANY] ANY ANY] At.Rule]  => leaf;
Entry[Set[bits Slots[ANY ANY ANY small] large ANY] key] =>
    If[IsSmall[key] If[HasBit[bits key] Find[small key key] Empty] Find[large key key]];

IsSmall[key]       => IEq[IShr[key 4] 0];
HasBit[bits place] => INe[IAnd[IShr[bits place] 1] 0];

Lookup[s key] => ValueIn[Entry[s key] s];

ValueIn[Leaf[ANY ANY ANY Refers[l:Label[key ANY ANY ANY]]] s] => OrElse[Lookup[s key] l];
ValueIn[Leaf[ANY ANY ANY value] ANY]                          => value;
ValueIn[ANY ANY]                                              => Missing;

OrElse[Missing other] => other;
OrElse[value ANY]     => value;

IsThere[(Missing + Empty + Failed)] => False;
IsThere[ANY]                        => True;

{ The signature of a primitive that is not hidden, or else Missing.

Visible[key Set[ANY ANY ANY Layer[ANY ANY False ANY]]] => Signature[key];
Visible[key s] => If[IsThere[Entry[s key]] Missing Signature[key]];

{ The value in a list of attributes. Of two with one name, the later counts.

Given[key a] => Given[key a Missing];
Given[key Attribute[Label[own ANY ANY ANY] value more] last] => Given[key more If[IEq[key own] value last]];
Given[ANY ANY last] => last;

Put[s:Set[ANY ANY ANY Layer[ANY ANY ANY False]] l value] => Store[s l value];
Put[s l value]                                           => Store[s Target[s l] value];

Store[s:Set[ANY ANY ANY Layer[depth ANY ANY ANY]] l:Label[key ANY ANY ANY] value] => WithEntry[s key Leaf[depth key l value]];

WithEntry[Set[bits Slots[ANY b c d] large layer] At.Value a] => Set[bits Slots[a b c d] large layer];
WithEntry[Set[bits Slots[a ANY c d] large layer] At.Input b] => Set[bits Slots[a b c d] large layer];
WithEntry[Set[bits Slots[a b ANY d] large layer] At.Rule c]  => Set[bits Slots[a b c d] large layer];
WithEntry[s:Set[bits slots large layer] key Empty] =>
    If[IsSmall[key] Masked[s IShl[1 key]] Set[bits slots Delete[large key 0] layer]];
WithEntry[Set[bits slots:Slots[a b c small] large layer] key leaf] =>
    If[INe[IShr[key 7] 0] Set[bits slots Insert[large leaf 0] layer]
    If[IsSmall[key] Set[IOr[bits IShl[1 key]] Slots[a b c Insert[small leaf 0]] large layer]
       Set[bits slots Insert[large leaf 0] Hiding[layer]]]];

Hiding[Layer[depth below ANY refers]] => Layer[depth below True refers];

Inherit[Attribute[l value more] s] => Inherit[more Put[s l value]];
Inherit[ANY s]                     => s;

Remove[s key] => WithEntry[s key Empty];

Without[s taken] => Masked[If[HasBit[taken Key.Value] Remove[s Key.Value] s] taken];

Masked[s:Set[0 ANY ANY ANY] ANY]           => s;
Masked[Set[bits slots large layer] taken]  => Set[IAnd[bits INot[taken]] slots large layer];

{ References, which Transparent makes. They form no cycle.

Target[s l:Label[key ANY ANY ANY]] => Target[Entry[s key] s l];
Target[Leaf[ANY ANY ANY Refers[other]] s ANY] => Target[s other];
Target[ANY ANY l]                             => l;

LeadsTo[Leaf[ANY ANY ANY Refers[other]] s key] => Reaches[s other key];
LeadsTo[ANY ANY ANY]                           => False;
Reaches[s Label[own ANY ANY ANY] key] => If[IEq[own key] True LeadsTo[Entry[s own] s key]];

Refer[s l:Label[key ANY ANY ANY] other:Label[ANY ANY ANY ANY]] =>
    If[Reaches[s other key] s Linked[Store[s l Refers[other]]]];
Refer[ANY ANY ANY] => Failed;

Linked[Set[bits slots large Layer[depth below hides ANY]]] => Set[bits slots large Layer[depth below hides True]];

{ Layers. An entry has the depth of the layer that it was set in, and a branch the greatest below it.

Split[s:Set[bits slots large Layer[depth ANY hides refers]]] => Set[bits slots large Layer[IAdd[depth 1] s hides refers]];

Drop[s:Set[ANY ANY ANY Layer[depth Set[ANY ANY ANY Layer[ANY base:Set[ANY ANY ANY ANY] ANY ANY]] ANY ANY]] ANY] =>
    Restore[Since[s depth] base];
Drop[ANY l] => Raise["`Drop` needs two uses of `Split` before it" Place[l]];

Restore[Attribute[l:Label[key ANY ANY ANY] Refers[other] more] s] =>
    Restore[more If[Reaches[s other key] Store[s l other] Refer[s l other]]];
Restore[Attribute[l value more] s] => Restore[more Store[s l value]];
Restore[ANY s]                     => s;

Since[Set[bits Slots[a b c small] large ANY] depth] =>
    Leaves[Branch[depth a b c small] depth IOr[bits 7] Leaves[large depth bits End]];

{ A root normal form with what it has added since the last Split, or with all its attributes.

Added[root s:Set[ANY ANY ANY Layer[depth ANY ANY ANY]]] => WithAttributes[root s depth];
Everything[root s]                              => WithAttributes[root s 0];

WithAttributes[Halted[value] ANY ANY] => value;
WithAttributes[root:(Label[ANY ANY ANY ANY] + Lambda[ANY ANY]) s depth] => Rooted[root Followed[Since[s depth] s]];
WithAttributes[atom ANY ANY] => atom;

Followed[Attribute[l:Label[key ANY ANY ANY] Refers[ANY] more] s] => Attribute[l Lookup[s key] Followed[more s]];
Followed[Attribute[l value more] s]                              => Attribute[l value Followed[more s]];
Followed[end ANY]                                                => end;

Rooted[root End] => root;
Rooted[root a]   => Environment[root a];

{ A trie goes by two bits of the key at each level, the lowest first.

Find[branch:Branch[ANY ANY ANY ANY ANY] key path] => Find[Child[IAnd[path 3] branch] key IShr[path 2]];
Find[leaf:Leaf[ANY own ANY ANY] key ANY]          => If[IEq[own key] leaf Empty];
Find[empty ANY ANY]                               => empty;

Child[0 Branch[ANY a ANY ANY ANY]]   => a;
Child[1 Branch[ANY ANY b ANY ANY]]   => b;
Child[2 Branch[ANY ANY ANY c ANY]]   => c;
Child[ANY Branch[ANY ANY ANY ANY d]] => d;

WithChild[0 Branch[ANY ANY b c d] depth a]   => Branch[depth a b c d];
WithChild[1 Branch[ANY a ANY c d] depth b]   => Branch[depth a b c d];
WithChild[2 Branch[ANY a b ANY d] depth c]   => Branch[depth a b c d];
WithChild[ANY Branch[ANY a b c ANY] depth d] => Branch[depth a b c d];

Insert[branch:Branch[ANY ANY ANY ANY ANY] new:Leaf[depth key ANY ANY] shift] =>
    WithChild[digit branch depth Insert[Child[digit branch] new IAdd[shift 2]]], digit:IAnd[IShr[key shift] 3];
Insert[old:Leaf[ANY own ANY ANY] new:Leaf[ANY key ANY ANY] shift] =>
    If[IEq[own key] new Insert[Insert[Branch[0 Empty Empty Empty Empty] old shift] new shift]];
Insert[ANY new ANY] => new;

Delete[branch:Branch[depth ANY ANY ANY ANY] key shift] =>
    Pruned[WithChild[digit branch depth Delete[Child[digit branch] key IAdd[shift 2]]]], digit:IAnd[IShr[key shift] 3];
Delete[leaf:Leaf[ANY own ANY ANY] key ANY] => If[IEq[own key] Empty leaf];
Delete[empty ANY ANY]                      => empty;

Pruned[Branch[ANY Empty Empty Empty Empty]] => Empty;
Pruned[branch]                              => branch;

Leaves[Branch[own a b c d] depth bits all] =>
    If[ILt[own depth] all Leaves[a depth bits Leaves[b depth bits Leaves[c depth bits Leaves[d depth bits all]]]]];
Leaves[Leaf[own key l value] depth bits all] =>
    If[Or[ILt[own depth] And[IsSmall[key] Not[HasBit[bits key]]]] all Attribute[l value all]];
Leaves[ANY ANY ANY all] => all;

Stored[trie key] => ValueIn[Find[trie key key] End];
Storing[trie l:Label[key ANY ANY ANY] value] => Insert[trie Leaf[0 key l value] 0];
