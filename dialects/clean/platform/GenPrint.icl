implementation module GenPrint

import Text.GenPrint
