//! Copying what is alive.
//!
//! An object has no header to say how long it is, so the copy is driven by the words that point to
//! it, depth first, rather than by a scan of the new space. That also keeps a list's cells together.

use std::ops::Range;

use super::REGION_BYTES;
use crate::word::{Tag, ThunkInfo, WORD, Word};

pub(super) struct Copier<'h> {
    /// By [`Tag::index`].
    pub(super) arities: &'h [u32],
    pub(super) region: usize,
    /// The two ranges that are being emptied, and the part of the first that may stay young.
    pub(super) young: Range<usize>,
    pub(super) old: Range<usize>,
    pub(super) nursery: Range<usize>,
    /// What is left of the survivor space that is being filled.
    pub(super) survivors: Range<usize>,
    /// The top of the old space that is being filled.
    pub(super) promoted: usize,
    /// Slots of copied objects that have yet to be brought up to date.
    pub(super) pending: Vec<*mut Word>,
    /// Old slots that are left pointing to survivors.
    pub(super) remembered: Vec<*mut Word>,
}

impl Copier<'_> {
    /// Copies all that a word outside the heap reaches.
    ///
    /// # Safety
    ///
    /// `slot` must hold a valid word, and so must every object that it reaches.
    pub(super) unsafe fn root(&mut self, slot: *mut Word, promote: bool) {
        // SAFETY: by the caller's promise; and a pending slot is a field of a copied object.
        unsafe {
            self.evacuate(slot, promote);
            while let Some(slot) = self.pending.pop() {
                // What an old object points to will live as long as it does, so it need not wait.
                let is_old = !self.is_young(slot.addr());
                self.evacuate(slot, is_old);
                if is_old && (*slot).is_pointer() && self.is_young((*slot).payload()) {
                    self.remembered.push(slot);
                }
            }
        }
    }

    /// Copies all that a remembered slot reaches. These come before any root that is not promoted.
    ///
    /// # Safety
    ///
    /// As for [`root`](Self::root), but the slot may be the header of an alias.
    pub(super) unsafe fn updated(&mut self, slot: *mut Word) {
        // SAFETY: by the caller's promise, and an alias is a thunk's word under another tag.
        unsafe {
            let is_alias = (*slot).low() == Tag::ALIAS;
            if is_alias {
                *slot = (*slot).with_tag(Tag::THUNK);
            }
            self.root(slot, true);
            if is_alias && (*slot).low() == Tag::THUNK {
                *slot = (*slot).with_tag(Tag::ALIAS);
            }
        }
    }

    fn is_young(&self, address: usize) -> bool {
        address.wrapping_sub(self.region) < REGION_BYTES
    }

    fn must_move(&self, word: Word) -> bool {
        word.is_pointer()
            && (self.young.contains(&word.payload()) || self.old.contains(&word.payload()))
    }

    /// Brings one slot up to date, and leaves the fields of its object pending.
    #[inline(always)]
    unsafe fn evacuate(&mut self, slot: *mut Word, promote: bool) {
        // SAFETY: a valid word that must move points to an object of the layout that its tag names,
        // or that the `ThunkInfo` before its code gives. There is room at `promoted`.
        unsafe {
            let mut word = *slot;
            let (words, tagged) = loop {
                if !self.must_move(word) {
                    *slot = word;
                    return;
                }
                let first = *word.address();
                if first.low() == Tag::FORWARD {
                    *slot = first.with_tag(word.low());
                    return;
                }
                let arity = self.arities[word.low().index()] as usize;
                match (word.low(), first.low()) {
                    _ if arity > 0 => break (arity, 0..arity),
                    (Tag::THUNK, Tag::THUNK) => {
                        let info = *first.address().cast::<ThunkInfo>().sub(1);
                        break (1 + info.words as usize, 1..1 + info.tagged as usize);
                    }
                    (Tag::THUNK, Tag::BUSY) => break (1, 0..0),
                    (Tag::THUNK, Tag::ALIAS) => word = first.with_tag(Tag::THUNK),
                    (Tag::THUNK, _) => word = first,
                    (Tag::STRING, _) => break (1 + ((first.0 >> 1) as usize).div_ceil(WORD), 0..0),
                    (Tag::INT | Tag::REAL, _) => break (2, 0..0),
                    _ => {
                        let words = 1 + (first.0 >> 1) as usize;
                        break (words, 1..words);
                    }
                }
            };

            let stays_young = !promote
                && self.nursery.contains(&word.payload())
                && words * WORD <= self.survivors.len();
            let top = if stays_young { &mut self.survivors.start } else { &mut self.promoted };
            let moved = Word::new(*top, word.low());
            *top += words * WORD;
            let (from, to) = (word.address(), moved.address());
            // The last field is followed last, so a long list leaves nothing pending.
            for index in (0..words).rev() {
                let field = *from.add(index);
                *to.add(index) = field;
                if field.is_pointer() && tagged.contains(&index) {
                    self.pending.push(to.add(index));
                }
            }
            *from = moved.with_tag(Tag::FORWARD);
            *slot = moved;
        }
    }
}
