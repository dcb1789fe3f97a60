% Every way to place six queens.
range(N, N, [N]) :- !.
range(Low, High, [Low | Rest]) :- Next is Low + 1, range(Next, High, Rest).

pick(X, [X | Rest], Rest).
pick(X, [Y | Ys], [Y | Rest]) :- pick(X, Ys, Rest).

safe(_, [], _).
safe(Q, [Other | Others], Distance) :-
    Q =\= Other + Distance, Q =\= Other - Distance,
    Further is Distance + 1, safe(Q, Others, Further).

place([], Queens, Queens).
place(Free, Placed, Queens) :- pick(Q, Free, Left), safe(Q, Placed, 1), place(Left, [Q | Placed], Queens).

:- range(1, 6, Columns), place(Columns, [], Queens), write(Queens), nl, fail ; true.
