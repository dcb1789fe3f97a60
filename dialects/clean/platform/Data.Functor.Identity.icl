implementation module Data.Functor.Identity

from Data.Functor import class Functor
from Control.Monad import class Monad
from Control.Applicative import class pure, class <*>, class Applicative

// The monad that adds nothing.
:: Identity a = Identity a

instance Functor Identity where fmap f (Identity x) = Identity (f x)
instance pure Identity where pure x = Identity x
instance <*> Identity where (<*>) (Identity f) argument = Identity (f (runIdentity argument))
instance Monad Identity where bind (Identity x) next = next x

// The value inside.
runIdentity :: (Identity .a) -> .a
runIdentity (Identity x) = x
