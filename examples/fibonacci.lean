{ A cyclic graph: the list is defined by its own earlier elements, so each is computed once. }
Sums[Cons[a rest:Cons[b ANY]]] => Cons[IAdd[a b] Sums[rest]];

Start => LNth[numbers 90], numbers:Cons[0 Cons[1 Sums[numbers]]];
