implementation module GenMap

import Control.GenMap
