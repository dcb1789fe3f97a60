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

/// Where the workers are.
pub(super) struct Seats(Box<[Seat]>);

struct Seat {
    /// The core on which its worker has last left a meeting.
    core: AtomicUsize,
    /// How often an earlier worker has had that too.
    clashes: AtomicUsize,
}

impl Seats {
    pub(super) fn new(workers: usize) -> Seats {
        Seats((0..workers).map(|_| Seat { core: UNKNOWN.into(), clashes: 0.into() }).collect())
    }

    /// Notes where a worker is. Of two that are on one core, the later moves, but less and less often:
    /// if the system keeps putting them together, other programs need the other cores.
    pub(super) fn take(&self, worker: usize) {
        let (seat, cores) = (&self.0[worker], || self.0.iter().map(|seat| seat.core.load(Relaxed)));
        if platform::core().is_some_and(|own| cores().take(worker).any(|core| core == own))
            && (seat.clashes.fetch_add(1, Relaxed) + 1).is_power_of_two()
        {
            seat.core.store(UNKNOWN, Relaxed);
            platform::move_away_from(cores());
        }
        seat.core.store(platform::core().unwrap_or(UNKNOWN), Relaxed);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn cores() -> usize {
        thread::available_parallelism().unwrap().get()
    }

    /// Whether the second worker leaves the core of the first, at each of five meetings.
    fn moves() -> [bool; 5] {
        let seats = Seats::new(2);
        [(); 5].map(|()| {
            seats.take(0);
            seats.take(1);
            seats.0[0].core.load(Relaxed) != seats.0[1].core.load(Relaxed)
        })
    }

    #[test]
    fn a_worker_leaves_the_core_of_another_less_and_less_often_and_is_not_pinned() {
        let before = cores();
        // The system is free to move a thread at any moment, so one attempt may go otherwise.
        let expected = [true, true, false, true, false];
        assert!(before == 1 || (0..20).any(|_| moves() == expected));
        assert_eq!(cores(), before);
    }

    #[test]
    fn a_thread_stays_free_if_every_core_is_taken() {
        let before = cores();
        platform::move_away_from((0..5000).chain([UNKNOWN]));
        assert_eq!(cores(), before);
    }
}
