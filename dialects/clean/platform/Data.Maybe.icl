implementation module Data.Maybe

import StdMaybe
from StdOverloaded import class ==
from Data.Functor import class Functor
from Control.Applicative import class pure, class <*>, class Applicative, class *>, class <*, class Alternative
from Control.Monad import class Monad, class MonadPlus
from Control.Monad.Trans import class MonadTrans
from Data.Monoid import class Semigroup, class Monoid
from Data.Foldable import class Foldable
from Data.Traversable import class Traversable
from Data.GenEq import generic gEq

// Not exported:
import StdEnv, Data.Functor, Control.Applicative, Control.Monad, Data.Monoid

instance Functor Maybe where fmap f option = mapMaybe f option
instance pure Maybe where pure x = Just x
instance <*> Maybe where (<*>) function option = maybe Nothing (\f -> mapMaybe f option) function
instance *> Maybe where (*>) first second = if (isJust first) second Nothing
instance <* Maybe where (<*) first second = if (isJust first && isJust second) first Nothing
instance Monad Maybe where bind option next = maybe Nothing next option
instance Monoid (Maybe a) where mempty = Nothing
instance Traversable Maybe where traverse f option = maybe (pure Nothing) (fmap Just o f) option

instance Foldable Maybe where
	foldr f last (Just x) = f x last
	foldr _ last Nothing  = last

instance Alternative Maybe where
	empty = Nothing
	(<|>) first second = if (isJust first) first second

instance MonadPlus Maybe where
	mzero = Nothing
	mplus first second = first <|> second

instance Semigroup (Maybe a) | Semigroup a where
	mappend (Just x) (Just y) = Just (mappend x y)
	mappend first    second   = first <|> second

derive gEq Maybe

// A computation that may fail, on top of another.
:: MaybeT m a = MaybeT !(m (Maybe a))

instance Functor (MaybeT m) | Functor m where fmap f (MaybeT inner) = MaybeT (fmap (mapMaybe f) inner)
instance pure (MaybeT m) | pure m where pure x = MaybeT (pure (Just x))
instance <*> (MaybeT m) | Monad m where (<*>) function argument = ap function argument
instance MonadTrans MaybeT where liftT inner = MaybeT (fmap Just inner)

instance Alternative (MaybeT m) | Monad m where
	empty = MaybeT (pure Nothing)
	(<|>) (MaybeT first) second = MaybeT (first >>= maybe (runMaybeT second) (pure o Just))

instance Monad (MaybeT m) | Monad m where
	bind (MaybeT first) next = MaybeT (first >>= maybe (pure Nothing) (runMaybeT o next))

// What a function makes of the value, or a default.
maybe :: w:b v:(.a -> w:b) !.(Maybe .a) -> w:b
maybe _      f (Just x) = f x
maybe absent _ Nothing  = absent

// Changes a state by the value, if there is one.
maybeSt :: *st (.a *st -> *st) !(Maybe .a) -> *st
maybeSt state step (Just x) = step x state
maybeSt state _    Nothing  = state

// The value, or a default.
fromMaybe :: .a !(Maybe .a) -> .a
fromMaybe _      (Just x) = x
fromMaybe absent Nothing  = absent

// The computation underneath.
runMaybeT :: !(MaybeT m a) -> m (Maybe a)
runMaybeT (MaybeT inner) = inner

// Changes the computation underneath.
mapMaybeT :: !((m (Maybe a)) -> n (Maybe b)) !(MaybeT m a) -> MaybeT n b
mapMaybeT f (MaybeT inner) = MaybeT (f inner)
