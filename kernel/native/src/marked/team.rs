//! What the workers of a run share, and their safepoints, at which all wait but the leader.

use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Scope, ScopedJoinHandle};

use contractum_kernel::{Limits, Stop, Text};
use crossbeam_deque::{Stealer, Worker as Deque};
use crossbeam_utils::CachePadded;

use super::heap::{Cursor, Root, Space, Word};
use super::plan::Plan;
use super::registers::FUEL;
use super::tiers::Tiers;
use super::{Options, WORKER_STACK_BYTES};

/// What all the workers see.
pub(super) struct Shared<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) tiers: &'a Tiers,
    pub(super) options: &'a Options,
    pub(super) limits: &'a Limits,
    pub(super) fuel: i64,

    pub(super) globals: Box<[Root]>,
    pub(super) stealers: Vec<Stealer<Word>>,
    /// How many workers have or may make tasks, and how many are at work in all. The first often changes,
    /// and would take its neighbours out of every cache.
    pub(super) busy: CachePadded<AtomicIsize>,
    size: AtomicIsize,
    is_safepoint_requested: AtomicBool,
    is_collection_near: AtomicBool,
    stop: OnceLock<Stop>,
    strings: Mutex<Vec<Arc<Text>>>,
    barrier: Mutex<Barrier>,
    condvar: Condvar,
}

/// Where the other workers wait during a safepoint.
#[derive(Default)]
struct Barrier {
    /// By worker, while it waits.
    parked: Vec<Option<MutatorState>>,
    /// How many workers have yet to reach the safepoint.
    running: usize,
    /// How many safepoints have ended.
    round: u64,
    /// Whether this safepoint needs the cores of those that wait.
    is_long: bool,
    is_over: bool,
}

/// Per-worker state, handed to the leader at a safepoint.
#[derive(Default)]
pub(super) struct MutatorState {
    pub(super) nursery: Space,
    /// The size of that, and how much at its end only compiled code may use.
    pub(super) capacity: u64,
    pub(super) slack: u64,
    /// How much it may allocate before it requests a safepoint.
    pub(super) allowance: u64,
    /// Past this, any safepoint is used for a collection.
    pub(super) early_allowance: u64,
    pub(super) spills: Vec<Space>,
    /// The bytes in those, and in strings.
    pub(super) outside: u64,
    /// The oldest first.
    pub(super) tasks: Vec<Word>,
    pub(super) for_host: Vec<Word>,
    pub(super) suspended: Vec<Word>,
    pub(super) polls: u64,
    /// The poll at which it requests a safepoint anyway.
    pub(super) next_review: u64,
    /// How many of its rewrites have had no machine code, and at how many it requests a safepoint.
    pub(super) misses: u64,
    pub(super) tolerated_misses: u64,
    /// Whether its tasks have long time slices, and whether the present one is to end at once.
    pub(super) has_long_slices: bool,
    pub(super) must_rotate: bool,
}

impl MutatorState {
    /// How much it has allocated, in the nursery up to `cursor` and outside it.
    pub(super) fn filled(&self, cursor: Cursor) -> u64 {
        self.capacity - cursor.left() + self.outside
    }
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a thread with a worker's stack, if the system allows that.
pub(super) fn spawn<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> Option<ScopedJoinHandle<'s, T>> {
    thread::Builder::new().stack_size(WORKER_STACK_BYTES).spawn_scoped(scope, work).ok()
}

impl<'a> Shared<'a> {
    pub(super) fn new(
        plan: &'a Plan<'a>,
        tiers: &'a Tiers,
        options: &'a Options,
        limits: &'a Limits,
        deques: &[Deque<Word>],
    ) -> Shared<'a> {
        Shared {
            plan,
            tiers,
            options,
            limits,
            fuel: if options.is_stressed { 1 } else { FUEL },
            globals: plan.globals.iter().map(|_| Root::new()).collect(),
            stealers: deques.iter().map(Deque::stealer).collect(),
            busy: CachePadded::default(),
            size: AtomicIsize::new(0),
            is_safepoint_requested: AtomicBool::new(false),
            is_collection_near: AtomicBool::new(false),
            stop: OnceLock::new(),
            strings: Mutex::default(),
            barrier: Mutex::default(),
            condvar: Condvar::new(),
        }
    }

    /// Ends the safepoint. Each of `others` resumes a worker, and without any the leader runs alone.
    pub(super) fn release(&self, others: Vec<MutatorState>) {
        self.is_safepoint_requested.store(false, Ordering::Relaxed);
        self.is_collection_near.store(false, Ordering::Relaxed);
        if !others.is_empty() {
            let size = 1 + others.len() as isize;
            self.size.store(size, Ordering::SeqCst);
            self.busy.store(size, Ordering::SeqCst);
            let mut barrier = locked(&self.barrier);
            barrier.running = others.len();
            barrier.round += 1;
            barrier.is_long = false;
            barrier.parked = others.into_iter().map(Some).collect();
            drop(barrier);
            self.condvar.notify_all();
        }
    }

    /// Waits for the others to reach the safepoint, and gives their states.
    pub(super) fn await_all(&self) -> Vec<MutatorState> {
        self.wait_until(|barrier| barrier.running == 0)
            .parked
            .iter_mut()
            .filter_map(Option::take)
            .collect()
    }

    /// Has the others sleep through the rest of this safepoint.
    pub(super) fn prolong_safepoint(&self) {
        locked(&self.barrier).is_long = true;
    }

    pub(super) fn shut_down(&self) {
        locked(&self.barrier).is_over = true;
        self.condvar.notify_all();
    }

    /// How many safepoints have ended.
    pub(super) fn round(&self) -> u64 {
        locked(&self.barrier).round
    }

    /// Waits for the end of a later safepoint than `round`, and gives the state for this worker to
    /// resume with. There is none once the run is over.
    pub(super) fn await_release(&self, worker: usize, round: &mut u64) -> Option<MutatorState> {
        let mut barrier = self.wait_until(|barrier| barrier.round > *round || barrier.is_over);
        *round = barrier.round;
        if barrier.is_over { None } else { barrier.parked[worker - 1].take() }
    }

    /// Has a worker arrive at the safepoint.
    pub(super) fn arrive(&self, worker: usize, state: MutatorState) {
        let mut barrier = locked(&self.barrier);
        barrier.parked[worker - 1] = Some(state);
        barrier.running -= 1;
        drop(barrier);
        self.condvar.notify_all();
    }

    pub(super) fn request_safepoint(&self) {
        self.is_safepoint_requested.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_safepoint_requested(&self) -> bool {
        self.is_safepoint_requested.load(Ordering::Relaxed)
    }

    pub(super) fn has_idle_worker(&self) -> bool {
        self.busy.load(Ordering::Relaxed) < self.size.load(Ordering::Relaxed)
    }

    pub(super) fn announce_collection(&self) {
        // A store at every poll would take this line out of the others' caches.
        if !self.is_collection_near() {
            self.is_collection_near.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn is_collection_near(&self) -> bool {
        self.is_collection_near.load(Ordering::Relaxed)
    }

    pub(super) fn has_one_busy_worker(&self) -> bool {
        self.busy.load(Ordering::Relaxed) == 1
    }

    /// The first reason to stop is the one that is reported.
    pub(super) fn stop(&self, stop: Stop) {
        _ = self.stop.set(stop);
        self.request_safepoint();
    }

    pub(super) fn stopped(&self) -> Option<&Stop> {
        self.stop.get()
    }

    pub(super) fn strings(&self) -> MutexGuard<'_, Vec<Arc<Text>>> {
        locked(&self.strings)
    }

    fn wait_until(&self, holds: impl Fn(&Barrier) -> bool) -> MutexGuard<'_, Barrier> {
        // The wait is mostly shorter than it takes to wake a thread. A longer one must free the core
        // for a worker that another program is keeping from its own.
        for _ in 0..200 {
            match locked(&self.barrier) {
                barrier if holds(&barrier) => return barrier,
                barrier if barrier.is_long => break,
                barrier => drop(barrier),
            }
            thread::yield_now();
        }
        self.condvar
            .wait_while(locked(&self.barrier), |barrier| !holds(barrier))
            .unwrap_or_else(PoisonError::into_inner)
    }
}
