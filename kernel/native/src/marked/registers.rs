//! What compiled code and the run-time agree on.

use std::mem::offset_of;

use super::heap::{Cursor, MAX_ARITY};

/// How many rewrites a worker makes between two polls.
pub(super) const FUEL: i64 = 1024;

/// Deeper than this at a poll, it unwinds.
pub(super) const STACK_BYTES: usize = 192 << 10;

pub(super) const SCRATCH_WORDS: usize = 2 * MAX_ARITY;

/// What compiled code reads and writes. The pinned register holds its address.
#[repr(C)]
pub(super) struct Registers {
    pub(super) fuel: i64,
    pub(super) nursery: Cursor,
    /// The nodes in so many bytes before the end of the nursery are private: no other worker can have seen them, so they
    /// need no lock. For a worker on its own, that is all of them.
    pub(super) private: u64,
    /// Not zero while other workers are running.
    pub(super) is_shared: u64,
    pub(super) globals: u64,
    /// The address of each [`Service`].
    pub(super) services: [usize; Service::COUNT],
    /// The arguments of a call into the run-time.
    pub(super) scratch: [u64; SCRATCH_WORDS],
}

impl Registers {
    pub(super) const NEXT: usize = offset_of!(Registers, nursery) + Cursor::NEXT;
    pub(super) const END: usize = offset_of!(Registers, nursery) + Cursor::END;
}

/// What compiled code calls in the run-time. Each takes one operand, and others in the scratch registers.
#[derive(Clone, Copy)]
pub(super) enum Service {
    /// Interprets a call, given its header.
    Rewrite,
    /// The same, for a function that has only a stub.
    RewriteForStub,
    /// Polls, and then makes the call with this header or queues it.
    Refuel,
    /// Builds what is left of a rule, given the number of its exit.
    Exit,
    /// `*word`, where an idle call is made at once.
    Force,
    /// Notifies a list of waiters.
    Wake,
}

impl Service {
    pub(super) const COUNT: usize = Service::Wake as usize + 1;

    /// Where its address is among the registers.
    pub(super) fn offset(self) -> usize {
        offset_of!(Registers, services) + self as usize * size_of::<usize>()
    }
}
