-- Strings: spelling numbers, joining, slicing, comparing, and counting words in a search tree.
-- A Clean string is an array of bytes, and so is a ByteString.
{-# LANGUAGE OverloadedStrings #-}
module Main (main) where

import Data.ByteString.Char8 (ByteString)
import qualified Data.ByteString.Char8 as Bytes
import Data.Char (chr, isAsciiLower, ord)

data Counts = None | Count !Counts !ByteString !Int !Counts

count :: Counts -> ByteString -> Counts
count None word = Count None word 1 None
count (Count left known times right) word
  | word == known = Count left known (times + 1) right
  | word < known  = Count (count left word) known times right
  | otherwise     = Count left known times (count right word)

line :: Int -> ByteString
line n = foldl (\text k -> text <> "w" <> Bytes.pack (show ((n * k * 7919) `rem` 3001)) <> " ") "" [1 .. 12]

split :: ByteString -> [ByteString]
split text = from 0 0
  where
    from start i
      | i == Bytes.length text    = []
      | Bytes.index text i == ' ' = Bytes.take (i - start) (Bytes.drop start text) : from (i + 1) (i + 1)
      | otherwise                 = from start (i + 1)

shout :: ByteString -> ByteString
shout = Bytes.map (\c -> if isAsciiLower c then chr (ord c - 32) else c)

digest :: Counts -> Int
digest None                          = 0
digest (Count left word times right) = digest left + times * sum [ord c | c <- Bytes.unpack word] + digest right

main :: IO ()
main = print (digest (foldl count None [shout word | n <- [1 .. 80000], word <- split (line n)]))
