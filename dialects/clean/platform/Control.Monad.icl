implementation module Control.Monad

from Control.Applicative import class pure(pure), class <*>, class Applicative
from Data.Functor import class Functor

// Not exported:
import StdEnv

// Actions that can go on from a result.
class Monad m | Applicative m where
	// Runs an action, and then what a function makes of its result.
	bind :: !(m a) (a -> m b) -> m b

	// `bind` as an operator.
	(>>=) infixl 1 :: (m a) (a -> m b) -> m b
	(>>=) first next :== bind first next

	// The same.
	(`b`) infixl 1 :: (m a) (a -> m b) -> m b
	(`b`) first next :== bind first next

	// Runs two actions, and keeps the second result.
	(>>|) infixl 1 :: (m a) (m b) -> m b
	(>>|) first second :== bind first (\_ -> second)

	// `bind`, the other way round.
	(=<<) infixr 1 :: (a -> m b) (m a) -> m b
	(=<<) next first :== bind first next

	// `pure`.
	return :: a -> m a | pure m
	return x :== pure x

// Monads that can fail, and choose.
class MonadPlus m | Monad m where
	// Failure.
	mzero :: m a

	// A choice.
	mplus :: !(m a) (m a) -> m a

// Runs a list of actions.
sequence :: !.[a b] -> a [b] | Monad a
sequence actions = mapM id actions

// The same, for their effects.
sequence_ :: !.[a b] -> a () | Monad a
sequence_ actions = mapM_ id actions

// Runs an action for each element.
mapM :: (.a -> b c) ![.a] -> b [c] | Monad b
mapM f list = go (map f list)
where
	go []              = pure []
	go [action : rest] = action >>= \x -> go rest >>= \later -> pure [x : later]

// The same, for their effects.
mapM_ :: (.a -> b c) ![.a] -> b () | Monad b
mapM_ f list = foldr (>>|) (pure ()) (map f list)

// `mapM`, the other way round.
forM :: u:([v:a] -> w:((v:a -> b c) -> b [c])) | Monad b, [w <= u, w <= v]
forM = \list f -> mapM f list

// `mapM_`, the other way round.
forM_ :: u:([v:a] -> w:((v:a -> b c) -> b ())) | Monad b, [w <= u, w <= v]
forM_ = \list f -> mapM_ f list

// Repeats an action until it fails.
forever :: !(a b) -> a c | Monad a
forever action = let loop = action >>| loop in loop

// Runs the action that an action gives.
join :: !(a (a b)) -> a b | Monad a
join actions = actions >>= id

// Runs an action for each two elements.
zipWithM :: (.a -> .(.b -> c d)) ![.a] [.b] -> c [d] | Monad c
zipWithM f xs ys = sequence [f x y \\ x <- xs & y <- ys]

// Folds from the left, by actions.
foldM :: (a -> .(b -> c a)) a ![b] -> c a | Monad c
foldM _ result []         = pure result
foldM f result [x : rest] = f result x >>= \next -> foldM f next rest

// Maps by actions, while threading a state.
mapStM :: (a st -> m (b, st)) ![a] !st -> m (![b], st) | Monad m
mapStM step list state = go list [] state
where
	go []         done state = pure (reverse done, state)
	go [x : rest] done state = step x state >>= \(result, state) -> go rest [result : done] state

// Runs an action so many times.
replicateM :: !.Int (a b) -> a [b] | Monad a
replicateM count action = sequence [action \\ _ <- [1 .. count]]

// Composes functions that give actions, from the left.
(>=>) infixr 1 :: u:(.a -> b c) (c -> b d) -> v:(.a -> b d) | Monad b, [v <= u]
(>=>) first second = \x -> first x >>= second

// The same, from the right.
(<=<) infixr 1 :: u:((a -> b c) -> v:(w:(.d -> b a) -> x:(.d -> b c))) | Monad b, [v <= u, x <= w]
(<=<) = \second -> \first -> first >=> second

// Lifts a function of one argument.
liftM :: (a -> b) !(c a) -> c b | Monad c
liftM f action = action >>= \x -> pure (f x)

// Lifts a function of two.
liftM2 :: (a -> .(b -> c)) !(d a) (d b) -> d c | Monad d
liftM2 f p q = p >>= \x -> liftM (\y -> f x y) q

// Lifts a function of three.
liftM3 :: (a -> .(b -> .(c -> d))) !(e a) (e b) (e c) -> e d | Monad e
liftM3 f p q r = p >>= \x -> liftM2 (\y z -> f x y z) q r

// Lifts a function of four.
liftM4 :: (a -> .(b -> .(c -> .(d -> e)))) !(f a) (f b) (f c) (f d) -> f e | Monad f
liftM4 f p q r s = p >>= \x -> liftM3 (\y z v -> f x y z v) q r s

// Lifts a function of five.
liftM5 :: (a -> .(b -> .(c -> .(d -> .(e -> f))))) !(g a) (g b) (g c) (g d) (g e) -> g f | Monad g
liftM5 f p q r s t = p >>= \x -> liftM4 (\y z v w -> f x y z v w) q r s t

// `<*>`, by way of `bind`.
ap :: u:((a (b -> c)) -> v:((a b) -> a c)) | Monad a, [v <= u]
ap = \functions arguments -> liftM2 id functions arguments
