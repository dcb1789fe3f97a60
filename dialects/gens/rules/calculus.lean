{ The calculus of GENS: section 2.6 of the paper, as rules for the innermost strategy.
{
{ Eval[t s k] is the paper's <t/s> with the continuation k. It rewrites to Result[root s], or else to
{ Failed, or to Cutting[scope l] on the way out of a Cut. A term is an atom or one of
{
{   Label[name]   Environment[root attributes]   Lambda[parameters body]   Sealed[t]
{   Sequence[a b]   Field[a b]   Choice[a b]   Primitive[name]   File[path name]
{
{ where attributes are Attribute[name value more] or End. An attribute set s is an opaque value, and
{ the builtins on it are listed in src/host.

Eval[Environment[l:Label[ANY] a] s k] => Enter[Lookup[l a s] l k];
Eval[Environment[t a] s k]            => Eval[t Inherit[a s] k];
Eval[l:Label[ANY] s k]                => Enter[Lookup[l End s] l k];
Eval[t:Lambda[parameters ANY] s k]    => Apply[Bindings[parameters s] t s k];
Eval[Sequence[a b] s k]               => Eval[a s Then[b k]];
Eval[Field[a b] s k]                  => Eval[a Split[s] Inside[b k]];
Eval[Choice[a b] s k]                 => Else[Eval[a s k] b s k];
Eval[Sealed[t] s k]                   => Eval[t s k];
Eval[File[path ANY] s k]              => Eval[Load[path] s k];
Eval[p:Primitive[ANY] s k]            => Enter[Lookup[p End s] p k];
Eval[atom s Stop]                     => Result[atom s];
Eval[atom s k]                        => Continue[atom s k];

{ A label has a value, or it is a root normal form. Otherwise it is one of the primitives.

Enter[Known[value s] ANY k] => Eval[value s k];
Enter[Unknown[s] l k]       => Continue[l s k];

Apply[Missing t s k]                 => Continue[t s k];
Apply[bindings Lambda[ANY body] s k] => Eval[Replace[body bindings] s k];

{ A root normal form runs its continuation.

Continue[t s Stop]          => Result[t s];
Continue[ANY s Then[b k]]   => Eval[b s k];
Continue[ANY s Inside[b k]] => Eval[b Split[s] Dropping[k]];
Continue[t s Dropping[k]]   => Continue[t Drop[s t] k];

{ The left side of a disjunction has been given the continuation, so a later failure comes back here.

Else[Failed b s k]        => Eval[b s k];
Else[outcome ANY ANY ANY] => outcome;

{ Replacement, t[s] in section 2.3. It leaves the label at the root of an environment alone.

Replace[t End]                         => t;
Replace[l:Label[ANY] b]                => Bound[l b];
Replace[Environment[l:Label[ANY] a] b] => Environment[l ReplaceAll[a b]];
Replace[Environment[t a] b]            => Environment[Replace[t b] ReplaceAll[a b]];
Replace[Lambda[parameters body] b]     => Lambda[parameters Replace[body Without[b parameters]]];
Replace[Sequence[left right] b]        => Sequence[Replace[left b] Replace[right b]];
Replace[Field[left right] b]           => Field[Replace[left b] Replace[right b]];
Replace[Choice[left right] b]          => Choice[Replace[left b] Replace[right b]];
Replace[t ANY]                         => t;

ReplaceAll[Attribute[name value more] b] => Attribute[name Replace[value b] ReplaceAll[more b]];
ReplaceAll[end ANY]                      => end;

{ A run prints the root normal form of its term.

Run[t] => Report[Eval[t NoAttributes Stop] t];

Report[Result[root s] t]   => Answer[Everything[root s] t];
Report[Cutting[ANY l] ANY] => OutOfScope[l];
Report[ANY ANY]            => Refute;
