:- initialization((main(R), format("R = ~d~n", [R])), main).

paths(X, Y, 1) :- X * Y =:= 0, !.
paths(X, Y, N) :- Left is X - 1, Down is Y - 1, paths(Left, Y, A), paths(X, Down, B), N is A + B.

main(R) :- paths(13, 13, R).
