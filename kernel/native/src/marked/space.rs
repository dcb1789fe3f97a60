//! Memory for nodes. All access to it is here.

use std::sync::atomic::{AtomicU64, Ordering};

use contractum_kernel::Limit;
use memmap2::MmapMut;

use super::word::WORD;
use crate::platform::{self, LARGE_PAGE_BYTES};

/// A range of addresses that is filled from its start. Only the pages that are touched cost anything.
#[derive(Default)]
pub(super) struct Space {
    _memory: Option<Box<dyn Send>>,
    pub(super) start: u64,
    pub(super) next: u64,
    pub(super) end: u64,
}

impl Space {
    fn new(bytes: u64, alignment: u64) -> Result<Space, Limit> {
        let mut memory =
            MmapMut::map_anon((bytes + alignment) as usize).map_err(|_| Limit::Memory)?;
        let start = memory.as_mut_ptr().expose_provenance().next_multiple_of(alignment as usize);
        platform::prefer_large_pages(start..start + bytes as usize);
        Ok(Space {
            _memory: Some(Box::new(memory)),
            start: start as u64,
            next: start as u64,
            end: start as u64 + bytes,
        })
    }

    /// One from the allocator, for a caller that has no way to fail.
    pub(super) fn allocated(bytes: u64) -> Space {
        let mut words = vec![0_u64; bytes.div_ceil(8) as usize];
        let start = words.as_mut_ptr().expose_provenance() as u64;
        Space { _memory: Some(Box::new(words)), start, next: start, end: start + bytes }
    }

    pub(super) fn used(&self) -> u64 {
        self.next - self.start
    }

    /// Empties it, and sees to it that it has room for so many bytes. If those that are `likely` to be
    /// used fill a large page, it starts on one.
    pub(super) fn reset(&mut self, bytes: u64, likely: u64) -> Result<(), Limit> {
        if self.end - self.start < bytes {
            let alignment = if likely < LARGE_PAGE_BYTES { WORD } else { LARGE_PAGE_BYTES };
            *self = Space::new(bytes + bytes / 2, alignment)?;
        }
        self.next = self.start;
        Ok(())
    }

    pub(super) fn claim(&mut self, bytes: u64) -> Option<u64> {
        let end = self.next + bytes;
        (end <= self.end).then(|| std::mem::replace(&mut self.next, end))
    }
}

/// The word at an address, which must be within a live node, a cell, or a worker's registers.
#[inline(always)]
pub(super) fn word_at<'w>(address: u64) -> &'w AtomicU64 {
    // SAFETY: the engine makes addresses only by claiming them from a space, at multiples of eight, or
    // from a worker's own registers. A space is emptied only by the collector, which first replaces
    // every address that is still in use, while all other workers wait.
    unsafe { AtomicU64::from_ptr(std::ptr::with_exposed_provenance_mut(address as usize)) }
}

#[inline(always)]
pub(super) fn get(address: u64) -> u64 {
    word_at(address).load(Ordering::Acquire)
}

#[inline(always)]
pub(super) fn set(address: u64, value: u64) {
    word_at(address).store(value, Ordering::Release);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_space_that_will_be_filled_starts_on_a_large_page_and_has_all_its_room() {
        let mut space = Space::default();
        space.reset(LARGE_PAGE_BYTES + 4096, LARGE_PAGE_BYTES).unwrap();
        assert_eq!(space.start % LARGE_PAGE_BYTES, 0);
        assert_eq!(space.claim(LARGE_PAGE_BYTES + 4096), Some(space.start));
        set(space.end - WORD, 7);
        assert_eq!(get(space.end - WORD), 7);
    }
}
