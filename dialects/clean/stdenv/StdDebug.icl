implementation module StdDebug

import StdClass, StdString
from StdFile import fwrites, stderr

trace :: !msg .a -> .a | toString msg
trace message result = _seq (fwrites (toString message) stderr) result

trace_n :: !msg .a -> .a | toString msg
trace_n message result = trace (toString message +++ "\n") result

trace_t :: !msg -> Bool | toString msg
trace_t message = trace message True

trace_tn :: !msg -> Bool | toString msg
trace_tn message = trace_n message True
