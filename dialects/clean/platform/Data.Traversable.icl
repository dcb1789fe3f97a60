implementation module Data.Traversable

from Control.Applicative import class pure, class <*>, class Applicative
from Control.Monad import class Monad
from Data.Functor import class Functor
from Data.Foldable import class Foldable
from Data.Monoid import class Monoid, class Semigroup

// Not exported:
import StdEnv, Data.Functor, Data.Functor.Identity, Control.Applicative
from Data.Foldable import toList

// Containers that can be rebuilt by actions. An instance gives `traverse` or `sequenceA`.
class Traversable t | Functor t & Foldable t where
	// Runs an action for each element, from the left.
	traverse :: (a -> f b) !(t a) -> f (t b) | Applicative f
	traverse f container = sequenceA (fmap f container)

	// Runs the actions in a container.
	sequenceA :: !(t (f a)) -> f (t a) | Applicative f
	sequenceA container = traverse id container

	// `traverse` in a monad.
	mapM :: (a -> m b) !(t a) -> m (t b) | Monad m
	mapM f container = traverse f container

	// `sequenceA` in a monad.
	sequence :: !(t (m a)) -> m (t a) | Monad m
	sequence container = sequenceA container

// `traverse`, the other way round.
for :: !(t a) (a -> f b) -> f (t b) | Traversable t & Applicative f
for container f = traverse f container

// `mapM`, the other way round.
forM :: !(t a) (a -> m b) -> m (t b) | Traversable t & Monad m
forM container f = mapM f container

// Maps while threading a state from the left.
mapAccumL :: (b -> (*s -> *(c, *s))) !(t b) *s -> *(t c, *s) | Traversable t
mapAccumL step container state
	# (results, state) = _threaded step (toList container) state
	= (_refilled container results, state)

// Maps while threading a state from the right.
mapAccumR :: (b -> (*s -> *(c, *s))) !(t b) *s -> *(t c, *s) | Traversable t
mapAccumR step container state
	# (results, state) = _threaded step (reverse (toList container)) state
	= (_refilled container (reverse results), state)

_threaded :: (b -> (*s -> *(c, *s))) ![b] *s -> *([c], *s)
_threaded _ [] state = ([], state)
_threaded step [x : rest] state
	# (result, state)  = step x state
	# (results, state) = _threaded step rest state
	= ([result : results], state)

// Takes the new elements of a container off a list.
:: _Supply e a = _Supply ([e] -> (a, [e]))

instance Functor (_Supply e) where fmap f supply = pure f <*> supply
instance pure (_Supply e) where pure x = _Supply (\rest -> (x, rest))

instance <*> (_Supply e) where
	(<*>) (_Supply function) (_Supply argument) = _Supply both
	where
		both rest
			# (f, rest) = function rest
			# (x, rest) = argument rest
			= (f x, rest)

_refilled :: (t b) [c] -> t c | Traversable t
_refilled container elements = case traverse (\_ -> _Supply (\rest -> (hd rest, tl rest))) container of
	_Supply fill -> fst (fill elements)

// `fmap`, by way of `traverse`.
fmapDefault :: (a -> b) !(t a) -> t b | Traversable t
fmapDefault f container = runIdentity (traverse (Identity o f) container)

// `foldMap`, by way of `traverse`.
foldMapDefault :: (a -> m) !(t a) -> m | Traversable t & Monoid m
foldMapDefault f container = getConst (traverse (Const o f) container)
