implementation module GenBimap

import Control.GenBimap
