implementation module Data.Tuple

from Control.Monad import class pure, class <*>, class Applicative, class Monad
from Data.Functor import class Functor
from Data.Monoid import class Semigroup, class Monoid
from Data.Foldable import class Foldable
from Data.Traversable import class Traversable
from Data.Bifunctor import class Bifunctor

// Not exported:
import Data.Functor, Data.Monoid

instance Functor ((,) a) where fmap f (a, x) = (a, f x)
instance Functor ((,,) a b) where fmap f (a, b, x) = (a, b, f x)
instance Functor ((,,,) a b c) where fmap f (a, b, c, x) = (a, b, c, f x)
instance Functor ((,,,,) a b c d) where fmap f (a, b, c, d, x) = (a, b, c, d, f x)
instance Functor ((,,,,,) a b c d e) where fmap f (a, b, c, d, e, x) = (a, b, c, d, e, f x)

instance Semigroup (a, b) | Semigroup a & Semigroup b where
	mappend (a, b) (p, q) = (a <++> p, b <++> q)
instance Semigroup (a, b, c) | Semigroup a & Semigroup b & Semigroup c where
	mappend (a, b, c) (p, q, r) = (a <++> p, b <++> q, c <++> r)
instance Semigroup (a, b, c, d) | Semigroup a & Semigroup b & Semigroup c & Semigroup d where
	mappend (a, b, c, d) (p, q, r, s) = (a <++> p, b <++> q, c <++> r, d <++> s)
instance Semigroup (a, b, c, d, e) | Semigroup a & Semigroup b & Semigroup c & Semigroup d & Semigroup e where
	mappend (a, b, c, d, e) (p, q, r, s, t) = (a <++> p, b <++> q, c <++> r, d <++> s, e <++> t)

instance Monoid (a, b) | Monoid a & Monoid b where
	mempty = (mempty, mempty)
instance Monoid (a, b, c) | Monoid a & Monoid b & Monoid c where
	mempty = (mempty, mempty, mempty)
instance Monoid (a, b, c, d) | Monoid a & Monoid b & Monoid c & Monoid d where
	mempty = (mempty, mempty, mempty, mempty)
instance Monoid (a, b, c, d, e) | Monoid a & Monoid b & Monoid c & Monoid d & Monoid e where
	mempty = (mempty, mempty, mempty, mempty, mempty)

instance Foldable ((,) a) where foldr f last (_, x) = f x last
instance Traversable ((,) a) where traverse f (a, x) = fmap (tuple a) (f x)

instance Bifunctor (,) where bifmap f g (a, b) = (f a, g b)
instance Bifunctor ((,,) x) where bifmap f g (x, a, b) = (x, f a, g b)
instance Bifunctor ((,,,) x y) where bifmap f g (x, y, a, b) = (x, y, f a, g b)
instance Bifunctor ((,,,,) x y z) where bifmap f g (x, y, z, a, b) = (x, y, z, f a, g b)

// Makes a pair.
tuple :: .a .b -> .(.a, .b)
tuple a b = (a, b)

// Makes a triple.
tuple3 :: .a .b .c -> .(.a, .b, .c)
tuple3 a b c = (a, b, c)

// Maps the first of two.
appFst :: .(.a -> .c) !(.a, .b) -> (.c, .b)
appFst f (a, b) = (f a, b)

// Maps the second of two.
appSnd :: .(.b -> .c) !(.a, .b) -> (.a, .c)
appSnd f (a, b) = (a, f b)

// Maps the first of three.
appFst3 :: .(.a -> .d) !(.a, .b, .c) -> (.d, .b, .c)
appFst3 f (a, b, c) = (f a, b, c)

// Maps the second of three.
appSnd3 :: .(.b -> .d) !(.a, .b, .c) -> (.a, .d, .c)
appSnd3 f (a, b, c) = (a, f b, c)

// Maps the third of three.
appThd3 :: .(.c -> .d) !(.a, .b, .c) -> (.a, .b, .d)
appThd3 f (a, b, c) = (a, b, f c)

// Exchanges the parts of a pair.
swap :: !.(.a, .b) -> .(.b, .a)
swap (a, b) = (b, a)
