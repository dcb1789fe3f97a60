implementation module StdLib

import StdMaybe
import StdListExtensions
import StdArrayExtensions
import StdLibMisc
