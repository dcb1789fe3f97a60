% A grammar, all solutions, sorting and the database together.
:- dynamic seen/2.

sum(Value) --> product(First), more(First, Value).
more(Before, Value) --> [+], !, product(Next), { After is Before + Next }, more(After, Value).
more(Value, Value) --> [].
product(Value) --> [First], ( [*] -> product(Rest), { Value is First * Rest mod 1009 } ; { Value = First } ).

tokens(0, Seed, [Seed]) :- !.
tokens(N, Seed, [Seed, Operator | Rest]) :-
    ( Seed mod 3 =:= 0 -> Operator = (+) ; Operator = (*) ),
    Next is (Seed * 75 + 74) mod 65537, M is N - 1, tokens(M, Next, Rest).

note(Value) :- Key is Value mod 50, ( retract(seen(Key, N)) -> M is N + 1 ; M = 1 ), assertz(seen(Key, M)).

:- findall(Value, (between(1, 20000, Seed), tokens(40, Seed, Tokens), phrase(sum(Value), Tokens)), Values),
   msort(Values, Sorted), maplist(note, Sorted), last(Sorted, Most), seen(0, Count), print(Most - Count), nl.
