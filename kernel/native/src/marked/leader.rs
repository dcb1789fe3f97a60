//! The leader is the first worker. At each safepoint it collects, compiles, and decides whether it
//! goes on alone.

use std::thread::{self, Scope, ScopedJoinHandle};

use contractum_kernel::{Host, Limit, Limits, Stop};
use crossbeam_deque::Worker as Deque;

use super::heap::{Collector, Protocol, Space, Word, string_bytes};
use super::pace::Pacer;
use super::plan::Plan;
use super::team::{MutatorState, Shared, spawn};
use super::tiers::Tiers;
use super::worker::{RESERVE_BYTES, Worker, export};
use super::{Ending, Options};
use crate::Times;
use crate::platform::LARGE_PAGE_BYTES;

/// The least that a worker allocates between two collections: alone, and in a team, whose safepoints
/// cost more. The latter stops short of a third large page, which the system would have to clear.
const MIN_ALLOWANCE: [u64; 2] = [1 << 20, 2 * LARGE_PAGE_BYTES - (192 << 10)];
/// A team may collect once only this fraction of an allowance is left.
const EARLY_FRACTION: u64 = 6;
/// Up to this allowance it is many times what is alive, so that collecting costs little.
const GENEROUS_ALLOWANCE: u64 = 24 << 20;
/// A heap that grows past this may be a stream whose consumer is behind.
const LARGE_HEAP: u64 = 8 << 20;

/// The first worker, and what it alone knows.
struct Leader<'a> {
    shared: &'a Shared<'a>,
    worker: Box<Worker<'a>>,
    /// The states of the others, during a safepoint.
    others: Vec<MutatorState>,
    /// The queues of those that have not been started.
    unstarted: Vec<Deque<Word>>,
    pacer: Pacer,
    root: Word,
    survivors: Space,
    spare: Space,
    /// The room that every nursery has for compiled code.
    slack: u64,
    live: u64,
    is_growing: bool,
    times: Times,
}

pub(super) fn run(
    plan: &Plan,
    tiers: &Tiers,
    goal: usize,
    options: &Options,
    limits: &Limits,
    host: &mut dyn Host,
) -> Ending {
    let mut deques: Vec<_> = (0..options.threads.get()).map(|_| Deque::new_lifo()).collect();
    let shared = Shared::new(plan, tiers, options, limits, &deques);
    deques.reverse();
    let worker = Worker::new(&shared, 0, deques.pop().expect("there is a thread"), Some(host));
    let mut leader = Leader {
        shared: &shared,
        worker,
        others: Vec::new(),
        unstarted: deques,
        pacer: Pacer::new(options),
        root: Word::FILLER,
        survivors: Space::default(),
        spare: Space::default(),
        slack: 0,
        live: 0,
        is_growing: false,
        times: Times::default(),
    };
    thread::scope(|scope| {
        if let Err(limit) = leader.lead(goal, scope) {
            shared.stop(limit.into());
        }
        shared.shut_down();
    });

    let stop = shared.stopped().cloned();
    if !matches!(stop, None | Some(Stop::Failed { .. })) {
        return Ending { graph: None, stop, is_certain: true, times: leader.times };
    }
    let is_suspended = |&node: &Word| leader.worker.header(node).suspensions() > 0;
    let suspended: Vec<_> = leader
        .others
        .iter()
        .chain([&leader.worker.own])
        .flat_map(|own| &own.suspended)
        .copied()
        .filter(is_suspended)
        .collect();
    let (graph, waits_for_data) = export(&leader.worker, leader.root, &suspended);
    Ending {
        graph: Some(graph),
        is_certain: stop.is_some() || !waits_for_data || !plan.traits.may_activate_data,
        stop,
        times: leader.times,
    }
}

impl<'a> Leader<'a> {
    fn lead<'s>(&mut self, goal: usize, scope: &'s Scope<'s, '_>) -> Result<(), Limit>
    where
        'a: 's,
    {
        self.refill(0)?;
        self.worker.resume(false);
        self.root = self.worker.build_goal(&self.shared.plan.goals[goal]);
        let mut compiler = None;
        loop {
            self.worker.park();
            let needs_host = self.gather();
            if self.shared.stopped().is_some() || self.everyone().all(|own| own.tasks.is_empty()) {
                return Ok(());
            }
            let polls = self.everyone().map(|own| own.polls).sum();
            let clock = &self.shared.limits.clock;
            let start = clock.now();
            let has_compiled = self.compile(polls);
            let compiled = clock.now();
            self.times.generation += compiled - start;
            // Code for a team may arrive at any moment, and can be used only once there is room for it.
            let has_team_code = self.shared.tiers.serves_team();
            let is_full =
                |own: &mut MutatorState| own.filled(own.nursery.cursor) >= own.early_allowance;
            let is_collected = has_compiled
                || self.shared.tiers.slack() > self.slack
                || self.shared.options.is_stressed
                || self.everyone().any(is_full);
            if is_collected {
                self.collect()?;
                self.times.collection += clock.now() - compiled;
            }
            let wants_team = self.pacer.review(polls, self.is_growing && is_collected);
            if wants_team && !has_team_code {
                self.pacer.restart();
                compiler = compiler
                    .filter(|busy: &ScopedJoinHandle<()>| !busy.is_finished())
                    .or_else(|| self.compile_for_team(scope));
            }
            let is_shared =
                wants_team && has_team_code && !needs_host && self.spawn_workers(scope)?;
            let interval = if needs_host || self.shared.options.is_stressed {
                2
            } else {
                self.pacer.review_interval().min(self.shared.tiers.review_interval())
            };
            self.schedule_safepoint(is_shared, interval);
            self.work(is_shared);
        }
    }

    fn everyone(&mut self) -> impl Iterator<Item = &mut MutatorState> {
        [&mut self.worker.own].into_iter().chain(&mut self.others)
    }

    fn misses(&mut self) -> u64 {
        self.everyone().map(|own| own.misses).sum()
    }

    /// Puts the tasks that wait for the host on top of its own, and says whether there are any.
    fn gather(&mut self) -> bool {
        let waiting: Vec<_> =
            self.everyone().flat_map(|own| std::mem::take(&mut own.for_host)).collect();
        self.worker.own.tasks.extend(&waiting);
        !waiting.is_empty()
    }

    /// A worker requests the next safepoint after so many polls, or after its part of the misses that are left.
    fn schedule_safepoint(&mut self, is_shared: bool, polls: u64) {
        let Shared { tiers, options, .. } = self.shared;
        let workers = if is_shared { 1 + self.others.len() as u64 } else { 1 };
        let misses = tiers.tolerated_misses(options).saturating_sub(self.misses()) / workers;
        for own in self.everyone() {
            own.next_review = own.polls.saturating_add(polls);
            own.tolerated_misses = own.misses + misses;
        }
    }

    /// Lets the workers work until the next safepoint.
    fn work(&mut self, is_shared: bool) {
        if !is_shared {
            let others: Vec<_> =
                self.others.iter_mut().flat_map(|own| std::mem::take(&mut own.tasks)).collect();
            self.worker.own.tasks.splice(..0, others);
        }
        let team = if is_shared { std::mem::take(&mut self.others) } else { Vec::new() };
        self.shared.release(team);
        self.worker.resume(is_shared);
        self.worker.work();
        if is_shared {
            self.others = self.shared.await_all();
        }
    }

    /// Starts the other workers if that has not been done, and says whether there are any.
    fn spawn_workers<'s>(&mut self, scope: &'s Scope<'s, '_>) -> Result<bool, Limit>
    where
        'a: 's,
    {
        let (shared, first, round) = (self.shared, 1 + self.others.len(), self.shared.round());
        while let Some(deque) = self.unstarted.pop()
            && let number = 1 + self.others.len()
            && spawn(scope, move || follow(shared, number, deque, round)).is_some()
        {
            self.others.push(MutatorState::default());
        }
        self.unstarted.clear();
        self.refill(first).map(|()| !self.others.is_empty())
    }

    /// Says whether there is new code, for which the nurseries need more room.
    fn compile(&mut self, polls: u64) -> bool {
        let Shared { plan, tiers, options, .. } = self.shared;
        let misses = self.misses();
        if tiers.is_due(options, misses) {
            self.shared.prolong_safepoint();
        }
        let has_changed = tiers.review(plan, options, polls, misses);
        if has_changed {
            for own in self.everyone() {
                own.misses = 0;
            }
            self.pacer.restart();
        }
        has_changed
    }

    fn compile_for_team<'s>(&self, scope: &'s Scope<'s, '_>) -> Option<ScopedJoinHandle<'s, ()>>
    where
        'a: 's,
    {
        let Shared { plan, tiers, options, .. } = self.shared;
        spawn(scope, || tiers.compile_for_team(plan, options))
    }

    fn collect(&mut self) -> Result<(), Limit> {
        let used = |own: &mut MutatorState| {
            own.nursery.used() + own.spills.iter().map(Space::used).sum::<u64>()
        };
        let shared = self.shared;
        let used = self.survivors.used() + self.everyone().map(used).sum::<u64>();
        // SAFETY: every worker is parked, and all that they and the team hold is kept below.
        let mut collector = unsafe {
            Collector::new(
                &shared.plan.shapes,
                std::mem::take(&mut self.spare),
                used,
                std::mem::take(&mut shared.strings()),
            )
        }?;
        self.root = collector.keep(self.root);
        for slot in &shared.globals {
            slot.set(collector.keep(slot.get()));
        }
        for own in self.everyone() {
            own.tasks
                .retain_mut(|task| collector.keep_task(*task).map(|new| *task = new).is_some());
        }
        let mut suspended =
            self.everyone().flat_map(|own| std::mem::take(&mut own.suspended)).collect();
        collector.keep_suspended(&mut suspended, Word::of(Plan::truth(false)));
        self.worker.own.suspended = suspended;

        let (survivors, strings) = collector.finish();
        let live = survivors.used() + strings.iter().map(|text| string_bytes(text)).sum::<u64>();
        self.spare = std::mem::replace(&mut self.survivors, survivors);
        *shared.strings() = strings;
        if self.spare.used() > 4 * LARGE_HEAP {
            self.spare = Space::default();
        }
        // With equal time slices a producer would outrun a slower consumer for ever. So while a large heap is
        // changing, a task has long time slices, and keeps them only if they make the heap shrink.
        let has_shrunk = live < self.live - self.live / 8;
        self.is_growing = live > LARGE_HEAP && live > self.live + self.live / 8;
        let must_rotate = self.is_growing;
        let has_long_slices = self.is_growing || has_shrunk && live > LARGE_HEAP;
        for own in self.everyone() {
            own.has_long_slices = has_long_slices;
            own.must_rotate = must_rotate;
        }
        self.live = live;
        self.refill(0)
    }

    /// Gives an empty nursery to each worker from `first` on.
    fn refill(&mut self, first: usize) -> Result<(), Limit> {
        // The next collection needs room for a copy of what is alive.
        let room = (self.shared.limits.memory as u64).saturating_sub(2 * self.live);
        if room <= self.live / 4 {
            return Err(Limit::Memory);
        }
        let count = 1 + self.others.len() as u64;
        let wanted = (3 * self.live / 2).max(GENEROUS_ALLOWANCE.min(16 * self.live));
        let allowance = wanted
            .max(MIN_ALLOWANCE[usize::from(self.pacer.is_parallel())])
            .min(room / (2 * count));
        let early = if self.pacer.is_parallel() { allowance / EARLY_FRACTION } else { 0 };
        let slack = self.shared.tiers.slack();
        if first == 0 {
            self.slack = slack;
        }
        for own in self.everyone().skip(first) {
            own.nursery.reset(allowance + RESERVE_BYTES + slack, allowance)?;
            own.capacity = own.nursery.cursor.left();
            own.slack = own.capacity - allowance - RESERVE_BYTES;
            (own.allowance, own.early_allowance) = (allowance, allowance - early);
            own.spills = Vec::new();
            own.outside = 0;
        }
        Ok(())
    }
}

/// The life of a worker other than the leader. It starts out waiting at the safepoint after `round`.
fn follow(shared: &Shared, number: usize, deque: Deque<Word>, mut round: u64) {
    let mut worker = Worker::new(shared, number, deque, None);
    while let Some(state) = shared.await_release(number, &mut round) {
        worker.own = state;
        worker.resume(true);
        worker.work();
        worker.park();
        shared.arrive(number, std::mem::take(&mut worker.own));
    }
}
