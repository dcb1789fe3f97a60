implementation module System._Unsafe

// Acts on the world, and then gives a value.
appUnsafe :: !(*World -> *World) !.a -> .a
appUnsafe change value = _seq (change (_coerce 0)) value

// Acts on the world whenever its result comes to be needed.
accUnsafe :: !*(*World -> *(.a, *World)) -> .a
accUnsafe step = case step (_coerce 0) of (result, world) -> _seq world result

// A value at another type. It must be one that the value really has.
unsafeCoerce :: !.a -> .b
unsafeCoerce value = _coerce value
