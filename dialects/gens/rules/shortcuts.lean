{ Short cuts for machine code. Under[t b s k f] is Eval[Replace[t b] s k f], but copies only what is put
{ in an attribute. The stepper takes none, so its trace is the paper's, and the tests compare the two.

Hurry[t] => Seq[Update[State 6 1] Run[t]];

Instantiated[body b s k f] => If[IEq[VGet[State 6] 0] Eval[Replace[body b] s k f] Under[body b s k f]];

Under[Sequence[left right] b s k f] => Under[left b s ThenUnder[right b k] f];
Under[Choice[left right] b s k f]   => Under[left b s k Other[RetryUnder[right b s k] f]];
Under[t:Lambda[parameters ANY] b s k f] =>
    If[AreInert[b parameters] Entered[Bindings[parameters s b] t b s k f] Eval[Replace[t b] s k f]];
Under[t:Environment[l:Label[ANY ANY ANY ANY] a] b s:Unhiding k f] => CallUnder[l a t b s k f];
Under[t b s k f] => Eval[Replace[t b] s k f];

Continue[ANY s ThenUnder[right b k] f] => Under[right b s k f];
Resume[RetryUnder[right b s k] f]      => Under[right b s k f];

{ A lambda replaces inside the values that an outer one has put there. Where that would change none, the
{ two replacements are one.

AreInert[Binding[ANY (Ordinary + Sealed[ANY]) more] parameters] => AreInert[more parameters];
AreInert[Binding[ANY Label[key ANY ANY ANY] more] parameters]   => If[IsParameter[key parameters] False AreInert[more parameters]];
AreInert[rest ANY]                                              => IsEnd[rest];

Entered[Missing t b s k f]                => Continue[Replace[t b] s k f];
Entered[both Lambda[ANY body] ANY s k f]  => Under[body both s k f];

CallUnder[Is.If Attribute[Is.Test test Attribute[Is.Yes yes Attribute[Is.No no End]]] ANY b s k f] =>
    Under[If[IsThere[OperandUnder[test b rest]] yes no] b rest k f], rest:Masked[s Bits.If];
CallUnder[Is.Reduce Attribute[Is.Value t End] ANY b s k f] =>
    Keep[Under[t b Split[rest] Stop Closed] rest k f], rest:Remove[s Key.Value];
CallUnder[l:Operation Attribute[Is.1st x Attribute[Is.2nd y End]] ANY b s RootOnly Closed] => OperateUnder[l x y b Masked[s Bits.Add]];
CallUnder[l:Operation Attribute[Is.1st x Attribute[Is.2nd y End]] ANY b s k f] =>
    Conclude[OperateUnder[l x y b rest] rest k f], rest:Masked[s Bits.Add];
CallUnder[ANY ANY t b s k f] => Eval[Replace[t b] s k f];

OperandUnder[n:INT ANY ANY]                  => n;
OperandUnder[l:Label[key ANY ANY ANY] b s]   => Operand[Replacement[key b l] s];
OperandUnder[Environment[l:Operation Attribute[Is.1st x Attribute[Is.2nd y End]]] b s:Unhiding] =>
    OperateUnder[l x y b Masked[s Bits.Add]];
OperandUnder[t b s] => RootOf[Under[t b s RootOnly Closed]];

{ Nobody wants an operand's attributes, so a deep recursion need not keep them.

Continue[t ANY RootOnly ANY] => t;

OperateUnder[Is.And x y b s] => Truth[If[IsThere[OperandUnder[x b s]] IsThere[OperandUnder[y b s]] False]];
OperateUnder[Is.Or x y b s]  => Truth[If[IsThere[OperandUnder[x b s]] True IsThere[OperandUnder[y b s]]]];
OperateUnder[l x y:Label[key ANY ANY ANY] b s] => Ready[l x Replacement[key b y] y b s];
OperateUnder[l x y b s]                        => Ready[l x y y b s];

Ready[l:Label[key ANY ANY ANY] x n:INT ANY b s] =>
    If[IsThere[first] Operate[OperationOf[Signature[key]] first n l] Failed], first:OperandUnder[x b s];
Ready[l:Label[key ANY ANY ANY] x ANY y b s] =>
    If[IsThere[first] Operate[OperationOf[Signature[key]] first OperandUnder[y b s] l] Failed], first:OperandUnder[x b s];

OperationOf[Takes[operation ANY ANY ANY]] => operation;
