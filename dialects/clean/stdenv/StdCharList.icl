implementation module StdCharList

from StdList import ++, flatten, repeatn, span, drop, class length(..), class -(..), class /(..), class Eq(..)

cjustify :: !.Int ![.Char] -> .[Char]
cjustify width text = spaces (room / 2) ++ text ++ spaces (room - room / 2)
where
	room = width - length text

ljustify :: !.Int ![.Char] -> .[Char]
ljustify width text = text ++ spaces (width - length text)

rjustify :: !.Int ![.Char] -> [Char]
rjustify width text = spaces (width - length text) ++ text

flatlines :: ![[u:Char]] -> [u:Char]
flatlines lines = flatten [line ++ ['\n'] \\ line <- lines]

mklines :: ![Char] -> [[Char]]
mklines []   = []
mklines text = let (line, rest) = span (\c -> c <> '\n') text in [line : mklines (drop 1 rest)]

spaces :: !.Int -> .[Char]
spaces count = repeatn count ' '
