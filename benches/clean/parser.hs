-- Parser combinators in a monad: arithmetic expressions, read from lists of characters.
module Main (main) where

import Data.Char (chr, isDigit, ord)
import Prelude hiding (pure, (>>=))

data Reply a     = Failed | Parsed a String
newtype Parser a = Parser {parse :: String -> Reply a}

pure :: a -> Parser a
pure x = Parser (\input -> Parsed x input)

infixl 1 >>=
(>>=) :: Parser a -> (a -> Parser b) -> Parser b
first >>= next = Parser (\input -> case parse first input of
  Failed        -> Failed
  Parsed x rest -> parse (next x) rest)

infixr 0 <|>
(<|>) :: Parser a -> Parser a -> Parser a
first <|> second = Parser (\input -> case parse first input of
  Failed -> parse second input
  reply  -> reply)

satisfy :: (Char -> Bool) -> Parser Char
satisfy holds = Parser (\input -> case input of
  c : rest | holds c -> Parsed c rest
  _                  -> Failed)

symbol :: Char -> Parser Char
symbol wanted = satisfy (== wanted)

many, some :: Parser a -> Parser [a]
many item = some item <|> pure []
some item = item >>= \x -> many item >>= \xs -> pure (x : xs)

chain :: Parser a -> Parser (a -> a -> a) -> Parser a
chain operand operator = operand >>= more
  where
    more x = (operator >>= \f -> operand >>= \y -> more (f x y)) <|> pure x

expression, term, factor, number :: Parser Int
expression = chain term ((symbol '+' >>= \_ -> pure (+)) <|> (symbol '-' >>= \_ -> pure (-)))
term       = chain factor (symbol '*' >>= \_ -> pure (\a b -> (a * b) `rem` 10007))
factor     = number <|> (symbol '(' >>= \_ -> expression >>= \x -> symbol ')' >>= \_ -> pure x)
number     = some (satisfy isDigit) >>= \digits -> pure (foldl (\n d -> 10 * n + ord d - 48) 0 digits)

source :: Int -> Int -> String -> String
source 0     seed rest = chr (49 + seed `rem` 9) : chr (48 + seed `rem` 7) : rest
source depth seed rest = '(' : source (depth - 1) (seed + 1) (operator : source (depth - 1) (seed * 3) (')' : rest))
  where
    operator = "+-*" !! (seed `rem` 3)

main :: IO ()
main = print (sum [case parse expression (source 12 seed []) of Parsed x [] -> x | seed <- [1 .. 600]])
