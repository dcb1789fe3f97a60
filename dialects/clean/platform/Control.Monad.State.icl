implementation module Control.Monad.State

from Control.Monad import class Monad
from Control.Applicative import class pure, class <*>, class Applicative, class *>, class <*, class Alternative
from Data.Functor import class Functor
from Data.Functor.Identity import :: Identity
from Control.Monad.Trans import class MonadTrans

// Not exported:
import StdEnv, Data.Functor, Data.Functor.Identity, Control.Applicative, Control.Monad

// A computation with a state, on top of another.
:: StateT s m a = StateT (s -> m .(a, s))

// One that has only a state.
:: State s a :== StateT s Identity a

instance pure (StateT s m) | pure m where pure x = state (\s -> (x, s))
instance <*> (StateT s m) | Monad m where (<*>) function argument = ap function argument
instance *> (StateT s m) | Monad m where (*>) first second = first >>| second
instance <* (StateT s m) | Monad m where (<*) first second = liftM2 const first second
instance MonadTrans (StateT s) where liftT inner = StateT (\s -> liftM (\x -> (x, s)) inner)

instance Functor (StateT s m) | Functor m where
	fmap f action = mapStateT (fmap (\(x, s) -> (f x, s))) action

instance Alternative (StateT s m) | Alternative m where
	empty = StateT (\_ -> empty)
	(<|>) first second = StateT (\s -> runStateT first s <|> runStateT second s)

instance Monad (StateT s m) | Monad m where
	bind first next = StateT (\s -> runStateT first s >>= \(x, s) -> runStateT (next x) s)

// The action of a function on the state.
state :: (s -> .(a, s)) -> StateT s m a | pure m
state step = StateT (\s -> pure (step s))

// Gives the state.
getState :: StateT s m s | Monad m
getState = gets id

// Sets the state.
put :: s -> StateT s m () | Monad m
put new = modify (const new)

// Changes the state.
modify :: (s -> s) -> StateT s m () | Monad m
modify change = state (\s -> ((), change s))

// Gives something of the state.
gets :: (s -> a) -> StateT s m a | Monad m
gets view = state (\s -> (view s, s))

// The result and the last state.
runState :: .(StateT s Identity a) s -> (a, s)
runState action first = runIdentity (runStateT action first)

// The same, in the monad underneath.
runStateT :: !u:(StateT v:s m a) v:s -> m w:(a, v:s), [w <= v, u <= w]
runStateT (StateT step) first = step first

// The result.
evalState :: .(StateT s Identity a) s -> a
evalState action first = fst (runState action first)

// The same, in the monad underneath.
evalStateT :: !.(StateT s m a) s -> m a | Monad m
evalStateT action first = liftM fst (runStateT action first)

// The last state.
execState :: .(StateT s Identity a) s -> s
execState action first = snd (runState action first)

// The same, in the monad underneath.
execStateT :: !.(StateT s m a) s -> m s | Monad m
execStateT action first = liftM snd (runStateT action first)

// Changes the result and the last state.
mapState :: ((a, s) -> (b, s)) .(StateT s Identity a) -> StateT s Identity b
mapState f action = mapStateT (fmap f) action

// The same, in the monad underneath.
mapStateT :: ((m (a, s)) -> (m` (b, s))) .(StateT s m a) -> StateT s m` b
mapStateT f action = StateT (\s -> f (runStateT action s))

// Changes the state before an action.
withState :: (s -> s) .(StateT s m c) -> StateT s m c
withState change action = withStateT change action

// The same.
withStateT :: (s -> s) .(StateT s m c) -> StateT s m c
withStateT change action = StateT (\s -> runStateT action (change s))

// Runs an action on another type of state, given the ways there and back.
transformStateT :: (s2 -> s1) (a s1 -> (a, s2)) (StateT s1 m a) -> (StateT s2 m a) | Functor m
transformStateT there back action = StateT (\s -> fmap (\(x, last) -> back x last) (runStateT action (there s)))
