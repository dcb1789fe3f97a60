{ The calculus of GENS: section 2.6 of the paper, as rules for the innermost strategy.
{
{ Eval[t s k f] is the paper's <t/s> with the continuation k, and f is the disjunctions that are open.
{ It rewrites to Result[root s], or else to Failed. A term is an atom or one of
{
{   Label[key name place sort]   Environment[root attributes]   Lambda[parameters body]   Sealed[t]
{   Sequence[a b]   Field[a b]   Choice[a b]   Primitive[label]   File[number name]
{
{ where attributes are Attribute[label value more] or End. Two labels are the same if their keys are.
{ The.Value is the label Value, and Key.Value its key. Is.Value and At.Value are patterns for those.

Eval[Environment[l:Label[ANY ANY ANY ANY] a] s k f] => Enter[l a s k f];
Eval[Environment[t a] s k f]                        => Eval[t Inherit[a s] k f];
Eval[l:Label[ANY ANY ANY ANY] s k f]                => Enter[l End s k f];
Eval[t:Lambda[parameters ANY] s k f]                => Apply[Bindings[parameters s End] t s k f];
Eval[Sequence[a b] s k f]                           => Eval[a s Then[b k] f];
Eval[Field[a b] s k f]                              => Eval[a Split[s] Inside[b k] f];
Eval[Choice[a b] s k f]                             => Eval[a s k Retry[b s k f]];
Eval[Sealed[t] s k f]                               => Eval[t s k f];
Eval[File[number ANY] s k f]                        => Eval[Contents[number] s k f];
Eval[Primitive[l:Label[key ANY ANY ANY]] s k f]     => Call[Signature[key] l End s k f];
Eval[atom s k f]                                    => Continue[atom s k f];

{ Instantiated[t b s k f] means Eval[Replace[t b] s k f].
{
{ A label has a value, or is a primitive, or names a file. Otherwise it is a root normal form.

Enter[l:Label[key ANY ANY ANY] a s k f] => Call[Visible[key s] l a s k f];

Call[Missing l a s k f] => Consult[l Inherit[a s] k f];

Consult[l:Label[key ANY ANY ANY] s k f] => Unfold[Lookup[s key] l s k f];

Unfold[Missing l:Label[key ANY place ANY] s k f] =>
    If[ILt[number 0] Continue[l s k f] Eval[Contents[number] s k f]], number:FileFor[key place];
Unfold[value ANY s k f] => Eval[value s k f];

Apply[Missing t s k f]                 => Continue[t s k f];
Apply[bindings Lambda[ANY body] s k f] => Instantiated[body bindings s k f];

Bindings[Parameter[Label[key ANY ANY ANY] more] s all] => Bindings[Lookup[s key] key more s all];
Bindings[Parameter[pattern ANY] ANY ANY] => Complain[pattern " is a pattern, which is a parameter only in `Strictly`" pattern];
Bindings[ANY ANY all]                    => all;
Bindings[Missing ANY ANY ANY ANY]        => Missing;
Bindings[value key more s all]           => Bindings[more s Binding[key value all]];

{ A root normal form runs its continuation. A failure goes back to the last disjunction.

Continue[t s Stop ANY]        => Result[t s];
Continue[ANY s Then[b k] f]   => Eval[b s k f];
Continue[ANY s Inside[b k] f] => Eval[b Split[s] Dropping[k] f];
Continue[t s Dropping[k] f]   => Continue[t Drop[s t] k f];

Backtrack[Retry[b s k f]] => Eval[b s k f];
Backtrack[Closed]         => Failed;

{ Replacement, t[s] in section 2.3. It leaves the label at the root of an environment alone.

Replace[l:Label[key ANY ANY ANY] b]                  => Replacement[key b l];
Replace[Environment[l:Label[ANY ANY ANY ANY] a] b]   => Environment[l ReplaceAll[a b]];
Replace[Environment[t a] b]                          => Environment[Replace[t b] ReplaceAll[a b]];
Replace[t:Lambda[parameters ANY] b]                  => ReplaceUnder[t Except[b parameters]];
Replace[Sequence[left right] b]                      => Sequence[Replace[left b] Replace[right b]];
Replace[Field[left right] b]                         => Field[Replace[left b] Replace[right b]];
Replace[Choice[left right] b]                        => Choice[Replace[left b] Replace[right b]];
Replace[t ANY]                                       => t;

ReplaceAll[Attribute[l value End] b]  => Attribute[l Replace[value b] End];
ReplaceAll[Attribute[l value more] b] => Attribute[l Replace[value b] ReplaceAll[more b]];
ReplaceAll[end ANY]                   => end;

ReplaceUnder[t End]                     => t;
ReplaceUnder[Lambda[parameters body] b] => Lambda[parameters Replace[body b]];

Replacement[key Binding[own value more] l] => If[IEq[key own] value Replacement[key more l]];
Replacement[ANY ANY l]                     => l;

Except[Binding[key value more] parameters] =>
    If[IsParameter[key parameters] Except[more parameters] Binding[key value Except[more parameters]]];
Except[end ANY] => end;

IsParameter[key Parameter[Label[own ANY ANY ANY] more]] => If[IEq[key own] True IsParameter[key more]];
IsParameter[ANY ANY]                                    => False;

{ A run prints the root normal form of its term, and a search prints every one. a() stays as it is.

Run[t]    => Report[Eval[t NoAttributes Stop Closed] t];
Search[t] => Eval[t NoAttributes Listing Closed];

Continue[t s Listing f] => Seq[Answer[Everything[t s]] Backtrack[f]];

Report[Result[Halted[ANY] ANY] ANY] => End;
Report[Result[l:Label[key ANY ANY ANY] s] t:Environment[Label[own ANY ANY ANY] End]] =>
    Answer[If[IEq[key own] t Everything[l s]]];
Report[Result[root s] ANY] => Answer[Everything[root s]];
Report[ANY ANY]            => Refute[End];
