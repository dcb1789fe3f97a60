implementation module Text.Parsers.Simple.Chars

from Text.Parsers.Simple.Core import :: Parser

// Not exported:
import StdEnv, Text.Parsers.Simple.Core

// Reads a capital.
pUpper :: Parser Char Char
pUpper = pSatisfy isUpper

// Reads a small letter.
pLower :: Parser Char Char
pLower = pSatisfy isLower

// Reads a letter.
pAlpha :: Parser Char Char
pAlpha = pSatisfy isAlpha

// Reads a letter or a digit.
pAlphanum :: Parser Char Char
pAlphanum = pSatisfy isAlphanum

// Reads a digit.
pDigit :: Parser Char Char
pDigit = pSatisfy isDigit

// Reads an octal digit.
pOctDigit :: Parser Char Char
pOctDigit = pSatisfy isOctDigit

// Reads a hexadecimal digit.
pHexDigit :: Parser Char Char
pHexDigit = pSatisfy isHexDigit

// Reads white space.
pSpace :: Parser Char Char
pSpace = pSatisfy isSpace

// Reads a control character.
pControl :: Parser Char Char
pControl = pSatisfy isControl

// Reads a printable character.
pPrint :: Parser Char Char
pPrint = pSatisfy isPrint

// Reads a character of ASCII.
pAscii :: Parser Char Char
pAscii = pSatisfy isAscii

// Reads `(`.
pPOpen :: Parser Char Char
pPOpen = pToken '('

// Reads `)`.
pPClose :: Parser Char Char
pPClose = pToken ')'

// Reads `[`.
pBOpen :: Parser Char Char
pBOpen = pToken '['

// Reads `]`.
pBClose :: Parser Char Char
pBClose = pToken ']'

// Reads `{`.
pCOpen :: Parser Char Char
pCOpen = pToken '{'

// Reads `}`.
pCClose :: Parser Char Char
pCClose = pToken '}'

// Reads `,`.
pComma :: Parser Char Char
pComma = pToken ','

// Reads `;`.
pSemiCol :: Parser Char Char
pSemiCol = pToken ';'

// Reads `<`.
pLt :: Parser Char Char
pLt = pToken '<'

// Reads `>`.
pGt :: Parser Char Char
pGt = pToken '>'

// Reads `=`.
pEq :: Parser Char Char
pEq = pToken '='

// Reads `&`.
pAmp :: Parser Char Char
pAmp = pToken '&'

// Reads `|`.
pPipe :: Parser Char Char
pPipe = pToken '|'

// Reads `-`.
pDash :: Parser Char Char
pDash = pToken '-'

// Reads `_`.
pUnderscore :: Parser Char Char
pUnderscore = pToken '_'
