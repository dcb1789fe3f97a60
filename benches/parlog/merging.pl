:- initialization((main(R), format("R = ~d~n", [R])), main).

sorted(1, Seed, [X]) :- !, X is Seed * 7919 mod 10007.
sorted(N, Seed, Zs) :-
    Half is N // 2, Next is Seed + Half, sorted(Half, Seed, Xs), sorted(Half, Next, Ys), join(Xs, Ys, Zs).

join([], Ys, Ys) :- !.
join(Xs, [], Xs) :- !.
join([X|Xs], [Y|Ys], [X|Zs]) :- X =< Y, !, join(Xs, [Y|Ys], Zs).
join(Xs, [Y|Ys], [Y|Zs]) :- join(Xs, Ys, Zs).

digest([], Sum, Sum).
digest([X|Xs], Sum, Total) :- More is (Sum * 31 + X) mod 1000003, digest(Xs, More, Total).

main(R) :- sorted(524288, 1, Xs), digest(Xs, 0, R).
