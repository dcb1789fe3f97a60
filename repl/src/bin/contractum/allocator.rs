//! What happens when the system refuses memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::process;

/// The system's allocator, but running out is the exit status of a limit, where Rust would abort.
struct Bounded;

#[global_allocator]
static ALLOCATOR: Bounded = Bounded;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        _ = io::stderr().write_all(b"error: the system has no more memory to give\n");
        process::exit(3);
    }
    memory
}

// SAFETY: every call is passed on to `System` as it is, and none unwinds.
unsafe impl GlobalAlloc for Bounded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has the same contract.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has the same contract.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller has the same contract.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller has the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}
