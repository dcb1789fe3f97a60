//! Vectors whose elements are raw, and so need no tests, no barrier and no visit from the collector.
//!
//! A packed vector or a text takes its packing from the element that it is first filled with, and
//! then refuses elements of any other type. So only programs that have types get these.

use super::{Tag, WORD};

/// Each has a tag of its own. An object is its length as a small integer, and then the elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Ints,
    Reals,
    /// A byte each: 0 or 1.
    Truths,
    /// Characters with codes below 256.
    Bytes,
}

impl Packing {
    pub(crate) const ALL: [Packing; 4] =
        [Packing::Ints, Packing::Reals, Packing::Truths, Packing::Bytes];

    #[inline]
    pub(crate) fn of(tag: Tag) -> Option<Packing> {
        Packing::ALL.get(tag.index().wrapping_sub(Packing::Ints.tag().index())).copied()
    }

    /// The one for a vector of this kind that is filled with a word of this tag.
    pub(crate) fn for_filler(kind: Tag, filler: Tag) -> Option<Packing> {
        Packing::ALL
            .into_iter()
            .find(|packing| packing.kind() == kind && packing.elements().contains(&filler))
    }

    #[inline]
    pub(crate) const fn tag(self) -> Tag {
        Tag::nth(Tag::HELD.index() + 1 + self as usize)
    }

    /// The tag of the kind of vector that it stands for.
    pub(crate) fn kind(self) -> Tag {
        if self == Packing::Bytes { Tag::TEXT } else { Tag::PACKED }
    }

    /// The tags that its elements have as words.
    pub(crate) fn elements(self) -> &'static [Tag] {
        match self {
            Packing::Ints => &[Tag::INT],
            Packing::Reals => &[Tag::REAL],
            Packing::Truths => &[Tag::FALSE, Tag::TRUE],
            Packing::Bytes => &[Tag::CHAR],
        }
    }

    /// The bytes that an element takes.
    #[inline]
    pub(crate) fn width(self) -> usize {
        if matches!(self, Packing::Ints | Packing::Reals) { WORD } else { 1 }
    }
}
