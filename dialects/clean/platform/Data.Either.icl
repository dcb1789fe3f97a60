implementation module Data.Either

from StdOverloaded import class ==
from Control.Applicative import class pure, class <*>, class Applicative, class *>, class <*, class Alternative
from Control.Monad import class Monad
from Data.Functor import class Functor
from Data.Monoid import class Monoid, class Semigroup
from Data.Foldable import class Foldable
from Data.Traversable import class Traversable
from Data.Bifunctor import class Bifunctor
from Data.GenEq import generic gEq

// Not exported:
import StdEnv, Data.Functor, Control.Applicative, Control.Monad, Data.Monoid

// One of two things. By custom `Left` is a failure.
:: Either a b = Left a | Right b

instance == (Either a b) | == a & == b where
	(==) (Left x)  (Left y)  = x == y
	(==) (Right x) (Right y) = x == y
	(==) _         _         = False

instance Functor (Either a) where fmap f choice = either Left (Right o f) choice
instance pure (Either e) where pure x = Right x
instance <*> (Either e) where (<*>) function choice = either Left (\f -> fmap f choice) function
instance *> (Either e)
instance <* (Either e)
instance Monad (Either e) where bind choice next = either Left next choice
instance Traversable (Either a) where traverse f choice = either (pure o Left) (fmap Right o f) choice
instance Bifunctor Either where bifmap f g choice = either (Left o f) (Right o g) choice

instance Foldable (Either a) where
	foldr f last (Right x) = f x last
	foldr _ last (Left _)  = last

instance Alternative (Either m) | Monoid m where
	empty = Left mempty
	(<|>) first second = either (\_ -> second) Right first

derive gEq Either

// Applies the function for the side that it is.
either :: .(.a -> .c) .(.b -> .c) !(Either .a .b) -> .c
either f _ (Left x)  = f x
either _ g (Right y) = g y

// The values on the left.
lefts :: !.[Either .a .b] -> .[.a]
lefts choices = [x \\ Left x <- choices]

// The values on the right.
rights :: !.[Either .a .b] -> .[.b]
rights choices = [y \\ Right y <- choices]

// The value on the left, or a default.
fromLeft :: .a !(Either .a .b) -> .a
fromLeft _     (Left x) = x
fromLeft other _        = other

// The value on the right, or a default.
fromRight :: .b !(Either .a .b) -> .b
fromRight _     (Right y) = y
fromRight other _         = other
