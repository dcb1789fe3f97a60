//! How values are represented, in registers and in the heap.
//!
//! A word's low 16 bits are its tag, and the other 48 an address or a payload. The tag names the
//! constructor, so matching reads no memory and a constructor needs no header: `Cons` is two words.
//!
//! | Low bits | Meaning |
//! |---|---|
//! | `…1` | An integer of 63 bits, in the rest of the word |
//! | `…10` | A real of ordinary size, rotated: see [`Word::real`] |
//! | `…00` | A character, a constant, or a pointer to arguments, a boxed number, a string or a vector |
//! | all 0 | A pointer to a thunk |
//!
//! A thunk is a header and then what its code needs, words before raw numbers. The header is a word
//! too: the value once there is one, and until then an address with one of the header tags.

mod packing;

use std::fmt;
use std::ops::Range;

pub(crate) use self::packing::Packing;

pub(crate) const WORD: usize = size_of::<Word>();
pub(crate) const TAG_BITS: u32 = 16;

/// The low bits of an immediate real.
pub(crate) const REAL_MARK: u64 = 2;
/// Added to an ordinary real, this clears the second and third bits of its exponent.
pub(crate) const REAL_BIAS: u64 = 128 << 52;
/// This brings those two bits to the bottom.
pub(crate) const REAL_ROTATION: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(crate) u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tag(pub(crate) u16);

impl Tag {
    /// A pointer to a thunk. As a header: the code that will evaluate it.
    pub(crate) const THUNK: Tag = Tag::nth(0);
    /// Header: it is under evaluation by this code. Its free variables are no longer kept alive.
    pub(crate) const BLACKHOLE: Tag = Tag::nth(1);
    /// Header: another thunk, which will have the same value.
    pub(crate) const ALIAS: Tag = Tag::nth(2);
    /// The first word of any object that the collector has copied: where to.
    pub(crate) const FORWARD: Tag = Tag::nth(3);
    /// A header with one of these bits set is a value.
    pub(crate) const VALUE_BITS: u16 = !Tag::FORWARD.0;

    /// A boxed integer: a filler word, then the bits. In a switch it stands for small ones too.
    pub(crate) const INT: Tag = Tag::nth(4);
    /// The same for a real.
    pub(crate) const REAL: Tag = Tag::nth(5);
    /// The length in bytes as a small integer, then UTF-8, then the counts of a
    /// [`Str`](contractum_kernel::Str).
    pub(crate) const STRING: Tag = Tag::nth(6);
    pub(crate) const CHAR: Tag = Tag::nth(7);
    pub(crate) const FALSE: Tag = Tag::nth(8);
    pub(crate) const TRUE: Tag = Tag::nth(9);

    /// Those of [`SymbolId::VECTORS`](contractum_kernel::SymbolId::VECTORS): the length as a small
    /// integer, then the elements.
    pub(crate) const VECTORS: [Tag; 4] = [Tag::nth(10), Tag::MUTABLE, Tag::PACKED, Tag::TEXT];
    pub(crate) const MUTABLE: Tag = Tag::nth(11);
    pub(crate) const PACKED: Tag = Tag::nth(12);
    pub(crate) const TEXT: Tag = Tag::nth(13);
    pub(crate) const HELD: Tag = Tag::nth(14);
    /// The first tag of the program's own symbols. Those of the packings come before it.
    const FIRST_CONSTRUCTOR: Tag = Tag::nth(Tag::HELD.index() + 1 + Packing::ALL.len());

    /// The index of the first tag that stands for a symbol, which is `FALSE`.
    pub(crate) const FIRST_SYMBOL: usize = 8;
    pub(crate) const COUNT: usize = 1 << (TAG_BITS - 2);

    pub(crate) const fn nth(index: usize) -> Tag {
        Tag((index << 2) as u16)
    }

    pub(crate) fn is_vector(self) -> bool {
        Tag::VECTORS.contains(&self) || Packing::of(self).is_some()
    }

    /// Whether it is that of a symbol of the program's own.
    pub(crate) fn is_constructor(self) -> bool {
        self >= Tag::FIRST_CONSTRUCTOR
    }

    #[inline]
    pub(crate) const fn index(self) -> usize {
        (self.0 >> 2) as usize
    }
}

impl Word {
    /// The first word of a boxed number, where a forwarding address can later be told apart.
    pub(crate) const FILLER: Word = Word(1);

    #[inline]
    pub(crate) const fn new(payload: usize, tag: Tag) -> Word {
        Word((payload as u64) << TAG_BITS | tag.0 as u64)
    }

    pub(crate) fn of_bool(truth: bool) -> Word {
        Word::new(0, if truth { Tag::TRUE } else { Tag::FALSE })
    }

    /// The integer as an immediate, if it fits.
    pub(crate) fn small(int: i64) -> Option<Word> {
        int.checked_mul(2).map(|doubled| Word(doubled as u64 | 1))
    }

    pub(crate) fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(self.0 as i64 >> 1)
    }

    /// The real as an immediate, if it is zero, infinite, or between about 1e-38 and 1e38 in size.
    /// Two bits of all their exponents are predictable, and so can give way to the mark.
    pub(crate) fn real(real: f64) -> Option<Word> {
        let rotated = real.to_bits().wrapping_add(REAL_BIAS).rotate_left(REAL_ROTATION);
        (rotated & 3 == 0).then_some(Word(rotated | REAL_MARK))
    }

    pub(crate) fn as_real(self) -> Option<f64> {
        let bits = (self.0 ^ REAL_MARK).rotate_right(REAL_ROTATION).wrapping_sub(REAL_BIAS);
        (self.0 & 3 == REAL_MARK).then_some(f64::from_bits(bits))
    }

    /// The low bits, which for an immediate number are no tag at all.
    #[inline]
    pub(crate) fn low(self) -> Tag {
        Tag(self.0 as u16)
    }

    /// What a switch sees.
    pub(crate) fn tag(self) -> Tag {
        match self.0 & 3 {
            0 => self.low(),
            REAL_MARK => Tag::REAL,
            _ => Tag::INT,
        }
    }

    pub(crate) fn is_pointer(self) -> bool {
        self.0 & 3 == 0 && self.payload() != 0 && self.low() != Tag::CHAR
    }

    /// Whether it points into a range of addresses. The payload of a constant or character is in none.
    #[inline]
    pub(crate) fn points_into(self, range: &Range<usize>) -> bool {
        (self.0 & 3 == 0) & (self.payload().wrapping_sub(range.start) < range.end - range.start)
    }

    /// Whether a thunk with this header has been evaluated.
    pub(crate) fn is_value(self) -> bool {
        self.low().0 & Tag::VALUE_BITS != 0
    }

    #[inline]
    pub(crate) fn payload(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    #[inline]
    pub(crate) fn with_tag(self, tag: Tag) -> Word {
        Word::new(self.payload(), tag)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}

/// What stands just before the code of a thunk.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct ThunkInfo {
    /// How many words follow the header.
    pub(crate) words: u32,
    /// How many of those, the first, are tagged.
    pub(crate) tagged: u32,
    pub(crate) origin: u32,
    /// If it only gives a field of the word that it holds: the position, and above that the tag.
    /// Otherwise zero.
    pub(crate) selection: u32,
}

impl ThunkInfo {
    pub(crate) fn selecting(tag: Tag, position: usize) -> Option<u32> {
        Some(u32::from(tag.0) << TAG_BITS | u32::from(u16::try_from(position).ok()?))
    }

    pub(crate) fn selected(self) -> Option<(Tag, usize)> {
        let (tag, position) = (self.selection >> TAG_BITS, self.selection as u16);
        (tag != 0).then_some((Tag(tag as u16), position.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_immediate_only_if_it_comes_back_the_same() {
        for int in [0, -1, (1 << 62) - 1, -(1 << 62)] {
            assert_eq!(Word::small(int).and_then(Word::as_small), Some(int));
        }
        for real in [0.0, -0.0, 1.5, -1e30, f64::INFINITY] {
            assert_eq!(
                Word::real(real).and_then(Word::as_real).map(f64::to_bits),
                Some(real.to_bits())
            );
        }
        assert_eq!([Word::small(1 << 62), Word::real(1e100), Word::real(1e-100)], [None; 3]);
    }

    #[test]
    fn no_immediate_is_taken_for_a_pointer() {
        let immediates = [
            Word::small(1 << 20).unwrap(),
            Word::real(2.0).unwrap(),
            Word::new(65, Tag::CHAR),
            Word::of_bool(true),
        ];
        assert_eq!(immediates.map(Word::is_pointer), [false; 4]);
        assert!(Word::new(4096, Tag::THUNK).is_pointer());
    }
}
