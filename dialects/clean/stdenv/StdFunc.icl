implementation module StdFunc

import StdFunctions

:: St s a :== s -> *(a, s)

seq :: ![.(.s -> .s)] .s -> .s
seq []             state = state
seq [step : later] state = seq later (step state)

seqList :: ![St .s .a] .s -> ([.a], .s)
seqList [] state = ([], state)
seqList [step : later] state
	# (result, state)  = step state
	# (results, state) = seqList later state
	= ([result : results], state)

(`bind`) infix 0 :: u:(.a -> (.b, .c)) v:(.b -> .(.c -> .d)) -> w:(.a -> .d), [w <= u, w <= v]
(`bind`) first next state :== let (result, changed) = first state in next result changed

return :: u:a -> v:(.b -> (u:a, .b)), [v <= u]
return result state :== (result, state)
