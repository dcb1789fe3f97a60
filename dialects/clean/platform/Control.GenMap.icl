implementation module Control.GenMap

import StdGeneric

// Not exported:
import StdEnv

// Maps the elements of any container.
generic gMap a b :: .a -> .b
gMap{|c|} x = x
gMap{|UNIT|} x = x
gMap{|PAIR|} f g (PAIR x y) = PAIR (f x) (g y)
gMap{|EITHER|} f _ (LEFT x) = LEFT (f x)
gMap{|EITHER|} _ g (RIGHT y) = RIGHT (g y)
gMap{|OBJECT|} f (OBJECT x) = OBJECT (f x)
gMap{|CONS|} f (CONS x) = CONS (f x)
gMap{|RECORD|} f (RECORD x) = RECORD (f x)
gMap{|FIELD|} f (FIELD x) = FIELD (f x)
gMap{|{}|} f array = {f x \\ x <- _taken array}
gMap{|{!}|} f array = {f x \\ x <- _taken array}

derive gMap [], (,), (,,), (,,,), (,,,,), (,,,,,), (,,,,,,), (,,,,,,,)

// Each element is used once, and the array no more.
_taken :: !.(a .e) -> [.e]
_taken array = go 0
where
	loan  = _lend array
	go at = if (at == _size (_use loan)) [] [_get (_use loan) at : go (at + 1)]
