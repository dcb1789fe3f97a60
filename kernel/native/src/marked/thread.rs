//! Starting threads, and keeping them on different cores.
//!
//! The system may start or wake a thread on the core of the one that has asked for it, and leave both
//! there for some tens of milliseconds while another core is idle. So such a thread moves itself.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{self, Scope, ScopedJoinHandle};

use super::WORKER_STACK_BYTES;
use crate::platform;

/// How often a thread that waits gives way before it sleeps, which takes a few milliseconds in all.
/// Nearly every wait is shorter, and one that has slept is slow to wake, and may wake on a busy core.
pub(super) const YIELDS_BEFORE_SLEEP: u32 = 4000;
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn cores() -> usize {
        thread::available_parallelism().unwrap().get()
    }

    /// Whether a worker ends on another core than the first, which sits where it starts.
    fn moves(worker: usize) -> bool {
        let seats = Seats::new(2);
        seats.take(0);
        let first = seats.0[0].load(Relaxed);
        seats.take(worker);
        seats.0[worker].load(Relaxed) != first
    }

    #[test]
    fn of_two_workers_on_one_core_the_later_moves_and_is_not_pinned() {
        let before = cores();
        // The system is free to move a thread at any moment, so single attempts prove nothing.
        let [first, second] = [0, 1].map(|worker| (0..40).filter(|_| moves(worker)).count());
        assert!(first < 20);
        assert!(second > 20 || before == 1);
        assert_eq!(cores(), before);
    }

    #[test]
    fn a_thread_stays_free_if_every_core_is_taken() {
        let before = cores();
        platform::move_away_from((0..5000).chain([UNKNOWN]));
        assert_eq!(cores(), before);
    }
}
