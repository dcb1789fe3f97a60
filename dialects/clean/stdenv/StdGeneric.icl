implementation module StdGeneric

from StdOverloaded import class -(..), class /(..), class <(..)
from StdInt import instance - Int, instance / Int, instance < Int

// What every type is made of, as a generic function sees it.

:: UNIT = UNIT
:: PAIR a b = PAIR a b
:: EITHER a b = LEFT a | RIGHT b
:: OBJECT a =: OBJECT a
:: CONS a = CONS a
:: RECORD a = RECORD a
:: FIELD a =: FIELD a

// What `of` gives the cases for the last four. The compiler fills the fields in by position.

:: GenericTypeDefDescriptor =
	{ gtd_name :: String, gtd_arity :: Int, gtd_num_conses :: Int, gtd_conses :: [GenericConsDescriptor] }

:: GenericConsDescriptor =
	{ gcd_name :: String, gcd_arity :: Int, gcd_prio :: GenConsPrio
	, gcd_type_def :: GenericTypeDefDescriptor, gcd_type :: GenType, gcd_index :: Int }

:: GenericRecordDescriptor =
	{ grd_name :: String, grd_arity :: Int, grd_type_arity :: Int, grd_type :: GenType, grd_fields :: [String] }

:: GenericFieldDescriptor = { gfd_name :: String, gfd_index :: Int, gfd_cons :: GenericRecordDescriptor }

:: GenConsPrio = GenConsNoPrio | GenConsPrio GenConsAssoc Int
:: GenConsAssoc = GenConsAssocNone | GenConsAssocLeft | GenConsAssocRight
:: GenType = GenTypeCons String | GenTypeVar !Int | GenTypeApp GenType GenType | GenTypeArrow GenType GenType

:: ConsPos = ConsLeft | ConsRight

// The turns through `EITHER` that lead to a constructor.
getConsPath :: !GenericConsDescriptor -> [ConsPos]
getConsPath descriptor = turns descriptor.gcd_index descriptor.gcd_type_def.gtd_num_conses
where
	turns index count
		| count < 2    = []
		| index < left = [ConsLeft : turns index left]
		               = [ConsRight : turns (index - left) (count - left)]
	where
		left = count / 2

// A map that also has a way back, for the parameters of functions.
generic bimap a b | bimap b a :: .a -> .b
bimap{|c|} x = x
bimap{|UNIT|} x = x
bimap{|PAIR|} f _ g _ (PAIR x y) = PAIR (f x) (g y)
bimap{|EITHER|} f _ _ _ (LEFT x) = LEFT (f x)
bimap{|EITHER|} _ _ g _ (RIGHT y) = RIGHT (g y)
bimap{|OBJECT|} f _ (OBJECT x) = OBJECT (f x)
bimap{|CONS|} f _ (CONS x) = CONS (f x)
bimap{|RECORD|} f _ (RECORD x) = RECORD (f x)
bimap{|FIELD|} f _ (FIELD x) = FIELD (f x)
bimap{|(->)|} _ before after _ function = \x -> after (function (before x))

:: Bimap a b = { map_to :: .(a -> b), map_from :: .(b -> a) }

bimapId :: Bimap .a .a
bimapId = { map_to = \x -> x, map_from = \x -> x }
