implementation module StdEnum

import _SystemEnum
