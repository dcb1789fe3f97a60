implementation module Data.Foldable

from Control.Applicative import class pure(pure), class <*>, class Applicative, class *>, class <*, :: Const, class Alternative(empty,<|>)
from Control.Monad import class Monad(bind), >>=, class MonadPlus(mzero,mplus)
from Data.Functor import class Functor
from Data.Monoid import class Monoid, class Semigroup
from Data.Maybe import :: Maybe(..)
from StdOverloaded import class +, class one, class *, class zero, class <, class ==
from Data.List import instance Foldable []
from StdClass import class Ord
from StdMisc import abort
from Data.Monoid import :: Endo(Endo), :: Dual(Dual), class Monoid(mempty), class Semigroup(mappend), appEndo, getDual
from StdFunc import flip, id

// Not exported:
import StdOverloaded, StdBool, StdClass, StdFunctions, Control.Applicative
import qualified StdList

// Containers whose elements can be taken in turn. An instance gives `foldMap` or `foldr`.
class Foldable t where
	// Combines the elements.
	fold :: !(t m) -> m | Monoid m
	fold container = foldMap id container

	// Combines what a function makes of them.
	foldMap :: (a -> m) !(t a) -> m | Monoid m
	foldMap f container = foldr (\x rest -> mappend (f x) rest) mempty container

	// Folds from the right.
	foldr :: (a .b -> .b) .b !(t a) -> .b
	foldr f last container = _foldRight f last (foldMap (\x -> [x]) container)

	// The same, evaluating each result at once.
	foldr` :: (a .b -> .b) !.b !(t a) -> .b
	foldr` f last container = _foldStrictly (\rest x -> f x rest) last ('StdList'.reverse (toList container))

	// Folds from the left.
	foldl :: (.b -> .(a -> .b)) .b !(t a) -> .b
	foldl f first container = 'StdList'.foldl f first (toList container)

	// The same, evaluating each result at once.
	foldl` :: (.b -> .(a -> .b)) !.b !(t a) -> .b
	foldl` f first container = _foldStrictly f first (toList container)

	// Folds from the right, starting with the last element.
	foldr1 :: !(a a -> a) !(t a) -> a
	foldr1 f container = _reduce "foldr1" (flip f) ('StdList'.reverse (toList container))

	// Folds from the left, starting with the first element.
	foldl1 :: !(a a -> a) !(t a) -> a
	foldl1 f container = _reduce "foldl1" f (toList container)

instance Foldable (Const m) where foldr _ last _ = last

_foldRight :: (a .b -> .b) .b ![a] -> .b
_foldRight f last list = 'StdList'.foldr (\x rest -> f x rest) last list

_foldStrictly :: (.b -> .(a -> .b)) !.b ![a] -> .b
_foldStrictly _ result []         = result
_foldStrictly f result [x : rest] = _foldStrictly f (f result x) rest

_reduce :: String (a a -> a) ![a] -> a
_reduce _    f [x : rest] = 'StdList'.foldl f x rest
_reduce name _ []         = abort ("`" +++ name +++ "` of an empty container")

// Folds from the right, in a monad.
foldrM :: (a b -> m b) b !(t a) -> m b | Foldable t & Monad m
foldrM f last container = foldlM (flip f) last ('StdList'.reverse (toList container))

// Folds from the left, in a monad.
foldlM :: (b a -> m b) b !(t a) -> m b | Foldable t & Monad m
foldlM f first container = foldr (\x rest result -> f result x >>= rest) pure container first

// Runs an action for each element, for its effect.
traverse_ :: (a -> f b) !(t a) -> f () | Foldable t & *> f
traverse_ f container = foldr (\x rest -> f x *> rest) (pure ()) container

// The same, the other way round.
for_ :: (t a) (a -> f b) -> f () | Foldable t & *> f
for_ container f :== traverse_ f container

// `traverse_` in a monad.
mapM_ :: (a -> m b) !(t a) -> m () | Foldable t & Monad m
mapM_ f container = foldr (\x rest -> f x >>= \_ -> rest) (pure ()) container

// The same, the other way round.
forM_ :: (t a) (a -> m b) -> m () | Foldable t & Monad m
forM_ container f :== mapM_ f container

// Runs the actions in a container, for their effects.
sequenceA_ :: !(t (f a)) -> f () | Foldable t & *> f
sequenceA_ container = traverse_ id container

// The same, in a monad.
sequence_ :: (t (m a)) -> m () | Foldable t & Monad m
sequence_ container :== mapM_ id container

// Combines by `<|>`.
asum :: (t (f a)) -> f a | Foldable t & Alternative f
asum container :== foldr (<|>) empty container

// Combines by `mplus`.
msum :: (t (m a)) -> m a | Foldable t & MonadPlus m
msum container :== foldr mplus mzero container

// The elements.
toList :: (t a) -> [a] | Foldable t
toList container :== foldr (\x rest -> [x : rest]) [] container

// Gives a function the constructors of lists.
build :: ((a [a] -> [a]) [b] -> c) -> c
build make :== make (\x rest -> [x : rest]) []

// Joins the lists in a container.
concat :: !(t [a]) -> [a] | Foldable t
concat container = concatMap id container

// Joins the lists that a function gives.
concatMap :: (a -> [b]) !(t a) -> [b] | Foldable t
concatMap f container = [y \\ x <- toList container, y <- f x]

// Whether all are true.
and :: !(t Bool) -> Bool | Foldable t
and container = all id container

// Whether any is true.
or :: !(t Bool) -> Bool | Foldable t
or container = any id container

// Whether any passes a test.
any :: (a -> Bool) !(t a) -> Bool | Foldable t
any test container = foldr (\x rest -> test x || rest) False container

// Whether all pass a test.
all :: (a -> Bool) !(t a) -> Bool | Foldable t
all test container = foldr (\x rest -> test x && rest) True container

// The sum.
sum :: !(t a) -> a | Foldable t & + a & zero a
sum container = foldl` (+) zero container

// The product.
product :: !(t a) -> a | Foldable t & * a & one a
product container = foldl` (*) one container

// The greatest element.
maximum :: !(t a) -> a | Foldable t & Ord a
maximum container = maximumBy (<) container

// The same, given what less is.
maximumBy :: (a a -> Bool) !(t a) -> a | Foldable t
maximumBy isLess container = _reduce "maximum" (\x y -> if (isLess x y) y x) (toList container)

// The least element.
minimum :: !(t a) -> a | Foldable t & Ord a
minimum container = minimumBy (<) container

// The same, given what less is.
minimumBy :: (a a -> Bool) !(t a) -> a | Foldable t
minimumBy isLess container = _reduce "minimum" (\x y -> if (isLess x y) x y) (toList container)

// Whether a value is an element.
elem :: a !(t a) -> Bool | Foldable t & == a
elem x container = any ((==) x) container

// Whether it is not.
notElem :: a !(t a) -> Bool | Foldable t & == a
notElem x container = not (elem x container)

// The first element that passes a test.
find :: (a -> Bool) !(t a) -> Maybe a | Foldable t
find test container = foldr (\x rest -> if (test x) (Just x) rest) Nothing container
