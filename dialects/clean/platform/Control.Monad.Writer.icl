implementation module Control.Monad.Writer

from Control.Monad import class Monad
from Control.Applicative import class pure, class <*>, class Applicative
from Data.Monoid import class Monoid, class Semigroup
from Control.Monad.Trans import class MonadTrans
from Data.Functor import class Functor
from Data.Functor.Identity import :: Identity

// Not exported:
import StdEnv, Data.Functor.Identity, Control.Monad, Data.Monoid

// A computation that keeps a log, on top of another.
:: WriterT w m a = WriterT !(m (a, w))

// One that only keeps a log.
:: Writer w a :== WriterT w Identity a

instance Functor (WriterT w m) | Monad m & Monoid w where fmap f action = _changed (\(x, log) -> (f x, log)) action
instance pure (WriterT w m) | pure m & Monoid w where pure x = WriterT (pure (x, mempty))
instance <*> (WriterT w m) | Monad m & Monoid w where (<*>) function argument = ap function argument
instance MonadTrans (WriterT w) | Monoid w where liftT inner = WriterT (liftM (\x -> (x, mempty)) inner)

instance Monad (WriterT w m) | Monad m & Monoid w where
	bind (WriterT first) next = WriterT (first >>= \(x, log) -> runWriterT (censor (mappend log) (next x)))

_changed :: ((a, v) -> (b, w)) !(WriterT v m a) -> .(WriterT w m b) | Monad m
_changed f (WriterT inner) = WriterT (liftM f inner)

// The computation underneath.
runWriterT :: !(WriterT a u:b c) -> u:(b (c, a))
runWriterT (WriterT inner) = inner

// The action with a result and a log.
writer :: .(.(a, b) -> WriterT b .Identity a)
writer = \both -> WriterT (Identity both)

// The result and the log.
runWriter :: .((WriterT a .Identity b) -> (b, a))
runWriter = \action -> runIdentity (runWriterT action)

// The log.
execWriter :: (WriterT a .Identity b) -> a
execWriter action = snd (runWriter action)

// Changes the result and the log.
mapWriter :: u:((a, b) -> .(c, d)) -> v:((WriterT b .Identity a) -> WriterT d .Identity c), [v <= u]
mapWriter f = \action -> writer (f (runWriter action))

// The log, in the monad underneath.
execWriterT :: !.(WriterT a b c) -> b a | Monad b
execWriterT action = liftM snd (runWriterT action)

// Changes the computation underneath.
mapWriterT :: !.(u:(a (b, c)) -> v:(d (e, f))) (WriterT c u:a b) -> WriterT f v:d e
mapWriterT f action = WriterT (f (runWriterT action))

// Adds to the log.
tell :: a -> .(WriterT a b ()) | Monad b
tell entry = WriterT (pure ((), entry))

// Also gives the log of an action.
listen :: !.(WriterT a b c) -> .(WriterT a b (c, a)) | Monad b
listen action = _changed (\(x, log) -> ((x, log), log)) action

// Changes the log by the function that an action gives.
pass :: !.(WriterT a b (c, a -> d)) -> .(WriterT d b c) | Monad b
pass action = _changed (\((x, change), log) -> (x, change log)) action

// Also gives something of the log.
listens :: (a -> b) !.(WriterT a c d) -> WriterT a c (d, b) | Monad c & Monoid a
listens view action = _changed (\(x, log) -> ((x, view log), log)) action

// Changes the log of an action.
censor :: (a -> b) !.(WriterT a c d) -> .(WriterT b c d) | Monad c & Monoid a
censor change action = _changed (\(x, log) -> (x, change log)) action
