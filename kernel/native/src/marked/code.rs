//! The machine code of one compilation, and the tables that go with it.

use contractum_kernel::Class;
use hashbrown::HashMap;
use memmap2::Mmap;

use super::heap::{Address, LabelId, Outcome, PerLabel};
use super::plan::Blueprint;
use super::registers::{FUEL, Registers, STACK_BYTES};

/// A return address and a frame pointer, which an unrolled function has for two calls.
const LEAST_FRAME_BYTES: usize = 8;

/// Takes a worker's registers and the address of the arguments.
pub(super) type Entry = unsafe extern "C" fn(*mut Registers, Address) -> Outcome;

pub(super) struct Code {
    pub(super) memory: Mmap,
    /// Where the entry from the run-time starts.
    pub(super) entries: PerLabel<Option<usize>>,
    pub(super) data: Data,
}

/// What the code refers to.
#[derive(Default)]
pub(super) struct Data {
    pub(super) exits: Vec<Exit>,
    pub(super) classes: HashMap<Class, Box<[bool]>>,
    /// The most that one function allocates.
    pub(super) most_bytes: u64,
}

/// What is left to do at a side exit.
pub(super) struct Exit {
    pub(super) rest: Blueprint,
    pub(super) inputs: usize,
    pub(super) has_notified: bool,
    /// The function that has been inlined, and has then taken another way than the one foreseen.
    pub(super) mispredicted: Option<LabelId>,
}

impl Code {
    pub(super) fn entry(&self, label: LabelId) -> Option<Entry> {
        let start = self.memory[self.entries[label]?..].as_ptr();
        // SAFETY: the stub at this offset was compiled with this signature.
        Some(unsafe { std::mem::transmute::<*const u8, Entry>(start) })
    }

    pub(super) fn exit(&self, number: usize) -> &Exit {
        &self.data.exits[number]
    }

    pub(super) fn size(&self) -> u64 {
        self.memory.len() as u64
    }

    /// The most that compiled code can allocate between two polls. A function that allocates burns fuel
    /// first, so it has been called since the last poll, or has had a frame on the stack then.
    pub(super) fn slack(&self) -> u64 {
        (2 * FUEL as u64 + (STACK_BYTES / LEAST_FRAME_BYTES) as u64) * self.data.most_bytes
    }
}
