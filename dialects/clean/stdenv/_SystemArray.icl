implementation module _SystemArray

// The three kinds of array, and what the syntax of arrays stands for.

class Array .a e where
	createArray :: !Int e -> *(a e)

	// Its elements are to be set before they are read.
	_createArray :: !Int -> *(a .e)

	update :: !*(a .e) !Int .e -> *(a .e)
	update array index element = _setStrictly array index element

	select :: !.(a .e) !Int -> .e
	select array index = _get array index

	uselect :: !u:(a e) !Int -> *(e, !u:(a e))
	uselect array index
		#! element = _get array index
		= (element, array)

	size :: !.(a .e) -> Int
	size array = _size array

	usize :: !u:(a .e) -> *(!Int, !u:(a .e))
	usize array
		# loan = _lend array
		#! length = _size (_use loan)
		= (length, _use loan)

	replace :: !*(a .e) !Int .e -> *(.e, !*(a .e))
	replace array index new = case uselect (_use (_lend array)) index of
		(old, array)
			#! changed = update (_use (_lend array)) index new
			= (_use (_lend old), changed)

instance Array {} a where
	createArray length element = code { VNew }
	_createArray length = _use (_lend (_newBoxed length (_coerce 0)))
	update array index element = code { VSet }
	uselect array index
		#! held = _hold array index
		= _paired held array

instance Array {!} a where
	createArray length element = _newBoxed length element
	_createArray length = _use (_lend (_newBoxed length (_coerce 0)))

// An engine may take the first element of a packed array to show the type of all that follow.
instance Array {#} a where
	createArray length element = _newPacked length element
	_createArray length = _use (_lend (_newPacked length (_coerce [])))

instance Array {#} Int where
	createArray length element = _newPacked length element
	_createArray length = _newPacked length 0

instance Array {#} Real where
	createArray length element = _newPacked length element
	_createArray length = _newPacked length 0.0

instance Array {#} Char where
	createArray length element = _newText length element
	_createArray length = _newText length '\0'

_newBoxed :: !Int !e -> *(a e)
_newBoxed length element = code { VNew }

_newPacked :: !Int !e -> *{#e}
_newPacked length element = code { VNewPacked }

// Taking unique elements out of an array cannot be typed, so the array is lent: each use of the loan
// has any attributes. An element that is taken out is then overwritten, or never read again.
:: _Loan a

_lend :: .a -> _Loan .a
_lend value = code { Coerce }

_use :: (_Loan .a) -> .a
_use loan = code { Coerce }

// An element that has been read, but not evaluated.
:: _Held e = _Held e

_hold :: !{e} !Int -> _Held e
_hold array index = code { VHold }

_paired :: !(_Held e) u:{e} -> *(e, u:{e})
_paired (_Held element) array = (element, array)

// a![i], and the pattern {[i] = x}
_read :: !.(a .e) !Int -> .(_Held .e) | Array a e
_read array index = case uselect (_use (_lend array)) index of (element, _) -> _Held (_use (_lend element))

// a.[i].field = x
_modify :: !*(a .e) !Int .(.e -> .e) -> *(a .e) | Array a e
_modify array index change = case uselect (_use (_lend array)) index of
	(old, array) -> update (_use (_lend array)) index (change (_use (_lend old)))

// {a & [i] = x \\ ...}
_updateAll :: !.a ![.(.a -> .a)] -> .a
_updateAll whole []               = whole
_updateAll whole [change : later] = _updateAll (change whole) later

// x <-: a
_elements :: !.(a .e) -> .[.e] | Array a e
_elements whole = _use (_lend (onward 0))
where
	array = _use (_lend whole)
	onward index
		| _less index (_size array) = case uselect array index of (element, _) -> [element : onward (_add index 1)]
	onward _ = []

// It makes room as it goes, so that the list need never be held whole.
_array :: ![.e] -> *(a .e) | Array a e
_array elements = _use (_lend (fill 0 (_createArray 8) (_use (_lend elements))))
where
	fill :: !Int !*(b x) ![x] -> *(b x) | Array b x
	fill count array []               = if (_equal count (_size array)) array (copy 0 count array (_createArray count))
	fill count array [element : rest] = fill (_add count 1) (update roomy count element) rest
	where
		roomy = if (_less count (_size array)) array (copy 0 count array (_createArray (_add count count)))

	copy :: !Int !Int !(b x) !*(b x) -> *(b x) | Array b x
	copy index count source target
		| _less index count = case _read source index of
			_Held element -> copy (_add index 1) count source (update target index element)
	copy _ _ _ target = target

_strictArray :: ![.e] -> *{!.e}
_strictArray elements = _array elements

_unboxedArray :: ![.e] -> *{#.e} | Array {#} e
_unboxedArray elements = _array elements
