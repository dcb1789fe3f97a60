implementation module GenParse

import Text.GenParse
