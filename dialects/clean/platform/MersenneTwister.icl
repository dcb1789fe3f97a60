implementation module MersenneTwister

import Math.Random
