//! Starting threads, and keeping them on different cores.
//!
//! The system may start or wake a thread on the core of the one that has asked for it, and leave both
//! there for some tens of milliseconds while another core is idle. So such a thread moves itself.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{self, Scope, ScopedJoinHandle};

use super::WORKER_STACK_BYTES;
use crate::platform;

const UNKNOWN: usize = usize::MAX;

/// Starts a thread with a worker's stack, if the system allows that.
pub(super) fn spawn<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> Option<ScopedJoinHandle<'s, T>> {
    let parent = platform::core();
    let start = move || {
        if platform::core() == parent {
            platform::move_away_from(parent);
        }
        work()
    };
    let handle = thread::Builder::new().stack_size(WORKER_STACK_BYTES).spawn_scoped(scope, start);
    // It must run before it can move.
    thread::yield_now();
    handle.ok()
}

/// By worker, the core on which it has last left a meeting.
pub(super) struct Seats(Box<[AtomicUsize]>);

impl Seats {
    pub(super) fn new(workers: usize) -> Seats {
        Seats((0..workers).map(|_| AtomicUsize::new(UNKNOWN)).collect())
    }

    /// Notes where a worker is. Of two that are on one core, the later moves.
    pub(super) fn take(&self, worker: usize) {
        let cores = || self.0.iter().map(|seat| seat.load(Relaxed));
        if platform::core().is_some_and(|own| cores().take(worker).any(|core| core == own)) {
            self.0[worker].store(UNKNOWN, Relaxed);
            platform::move_away_from(cores());
        }
        self.0[worker].store(platform::core().unwrap_or(UNKNOWN), Relaxed);
    }
}
