{ The parser operations. A grammar is an ordinary term. What is left of the text is the attribute Input,
{ so backtracking restores it, and the tree so far is the attribute Value.

Enter[DoParse[text grammar s] l k] => Parsing[Eval[text s Stop] grammar Back[l s] k];

Parsing[Result[text ANY] grammar back:Back[l s] k] => Parsed[Whole[Open[text l] grammar s] back k];
Parsing[failure ANY ANY ANY]                       => failure;

Whole[input grammar s] => Eval[grammar Put[s "Input" input] Then[Primitive["AtEnd"] Stop]];

Parsed[Result[ANY after] Back[l s] k] => Leave[Get[after "Value"] l s k];
Parsed[ANY ANY ANY]                   => Failed;

{ A whole file, whose errors are reported.

Translate[input grammar] => Translated[Whole[input grammar NoAttributes] input];

Translated[Result[ANY after] ANY] => Get[after "Value"];
Translated[ANY input]             => Unexpected[input];

{ Reading

Enter[DoTerminal[word s] l k]       => Advance[Scan[s Word[word] l] l s k];
Enter[DoReadRange[low high s] l k]  => Advance[Scan[s Range[low high] l] l s k];
Enter[DoReadString[quote s] l k]    => Advance[Scan[s Quoted[quote] l] l s k];
Enter[DoReadName[s] l k]            => Advance[Scan[s Name l] l s k];
Enter[DoReadNumber[s] l k]          => Advance[Scan[s Number l] l s k];
Enter[DoReadTerm[s] l k]            => Advance[Scan[s Term l] l s k];
Enter[DoSkipSpace[s] l k]           => Advance[Scan[s Space l] l s k];
Enter[DoAtEnd[s] l k]               => Advance[Scan[s Nothing l] l s k];
Enter[DoComment[open close s] l k]  => Advance[Scan[s Comments[open close] l] l s k];
Enter[DoReserve[words s] l k]       => Advance[Scan[s Reserved[words] l] l s k];
Enter[DoIgnoreCase[s] l k]          => Advance[Scan[s Caseless l] l s k];

Advance[Stayed l s k]            => Continue[l s k];
Advance[Moved[input] l s k]      => Continue[l Put[s "Input" input] k];
Advance[Read[value input] l s k] => Leave[value l Put[s "Input" input] k];
Advance[failure ANY ANY ANY]     => failure;

{ Options, repetitions and rules. Each round of a repetition is final, so a long text leaves few choices
{ behind. A rule gives back nothing but Input and Value.

Enter[DoOptional[t s] l k]    => Otherwise[Eval[t s k] l s k];
Enter[DoRepeat[t s] l k]      => Again[Eval[t s Stop] t Back[l s] k];
Enter[DoNonterminal[x s] l k] => Descend[Rule[x s l] s k];

Otherwise[Failed l s k]        => Continue[l s k];
Otherwise[outcome ANY ANY ANY] => outcome;

Again[Result[ANY after] t Back[l s] k] =>
    If[HasRead[s after] Again[Eval[t after Stop] t Back[l after] k] Continue[l s k]];
Again[ANY ANY Back[l s] k] => Continue[l s k];

Descend[Known[body inner] s k] => Eval[body inner Ascending[s k]];

Continue[t inner Ascending[s k]] => Leave[Get[inner "Value"] t Put[s "Input" Get[inner "Input"]] k];

{ Building trees. A label that starts with $ is a hole, and is filled with its value. In an instance, one
{ that has none becomes a fresh variable.

Enter[DoBuild[t s] l k]    => Leave[Fill[t From[s Missing]] l s k];
Enter[DoInstance[t s] l k] => Leave[Fill[t From[s Fresh[l]]] l s k];

Fill[l:Label[ANY] from]            => Filling[l from];
Fill[Environment[t a] from]        => Attach[Fill[t from] FillAll[a from]];
Fill[Lambda[parameters body] from] => Lambda[FillAll[parameters from] Fill[body from]];
Fill[Sequence[left right] from]    => Sequence[Fill[left from] Fill[right from]];
Fill[Field[left right] from]       => Field[Fill[left from] Fill[right from]];
Fill[Choice[left right] from]      => Choice[Fill[left from] Fill[right from]];
Fill[t ANY]                        => t;

FillAll[Attribute[name value more] from] => Attribute[FilledName[name from] Fill[value from] FillAll[more from]];
FillAll[Parameter[name more] from]       => Parameter[FilledName[name from] FillAll[more from]];
FillAll[end ANY]                         => end;

{ Of two attributes with one name the later counts, and the root's own come first.

Attach[Environment[t own] a] => Environment[t Append[a own]];
Attach[t a]                  => Environment[t a];

Append[Attribute[name value more] rest] => Attribute[name value Append[more rest]];
Append[ANY rest]                        => rest;

{ Only what wants a label is left.

Enter[ANY l ANY] => Raise["its `Property` must be a label" l l];
