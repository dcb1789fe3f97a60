implementation module Data.Monoid

from StdOverloaded import class +, class *, class zero, class one
from Data.Maybe import :: Maybe

// Not exported:
import StdEnv, StdMaybe

// Values that can be combined, in any grouping.
class Semigroup a where
	// Combines two.
	mappend :: !a a -> a

	// `mappend` as an operator.
	(<++>) infixr 6 :: a a -> a
	(<++>) x y :== mappend x y

// Those that also have a neutral value.
class Monoid a | Semigroup a where
	// The neutral value.
	mempty :: a

	// Combines a list of them.
	mconcat :: !.[a] -> a
	mconcat list :== foldr mappend mempty list

instance Semigroup () where mappend _ _ = ()
instance Monoid () where mempty = ()

// Combines in the opposite order.
:: Dual a = Dual a

instance Semigroup (Dual a) | Semigroup a where mappend (Dual x) y = Dual (mappend (getDual y) x)
instance Monoid (Dual a) | Monoid a where mempty = Dual mempty

// Combines functions by composing them.
:: Endo a = Endo (a -> a)

instance Semigroup (Endo .a) where mappend (Endo f) g = Endo (\x -> f (appEndo g x))
instance Monoid (Endo .a) where mempty = Endo id

// Combines by `&&`.
:: All = All Bool

instance Semigroup All where mappend (All x) y = All (x && getAll y)
instance Monoid All where mempty = All True

// Combines by `||`.
:: Any = Any Bool

instance Semigroup Any where mappend (Any x) y = Any (x || getAny y)
instance Monoid Any where mempty = Any False

// Combines by `+`.
:: Sum a = Sum a

instance Semigroup (Sum a) | +, zero a where mappend (Sum x) (Sum y) = Sum (x + y)
instance Monoid (Sum a) | + a & zero a where mempty = Sum zero

// Combines by `*`.
:: Product a = Product a

instance Semigroup (Product a) | *, one a where mappend (Product x) (Product y) = Product (x * y)
instance Monoid (Product a) | * a & one a where mempty = Product one

// Keeps the first value.
:: First a = First (Maybe a)

instance Semigroup (First a) where mappend x y = if (isJust (getFirst x)) x y
instance Monoid (First a) where mempty = First Nothing

// Keeps the last value.
:: Last a = Last (Maybe a)

instance Semigroup (Last a) where mappend x y = if (isJust (getLast y)) y x
instance Monoid (Last a) where mempty = Last Nothing

// The value in a `Dual`.
getDual :: !(Dual .a) -> .a
getDual (Dual x) = x

// The function in an `Endo`.
appEndo :: !(Endo .a) -> (.a -> .a)
appEndo (Endo f) = f

// The value in an `All`.
getAll :: !All -> Bool
getAll (All x) = x

// The value in an `Any`.
getAny :: !Any -> Bool
getAny (Any x) = x

// The value in a `Sum`.
getSum :: !(Sum a) -> a
getSum (Sum x) = x

// The value in a `Product`.
getProduct :: !(Product a) -> a
getProduct (Product x) = x

// The value in a `First`.
getFirst :: !(First a) -> Maybe a
getFirst (First x) = x

// The value in a `Last`.
getLast :: !(Last a) -> Maybe a
getLast (Last x) = x
