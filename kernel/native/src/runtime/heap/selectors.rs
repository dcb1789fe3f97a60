//! Thunks that only select a field. Once the constructor is there the collector selects it, so that
//! the other fields can die (Wadler, *Fixing some space leaks with a garbage collector*, 1987).

use std::ops::Range;

use hashbrown::HashSet;

use super::object::{evaluated, thunk_info};
use crate::word::{Tag, Word};

/// The header of a selector that is being resolved. It stops a cycle of them.
const OPEN: Word = Word::new(0, Tag::BLACKHOLE);

#[derive(Default)]
pub(super) struct Selectors {
    /// Each waits for the one after it.
    open: Vec<Selector>,
    /// Those that have been tried on behalf of another, to no avail.
    stuck: HashSet<Word>,
}

#[derive(Clone, Copy)]
struct Selector {
    thunk: Word,
    header: Word,
    /// The constructor and the position, until it has its field and waits for what that leads to.
    wants: Option<(Tag, usize)>,
}

impl Selectors {
    /// Updates a selector, and any that it leads to, as far as that needs no evaluation. Says whether
    /// it has updated this one.
    ///
    /// # Safety
    ///
    /// It must be a valid thunk in one of the spaces that are being emptied, and not yet copied.
    #[inline(never)]
    pub(super) unsafe fn resolve(&mut self, thunk: Word, spaces: [&Range<usize>; 2]) -> bool {
        // SAFETY: every word here is read from a valid object, and is followed by its tag. Only thunks
        // in those spaces are written to, so no barrier is needed.
        unsafe {
            let mut word = thunk;
            loop {
                while self.open(word, spaces) {
                    word = evaluated(*word.address().add(1));
                }
                let Some(field) = self.close(&mut word) else { break };
                word = evaluated(field);
            }
            (*thunk.address()).low() != Tag::THUNK
        }
    }

    /// If `word` is a selector that may yet be resolved, starts on it.
    unsafe fn open(&mut self, word: Word, spaces: [&Range<usize>; 2]) -> bool {
        if word.low() != Tag::THUNK || !spaces.iter().any(|space| word.points_into(space)) {
            return false;
        }
        // SAFETY: it is a thunk, and one with this tag in its header has yet to run.
        unsafe {
            let header = *word.address();
            let wants =
                (header.low() == Tag::THUNK).then(|| thunk_info(header).selected()).flatten();
            let is_open = wants.is_some() && !self.stuck.contains(&word);
            if is_open {
                self.open.push(Selector { thunk: word, header, wants });
                *word.address() = OPEN;
            }
            is_open
        }
    }

    /// Hands `word` to the open selectors, until one of them has a new field to follow.
    unsafe fn close(&mut self, word: &mut Word) -> Option<Word> {
        // SAFETY: as for `resolve`. A constructor that has been copied has its fields in the copy.
        unsafe {
            loop {
                let Selector { thunk, header, wants } = self.open.pop()?;
                match wants {
                    Some((tag, position)) if word.low() == tag => {
                        self.open.push(Selector { thunk, header, wants: None });
                        let first = *word.address();
                        let object = if first.low() == Tag::FORWARD { first } else { *word };
                        return Some(*object.address().add(position));
                    }
                    None if *word != thunk => {
                        let is_thunk = word.low() == Tag::THUNK;
                        *thunk.address() = if is_thunk { word.with_tag(Tag::ALIAS) } else { *word };
                    }
                    _ => {
                        (*thunk.address(), *word) = (header, thunk);
                        if !self.open.is_empty() {
                            self.stuck.insert(thunk);
                        }
                    }
                }
            }
        }
    }
}
