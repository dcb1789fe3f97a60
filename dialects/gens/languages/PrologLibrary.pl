% The library of Prolog. A predicate is compiled when it is first called. One that a program defines
% takes its place for the program, but not for the other predicates here.

% Control

repeat.
repeat :- repeat.

ignore(Goal) :- ( call(Goal) -> true ; true ).
_ ^ Goal :- call(Goal).
_ : Goal :- call(Goal).

phrase(Body, List) :- phrase(Body, List, []).

% Declarations that change nothing here

discontiguous(_).
mode(_).
use_module(library(_)).
use_module(library(_), _).
ensure_loaded(library(_)).
module(_, _).
initialization(Goal, _) :- initialization(Goal).

% Terms

unify_with_occurs_check(X, Y) :- var(X), !, ( var(Y) -> true ; term_variables(Y, All), \+ (member(Z, All), Z == X) ), X = Y.
unify_with_occurs_check(X, Y) :- var(Y), !, unify_with_occurs_check(Y, X).
unify_with_occurs_check(X, Y) :- X =.. [Name | Xs], Y =.. [Name | Ys], unify_all(Xs, Ys).

unify_all([], []).
unify_all([X | Xs], [Y | Ys]) :- unify_with_occurs_check(X, Y), unify_all(Xs, Ys).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

numbervars(Term, First, End) :- term_variables(Term, All), number_all(All, First, End).

number_all([], End, End).
number_all(['$VAR'(N) | Rest], N, End) :- M is N + 1, number_all(Rest, M, End).

plus(X, Y, Z) :- ( var(Z) -> Z is X + Y ; var(Y) -> Y is Z - X ; X is Z - Y ).

atomic_list_concat(List, Atom) :- atomic_list_concat(List, '', Atom).

% The database

assert(Clause) :- assertz(Clause).
abolish(Name / Arity) :- functor(Head, Name, Arity), retractall(Head).

% All solutions

findall(Template, Goal, List, Tail) :- findall(Template, Goal, All), append(All, Tail, List).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

bagof(Template, Quantified, Bag) :-
    quantified(Quantified, Template, Goal, Bound),
    term_variables(Bound, Own),
    term_variables(Own - Goal, All),
    append(Own, Free, All),
    !,
    findall(Free - Template, Goal, Pairs),
    keysort(Pairs, Sorted),
    bags(Sorted, Bags),
    member(Free - Bag, Bags).

quantified(Goal, Bound, Goal, Bound) :- var(Goal), !.
quantified(X ^ Inner, Bound, Goal, All) :- !, quantified(Inner, X - Bound, Goal, All).
quantified(Goal, Bound, Goal, Bound).

% Equal keys stand together, but those that are alike only up to their variables may not.
bags([], []).
bags([Key - X | Pairs], [Key - [X | Xs] | Bags]) :-
    ( ground(Key) -> same_key(Pairs, Key, Xs, Rest) ; like_key(Pairs, Key, Xs, Rest) ),
    bags(Rest, Bags).

same_key([Own - X | Pairs], Key, [X | Xs], Rest) :- Own == Key, !, same_key(Pairs, Key, Xs, Rest).
same_key(Rest, _, [], Rest).

like_key([], _, [], []).
like_key([Own - X | Pairs], Key, Xs, Rest) :-
    (   subsumes_term(Own, Key), subsumes_term(Key, Own)
    ->  Own = Key, Xs = [X | More], like_key(Pairs, Key, More, Rest)
    ;   Rest = [Own - X | More], like_key(Pairs, Key, Xs, More)
    ).

aggregate_all(count, Goal, Count) :- findall(x, Goal, All), length(All, Count).
aggregate_all(sum(X), Goal, Sum) :- findall(X, Goal, All), sum_list(All, Sum).
aggregate_all(max(X), Goal, Max) :- findall(X, Goal, All), max_list(All, Max).
aggregate_all(min(X), Goal, Min) :- findall(X, Goal, All), min_list(All, Min).
aggregate_all(bag(X), Goal, Bag) :- findall(X, Goal, Bag).
aggregate_all(set(X), Goal, Set) :- findall(X, Goal, Bag), sort(Bag, Set).

% Output

print(Term) :- writeq(Term).
writeln(Term) :- write(Term), nl.
format(Control) :- format(Control, []).
format(Sink, Control, Arguments) :- with_output_to(Sink, format(Control, Arguments)).
flush_output.

statistics(cputime, Seconds) :- Seconds is cputime.
statistics(runtime, [Milliseconds, 0]) :- Milliseconds is truncate(cputime * 1000).

% Lists

append([], List, List).
append([X | Xs], Ys, [X | Zs]) :- append(Xs, Ys, Zs).

append([], []).
append([List | Lists], All) :- append(List, Rest, All), append(Lists, Rest).

% The tail comes first, so that the last element leaves no choice.
member(X, [First | Rest]) :- member_of(Rest, X, First).

member_of(_, X, X).
member_of([Next | Rest], X, _) :- member_of(Rest, X, Next).

memberchk(X, [First | Rest]) :- ( X = First -> true ; memberchk(X, Rest) ).

reverse(List, Reversed) :- reverse_onto(List, [], Reversed).

reverse_onto([], List, List).
reverse_onto([X | Xs], Ys, List) :- reverse_onto(Xs, [X | Ys], List).

nth0(Index, List, X) :- nth_from(0, Index, List, X).
nth1(Index, List, X) :- nth_from(1, Index, List, X).

nth_from(Base, Index, List, X) :- nonvar(Index), !, Skip is Index - Base, Skip >= 0, nth_after(Skip, List, X).
nth_from(Base, Index, [First | Rest], X) :- nth_any(Rest, First, Base, Index, X).

nth_after(Skip, [First | Rest], X) :- ( Skip =:= 0 -> X = First ; Fewer is Skip - 1, nth_after(Fewer, Rest, X) ).

nth_any(_, X, Index, Index, X).
nth_any([Next | Rest], _, At, Index, X) :- Later is At + 1, nth_any(Rest, Next, Later, Index, X).

last([First | Rest], Last) :- last_of(Rest, First, Last).

last_of([], Last, Last).
last_of([Next | Rest], _, Last) :- last_of(Rest, Next, Last).

select(X, [X | Rest], Rest).
select(X, [First | Rest], [First | Others]) :- select(X, Rest, Others).

select(X, [X | Rest], Y, [Y | Rest]).
select(X, [First | Rest], Y, [First | Others]) :- select(X, Rest, Y, Others).

selectchk(X, List, Rest) :- select(X, List, Rest), !.

permutation(List, Permuted) :- same_length(List, Permuted), permute(List, Permuted).

same_length([], []).
same_length([_ | Xs], [_ | Ys]) :- same_length(Xs, Ys).

permute([], []).
permute(List, [X | Xs]) :- select(X, List, Rest), permute(Rest, Xs).

delete([], _, []).
delete([X | Xs], Unwanted, Kept) :- ( X \= Unwanted -> Kept = [X | Rest] ; Kept = Rest ), delete(Xs, Unwanted, Rest).

subtract([], _, []).
subtract([X | Xs], Ys, Kept) :- ( memberchk(X, Ys) -> Kept = Rest ; Kept = [X | Rest] ), subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X | Xs], Ys, Kept) :- ( memberchk(X, Ys) -> Kept = [X | Rest] ; Kept = Rest ), intersection(Xs, Ys, Rest).

union(Xs, Ys, All) :- subtract(Xs, Ys, Own), append(Own, Ys, All).

flatten(Nested, Flat) :- flatten_onto(Nested, [], All), !, Flat = All.

flatten_onto(X, Rest, [X | Rest]) :- var(X), !.
flatten_onto([], Rest, Rest) :- !.
flatten_onto([X | Xs], Rest, All) :- !, flatten_onto(X, Later, All), flatten_onto(Xs, Rest, Later).
flatten_onto(X, Rest, [X | Rest]).

list_to_set(List, Set) :-
    numbered(List, 1, Pairs), sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, InOrder), pairs_keys(InOrder, Set).

numbered([], _, []).
numbered([X | Xs], N, [X - N | Pairs]) :- M is N + 1, numbered(Xs, M, Pairs).

numlist(Low, High, List) :- Low =< High, findall(X, between(Low, High, X), List).

sum_list(List, Sum) :- sum_onto(List, 0, Sum).
sumlist(List, Sum) :- sum_onto(List, 0, Sum).

sum_onto([], Sum, Sum).
sum_onto([X | Xs], Before, Sum) :- After is Before + X, sum_onto(Xs, After, Sum).

max_list([X | Xs], Max) :- max_onto(Xs, X, Max).

max_onto([], Max, Max).
max_onto([X | Xs], Before, Max) :- After is max(Before, X), max_onto(Xs, After, Max).

min_list([X | Xs], Min) :- min_onto(Xs, X, Min).

min_onto([], Min, Min).
min_onto([X | Xs], Before, Min) :- After is min(Before, X), min_onto(Xs, After, Min).

max_member(Max, List) :- sort(0, @>=, List, [Max | _]).
min_member(Min, List) :- msort(List, [Min | _]).

pairs_keys_values([], [], []).
pairs_keys_values([Key - Value | Pairs], [Key | Keys], [Value | Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

% Of two elements that compare equal, one is dropped.
predsort(Order, List, Sorted) :-
    (   List = [_, _ | _]
    ->  length(List, Length), Half is Length // 2, length(Front, Half), append(Front, Back, List),
        predsort(Order, Front, Xs), predsort(Order, Back, Ys), merge_by(Xs, Ys, Order, Sorted)
    ;   Sorted = List
    ).

merge_by([], Ys, _, Ys) :- !.
merge_by(Xs, [], _, Xs) :- !.
merge_by([X | Xs], [Y | Ys], Order, Merged) :-
    call(Order, Relation, X, Y),
    (   Relation == (<) -> Merged = [X | Rest], merge_by(Xs, [Y | Ys], Order, Rest)
    ;   Relation == (>) -> Merged = [Y | Rest], merge_by([X | Xs], Ys, Order, Rest)
    ;   Relation == (=), merge_by([X | Xs], Ys, Order, Merged)
    ).

% Goals on each element. The list comes first in the helpers, where it is indexed.

maplist(Goal, Xs) :- map_over(Xs, Goal).
maplist(Goal, Xs, Ys) :- map_over(Xs, Ys, Goal).
maplist(Goal, Xs, Ys, Zs) :- map_over(Xs, Ys, Zs, Goal).
maplist(Goal, Xs, Ys, Zs, Ws) :- map_over(Xs, Ys, Zs, Ws, Goal).

map_over([], _).
map_over([X | Xs], Goal) :- call(Goal, X), map_over(Xs, Goal).

map_over([], [], _).
map_over([X | Xs], [Y | Ys], Goal) :- call(Goal, X, Y), map_over(Xs, Ys, Goal).

map_over([], [], [], _).
map_over([X | Xs], [Y | Ys], [Z | Zs], Goal) :- call(Goal, X, Y, Z), map_over(Xs, Ys, Zs, Goal).

map_over([], [], [], [], _).
map_over([X | Xs], [Y | Ys], [Z | Zs], [W | Ws], Goal) :- call(Goal, X, Y, Z, W), map_over(Xs, Ys, Zs, Ws, Goal).

foldl(Goal, Xs, Start, End) :- fold_over(Xs, Goal, Start, End).
foldl(Goal, Xs, Ys, Start, End) :- fold_over(Xs, Ys, Goal, Start, End).

fold_over([], _, End, End).
fold_over([X | Xs], Goal, Before, End) :- call(Goal, X, Before, After), fold_over(Xs, Goal, After, End).

fold_over([], [], _, End, End).
fold_over([X | Xs], [Y | Ys], Goal, Before, End) :- call(Goal, X, Y, Before, After), fold_over(Xs, Ys, Goal, After, End).

include(Goal, List, In) :- divide(List, Goal, In, _).
exclude(Goal, List, Out) :- divide(List, Goal, _, Out).
partition(Goal, List, In, Out) :- divide(List, Goal, In, Out).

divide([], _, [], []).
divide([X | Xs], Goal, In, Out) :-
    ( call(Goal, X) -> In = [X | Ins], Out = Outs ; In = Ins, Out = [X | Outs] ),
    divide(Xs, Goal, Ins, Outs).
