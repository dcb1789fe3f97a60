//! The ranges of memory that nodes are allocated in.

use std::mem::offset_of;

use contractum_kernel::Limit;
use memmap2::MmapMut;

use super::{Address, WORD};
use crate::platform::{self, LARGE_PAGE_BYTES};

/// A range of addresses that is filled from its start. Only the pages that are touched cost anything.
#[derive(Default)]
pub(crate) struct Space {
    _memory: Option<Box<dyn Send>>,
    start: u64,
    pub(crate) cursor: Cursor,
}

/// The free part of a space. Compiled code moves a copy of it.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Cursor {
    next: u64,
    end: u64,
}

impl Cursor {
    pub(crate) const NEXT: usize = offset_of!(Cursor, next);
    pub(crate) const END: usize = offset_of!(Cursor, end);

    #[inline(always)]
    pub(crate) fn left(self) -> u64 {
        self.end - self.next
    }

    /// So many bytes, if that leaves `kept` of them free.
    #[inline(always)]
    pub(crate) fn claim(&mut self, bytes: u64, kept: u64) -> Option<Address> {
        let end = self.next + bytes;
        (end + kept <= self.end).then(|| Address(std::mem::replace(&mut self.next, end)))
    }
}

impl Space {
    fn new(memory: impl Send + 'static, start: usize, bytes: u64) -> Space {
        let start = start as u64;
        Space {
            _memory: Some(Box::new(memory)),
            start,
            cursor: Cursor { next: start, end: start + bytes },
        }
    }

    fn mapped(bytes: u64, alignment: u64) -> Result<Space, Limit> {
        let mut memory =
            MmapMut::map_anon((bytes + alignment) as usize).map_err(|_| Limit::Memory)?;
        let start = memory.as_mut_ptr().expose_provenance().next_multiple_of(alignment as usize);
        platform::prefer_large_pages(start..start + bytes as usize);
        Ok(Space::new(memory, start, bytes))
    }

    /// One from the allocator, for a caller that has no way to fail.
    pub(crate) fn allocated(bytes: u64) -> Space {
        let mut words = vec![0_u64; bytes.div_ceil(WORD) as usize];
        let start = words.as_mut_ptr().expose_provenance();
        Space::new(words, start, bytes)
    }

    pub(crate) fn used(&self) -> u64 {
        self.cursor.next - self.start
    }

    /// Empties it, and sees to it that it has room for so many bytes. If those that are `likely` to be
    /// used fill a large page, it starts on one.
    pub(crate) fn reset(&mut self, bytes: u64, likely: u64) -> Result<(), Limit> {
        if self.cursor.end - self.start < bytes {
            let alignment = if likely < LARGE_PAGE_BYTES { WORD } else { LARGE_PAGE_BYTES };
            *self = Space::mapped(bytes + bytes / 2, alignment)?;
        }
        self.cursor.next = self.start;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_space_that_will_be_filled_starts_on_a_large_page_and_has_all_its_room() {
        let mut space = Space::default();
        space.reset(LARGE_PAGE_BYTES + 4096, LARGE_PAGE_BYTES).unwrap();
        assert_eq!(space.start % LARGE_PAGE_BYTES, 0);
        assert_eq!(space.cursor.claim(LARGE_PAGE_BYTES + 4096, 0), Some(Address(space.start)));
        assert_eq!(space.cursor.claim(WORD, space.cursor.left()), None);
    }
}
