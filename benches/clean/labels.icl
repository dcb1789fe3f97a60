// A state monad behind a class, with lazy pairs: numbering the leaves of trees.
module labels

import StdEnv

class Monad m where
	pure :: a -> m a
	(>>=) infixl 1 :: (m a) (a -> m b) -> m b

:: State s a = State (s -> (a, s))

run :: (State s a) s -> (a, s)
run (State step) state = step state

instance Monad (State s) where
	pure x = State (\state -> (x, state))
	(>>=) first next = State (\state -> case run first state of (x, later) -> run (next x) later)

fresh :: State Int Int
fresh = State (\n -> let m = n + 1 in if (m < 0) (0, 0) (n, m))

:: Tree a = Leaf a | Fork (Tree a) (Tree a)

visit :: (a -> m b) (Tree a) -> m (Tree b) | Monad m
visit f (Leaf x)   = f x >>= \y -> pure (Leaf y)
visit f (Fork l r) = visit f l >>= \a -> visit f r >>= \b -> pure (Fork a b)

grow :: Int Int -> Tree Int
grow 0     x = Leaf x
grow depth x = Fork (grow (depth - 1) (x + 1)) (grow (depth - 1) (x + 2))

total :: (Tree Int) -> Int
total (Leaf x)   = x
total (Fork l r) = total l + total r

trial :: Int -> Int
trial seed = total (fst (run (visit (\x -> fresh >>= \n -> pure (n * x)) (grow 12 seed)) 0))

Start :: Int
Start = sum (map trial [1 .. 3000])
