//! How values are represented, in registers and in the heap.
//!
//! A word's low 16 bits are its tag, and the other 48 an address or a payload. The tag names the
//! constructor, so matching reads no memory and a constructor needs no header: `Cons` is two words.
//!
//! | Low bits | Meaning |
//! |---|---|
//! | `…1` | An integer of 63 bits, in the rest of the word |
//! | `…10` | A character, or a constructor without arguments |
//! | `…00` | A pointer to a constructor's arguments, a boxed number, a string or a vector |
//! | all 0 | A pointer to a thunk |
//!
//! A thunk is a header and then what its code needs, words before raw numbers. The header is a word
//! too: the value once there is one, and until then an address with one of the header tags.

use std::fmt;

pub(crate) const WORD: usize = size_of::<Word>();
pub(crate) const TAG_BITS: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(crate) u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tag(pub(crate) u16);

impl Tag {
    /// A pointer to a thunk. As a header: the code that will evaluate it.
    pub(crate) const THUNK: Tag = Tag::pointer(0);
    /// Header: the code that is evaluating it. What that needed is no longer kept alive.
    pub(crate) const BUSY: Tag = Tag::pointer(1);
    /// Header: another thunk, which will have the same value.
    pub(crate) const ALIAS: Tag = Tag::pointer(2);
    /// The first word of any object that the collector has copied: where to.
    pub(crate) const FORWARD: Tag = Tag::pointer(3);
    /// A header with one of these bits set is a value.
    pub(crate) const VALUE_BITS: u16 = !Tag::FORWARD.0;

    /// A boxed integer: a filler word, then the bits. In a switch it stands for small ones too.
    pub(crate) const INT: Tag = Tag::pointer(4);
    /// A filler word, then the bits.
    pub(crate) const REAL: Tag = Tag::pointer(5);
    /// The length in bytes as a small integer, then UTF-8.
    pub(crate) const STRING: Tag = Tag::pointer(6);
    pub(crate) const CHAR: Tag = Tag::immediate(7);
    pub(crate) const FALSE: Tag = Tag::immediate(8);
    pub(crate) const TRUE: Tag = Tag::immediate(9);

    /// Those of [`SymbolId::VECTORS`](contractum_kernel::SymbolId::VECTORS): the length as a small
    /// integer, then the elements.
    pub(crate) const VECTORS: [Tag; 4] =
        [Tag::pointer(10), Tag::pointer(11), Tag::pointer(12), Tag::TEXT];
    pub(crate) const TEXT: Tag = Tag::pointer(13);
    pub(crate) const HELD: Tag = Tag::pointer(14);

    pub(crate) const FIRST_SYMBOL: usize = 8;
    pub(crate) const COUNT: usize = 1 << (TAG_BITS - 2);

    pub(crate) const fn pointer(index: usize) -> Tag {
        Tag((index << 2) as u16)
    }

    pub(crate) const fn immediate(index: usize) -> Tag {
        Tag((index << 2 | 2) as u16)
    }

    pub(crate) fn is_vector(self) -> bool {
        Tag::VECTORS.contains(&self)
    }

    /// Whether it is that of a symbol of the program's own.
    pub(crate) fn is_constructor(self) -> bool {
        self.index() > Tag::HELD.index()
    }

    pub(crate) fn index(self) -> usize {
        usize::from(self.0 >> 2)
    }
}

impl Word {
    /// The first word of a boxed number, where a forwarding address can later be told apart.
    pub(crate) const FILLER: Word = Word(1);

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

    /// The low bits, which for a small integer are no tag at all.
    pub(crate) fn low(self) -> Tag {
        Tag(self.0 as u16)
    }

    /// What a switch sees.
    pub(crate) fn tag(self) -> Tag {
        if self.as_small().is_some() { Tag::INT } else { self.low() }
    }

    pub(crate) fn is_pointer(self) -> bool {
        self.0 & 3 == 0
    }

    /// Whether a thunk with this header has been evaluated.
    pub(crate) fn is_value(self) -> bool {
        self.low().0 & Tag::VALUE_BITS != 0
    }

    pub(crate) fn payload(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    pub(crate) fn address(self) -> *mut Word {
        std::ptr::with_exposed_provenance_mut(self.payload())
    }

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
}
