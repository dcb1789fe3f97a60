// Strings: spelling numbers, joining, slicing, comparing, and counting words in a search tree.
module words

import StdEnv

:: Counts = None | Count !Counts !String !Int !Counts

count :: !Counts !String -> Counts
count None word = Count None word 1 None
count (Count left known times right) word
	| word == known = Count left known (times + 1) right
	| word < known  = Count (count left word) known times right
	= Count left known times (count right word)

line :: Int -> String
line n = foldl (\text k -> text +++ "w" +++ toString ((n * k * 7919) rem 3001) +++ " ") "" [1 .. 12]

split :: String -> [String]
split text = from_ 0 0
where
	from_ start i
		| i == size text   = []
		| text.[i] == ' ' = [text % (start, i - 1) : from_ (i + 1) (i + 1)]
		= from_ start (i + 1)

shout :: String -> String
shout word = {toUpper c \\ c <-: word}

digest :: Counts -> Int
digest None                          = 0
digest (Count left word times right) = digest left + times * sum [toInt c \\ c <-: word] + digest right

Start :: Int
Start = digest (foldl count None [shout word \\ n <- [1 .. 80000], word <- split (line n)])
