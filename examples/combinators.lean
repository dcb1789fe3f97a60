{ Combinatory logic. S shares its third argument, and Y ties a knot in the graph. }
Ap[I x] => x;
Ap[Ap[K x] ANY] => x;
Ap[Ap[Ap[S f] g] x] => Ap[Ap[f x] Ap[g x]];
Ap[Y f] => knot:Ap[f knot];

Start => Pair[Ap[Ap[Ap[S K] K] Hello] Ap[Y Ap[Pair Again]]];
