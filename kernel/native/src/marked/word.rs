//! How the nodes of a marked graph are stored.
//!
//! A word is a small integer, a constant without identity, or the address of a node. A node is a
//! header and its arcs. One that can change has a *link* as well, just before its header, which leads
//! to its waiters until it is redirected, and to what has taken its place after that.

pub(super) const WORD: u64 = 8;

/// A symbol, a constant, or a type of boxed values. None has the number 0.
pub(super) type LabelId = u16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(super) struct Word(pub(super) u64);

impl Word {
    pub(super) const INT: u64 = 1;
    pub(super) const CONSTANT: u64 = 2;
    pub(super) const TAG: u64 = Word::INT | Word::CONSTANT;

    pub(super) fn int(value: i64) -> Option<Word> {
        value.checked_mul(2).map(|double| Word(double as u64 | Word::INT))
    }

    pub(super) const fn constant(label: LabelId) -> Word {
        Word((label as u64) << 2 | Word::CONSTANT)
    }

    /// What a match looks up for any node with this label. No word of a graph is equal to it.
    pub(super) fn key(label: LabelId) -> Word {
        Word(u64::from(label) << 2)
    }

    pub(super) fn is_node(self) -> bool {
        self.0 & Word::TAG == 0
    }

    pub(super) fn as_int(self) -> Option<i64> {
        (self.0 & Word::INT != 0).then_some(self.0 as i64 >> 1)
    }

    /// The label of a constant or a key.
    pub(super) fn label(self) -> LabelId {
        (self.0 >> 2) as LabelId
    }

    pub(super) fn link(self) -> u64 {
        self.0 - WORD
    }

    pub(super) fn arc(self, position: usize) -> u64 {
        self.0 + WORD * (1 + position as u64)
    }
}

/// From the low end: flags, the number of `#` marks, the label, a bit for each `^` arc that has yet to
/// notify, and the site at which the node was written. One store changes them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header(pub(super) u64);

impl Header {
    /// It has a link: it is a call or a stateholder, or was built with `^` arcs.
    pub(super) const MUTABLE: u64 = 1;
    pub(super) const REDIRECTED: u64 = 1 << 1;
    pub(super) const LOCKED: u64 = 1 << 2;
    /// A worker is rewriting it, and has yet to show what it has become.
    pub(super) const RUNNING: u64 = 1 << 3;
    /// Marked `*`, and in some queue.
    pub(super) const ACTIVE: u64 = 1 << 4;
    /// It has notified since it was last marked.
    pub(super) const NOTIFIED: u64 = 1 << 5;
    /// A data value, whose bits follow.
    pub(super) const BOXED: u64 = 1 << 6;
    /// The collector has copied it. The rest of the header says where to.
    pub(super) const MOVED: u64 = 1 << 7;
    /// What a match cannot rely on.
    pub(super) const UNSTEADY: u64 = Header::REDIRECTED | Header::LOCKED | Header::RUNNING;

    pub(super) const MAX_SUSPENSIONS: u16 = 255;
    pub(super) const MAX_WAITING_ARCS: usize = 16;
    pub(super) const LABEL_SHIFT: u32 = 16;
    const SUSPENSIONS_SHIFT: u32 = 8;
    const ARCS_SHIFT: u32 = 32;
    const SITE_SHIFT: u32 = 48;

    pub(super) fn new(label: LabelId, site: u16) -> Header {
        Header(u64::from(label) << Header::LABEL_SHIFT | u64::from(site) << Header::SITE_SHIFT)
    }

    pub(super) fn redirected(has_notified: bool) -> Header {
        Header(Header::MUTABLE | Header::REDIRECTED).with_if(has_notified, Header::NOTIFIED)
    }

    pub(super) fn has(self, flags: u64) -> bool {
        self.0 & flags != 0
    }

    pub(super) fn with(self, flags: u64) -> Header {
        Header(self.0 | flags)
    }

    pub(super) fn with_if(self, holds: bool, flags: u64) -> Header {
        self.with(if holds { flags } else { 0 })
    }

    pub(super) fn without(self, flags: u64) -> Header {
        Header(self.0 & !flags)
    }

    pub(super) fn label(self) -> LabelId {
        (self.0 >> Header::LABEL_SHIFT) as LabelId
    }

    pub(super) fn site(self) -> u16 {
        (self.0 >> Header::SITE_SHIFT) as u16
    }

    pub(super) fn suspensions(self) -> u16 {
        ((self.0 >> Header::SUSPENSIONS_SHIFT) as u8).into()
    }

    pub(super) fn suspended(self, count: u16) -> Header {
        Header(
            self.0 & !(0xFF << Header::SUSPENSIONS_SHIFT)
                | u64::from(count) << Header::SUSPENSIONS_SHIFT,
        )
    }

    pub(super) fn is_idle(self) -> bool {
        !self.has(Header::ACTIVE | Header::RUNNING) && self.suspensions() == 0
    }

    /// The flag for a `^` on an arc.
    pub(super) fn waiting_arc(position: usize) -> u64 {
        if position < Header::MAX_WAITING_ARCS {
            1 << (Header::ARCS_SHIFT as usize + position)
        } else {
            0
        }
    }

    pub(super) fn has_waiting_arcs(self) -> bool {
        self.has(0xFFFF << Header::ARCS_SHIFT)
    }
}

/// A `^` arc as its target knows it. A list of them has cells of two words: one of these, and the rest.
#[derive(Clone, Copy)]
pub(super) struct Waiter(pub(super) u64);

impl Waiter {
    const POSITION_SHIFT: u32 = 48;
    /// In place of a position: the parent is active, and has put off its match until the target has run.
    pub(super) const WATCHES: usize = 0xFFFF;

    pub(super) fn new(parent: Word, position: usize) -> Waiter {
        Waiter(parent.0 | (position as u64) << Waiter::POSITION_SHIFT)
    }

    pub(super) fn parent(self) -> Word {
        Word(self.0 & ((1 << Waiter::POSITION_SHIFT) - 1))
    }

    pub(super) fn position(self) -> usize {
        (self.0 >> Waiter::POSITION_SHIFT) as usize
    }
}

/// What an activated node has come to so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(super) struct Outcome {
    pub(super) word: Word,
    /// 1 if it has notified. If not, whoever is to wait for it must
    /// [follow](super::protocol::Protocol::follow) it.
    pub(super) has_notified: u64,
}

impl Outcome {
    pub(super) fn done(word: Word) -> Outcome {
        Outcome { word, has_notified: 1 }
    }

    pub(super) fn pending(word: Word) -> Outcome {
        Outcome { word, has_notified: 0 }
    }

    pub(super) fn is_done(self) -> bool {
        self.has_notified != 0
    }
}
