implementation module StdBool

import StdOverloaded, _SystemNot

instance == Bool where (==) a b = if a b (not b)

instance toBool Bool where toBool truth = truth
instance fromBool Bool where fromBool truth = truth
instance fromBool String where fromBool truth = _text (_spellBool truth)

(||) infixr 2 :: !Bool Bool -> Bool
(||) a b = if a True b

(&&) infixr 3 :: !Bool Bool -> Bool
(&&) a b = if a b False
