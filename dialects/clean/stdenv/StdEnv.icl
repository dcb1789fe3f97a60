implementation module StdEnv

import StdOverloaded, StdClass, StdBool, StdInt, StdReal, StdChar, StdString
import StdList, StdOrdList, StdCharList, StdTuple, StdArray, StdEnum, StdStrictLists
import StdFunctions, StdMisc, StdFile
