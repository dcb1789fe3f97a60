//! How the nodes of a marked graph are stored.
//!
//! A word is a small integer, a constant without identity, or the address of a node. A node is a
//! header and its arcs. One that can change has a *link* as well, just before its header, which leads
//! to its waiters until it is redirected, and to what has taken its place after that.

use index_vec::{IndexVec, define_index_type};

pub(crate) const WORD: u64 = 8;
/// The most arguments of a call.
pub(crate) const MAX_ARITY: usize = 256;

define_index_type! {
    /// A symbol, a constant, or a type of boxed values.
    pub(crate) struct LabelId = u16;
    // A plan with too many is refused once it is complete.
    DISABLE_MAX_INDEX_CHECK = true;
    DEFAULT = LabelId::NONE;
}

impl LabelId {
    /// That of a node which has been redirected.
    pub(crate) const NONE: LabelId = LabelId::from_raw_unchecked(0);
}

pub(crate) type PerLabel<T> = IndexVec<LabelId, T>;

/// What a match looks up: the bits of a word that is no node, or else the label of the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub(crate) u64);

impl Key {
    pub(crate) const INT: u64 = 1;
    pub(crate) const CONSTANT: u64 = 2;
    pub(crate) const TAG: u64 = Key::INT | Key::CONSTANT;

    pub(crate) fn int(value: i64) -> Option<Key> {
        value.checked_mul(2).map(|double| Key(double as u64 | Key::INT))
    }

    pub(crate) fn constant(label: LabelId) -> Key {
        Key(Key::node(label).0 | Key::CONSTANT)
    }

    pub(crate) fn node(label: LabelId) -> Key {
        Key(u64::from(label.raw()) << 2)
    }

    pub(crate) fn is_node(self) -> bool {
        self.0 & Key::TAG == 0
    }

    pub(crate) fn as_int(self) -> Option<i64> {
        (self.0 & Key::INT != 0).then_some(self.0 as i64 >> 1)
    }

    /// The label of a constant or a node.
    pub(crate) fn label(self) -> LabelId {
        LabelId::from_raw((self.0 >> 2) as u16)
    }
}

/// A word of a node, of a list of waiters, or of a worker's scratch registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Address(pub(super) u64);

impl Address {
    pub(super) fn plus(self, words: usize) -> Address {
        Address(self.0 + WORD * words as u64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(super) u64);

impl Word {
    /// A constant that no program has.
    pub(crate) const FILLER: Word = Word(Key::CONSTANT);

    /// # Safety
    ///
    /// The bits must be those of a word that is still good.
    pub(crate) unsafe fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    /// The word for a key that is no node's.
    pub(crate) fn of(key: Key) -> Word {
        assert!(!key.is_node(), "a node must be allocated");
        Word(key.0)
    }

    /// Its key, unless it is a node.
    pub(crate) fn key(self) -> Option<Key> {
        Some(Key(self.0)).filter(|key| !key.is_node())
    }

    pub(crate) fn is_node(self) -> bool {
        self.key().is_none()
    }

    pub(crate) fn as_int(self) -> Option<i64> {
        Key(self.0).as_int()
    }

    /// Where its header is.
    #[inline(always)]
    pub(super) fn address(self) -> Address {
        assert!(self.is_node(), "only a node has an address");
        Address(self.0)
    }

    #[inline(always)]
    pub(super) fn link(self) -> Address {
        Address(self.address().0 - WORD)
    }

    #[inline(always)]
    pub(super) fn arc(self, position: usize) -> Address {
        self.address().plus(1 + position)
    }
}

/// From the low end: flags, the number of `#` marks, the label, a bit for each `^` arc that has yet to
/// notify, and the site at which the node was written. One store changes them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(pub(crate) u64);

impl Header {
    /// It has a link: it is a call or a stateholder, or was built with `^` arcs.
    pub(crate) const MUTABLE: u64 = 1;
    pub(crate) const REDIRECTED: u64 = 1 << 1;
    pub(crate) const LOCKED: u64 = 1 << 2;
    /// A worker is rewriting it, and has yet to show what it has become.
    pub(crate) const RUNNING: u64 = 1 << 3;
    /// Marked `*`, and in some queue.
    pub(crate) const ACTIVE: u64 = 1 << 4;
    /// It has notified since it was last marked.
    pub(crate) const NOTIFIED: u64 = 1 << 5;
    /// A data value, whose bits follow.
    pub(crate) const BOXED: u64 = 1 << 6;
    /// The collector has copied it. The rest of the header says where to.
    pub(crate) const MOVED: u64 = 1 << 7;
    /// What a match cannot rely on.
    pub(crate) const UNSTEADY: u64 = Header::REDIRECTED | Header::LOCKED | Header::RUNNING;

    pub(crate) const MAX_SUSPENSIONS: u16 = 255;
    pub(crate) const MAX_WAITING_ARCS: usize = 16;
    pub(crate) const LABEL_SHIFT: u32 = 16;
    const SUSPENSIONS_SHIFT: u32 = 8;
    const ARCS_SHIFT: u32 = 32;
    const SITE_SHIFT: u32 = 48;

    pub(crate) fn new(label: LabelId, site: u16) -> Header {
        Header(
            u64::from(label.raw()) << Header::LABEL_SHIFT | u64::from(site) << Header::SITE_SHIFT,
        )
    }

    pub(crate) fn redirected(has_notified: bool) -> Header {
        Header(Header::MUTABLE | Header::REDIRECTED).with_if(has_notified, Header::NOTIFIED)
    }

    pub(crate) fn has(self, flags: u64) -> bool {
        self.0 & flags != 0
    }

    pub(crate) fn with(self, flags: u64) -> Header {
        Header(self.0 | flags)
    }

    pub(crate) fn with_if(self, holds: bool, flags: u64) -> Header {
        self.with(if holds { flags } else { 0 })
    }

    pub(crate) fn without(self, flags: u64) -> Header {
        Header(self.0 & !flags)
    }

    pub(crate) fn label(self) -> LabelId {
        LabelId::from_raw((self.0 >> Header::LABEL_SHIFT) as u16)
    }

    pub(crate) fn site(self) -> u16 {
        (self.0 >> Header::SITE_SHIFT) as u16
    }

    pub(crate) fn suspensions(self) -> u16 {
        ((self.0 >> Header::SUSPENSIONS_SHIFT) as u8).into()
    }

    pub(crate) fn suspended(self, count: u16) -> Header {
        Header(
            self.0 & !(0xFF << Header::SUSPENSIONS_SHIFT)
                | u64::from(count) << Header::SUSPENSIONS_SHIFT,
        )
    }

    pub(crate) fn is_idle(self) -> bool {
        !self.has(Header::ACTIVE | Header::RUNNING) && self.suspensions() == 0
    }

    /// The flag for a `^` on an arc.
    pub(crate) fn waiting_arc(position: usize) -> u64 {
        if position < Header::MAX_WAITING_ARCS {
            1 << (Header::ARCS_SHIFT as usize + position)
        } else {
            0
        }
    }

    pub(crate) fn has_waiting_arcs(self) -> bool {
        self.has(0xFFFF << Header::ARCS_SHIFT)
    }
}

/// A `^` arc as its target knows it. A list of them has cells of two words: one of these, and the rest.
#[derive(Clone, Copy)]
pub(crate) struct Waiter(pub(super) u64);

/// The address of the first cell of such a list, or zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct Waiters(pub(super) u64);

impl Waiters {
    /// # Safety
    ///
    /// The bits must be the link of a node that had not been redirected, since the last collection.
    pub(crate) unsafe fn from_bits(bits: u64) -> Waiters {
        Waiters(bits)
    }
}

impl Waiter {
    const POSITION_SHIFT: u32 = 48;
    /// In place of a position: the parent is active, and has put off its match until the target has run.
    pub(crate) const WATCHES: usize = 0xFFFF;

    pub(crate) fn new(parent: Word, position: usize) -> Waiter {
        Waiter(parent.0 | (position as u64) << Waiter::POSITION_SHIFT)
    }

    pub(crate) fn parent(self) -> Word {
        Word(self.0 & ((1 << Waiter::POSITION_SHIFT) - 1))
    }

    pub(crate) fn position(self) -> usize {
        (self.0 >> Waiter::POSITION_SHIFT) as usize
    }
}

/// What an activated node has come to so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Outcome {
    pub(crate) word: Word,
    /// 1 if it has notified. If not, whoever is to wait for it must
    /// [follow](super::protocol::Protocol::follow) it.
    pub(crate) has_notified: u64,
}

impl Outcome {
    pub(crate) fn done(word: Word) -> Outcome {
        Outcome { word, has_notified: 1 }
    }

    pub(crate) fn pending(word: Word) -> Outcome {
        Outcome { word, has_notified: 0 }
    }

    pub(crate) fn is_done(self) -> bool {
        self.has_notified != 0
    }
}
