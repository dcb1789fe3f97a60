implementation module Control.Applicative

from Control.Monad import class Monad, class MonadPlus
from Data.Functor import class Functor
from Data.Maybe import :: Maybe
from Data.Monoid import class Monoid, class Semigroup

// Not exported:
import StdFunctions, Data.Functor, Control.Monad, Data.Monoid
from StdMaybe import :: Maybe(..)

// Containers that can be made of one value.
class pure f where
	// The container of a value, with no effect.
	pure :: a -> f a

// Containers of functions that can be applied.
class <*> f where
	// Applies the functions to the arguments.
	(<*>) infixl 4 :: !(f (a -> b)) (f a) -> f b

// Functors that have both.
class Applicative f | Functor, pure, <*> f

// Those that can keep the first of two results.
class <* f | Applicative f where
	// Runs both, and keeps the first result.
	(<*) infixl 4 :: !(f a) (f b) -> f a
	(<*) first second = fmap const first <*> second

// Those that can keep the second of two results.
class *> f | Applicative f where
	// Runs both, and keeps the second result.
	(*>) infixl 4 :: !(f a) (f b) -> f b
	(*>) first second = fmap (const id) first <*> second

instance <* f | Applicative f
instance *> f | Applicative f

// Those that can fail, and choose.
class Alternative f | Applicative f where
	// Failure.
	empty :: f a

	// A choice.
	(<|>) infixl 3 :: !(f a) (f a) -> f a

// A value that stands where a container is wanted.
:: Const a b = Const a

instance Functor (Const m) where fmap _ (Const x) = Const x
instance pure (Const m) | Monoid m where pure _ = Const mempty
instance <*> (Const m) | Monoid m where (<*>) (Const x) y = Const (mappend x (getConst y))
instance Semigroup (Const a b) | Semigroup a where mappend (Const x) y = Const (mappend x (getConst y))
instance Monoid (Const a b) | Monoid a where mempty = Const mempty

// A monad whose other instances all come from `bind`.
:: WrappedMonad m a = WrapMonad (m a)

instance Functor (WrappedMonad m) | Monad m where fmap f (WrapMonad inner) = WrapMonad (liftM f inner)
instance pure (WrappedMonad m) | pure m where pure x = WrapMonad (pure x)
instance <*> (WrappedMonad m) | Monad m where (<*>) (WrapMonad f) x = WrapMonad (ap f (unwrapMonad x))

instance Monad (WrappedMonad m) | Monad m where
	bind (WrapMonad first) next = WrapMonad (first >>= unwrapMonad o next)

instance Alternative (WrappedMonad m) | MonadPlus m where
	empty = WrapMonad mzero
	(<|>) (WrapMonad first) second = WrapMonad (mplus first (unwrapMonad second))

// The monad inside.
unwrapMonad :: !(WrappedMonad m a) -> m a
unwrapMonad (WrapMonad inner) = inner

// The value inside.
getConst :: !(Const a b) -> a
getConst (Const x) = x

// Repeats an action as often as it succeeds, and at least once.
some :: !(f a) -> f [a] | Alternative f
some action = fmap (\x rest -> [x : rest]) action <*> many action

// Repeats an action as often as it succeeds.
many :: !(f a) -> f [a] | Alternative f
many action = some action <|> pure []

// `<*>`, with the arguments first.
(<**>) infixl 4 :: !(f a) (f (a -> b)) -> f b | Applicative f
(<**>) arguments functions = liftA2 (\x f -> f x) arguments functions

// `pure`.
lift :: a -> f a | pure f
lift x = pure x

// Lifts a function of one argument.
liftA :: (a -> b) (f a) -> f b | Applicative f
liftA f x = pure f <*> x

// Lifts a function of two.
liftA2 :: (a b -> c) !(f a) (f b) -> f c | Applicative f
liftA2 f x y = fmap f x <*> y

// Lifts a function of three.
liftA3 :: (a b c -> d) !(f a) (f b) (f c) -> f d | Applicative f
liftA3 f x y z = fmap f x <*> y <*> z

// An action that may as well fail.
optional :: !(f a) -> f (Maybe a) | Alternative f
optional action = fmap Just action <|> pure Nothing

// Runs an action if a test holds.
when :: Bool (f ()) -> f () | pure f
when test action :== if test action (pure ())

// Runs an action unless a test holds.
unless :: Bool (f ()) -> f () | pure f
unless test action :== if test (pure ()) action
