//! The workers of a run, and their meetings, at which all but the first wait.

use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Scope, ScopedJoinHandle};

use contractum_kernel::{Limits, Stop, Text};
use crossbeam_deque::{Stealer, Worker as Deque};
use crossbeam_utils::CachePadded;

use super::plan::Plan;
use super::space::Space;
use super::tiers::Tiers;
use super::word::Word;
use super::worker::{FUEL, Worker};
use super::{Options, WORKER_STACK_BYTES};

/// What all the workers see.
pub(super) struct Shared<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) tiers: &'a Tiers,
    pub(super) options: &'a Options,
    pub(super) limits: &'a Limits,
    pub(super) fuel: i64,

    pub(super) globals: Box<[AtomicU64]>,
    pub(super) stealers: Vec<Stealer<Word>>,
    /// How many workers have or may make tasks, and how many are at work in all. The first often changes,
    /// and would take its neighbours out of every cache.
    pub(super) busy: CachePadded<AtomicIsize>,
    size: AtomicIsize,
    is_meeting_called: AtomicBool,
    is_collection_near: AtomicBool,
    stop: OnceLock<Stop>,
    strings: Mutex<Vec<Arc<Text>>>,
    room: Mutex<Room>,
    door: Condvar,
}

/// Where the other workers wait.
#[derive(Default)]
struct Room {
    /// By worker, while it is in here.
    belongings: Vec<Option<Belongings>>,
    /// How many have yet to come back from this round.
    away: usize,
    round: u64,
    /// Whether this meeting needs the cores of those that wait.
    is_long: bool,
    is_over: bool,
}

/// What a worker brings to a meeting.
#[derive(Default)]
pub(super) struct Belongings {
    pub(super) nursery: Space,
    /// How far into the nursery it may allocate before it calls a meeting.
    pub(super) allowance_end: u64,
    /// Past this, any meeting is used for a collection.
    pub(super) early_end: u64,
    pub(super) spills: Vec<Space>,
    /// The bytes in those, and in strings.
    pub(super) outside: u64,
    /// The oldest first.
    pub(super) tasks: Vec<Word>,
    pub(super) for_host: Vec<Word>,
    pub(super) suspended: Vec<Word>,
    pub(super) polls: u64,
    /// The poll at which it calls a meeting anyway.
    pub(super) next_review: u64,
    /// Its rewrites that the present code has not foreseen, and how many of those call for a meeting.
    pub(super) misses: u64,
    pub(super) tolerated_misses: u64,
    /// Whether its tasks have long turns, and whether the present turn is to end at once.
    pub(super) is_patient: bool,
    pub(super) must_rotate: bool,
}

impl Belongings {
    /// How far the nursery would be filled, were all that is outside it put at `next`.
    pub(super) fn filled(&self, next: u64) -> u64 {
        next + self.outside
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
            fuel: if options.is_restless { 1 } else { FUEL },
            globals: plan.globals.iter().map(|_| AtomicU64::new(0)).collect(),
            stealers: deques.iter().map(Deque::stealer).collect(),
            busy: CachePadded::default(),
            size: AtomicIsize::new(0),
            is_meeting_called: AtomicBool::new(false),
            is_collection_near: AtomicBool::new(false),
            stop: OnceLock::new(),
            strings: Mutex::default(),
            room: Mutex::default(),
            door: Condvar::new(),
        }
    }

    /// Lets the others out with their belongings, if there are any.
    pub(super) fn adjourn(&self, others: Vec<Belongings>) {
        self.is_meeting_called.store(false, Ordering::Relaxed);
        self.is_collection_near.store(false, Ordering::Relaxed);
        if !others.is_empty() {
            let size = 1 + others.len() as isize;
            self.size.store(size, Ordering::SeqCst);
            self.busy.store(size, Ordering::SeqCst);
            let mut room = locked(&self.room);
            room.away = others.len();
            room.round += 1;
            room.is_long = false;
            room.belongings = others.into_iter().map(Some).collect();
            drop(room);
            self.door.notify_all();
        }
    }

    /// Waits for the others, and gives their belongings.
    pub(super) fn convene(&self) -> Vec<Belongings> {
        self.wait_until(|room| room.away == 0)
            .belongings
            .iter_mut()
            .filter_map(Option::take)
            .collect()
    }

    /// Has the others sleep through the rest of this meeting.
    pub(super) fn prolong_meeting(&self) {
        locked(&self.room).is_long = true;
    }

    pub(super) fn dismiss(&self) {
        locked(&self.room).is_over = true;
        self.door.notify_all();
    }

    /// Starts another worker, in the room, and says whether the system has allowed that.
    pub(super) fn hire<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        number: usize,
        deque: Deque<Word>,
    ) -> bool {
        let round = locked(&self.room).round;
        spawn(scope, move || assist(self, number, deque, round)).is_some()
    }

    pub(super) fn call_meeting(&self) {
        self.is_meeting_called.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_meeting_called(&self) -> bool {
        self.is_meeting_called.load(Ordering::Relaxed)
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
        self.call_meeting();
    }

    pub(super) fn stopped(&self) -> Option<&Stop> {
        self.stop.get()
    }

    pub(super) fn strings(&self) -> MutexGuard<'_, Vec<Arc<Text>>> {
        locked(&self.strings)
    }

    fn wait_until(&self, holds: impl Fn(&Room) -> bool) -> MutexGuard<'_, Room> {
        // The wait is mostly shorter than it takes to wake a thread. A longer one must free the core
        // for a worker that another program is keeping from its own.
        for _ in 0..200 {
            match locked(&self.room) {
                room if holds(&room) => return room,
                room if room.is_long => break,
                room => drop(room),
            }
            thread::yield_now();
        }
        self.door
            .wait_while(locked(&self.room), |room| !holds(room))
            .unwrap_or_else(PoisonError::into_inner)
    }
}

/// The life of a worker other than the first. It starts out in the room.
fn assist(shared: &Shared, number: usize, deque: Deque<Word>, mut round: u64) {
    let mut worker = Worker::new(shared, number, deque, None);
    loop {
        let mut room = shared.wait_until(|room| room.round > round || room.is_over);
        if room.is_over {
            return;
        }
        let Some(own) = room.belongings[number - 1].take() else { return };
        worker.own = own;
        round = room.round;
        drop(room);
        worker.resume(true);
        worker.work();
        worker.pack();
        let mut room = locked(&shared.room);
        room.belongings[number - 1] = Some(std::mem::take(&mut worker.own));
        room.away -= 1;
        drop(room);
        shared.door.notify_all();
    }
}
