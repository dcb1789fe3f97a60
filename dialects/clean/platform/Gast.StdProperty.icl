implementation module Gast.StdProperty

import Gast.GenLibTest
import Gast.Testable
from Testing._Assertions import :: TestLocation, :: Relation

// Not exported:
import StdEnv, StdMaybe, Text, Text.GenPrint, Testing._Assertions
from Data.Map import :: Map

// What can stand around an "or".
class \/ a b where
	// Holds if either does.
	(\/) infixr 2 :: !a b -> Property

// What can stand around an "and".
class /\ a b where
	// Holds if both do.
	(/\) infixr 3 :: !a b -> Property

instance /\ Bool Bool where (/\) p q = _both p q
instance /\ Property Bool where (/\) p q = _both p q
instance /\ Bool Property where (/\) p q = _both p q
instance /\ Property Property where (/\) p q = _both p q
instance \/ Bool Bool where (\/) p q = _either p q
instance \/ Property Bool where (\/) p q = _either p q
instance \/ Bool Property where (\/) p q = _either p q
instance \/ Property Property where (\/) p q = _either p q

_both :: p q -> Property | Testable p & Testable q
_both p q = _combined " /\\ " (\x y -> if (_rank x <= _rank y) x y) _fails p q

_either :: p q -> Property | Testable p & Testable q
_either p q = _combined " \\/ " (\x y -> if (_rank x >= _rank y) x y) _holds p q

// The second is not looked at where the first decides.
_combined :: String (Admin Admin -> Admin) (Admin -> Bool) p q -> Property | Testable p & Testable q
_combined sign choose decides p q = Prop (testname p +++ sign +++ testname q) (testlocation p) run
where
	run state admin = diagonal
		[if (decides x) [x] (map (choose x) (evaluate q state admin)) \\ x <- evaluate p state admin]

_rank :: !Admin -> Int
_rank {res} = case res of
	CE    -> 0
	Undef -> 1
	Rej   -> 2
	Pass  -> 3
	OK    -> 4

_holds :: !Admin -> Bool
_holds {res} = res =: OK || res =: Pass

_fails :: !Admin -> Bool
_fails {res} = res =: CE

// The same property, tested in another way.
_changed :: p ((GenState Admin -> [Admin]) GenState Admin -> [Admin]) -> Property | Testable p
_changed p change = Prop (testname p) (testlocation p) (change (\state admin -> evaluate p state admin))

// What can be a premise.
class ==> b where
	// Tests a property only where a premise holds.
	(==>) infixr 1 :: !b p -> Property | Testable p

instance ==> Bool where
	(==>) premise p = Prop "==>" Nothing (\state admin -> if premise (evaluate p state admin) [{admin & res = Rej}])

instance ==> Property where
	(==>) premise p = _changed premise (\run state admin -> diagonal [evaluate (_holds x ==> p) state x \\ x <- run state admin])

instance ~ Bool where (~) truth = not truth

instance ~ Property where
	(~) p = _changed p (\run state admin -> [{x & res = opposite x} \\ x <- run state admin])
	where
		opposite x = if (_holds x) CE (if (_fails x) OK x.res)

_related :: Relation (a b -> Bool) !a !b -> Property | genShow{|*|}, gPrint{|*|} a & genShow{|*|}, gPrint{|*|} b
_related relation test x y = Prop "relation" Nothing (\state admin -> evaluate holds state (if holds admin (noted admin)))
where
	holds = test x y
	noted admin = {Admin | admin & failedAssertions = [(expected, show1 x, show1 y) : admin.Admin.failedAssertions]}
	expected = ExpectedRelation (GPrint (printToString x)) relation (GPrint (printToString y))

// Equality, which shows both sides when it fails.
(=.=) infix 4 :: !a !a -> Property | Eq, genShow{|*|}, gPrint{|*|} a
(=.=) x y = _related Eq (==) x y

// The same for `<`.
(<.) infix 4 :: !a !a -> Property | Ord, genShow{|*|}, gPrint{|*|} a
(<.) x y = _related Lt (<) x y

// The same for `<=`.
(<=.) infix 4 :: !a !a -> Property | Ord, genShow{|*|}, gPrint{|*|} a
(<=.) x y = _related Le (<=) x y

// The same for `>`.
(>.) infix 4 :: !a !a -> Property | Ord, genShow{|*|}, gPrint{|*|} a
(>.) x y = _related Gt (>) x y

// The same for `>=`.
(>=.) infix 4 :: !a !a -> Property | Ord, genShow{|*|}, gPrint{|*|} a
(>=.) x y = _related Ge (>=) x y

// The same for any relation.
check :: !(a b -> Bool) !a !b -> Property | genShow{|*|}, gPrint{|*|} a & genShow{|*|}, gPrint{|*|} b
check test x y = _related (Other "the relation") test x y

// Holds if both do or neither does.
(<==>) infix 1 :: !a !b -> Property | Testable a & Testable b
(<==>) p q = _combined " <==> " (\x y -> {x & res = if (_holds x == _holds y) OK CE}) (const False) p q

// Holds if a property does for one of some values.
ExistsIn :: (x -> p) [x] -> Property | Testable p & TestArg x
ExistsIn f values = Prop "ExistsIn" Nothing (\state admin -> _search (forAll f values state admin) admin)

// Holds if a property does for some value.
Exists :: (x -> p) -> Property | Testable p & TestArg x
Exists f = Prop "Exists" Nothing (\state admin -> _search (evaluate f state admin) admin)

_search :: ![Admin] !Admin -> [Admin]
_search outcomes admin
	# (tried, rest) = splitAt MaxExists outcomes
	= [{admin & res = if (any _holds tried) OK (if (isEmpty rest) CE Undef)}]

// Holds if a property does for every value.
ForAll :: !(x -> p) -> Property | Testable p & TestArg x
ForAll f = prop f

// Holds if a property does for each of some values.
ForEach :: ![x] !(x -> p) -> Property | Testable p & TestArg x
ForEach values f = Prop "ForEach" Nothing (\state admin -> forAll f values state admin)

// The same, the other way round.
(For) infixl 0 :: !(x -> p) ![x] -> Property | Testable p & TestArg x
(For) f values = ForEach values f

// Tests some values first, and then generated ones.
(ForAndGen) infixl 0 :: !(x -> p) ![x] -> Property | Testable p & TestArg x
(ForAndGen) f values = Prop "ForAndGen" Nothing (\state admin -> forAll f (values ++ generateAll state) state admin)

// Counts the tests in which a condition holds.
classify :: !Bool l !p -> Property | Testable p & genShow{|*|} l
classify condition tag p = if condition (label tag p) (prop p)

// Counts the tests by a value.
label :: !l !p -> Property | Testable p & genShow{|*|} l
label tag p = _changed p (\run state admin -> run state {admin & labels = [show1 tag : admin.labels]})

// Names a property.
name :: !n !p -> Property | Testable p & toString n
name title p = Prop (toString title) (testlocation p) (\state admin -> evaluate p state {admin & namePath = [toString title : admin.namePath]})

// Names a property, and says where it stands.
location_and_name :: !TestLocation !n !p -> Property | Testable p & toString n
location_and_name location title p = case name title p of Prop own _ run -> Prop own (Just location) run

// `name`, the other way round.
(as) infix 0 :: p n -> Property | Testable p & toString n
(as) p title :== name title p

// Generates only so many values for some fields.
limitNrOfRecFieldValues :: !(Map (TypeName, RecFieldName) Int) !p -> Property | Testable p
limitNrOfRecFieldValues limits p = _changed p (\run state admin -> run {GenState | state & recFieldValueNrLimits = limits} admin)

// Holds if two values differ by no more than the first argument.
approxEqual :: !a !a !a -> Property | abs, Ord, -, genShow{|*|}, gPrint{|*|} a
approxEqual margin x y = _related (Other "approximately") (\a b -> abs (a - b) <= margin) x y
