module json

// Reads the array of records in the file that it is given.

import StdEnv, Text.GenJSON, Data.Error, Data.Maybe, System.CommandLine, System.File

:: Item = {number :: Int, name :: String, sizes :: [Real]}

derive JSONDecode Item

Start world
	# ([_, path : _], world) = getCommandLine world
	# (text, _) = readFile path world
	= sum [item.number \\ item <- fromJust (fromJSON (fromString (fromOk text)))]
