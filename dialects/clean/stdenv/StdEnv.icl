implementation module StdEnv

import StdOverloaded, StdClass, StdBool, StdInt, StdReal, StdChar, StdString
import StdList, StdOrdList, StdCharList, StdTuple, StdArray, StdEnum, StdStrictLists
import StdFunctions, StdMisc, StdFile

// Clean 2 exported this one too, and so its names are accepted, with a warning.
from StdFunc import seq
