implementation module Gast.Testable

from StdMaybe import :: Maybe(Nothing)
import Gast.GenLibTest
from Gast.StdProperty import :: Property
import Gast.Gen
from Testing._Assertions import :: TestLocation, :: CounterExample, :: FailedAssertion
from Text.GenPrint import class PrintOutput, :: PrintState, generic gPrint

// Not exported:
import StdEnv, StdMaybe, Text, Text.GenPrint, Testing._Assertions
from Data.Map import :: Map, newMap, alter, toList

// What is known of one test.
:: Admin =
	{ labels :: ![String]
	, args :: ![String]
	, argsRepresentation :: ![String]
	, namePath :: ![String]
	, res :: !Result
	, failedAssertions :: ![(FailedAssertion, String, String)]
	, recFieldValueNrLimits :: !Map (TypeName, RecFieldName) Int
	}

// Its outcome: undefined, rejected, passed, proved, or a counterexample.
:: Result = Undef | Rej | Pass | OK | CE

derive gLess Result

instance == Result where (==) x y = not (x -<- y || y -<- x)

// A name, a place, and the outcomes of its tests.
:: Property = Prop String (Maybe TestLocation) (GenState Admin -> [Admin])

// What a property can take as an argument.
class TestArg a | genShow{|*|}, ggen{|*|}, gPrint{|*|} a

// What can be tested.
class Testable a where
	// The outcomes of its tests.
	evaluate :: !a GenState !Admin -> [Admin]

	// Its name.
	testname :: a -> String

	// Its place.
	testlocation :: a -> Maybe TestLocation
	testlocation _ = Nothing

instance Testable Bool where
	evaluate truth _ admin = [{admin & res = if truth OK CE}]
	testname _ = "Bool"

instance Testable Result where
	evaluate result _ admin = [{admin & res = result}]
	testname _ = "Result"

instance Testable Property where
	evaluate (Prop _ _ run) state admin = run state admin
	testname (Prop name _ _) = name
	testlocation (Prop _ location _) = location

instance Testable (a -> b) | Testable b & genShow{|*|} a & ggen{|*|} a & TestArg a where
	evaluate f state admin = forAll f (generateAll state) state admin
	testname _ = "function"

instance Testable [a] | Testable a where
	evaluate list state admin = diagonal [evaluate p state admin \\ p <- list]
	testname _ = "list"

// A setting. Generation is systematic, so the random ones and `ArgTypes` change nothing.
:: Testoption
	= Tests !Int
	| Fails !Int
	| Args !Int
	| RandomSeed !Int
	| RandomList ![Int]
	| Skew !Int
	| Bent
	| MaxDepth !Int
	| MaxStringLength !Int
	| ArgTypes ![GenType]

// How the tests of a property have ended.
:: TestsResult = { maxTests :: !Int, nRej :: !Int, resultType :: !ResultType }

// The verdict, with its counts.
:: ResultType
	= Proof !Int
	| PassedTest !Int !Int !Int !Bool
	| CounterExpls !Int !Int !Int
	| Undefined !Int
	| NoTests !Int !Int !Int

// A test that has failed.
:: CounterExampleRes =
	{ maxTests :: !Int
	, nTests :: !Int
	, nE :: !Int
	, args :: ![String]
	, argsRepresentation :: ![String]
	, name :: !String
	, failedAssertions :: ![(FailedAssertion, String, String)]
	}

// What happens while testing.
:: GastEvent
	= GE_TestStarted !(Maybe TestLocation) !String
	| GE_TestFinished !(Maybe TestLocation) !String !TestsResult ![CounterExampleRes] ![(String,Int)]
	| GE_CounterExample !CounterExampleRes
	| GE_Tick !Int !Admin

// How much is said.
:: PrintOption = Verbose | Trace | Concise Int | Quiet | OutputTestEvents

// The text for each kind of event.
:: PrintConfig =
	{ everyOutput :: Int Admin -> String
	, counterExampleOutput :: CounterExampleRes -> String
	, beforeStartOutput :: (Maybe TestLocation) String -> String
	, resultOutput :: (Maybe TestLocation) String TestsResult [CounterExampleRes] [(String, Int)] -> String
	}

// What is known before a test.
newAdmin :: Admin
newAdmin =
	{ labels = [], args = [], argsRepresentation = [], namePath = [], res = Undef
	, failedAssertions = [], recFieldValueNrLimits = newMap }

// Anything that can be tested, as a property.
prop :: a -> Property | Testable a
prop p = Prop (testname p) (testlocation p) (\state admin -> evaluate p state admin)

// How many values are tried for `Exists`.
MaxExists :: Int
MaxExists :== 1000

// The elements of all the lists, even if those have no end.
diagonal :: ![[a]] -> [a]
diagonal lists = go [] lists
where
	go []    []      = []
	go begun waiting
		# rows = take 1 waiting ++ begun
		= [x \\ [x : _] <- rows] ++ go [rest \\ [_ : rest] <- rows] (drop 1 waiting)

// The outcomes for each of some arguments.
forAll :: !(a -> b) ![a] GenState !Admin -> [Admin] | Testable b & TestArg a
forAll f values state admin = diagonal [evaluate (f x) state (given x) \\ x <- values]
where
	given x = {Admin | admin & args = [show1 x : admin.Admin.args], argsRepresentation = [printToString x : admin.Admin.argsRepresentation]}

// The values of a type.
generateAll :: !GenState -> [a] | ggen{|*|} a
generateAll state = ggen{|*|} state

:: _Tally = {_tests :: !Int, _rejected :: !Int, _undefined :: !Int, _failed :: ![CounterExampleRes], _labels :: !Map String Int}

// Tests a property.
Test :: ![Testoption] !p -> [GastEvent] | Testable p
Test options p = [GE_TestStarted location title : go (evaluate p (foldl configure genState options) newAdmin) 0 start]
where
	(location, title) = (testlocation p, testname p)
	start = {_tests = 0, _rejected = 0, _undefined = 0, _failed = [], _labels = newMap}

	mostTests     = last [1000 : [n \\ Tests n <- options]]
	mostFailures  = last [1 : [n \\ Fails n <- options]]
	mostArguments = last [2 * mostTests : [n \\ Args n <- options]]

	configure state (MaxDepth n)        = {state & maxDepth = n}
	configure state (MaxStringLength n) = {state & maxStringLength = n}
	configure state (Skew n)            = {state & mode = SkewGeneration {skewl = max 1 (~n), skewr = max 1 n}}
	configure state Bent                = {state & mode = BentGeneration}
	configure state _                   = state

	go outcomes count tally
		| length tally._failed >= mostFailures || isEmpty outcomes || tally._tests >= mostTests || count >= mostArguments
			# result = {TestsResult | maxTests = mostTests, nRej = tally._rejected, resultType = verdict (isEmpty outcomes) tally}
			= [GE_TestFinished location title result (reverse tally._failed) (toList tally._labels)]
		# admin  = hd outcomes
		# next   = counted admin tally
		# events = if (admin.res =: CE) [GE_CounterExample (hd next._failed)] []
		= [GE_Tick (count + 1) admin : events ++ go (tl outcomes) (count + 1) next]

	counted admin tally = case admin.res of
		Rej   -> {tally & _rejected = tally._rejected + 1}
		Undef -> {tally & _undefined = tally._undefined + 1}
		CE    -> {tested & _failed = [failure : tally._failed]}
		_     -> tested
	where
		tested  = {tally & _tests = tally._tests + 1, _labels = foldr (alter (\n -> Just (sum [1 : maybeToList n]))) tally._labels admin.labels}
		failure =
			{ CounterExampleRes | maxTests = mostTests, nTests = tally._tests + 1, nE = length tally._failed + 1
			, args = reverse admin.Admin.args, argsRepresentation = reverse admin.Admin.argsRepresentation
			, name = join "." (reverse admin.namePath), failedAssertions = admin.Admin.failedAssertions }

	verdict isExhausted {_tests, _undefined, _failed}
		| not (isEmpty _failed)           = CounterExpls _tests _undefined (length _failed)
		| isExhausted && _undefined == 0  = Proof _tests
		| _tests > 0                      = PassedTest mostArguments _tests _undefined isExhausted
		| _undefined > 0                  = Undefined _undefined
		= NoTests mostArguments 0 0

// Tests each of some properties.
TestList :: ![Testoption] ![p] -> [GastEvent] | Testable p
TestList options list = flatten (map (Test options) list)

// The text of some events.
printEvents :: PrintConfig [GastEvent] -> [String]
printEvents config events = filter ((<>) "") (map text events)
where
	text (GE_TestStarted location title)                        = config.beforeStartOutput location title
	text (GE_TestFinished location title result failures tally) = config.resultOutput location title result failures tally
	text (GE_CounterExample failure)                            = config.counterExampleOutput failure
	text (GE_Tick count admin)                                  = config.everyOutput count admin

// The texts for some options. Of several the last counts.
toPrintConfig :: ([PrintOption] -> PrintConfig)
toPrintConfig = \options -> _configuration (last [Quiet : options])

_configuration :: !PrintOption -> PrintConfig
_configuration OutputTestEvents =
	{ everyOutput = \_ _ -> "", counterExampleOutput = \_ -> ""
	, beforeStartOutput = \_ title -> event title "start"
	, resultOutput = \_ title {resultType} _ _ -> event title (if (isSuccess resultType) "passed" "failed") }
where
	event title kind = "{\"name\":" +++ printToString title +++ ",\"event\":\"" +++ kind +++ "\"}\n"
	isSuccess result = result =: Proof _ || result =: PassedTest _ _ _ _
_configuration option =
	{everyOutput = progress option, counterExampleOutput = failure, beforeStartOutput = \_ _ -> "", resultOutput = summary}
where
	progress Verbose        count admin                        = "\r" <+ count <+ ": " <+ arguments admin
	progress Trace          count admin                        = count <+ ": " <+ arguments admin <+ "\n"
	progress (Concise step) count _ | count rem max 1 step == 0 = "\r" <+ count <+ " "
	progress _              _     _                            = ""

	arguments admin = join " " (reverse admin.Admin.args)
	some count noun = count <+ " " <+ noun <+ if (count == 1) "" "s"

	failure {CounterExampleRes | nE, nTests, args, failedAssertions}
		= "Counterexample " <+ nE <+ " found after " <+ some nTests "test" <+ ": " <+ join " " args <+ "\n"
		<+ concat ["  the sides are " <+ x <+ " and " <+ y <+ "\n" \\ (_, x, y) <- failedAssertions]

	summary _ title {resultType, nRej} _ tally
		= title <+ ": " <+ verdict resultType <+ (if (nRej > 0) (", " <+ nRej <+ " rejected") "") <+ "\n"
		<+ concat ["  " <+ tag <+ ": " <+ count <+ "\n" \\ (tag, count) <- tally]

	verdict (Proof tests)                = "Proof: success for all arguments after " <+ some tests "test"
	verdict (PassedTest _ tests _ _)     = "Passed after " <+ some tests "test"
	verdict (CounterExpls tests _ found) = some found "counterexample" <+ " in " <+ some tests "test"
	verdict (Undefined count)            = "Undefined: " <+ some count "test" <+ " had no outcome"
	verdict (NoTests most _ _)           = "No tests: " <+ some most "argument" <+ " were rejected"

_report :: !PrintOption ![Testoption] !p -> [String] | Testable p
_report option options p = printEvents (_configuration option) (Test options p)

// Tests, showing each argument over the last.
verbose :: !RandomStream !p -> [String] | Testable p
verbose _ p = _report Verbose [] p

// The same, so many times.
verbosen :: !Int !RandomStream !p -> [String] | Testable p
verbosen count _ p = _report Verbose [Tests count] p

// Tests, showing a count now and then.
concise :: !RandomStream !p -> [String] | Testable p
concise _ p = _report (Concise 100) [] p

// The same, so many times.
concisen :: !Int !RandomStream !p -> [String] | Testable p
concisen count _ p = _report (Concise 100) [Tests count] p

// Tests, showing only the outcome.
quiet :: !RandomStream !p -> [String] | Testable p
quiet _ p = _report Quiet [] p

// The same, so many times.
quietn :: !Int !RandomStream !p -> [String] | Testable p
quietn count _ p = _report Quiet [Tests count] p

// The same, up to so many counterexamples.
quietnm :: !Int !Int !RandomStream !p -> [String] | Testable p
quietnm count failures _ p = _report Quiet [Tests count, Fails failures] p

// Tests, with a line of JSON for the start and the end.
testEvents :: !RandomStream !p -> [String] | Testable p
testEvents _ p = _report OutputTestEvents [] p

// The same, so many times.
testEventsn :: !Int !RandomStream !p -> [String] | Testable p
testEventsn count _ p = _report OutputTestEvents [Tests count] p

// Tests a property up to a thousand times.
test :: !p -> [String] | Testable p
test p = verbose aStream p

// Tests it so many times.
testn :: !Int !p -> [String] | Testable p
testn count p = verbosen count aStream p

// The same, with a line for each test.
ttestn :: !Int !p -> [String] | Testable p
ttestn count p = _report Trace [Tests count] p

// Tests it so many times, up to so many counterexamples.
testnm :: !Int !Int !p -> [String] | Testable p
testnm count failures p = _report Verbose [Tests count, Fails failures] p

// The same, with a line for each test.
ttestnm :: !Int !Int !p -> [String] | Testable p
ttestnm count failures p = _report Trace [Tests count, Fails failures] p
