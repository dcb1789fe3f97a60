implementation module StdCharList

from StdList import ++, flatten, repeatn, span, drop, class length(..), class -(..), class /(..), class Eq(..), class <(..)

cjustify :: !.Int ![.Char] -> .[Char]
cjustify width text = spaces (room / 2) ++ text ++ spaces (room - room / 2)
where
	room = _room width text

ljustify :: !.Int ![.Char] -> .[Char]
ljustify width text = text ++ spaces (_room width text)

rjustify :: !.Int ![.Char] -> [Char]
rjustify width text = spaces (_room width text) ++ text

flatlines :: ![[u:Char]] -> [u:Char]
flatlines lines = flatten [line ++ ['\n'] \\ line <- lines]

mklines :: ![Char] -> [[Char]]
mklines []   = []
mklines text = let (line, rest) = span (\c -> c <> '\n') text in [line : mklines (drop 1 rest)]

spaces :: !.Int -> .[Char]
spaces count = repeatn count ' '

_room :: !Int ![.Char] -> Int
_room width text = if (width < 0) 0 (width - length text)
