{ The sieve of Eratosthenes, on a list that never ends. Only what is needed is evaluated. }
From[n] => Cons[n From[IAdd[n 1]]];

Sieve[Cons[p rest]] => Cons[p Sieve[Without[p rest]]];

Without[p Cons[n rest]] => If[IEq[IMod[n p] 0] others Cons[n others]], others:Without[p rest];

Take[0 ANY] => Nil;
Take[n Cons[h t]] => Cons[h Take[ISub[n 1] t]];

Nth[1 Cons[h ANY]] => h;
Nth[n Cons[ANY t]] => Nth[ISub[n 1] t];

Start => Primes[Take[5 all] Nth[1000 all]], all:Sieve[From[2]];
