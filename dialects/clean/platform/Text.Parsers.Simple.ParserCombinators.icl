implementation module Text.Parsers.Simple.ParserCombinators

import Text.Parsers.Simple.Core
import Text.Parsers.Simple.Chars
