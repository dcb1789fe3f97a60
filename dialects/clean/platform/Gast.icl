implementation module Gast

import Math.Random
import Data.GenEq
import Gast.Gen
import Gast.GenLibTest
import Gast.Testable
import Gast.StdProperty
import StdFile
import Data.Maybe

// Not exported:
from Text.GenPrint import generic gPrint

// All that an argument of a property needs.
class Gast a | ggen{|*|}, genShow{|*|}, gPrint{|*|} a
