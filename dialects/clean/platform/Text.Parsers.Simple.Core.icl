implementation module Text.Parsers.Simple.Core

from Control.Applicative import class pure, class <*>, class Applicative, class *>, class <*, class Alternative
from Control.Monad import class Monad, class MonadPlus
from Data.Either import :: Either
from Data.Functor import class Functor
from StdOverloaded import class ==

// Not exported:
import StdEnv, Data.Either, Data.Functor, Control.Applicative, Control.Monad

// Why a text was not accepted.
:: Error :== String

// Gives each way to read the start of a list of tokens, with what is left, and any errors.
:: Parser t a = _Parser ([t] -> ([(a, [t])], [Error]))

instance Functor (Parser t) where fmap f parser = liftM f parser
instance pure (Parser t) where pure x = pYield x
instance <*> (Parser t) where (<*>) function argument = ap function argument
instance *> (Parser t)
instance <* (Parser t)

instance Alternative (Parser t) where
	empty = pFail
	(<|>) first second = _Parser (\input -> _gather [runParser first input, runParser second input])

instance Monad (Parser t) where
	bind first next = _Parser (\input -> case runParser first input of
		([(x, rest)], []) -> runParser (next x) rest
		(found, errors)   -> _gather [([], errors) : [runParser (next x) rest \\ (x, rest) <- found]])

instance MonadPlus (Parser t) where
	mzero = pFail
	mplus first second = first <|> second

_gather :: [([a], [Error])] -> ([a], [Error])
_gather outcomes = (flatten (map fst outcomes), flatten (map snd outcomes))

// The first reading of all the tokens, unless there are errors.
parse :: !(Parser t a) [t] -> Either [Error] a
parse parser input
	# (found, errors) = runParser parser input
	| not (isEmpty errors) = Left errors
	= hd ([Right x \\ (x, []) <- found] ++ [Left ["no reading takes all of the input"]])

// Each reading with what it leaves, and the errors.
runParser :: !(Parser t a) [t] -> ([(a, [t])], [Error])
runParser (_Parser read) input = read input

// Has no reading.
pFail :: Parser t a
pFail = _Parser (const ([], []))

// Gives a value, and reads nothing.
pYield :: a -> Parser t a
pYield x = _Parser (\rest -> ([(x, rest)], []))

// Reads a token that passes a test.
pSatisfy :: (t -> Bool) -> Parser t t
pSatisfy test = _Parser (\input -> ([(token, rest) \\ [token : rest] <- [input] | test token], []))

// Fails with an error.
pError :: Error -> Parser t a
pError error = _Parser (const ([], [error]))

// Gives the tokens that are left, and reads none.
pPeek :: Parser t [t]
pPeek = _Parser (\rest -> ([(rest, rest)], []))

// Gives a parser an error for when it fails.
(@!) infixr 4 :: (Parser t a) Error -> Parser t a
(@!) parser error = pError error <|>> parser

// Tries the second only if the first fails.
(<<|>) infixr 4 :: (Parser t a) (Parser t a) -> Parser t a
(<<|>) first second = _Parser (\input ->
	let outcome = runParser first input in if (isEmpty (fst outcome)) (runParser second input) outcome)

// Tries the first only if the second fails.
(<|>>) infixr 4 :: (Parser t a) (Parser t a) -> Parser t a
(<|>>) first second = _Parser (\input -> runParser (second <<|> first) input)

// Reads an element and then a list.
(<:>) infixr 6 :: !(Parser s r) (Parser s [r]) -> Parser s [r]
(<:>) first rest = liftM2 (\x later -> [x : later]) first rest

// Reads as many as it can.
pMany :: (Parser s r) -> Parser s [r]
pMany parser = more []
where
	more done = ((Right <$> parser) <<|> pYield (Left ())) >>= either (\_ -> pYield (reverse done)) (\x -> more [x : done])

// The same, but at least one.
pSome :: !(Parser s r) -> Parser s [r]
pSome parser = liftM2 (\x later -> [x : later]) parser (pMany parser)

// Goes on from a reading if it can.
pOptional :: !(Parser s r) (r -> Parser s r) -> Parser s r
pOptional first next = bind first (\x -> pYield x <|>> next x)

// Reads one of some tokens.
pOneOf :: [t] -> Parser t t | == t
pOneOf tokens = pSatisfy (flip isMember tokens)

// `pChainl1`, or else a default.
pChainl :: !(Parser t a) (Parser t (a a -> a)) a -> Parser t a
pChainl operand operator absent = pYield absent <|>> pChainl1 operand operator

// Reads operands between operators, and groups them to the left.
pChainl1 :: !(Parser t a) (Parser t (a a -> a)) -> Parser t a
pChainl1 operand operator = operand >>= more
where
	more left = (liftM2 (\f right -> f left right) operator operand >>= more) <<|> pYield left

// Reads one token.
pToken :: t -> Parser t t | == t
pToken token = pOneOf [token]

// `pSepBy1`, or else none.
pSepBy :: !(Parser t a) (Parser t s) -> Parser t [a]
pSepBy item separator = pYield [] <|>> pSepBy1 item separator

// Reads items between separators.
pSepBy1 :: !(Parser t a) (Parser t s) -> Parser t [a]
pSepBy1 item separator = item <:> pMany (separator >>| item)

// Reads each in turn.
pList :: ![Parser t a] -> Parser t [a]
pList parsers = sequence parsers
