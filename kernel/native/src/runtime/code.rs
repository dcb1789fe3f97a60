//! Compiled code in executable memory, and what the collector needs to know about its frames.

use std::ops::Range;

use hashbrown::HashMap;
use memmap2::{Mmap, MmapMut};

use super::Header;
use crate::Unsupported;
use crate::middle::FunctionId;
use crate::platform::{self, JUMP_BYTES};
use crate::word::{Tag, Word};

/// Linked code that can be loaded anywhere. Every address in here is an offset into `bytes`.
#[derive(Default)]
pub(crate) struct Image {
    pub(crate) bytes: Vec<u8>,
    pub(crate) call_sites: Vec<CallSite>,
    pub(crate) functions: Vec<(String, Range<usize>)>,
    /// By function id.
    pub(crate) starts: Vec<usize>,
    pub(crate) entry: usize,
    pub(crate) update_site: usize,
}

pub(crate) struct CallSite {
    pub(crate) return_address: usize,
    /// The words that the caller holds, each as a distance below its frame pointer.
    pub(crate) roots: Box<[u32]>,
}

pub(crate) struct Code {
    memory: Mmap,
    image: Image,
    by_return_address: HashMap<usize, usize>,
    /// Where the detours start: for each call site, a jump to its return address.
    detours: usize,
}

/// A call site, as found from a return address on the stack.
#[derive(Clone, Copy)]
pub(super) struct Found<'c> {
    pub(super) roots: &'c [u32],
    /// Another address that can be returned to, to the same effect.
    pub(super) detour: usize,
}

impl Code {
    pub(crate) fn load(mut image: Image) -> Result<Code, Unsupported> {
        let mut bytes = std::mem::take(&mut image.bytes);
        let detours = bytes.len();
        image
            .call_sites
            .iter()
            .for_each(|site| bytes.extend(platform::jump(bytes.len(), site.return_address)));
        let mut memory = MmapMut::map_anon(bytes.len()).map_err(|_| Unsupported::Memory)?;
        memory.copy_from_slice(&bytes);
        let memory = memory.make_exec().map_err(|_| Unsupported::Memory)?;
        let by_return_address =
            image.call_sites.iter().map(|site| site.return_address).zip(0..).collect();
        Ok(Code { memory, image, by_return_address, detours })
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

    pub(super) fn update_site(&self) -> usize {
        self.base() + self.image.update_site
    }

    /// The header of a new thunk for `function`.
    pub(super) fn thunk_header(&self, function: FunctionId) -> Word {
        Word::new(self.base() + self.image.starts[function], Tag::THUNK)
    }

    pub(super) fn find(&self, return_address: usize) -> Found<'_> {
        let offset = return_address - self.base();
        let index = offset
            .checked_sub(self.detours)
            .map_or_else(|| self.by_return_address[&offset], |past| past / JUMP_BYTES);
        Found {
            roots: &self.image.call_sites[index].roots,
            detour: self.base() + self.detours + index * JUMP_BYTES,
        }
    }

    fn base(&self) -> usize {
        self.memory.as_ptr().expose_provenance()
    }
}
