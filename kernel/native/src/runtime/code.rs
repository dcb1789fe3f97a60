//! Compiled code in executable memory, and what the collector needs to know about its frames.

use std::ops::Range;

use memmap2::Mmap;

use super::Header;
use crate::middle::{FunctionId, PerFunction, Site};
use crate::platform::{self, JUMP_BYTES};
use crate::word::{Tag, Word};
use crate::{Unsupported, backend};

/// Linked code that can be loaded anywhere. Every address in here is an offset into `bytes`.
#[derive(Default)]
pub(crate) struct Image {
    pub(crate) bytes: Vec<u8>,
    pub(crate) call_sites: Vec<CallSite>,
    pub(crate) functions: Vec<(String, Range<usize>)>,
    pub(crate) starts: PerFunction<usize>,
    pub(crate) entry: usize,
}

pub(crate) struct CallSite {
    pub(crate) return_address: usize,
    /// The words that the caller holds, each as a distance below its frame pointer.
    pub(crate) roots: Box<[u32]>,
    /// Whether the caller is a thunk, and does nothing with the result but update itself.
    pub(crate) updates: bool,
    pub(crate) site: Site,
}

pub(crate) struct Code {
    memory: Mmap,
    image: Image,
    /// The index of a call site, by half the offset of its return address or its watermark.
    sites: Vec<u32>,
    /// Whether it `updates`, by the whole offset.
    update_marks: Vec<bool>,
    /// Where the watermarks start: for each call site, a jump to its return address.
    watermarks: usize,
}

/// A call site, as found from a return address on the stack.
#[derive(Clone, Copy)]
pub(super) struct Found<'c> {
    pub(super) roots: &'c [u32],
    /// Another address that can be returned to, to the same effect.
    pub(super) watermark: usize,
    pub(super) site: Site,
}

impl Code {
    pub(crate) fn load(mut image: Image) -> Result<Code, Unsupported> {
        let mut bytes = std::mem::take(&mut image.bytes);
        bytes.resize(bytes.len().next_multiple_of(JUMP_BYTES) + JUMP_BYTES, 0);
        let watermarks = bytes.len();
        for site in &image.call_sites {
            bytes.extend(platform::jump(bytes.len(), site.return_address));
        }
        let memory = backend::executable(&bytes)?;
        let mut sites = vec![0; bytes.len() / 2 + 1];
        let mut update_marks = vec![false; bytes.len()];
        for (index, site) in image.call_sites.iter().enumerate() {
            for offset in [site.return_address, watermarks + index * JUMP_BYTES] {
                (sites[offset / 2], update_marks[offset]) = (index as u32, site.updates);
            }
        }
        Ok(Code { memory, image, sites, update_marks, watermarks })
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.image.functions.iter().map(|(name, range)| {
            (name.as_str(), self.base() + range.start..self.base() + range.end)
        })
    }

    pub(super) fn entry(&self) -> unsafe extern "C" fn(*mut Header, Word) -> Word {
        // SAFETY: the stub at this offset was compiled with this signature.
        unsafe { std::mem::transmute(self.memory[self.image.entry..].as_ptr()) }
    }

    /// The distance from an address in the code to its mark.
    pub(super) fn update_marks(&self) -> usize {
        self.update_marks.as_ptr().expose_provenance().wrapping_sub(self.base())
    }

    /// The header of a new thunk for `function`.
    pub(super) fn thunk_header(&self, function: FunctionId) -> Word {
        Word::new(self.base() + self.image.starts[function], Tag::THUNK)
    }

    #[inline]
    pub(super) fn find(&self, return_address: usize) -> Found<'_> {
        let index = self.sites[(return_address - self.base()) / 2] as usize;
        Found {
            roots: &self.image.call_sites[index].roots,
            site: self.image.call_sites[index].site,
            watermark: self.base() + self.watermarks + index * JUMP_BYTES,
        }
    }

    #[inline]
    fn base(&self) -> usize {
        self.memory.as_ptr().expose_provenance()
    }
}
