-- A state monad behind a class, with lazy pairs: numbering the leaves of trees.
module Main (main) where

import Control.Monad (ap, liftM)

newtype State s a = State {run :: s -> (a, s)}

instance Functor (State s) where fmap = liftM
instance Applicative (State s) where
  pure x = State (\state -> (x, state))
  (<*>) = ap
instance Monad (State s) where
  first >>= next = State (\state -> case run first state of (x, later) -> run (next x) later)

fresh :: State Int Int
fresh = State (\n -> let m = n + 1 in if m < 0 then (0, 0) else (n, m))

data Tree a = Leaf a | Fork (Tree a) (Tree a)

visit :: Monad m => (a -> m b) -> Tree a -> m (Tree b)
visit f (Leaf x)   = f x >>= \y -> pure (Leaf y)
visit f (Fork l r) = visit f l >>= \a -> visit f r >>= \b -> pure (Fork a b)

grow :: Int -> Int -> Tree Int
grow 0     x = Leaf x
grow depth x = Fork (grow (depth - 1) (x + 1)) (grow (depth - 1) (x + 2))

total :: Tree Int -> Int
total (Leaf x)   = x
total (Fork l r) = total l + total r

trial :: Int -> Int
trial seed = total (fst (run (visit (\x -> fresh >>= \n -> pure (n * x)) (grow 12 seed)) 0))

main :: IO ()
main = print (sum (map trial [1 .. 3000]))
