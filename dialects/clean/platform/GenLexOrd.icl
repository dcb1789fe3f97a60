implementation module GenLexOrd

import Data.GenLexOrd
