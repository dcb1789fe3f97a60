implementation module _SystemStrictLists

// The six kinds of list. They have the same cells, and differ in what building one evaluates.

class List .l e where
	_cons :: .e u:(l .e) -> u:(l .e)

	_decons :: !u:(l .e) -> (.e, u:(l .e))
	_decons [|head : tail] = (head, tail)

class UList e where
	_cons_u :: !.e u:[#.e] -> u:[#.e]
	_cons_u head tail = [#head : tail]

	_decons_u :: !u:[#.e] -> (!.e, u:[#.e])
	_decons_u [#head : tail] = (head, tail)

class UTSList e where
	_cons_uts :: !.e !u:[#.e!] -> u:[#.e!]
	_cons_uts head tail = [#head : tail!]

	_decons_uts :: !u:[#.e!] -> (!.e, !u:[#.e!])
	_decons_uts [#head : tail!] = (head, tail)

instance UList a
instance UTSList a

instance List [] a where _cons head tail = [head : tail]
instance List [!] a where _cons head tail = [!head : tail]
instance List [ !] a where _cons head tail = [head : tail!]
instance List [!!] a where _cons head tail = [!head : tail!]
instance List [#] a | UList a where _cons head tail = [#head : tail]
instance List [#!] a | UTSList a where _cons head tail = [#head : tail!]

_nil :: u:(l .e) | List l e
_nil = _coerce []

_nil_u :: .[#.e] | UList e
_nil_u = [#]

_nil_uts :: .[#.e!] | UTSList e
_nil_uts = [#!]

_lazy :: u:(l .e) -> u:[.e] | List l e
_lazy list = code { Coerce }

_fromLazy :: ![.e] -> .(l .e) | List l e
_fromLazy list = _prepend list _nil

_prepend :: ![.e] u:(l .e) -> u:(l .e) | List l e
_prepend []            rest = rest
_prepend [head : tail] rest = _cons head (_prepend tail rest)
