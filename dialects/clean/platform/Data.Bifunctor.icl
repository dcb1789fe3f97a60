implementation module Data.Bifunctor

// Containers with two kinds of element. An instance gives `bifmap`, or both of the others.
class Bifunctor p where
	// Maps both kinds.
	bifmap :: (a -> b) (c -> d) (p a c) -> p b d
	bifmap f g container = first f (second g container)

	// Maps the first kind.
	first :: (a -> b) (p a c) -> p b c
	first f container = bifmap f (\x -> x) container

	// Maps the second kind.
	second :: (b -> c) (p a b) -> p a c
	second g container = bifmap (\x -> x) g container
