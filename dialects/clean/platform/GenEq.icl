implementation module GenEq

import Data.GenEq
