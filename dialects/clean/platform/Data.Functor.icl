implementation module Data.Functor

// Containers whose elements can be mapped.
class Functor f where
	// Applies a function to each element.
	fmap :: (a -> b) !(f a) -> f b

	// `fmap` as an operator.
	(<$>) infixl 4 :: (a -> b) !(f a) -> f b
	(<$>) f container :== fmap f container

	// Puts a value in place of each element.
	(<$) infixl 4 :: a !(f b) -> f a
	(<$) value container :== fmap (\_ -> value) container

	// The same, the other way round.
	($>) infixl 4 :: !(f b) a -> f a
	($>) container value :== fmap (\_ -> value) container

	// Forgets the elements.
	void :: !(f a) -> f ()
	void container :== fmap (\_ -> ()) container
