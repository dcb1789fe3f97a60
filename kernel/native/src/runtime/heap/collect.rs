//! Copying what is alive.
//!
//! An object has no header to say how long it is, so the copy is driven by the words that point to
//! it, depth first, rather than by a scan of the new space. That also keeps a list's cells together.

use std::ops::Range;

use contractum_kernel::Str;

use super::REGION_BYTES;
use super::object::thunk_info;
use super::selectors::Selectors;
use crate::platform;
use crate::runtime::leads::Fate;
use crate::word::{Packing, Tag, WORD, Word};

pub(super) struct Copier<'h> {
    /// By [`Tag::index`].
    pub(super) sizes: &'h [[u32; 2]],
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
    pub(super) selectors: Selectors,
}

impl Copier<'_> {
    /// Copies all that a word outside the heap reaches.
    ///
    /// # Safety
    ///
    /// `slot` must hold a valid word, and so must every object that it reaches.
    #[inline]
    pub(super) unsafe fn root(&mut self, slot: *mut Word, promote: bool) {
        // SAFETY: by the caller's promise.
        unsafe {
            if self.must_move(*slot) {
                self.trace(slot, promote);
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

    /// What has become of a thunk, once all that is alive has been copied.
    ///
    /// # Safety
    ///
    /// The word must have pointed to a thunk before the collection.
    pub(super) unsafe fn fate(&self, thunk: Word) -> Fate {
        // SAFETY: by the caller's promise. The spaces that have been emptied have not been used again.
        let header = unsafe { *thunk.address() };
        match header.low() {
            // SAFETY: the copy is a thunk too.
            Tag::FORWARD => unsafe { self.fate(header.with_tag(Tag::THUNK)) },
            Tag::THUNK if self.must_move(thunk) => Fate::Dead,
            Tag::THUNK => Fate::Waiting(thunk),
            _ => Fate::Forced,
        }
    }

    #[inline(always)]
    fn is_young(&self, address: usize) -> bool {
        address.wrapping_sub(self.region) < REGION_BYTES
    }

    #[inline(always)]
    fn must_move(&self, word: Word) -> bool {
        word.points_into(&self.young) | word.points_into(&self.old)
    }

    /// Copies all that `root` reaches. Its word must be one that moves.
    unsafe fn trace(&mut self, root: *mut Word, promote: bool) {
        let mut pending = std::mem::take(&mut self.pending);
        // SAFETY: by the promise made to `root`; and a pending slot is a field of a copied object.
        unsafe {
            self.evacuate(root, promote, &mut pending);
            while let Some(slot) = pending.pop() {
                // What an old object points to will live as long as it does, so it need not wait.
                let is_old = !self.is_young(slot.addr());
                if self.evacuate(slot, is_old, &mut pending) && is_old {
                    self.remember_if_young(slot);
                }
            }
        }
        self.pending = pending;
    }

    #[inline(always)]
    unsafe fn remember_if_young(&mut self, slot: *mut Word) {
        // SAFETY: the slot is a field of a copied object.
        if self.is_young(unsafe { *slot }.payload()) {
            self.remembered.push(slot);
        }
    }

    /// Brings one slot up to date, and leaves pending those fields of its object that move.
    /// Says whether the object was in its place before, which may then be among the survivors.
    #[inline(always)]
    unsafe fn evacuate(
        &mut self,
        slot: *mut Word,
        promote: bool,
        pending: &mut Vec<*mut Word>,
    ) -> bool {
        // SAFETY: a valid word that must move points to an object of the layout that its tag names,
        // or that the `ThunkInfo` before its code gives. There is room at `promoted`.
        unsafe {
            let mut word = *slot;
            let first = loop {
                let first = *word.address();
                if first.low() == Tag::FORWARD {
                    *slot = first.with_tag(word.low());
                    return true;
                }
                word = match (word.low(), first.low()) {
                    (Tag::THUNK, Tag::THUNK)
                        if thunk_info(first).selection != 0
                            && self.selectors.resolve(word, [&self.young, &self.old]) =>
                    {
                        continue;
                    }
                    (Tag::THUNK, Tag::THUNK | Tag::BLACKHOLE) => break first,
                    (Tag::THUNK, Tag::ALIAS) => first.with_tag(Tag::THUNK),
                    (Tag::THUNK, _) => first,
                    _ => break first,
                };
                if !self.must_move(word) {
                    *slot = word;
                    return true;
                }
            };
            let (words, tagged) = self.layout(word.low(), first);

            let stays_young = !promote
                && word.points_into(&self.nursery)
                && words * WORD <= self.survivors.end - self.survivors.start;
            let moved = Word::new(
                if stays_young { self.survivors.start } else { self.promoted },
                word.low(),
            );
            self.survivors.start += if stays_young { words * WORD } else { 0 };
            self.promoted += if stays_young { 0 } else { words * WORD };

            let (from, to) = (word.address(), moved.address());
            pending.reserve(tagged + 1);
            let mut count = pending.len();
            // The last field is followed last, so a long list leaves nothing pending. Each slot is
            // written down and only then counted or not, since a branch here is hard to predict.
            let mut index = words;
            while index > 0 {
                index -= 1;
                let field = *from.add(index);
                *to.add(index) = field;
                *pending.as_mut_ptr().add(count) = to.add(index);
                let moves = self.must_move(field) & (index < tagged);
                count += usize::from(moves);
                platform::prefetch(if moves { field.address() } else { to });
            }
            pending.set_len(count);
            *from = moved.with_tag(Tag::FORWARD);
            *slot = moved;
            false
        }
    }

    /// How many words an object has, and how many at its start are tagged. The collector can take a
    /// length or the header of an unevaluated thunk for one of those: neither points into the heap.
    #[inline(always)]
    unsafe fn layout(&self, tag: Tag, first: Word) -> (usize, usize) {
        let [words, tagged] = self.sizes[tag.index()];
        let length = (first.0 >> 1) as usize;
        match tag {
            _ if words > 0 => (words as usize, tagged as usize),
            Tag::THUNK if first.low() == Tag::BLACKHOLE => (1, 0),
            Tag::THUNK => {
                // SAFETY: it is the header of a thunk that has yet to run.
                let info = unsafe { thunk_info(first) };
                (1 + info.words as usize, 1 + info.tagged as usize)
            }
            Tag::STRING => (1 + length.div_ceil(WORD) + Str::counts_for(length), 0),
            Tag::INT | Tag::REAL => (2, 0),
            _ if let Some(packing) = Packing::of(tag) => {
                (1 + (length * packing.width()).div_ceil(WORD), 0)
            }
            _ => (1 + length, 1 + length),
        }
    }
}
