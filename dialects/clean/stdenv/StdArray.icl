implementation module StdArray

import _SystemArray
