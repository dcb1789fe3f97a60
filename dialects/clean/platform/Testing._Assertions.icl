implementation module Testing._Assertions

// Not exported:
from StdMaybe import :: Maybe
from Text.GenJSON import :: JSONNode

// What Gast reports its tests with.

:: TestLocation = {moduleName :: !Maybe String}
:: CounterExample = {counterExample :: ![Expression], failedAssertions :: ![FailedAssertion]}
:: Expression = JSON !JSONNode | GPrint !String
:: FailedAssertion = ExpectedRelation Expression Relation Expression
:: Relation = Eq | Ne | Lt | Le | Gt | Ge | Other !String
