implementation module Control.Monad.Reader

from Control.Applicative import class pure, class <*>, class Applicative
from Control.Monad import class Monad
from Control.Monad.Trans import class MonadTrans
from Data.Functor import class Functor
from Data.Functor.Identity import :: Identity

// Not exported:
import StdEnv, Data.Functor.Identity, Control.Monad

// A computation that reads a setting, on top of another.
:: ReaderT r m a = ReaderT !(r -> m a)

// One that only reads a setting.
:: Reader r a :== ReaderT r Identity a

instance Functor (ReaderT r m) | Monad m where fmap f action = mapReaderT (liftM f) action
instance pure (ReaderT r m) | Monad m where pure x = liftReaderT (pure x)
instance <*> (ReaderT r m) | Monad m where (<*>) function argument = ap function argument
instance MonadTrans (ReaderT r) where liftT inner = liftReaderT inner

instance Monad (ReaderT r m) | Monad m where
	bind first next = ReaderT (\setting -> runReaderT first setting >>= \x -> runReaderT (next x) setting)

// The computation underneath, for a setting.
runReaderT :: !.(ReaderT .a u:b .c) -> .a -> u:(b .c)
runReaderT (ReaderT read) = read

// The action of a function of the setting.
reader :: (.a -> .b) -> .(ReaderT .a .Identity .b)
reader view = ReaderT (\setting -> Identity (view setting))

// The result, for a setting.
runReader :: .(ReaderT .a u:Identity v:b) -> .(.a -> v:b), [u <= v]
runReader action = \setting -> runIdentity (runReaderT action setting)

// Changes the computation underneath.
mapReaderT :: (u:(a .b) -> v:(c .d)) .(ReaderT .e u:a .b) -> .(ReaderT .e v:c .d)
mapReaderT f action = ReaderT (\setting -> f (runReaderT action setting))

// Changes the result.
mapReader :: (u:a -> .b) -> .(.(ReaderT .c v:Identity u:a) -> .(ReaderT .c .Identity .b)), [v <= u]
mapReader f = \action -> reader (\setting -> f (runReader action setting))

// Changes the setting for an action.
withReaderT :: (.a -> .b) .(ReaderT .b .c .d) -> .(ReaderT .a .c .d)
withReaderT change action = ReaderT (\setting -> runReaderT action (change setting))

// The same.
withReader :: u:((.a -> .b) -> v:(.(ReaderT .b .c .d) -> .(ReaderT .a .c .d))), [v <= u]
withReader = \change action -> withReaderT change action

// An action of the monad underneath.
liftReaderT :: !(a .b) -> .(ReaderT .c a .b)
liftReaderT inner = ReaderT (\_ -> inner)

// Gives the setting.
ask :: .(ReaderT a b a) | Monad b
ask = ReaderT pure

// Changes the setting for an action.
local :: u:((.a -> .b) -> v:(.(ReaderT .b .c .d) -> .(ReaderT .a .c .d))), [v <= u]
local = \change action -> withReaderT change action

// Gives something of the setting.
asks :: (a -> b) -> ReaderT a c b | Monad c
asks view = ReaderT (pure o view)
