% train(From, To, Minutes), between towns that are numbered.
train(0, 1, 50).
train(0, 2, 130).
train(1, 2, 45).
train(2, 0, 120).

journey(From, To, _, 0, Minutes) :- train(From, To, Minutes).
journey(From, To, Seen, Changes, Minutes) :-
    train(From, Next, First),
    \+ member(Next, Seen),
    journey(Next, To, [Next | Seen], Later, Rest),
    Changes is Later + 1,
    Minutes is First + 10 + Rest.

fastest(From, To, Changes, Minutes) :-
    setof(M - C, journey(From, To, [From], C, M), [Minutes - Changes | _]).
