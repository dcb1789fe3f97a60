implementation module _SystemNot

// Both `StdBool` and `StdClass` export this.

not :: !Bool -> Bool
not truth = code { Not }
