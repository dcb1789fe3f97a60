implementation module _SystemEnumStrict

// `..` in each kind of list but the lazy one, by name.

import _SystemEnum, _SystemStrictLists

_from_s :: !a -> .[!a] | IncDec, Ord a
_from_s a = [!a ..]

_from_ts :: !a -> .[a!] | IncDec, Ord a
_from_ts a = [a .. !]

_from_sts :: !a -> .[!a!] | IncDec, Ord a
_from_sts a = [!a .. !]

_from_u :: !a -> .[#a] | IncDec, Ord a & UList a
_from_u a = [#a ..]

_from_uts :: !a -> .[#a!] | IncDec, Ord a & UTSList a
_from_uts a = [#a .. !]

_from_o :: !a -> .(l a) | IncDec, Ord a & List l a
_from_o a = [|a ..]

_from_to_s :: !a !a -> .[!a] | Enum a
_from_to_s a b = [!a .. b]

_from_to_ts :: !a !a -> .[a!] | Enum a
_from_to_ts a b = [a .. b !]

_from_to_sts :: !a !a -> .[!a!] | Enum a
_from_to_sts a b = [!a .. b !]

_from_to_u :: !a !a -> .[#a] | Enum a & UList a
_from_to_u a b = [#a .. b]

_from_to_uts :: !a !a -> .[#a!] | Enum a & UTSList a
_from_to_uts a b = [#a .. b !]

_from_to_o :: !a !a -> .(l a) | Enum a & List l a
_from_to_o a b = [|a .. b]

_from_then_s :: !a !a -> .[!a] | Enum a
_from_then_s a b = [!a, b ..]

_from_then_ts :: !a !a -> .[a!] | Enum a
_from_then_ts a b = [a, b .. !]

_from_then_sts :: !a !a -> .[!a!] | Enum a
_from_then_sts a b = [!a, b .. !]

_from_then_u :: !a !a -> .[#a] | Enum a & UList a
_from_then_u a b = [#a, b ..]

_from_then_uts :: !a !a -> .[#a!] | Enum a & UTSList a
_from_then_uts a b = [#a, b .. !]

_from_then_o :: !a !a -> .(l a) | Enum a & List l a
_from_then_o a b = [|a, b ..]

_from_then_to_s :: !a !a !a -> .[!a] | Enum a
_from_then_to_s a b c = [!a, b .. c]

_from_then_to_ts :: !a !a !a -> .[a!] | Enum a
_from_then_to_ts a b c = [a, b .. c !]

_from_then_to_sts :: !a !a !a -> .[!a!] | Enum a
_from_then_to_sts a b c = [!a, b .. c !]

_from_then_to_u :: !a !a !a -> .[#a] | Enum a & UList a
_from_then_to_u a b c = [#a, b .. c]

_from_then_to_uts :: !a !a !a -> .[#a!] | Enum a & UTSList a
_from_then_to_uts a b c = [#a, b .. c !]

_from_then_to_o :: !a !a !a -> .(l a) | Enum a & List l a
_from_then_to_o a b c = [|a, b .. c]
