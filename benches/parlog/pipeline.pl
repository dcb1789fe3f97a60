:- initialization((main(R), format("R = ~d~n", [R])), main).

count(0, []) :- !.
count(N, [N|Ns]) :- M is N - 1, count(M, Ns).

stage([], _, []).
stage([X|Xs], K, [Y|Ys]) :- Y is (X * 3 + K) mod 1009, stage(Xs, K, Ys).

chain(0, Xs, Xs) :- !.
chain(K, Xs, Zs) :- stage(Xs, K, Ys), J is K - 1, chain(J, Ys, Zs).

sum([], Sum, Sum).
sum([X|Xs], Sum, Total) :- More is Sum + X, sum(Xs, More, Total).

main(R) :- count(20000, Xs), chain(1000, Xs, Ys), sum(Ys, 0, R).
