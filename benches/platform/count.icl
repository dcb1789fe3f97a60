module count

// Counts the words of the file that it is given.

import StdEnv, Text, Data.Error, Data.Maybe, System.CommandLine, System.File
import qualified Data.Map as M

Start world
	# ([_, path : _], world) = getCommandLine world
	# (text, _) = readFile path world
	| isError text = abort ("cannot read " +++ path)
	# words     = [word \\ line <- split "\n" (fromOk text), word <- split " " line | word <> ""]
	# counts    = foldl (\map word -> 'M'.alter (\old -> Just (fromMaybe 0 old + 1)) word map) 'M'.newMap words
	= ('M'.mapSize counts, sum ('M'.elems counts), maxList ('M'.elems counts))
