implementation module Control.Monad.Trans

from Control.Monad import class Monad
from Control.Applicative import class pure, class <*>, class Applicative
from Data.Functor import class Functor

// What adds an effect to any monad.
class MonadTrans t where
	// An action of the monad underneath.
	liftT :: (m a) -> t m a | Monad m
