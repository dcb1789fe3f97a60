//! One thread's part in a run: its queue, its nursery, and when it stops to poll.
//!
//! Compiled code calls a node that it activates, on the machine's stack. Told to stop, each call builds
//! the nodes that it had left out, and returns. So one mechanism, *unwinding*, serves fairness, deep
//! recursion, thieves and the collector, and none of those ever sees a stack.

mod build;
mod builtin;
mod export;
mod rewrite;
mod service;
mod vectors;

use std::sync::atomic::Ordering;
use std::thread;
use std::time::Duration;

use contractum_kernel::{Host, Stop};
use crossbeam_deque::{Steal, Worker as Deque};

pub(super) use self::export::export;
use self::rewrite::Buffers;
use crate::marked::code::Code;
use crate::marked::heap::{
    Address, Arcs, Header, LabelId, Mutator, Nodes, Outcome, Protocol, Space, WORD, Word,
    WorkStealing,
};
use crate::marked::plan::{Blueprint, Plan};
use crate::marked::registers::{Registers, SCRATCH_WORDS, STACK_BYTES};
use crate::marked::team::{MutatorState, Shared};
use crate::marked::usage::Usage;

/// In polls: the least time slice of a task, and how long a woken one waits for the one that has woken it.
const SLICE: u64 = 256;
const WAKING_DELAY: u64 = 16;
/// How many times as long a time slice is while the heap is growing.
const LONG_SLICE_FACTOR: u64 = 64;
/// The count of misses drops by one in so many polls, so that rules which are seldom used cause no compilation.
const MISS_DECAY_INTERVAL: u64 = 4;
/// Misses are counted in batches, since each count takes a rule out of the other workers' caches.
const MISSES_PER_REPORT: usize = 1024;
/// How far past its allowance the run-time allocates in the nursery, and the least size of a spill.
pub(super) const RESERVE_BYTES: u64 = 1 << 20;

#[repr(C)]
pub(super) struct Worker<'a> {
    pub(super) registers: Registers,
    pub(super) plan: &'a Plan<'a>,
    pub(super) shared: &'a Shared<'a>,
    pub(super) host: Option<&'a mut dyn Host>,
    buffers: Option<Box<Buffers>>,
    pub(super) own: MutatorState,
    pub(super) code: Option<&'a Code>,
    number: usize,
    deque: Deque<Word>,
    /// What the present task has made active, the first to be run first.
    woken: Vec<Word>,
    /// The misses that it has yet to count.
    missed: Vec<&'a Usage>,
    stack_base: usize,
    is_unwinding: bool,
    task_began: u64,
    slice_ends: u64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        shared: &'a Shared<'a>,
        number: usize,
        deque: Deque<Word>,
        host: Option<&'a mut dyn Host>,
    ) -> Box<Worker<'a>> {
        let globals = shared.globals.as_ptr().expose_provenance() as u64;
        let registers = Registers {
            fuel: 0,
            nursery: Default::default(),
            private: 0,
            is_shared: 0,
            globals,
            services: service::addresses(),
            scratch: [0; SCRATCH_WORDS],
        };
        Box::new(Worker {
            registers,
            plan: shared.plan,
            shared,
            host,
            buffers: None,
            own: MutatorState::default(),
            code: None,
            number,
            deque,
            woken: Vec::new(),
            missed: Vec::new(),
            stack_base: 0,
            is_unwinding: false,
            task_began: 0,
            slice_ends: SLICE,
        })
    }

    pub(super) fn global(&self, position: usize) -> Word {
        self.shared.globals[position].get()
    }

    /// Makes the global nodes and the graph of a goal, and gives its root.
    pub(super) fn build_goal(&mut self, goal: &Blueprint) -> Word {
        for (slot, &label) in self.shared.globals.iter().zip(&self.plan.globals) {
            slot.set(self.mutable_node(Header::new(label, 0), []));
        }
        self.with_buffers(|worker, buffers| worker.take_over(buffers, goal, false)).word
    }

    /// Takes up its state after a safepoint.
    pub(super) fn resume(&mut self, is_shared: bool) {
        self.registers.nursery = self.own.nursery.cursor;
        self.registers.is_shared = is_shared.into();
        self.code = self.shared.tiers.code(is_shared);
        self.own.tasks.drain(..).for_each(|task| self.deque.push(task));
        if std::mem::take(&mut self.own.must_rotate) {
            self.slice_ends = self.own.polls;
        }
    }

    /// Puts all that the collector must see in its [`MutatorState`].
    pub(super) fn park(&mut self) {
        self.report_misses();
        self.own.nursery.cursor = self.registers.nursery;
        let first = self.own.tasks.len();
        self.own.tasks.extend(self.woken.drain(..).chain(std::iter::from_fn(|| self.deque.pop())));
        self.own.tasks[first..].reverse();
    }

    /// Runs tasks until a safepoint is requested, or none is left.
    pub(super) fn work(&mut self) {
        self.stack_base = stack_position();
        self.registers.fuel = self.shared.fuel;
        while !self.shared.is_safepoint_requested() {
            let Some(task) = self.next_task() else { return self.shared.request_safepoint() };
            self.task_began = self.own.polls;
            self.run(task);
            if !self.is_unwinding && self.spend_fuel() && self.is_time_to_collect() {
                self.shared.request_safepoint();
            }
            if std::mem::take(&mut self.is_unwinding) {
                self.registers.fuel = self.shared.fuel;
            }
        }
    }

    /// A collection that is nearly due is best made while the others have nothing to do. None of them
    /// then has to unwind, and little is alive.
    fn is_time_to_collect(&self) -> bool {
        self.shared.is_collection_near()
            && self.woken.len() <= 1
            && self.has_nothing_to_steal()
            && self.shared.has_one_busy_worker()
    }

    /// The newest task, which keeps the graph small. After each time slice it is the oldest, so none starves.
    fn next_task(&mut self) -> Option<Word> {
        let is_slice_over = self.own.polls >= self.slice_ends;
        let kept = usize::from(!is_slice_over).min(self.woken.len());
        self.woken.drain(kept..).rev().for_each(|task| self.deque.push(task));
        let oldest = is_slice_over.then(|| {
            // Longer time slices for more tasks bound how many branches are open.
            let length = SLICE + self.deque.len() as u64 / 4;
            self.slice_ends = self.own.polls
                + if self.own.has_long_slices { LONG_SLICE_FACTOR * length } else { length };
            self.shared.stealers[self.number].steal().success()
        });
        oldest
            .flatten()
            .or_else(|| self.woken.pop())
            .or_else(|| self.deque.pop())
            .or_else(|| self.is_shared().then(|| self.find_work()).flatten())
    }

    fn run(&mut self, task: Word) {
        let Some(header) = self.lock(task) else { return };
        if self.plan[header.label()].function.is_some() {
            _ = self.call(task, header)
        } else {
            self.fail((task, header))
        }
    }

    /// Rewrites a locked call until it has notified, or must wait.
    pub(super) fn call(&mut self, node: Word, header: Header) -> Outcome {
        let arcs = self.arcs(node);
        self.unlock((
            node,
            header.without(Header::ACTIVE | Header::NOTIFIED).with(Header::RUNNING),
        ));
        // Compiled code has no node for its redex, and so no `^` arcs that are left over.
        let needs_node = header.has_waiting_arcs()
            && self.plan[header.label()]
                .function
                .as_ref()
                .is_some_and(|function| function.may_stay);
        self.end_privacy();
        let compiled = if needs_node { None } else { self.enter(header.label(), arcs) };
        match compiled {
            Some(outcome) => {
                self.complete(node, outcome);
                outcome
            }
            None => self.rewrite(header, arcs, Some(node)),
        }
    }

    /// Runs the code for a label, if there is any, on these arguments. Nothing that is
    /// [private](Self::end_privacy) may have been shown to others.
    pub(super) fn enter(&mut self, label: LabelId, arguments: Arcs) -> Option<Outcome> {
        let entry = self.code?.entry(label)?;
        // SAFETY: the code was compiled for this plan. It takes a worker, whose registers come first in
        // it, and as many words as the label has arguments.
        Some(unsafe { entry(std::ptr::from_mut(self).cast(), arguments.start()) })
    }

    /// The run-time does not track what it shows to others, so this precedes each step into compiled
    /// code. Only a poll that lets the task go on is known to have shown nothing.
    #[inline(always)]
    pub(super) fn end_privacy(&mut self) {
        self.registers.private =
            if self.is_shared() { self.registers.nursery.left() } else { u64::MAX };
    }

    /// `*word`. A call is only queued.
    pub(super) fn activate(&mut self, word: Word) -> Outcome {
        self.start(word, |worker, node, header| {
            worker.unlock((node, header.without(Header::NOTIFIED).with(Header::ACTIVE)));
            worker.enqueue(node);
            Outcome::pending(node)
        })
    }

    /// `*word`, where `idle_call` deals with a call that has no marking. That is given it locked.
    #[inline(always)]
    pub(super) fn start(
        &mut self,
        word: Word,
        idle_call: impl FnOnce(&mut Self, Word, Header) -> Outcome,
    ) -> Outcome {
        loop {
            let (node, header) = self.resolve(word);
            if header.is_none() {
                return Outcome::done(node);
            }
            let Some(header) = self.lock(node) else { continue };
            if !header.is_idle() {
                self.unlock((node, header));
                return Outcome::pending(node);
            }
            if self.plan[header.label()].function.is_some() {
                return idle_call(self, node, header);
            }
            self.fail((node, header));
            return Outcome::done(node);
        }
    }

    /// Counts a rewrite, and says whether the task may go on.
    #[inline(always)]
    pub(super) fn spend_fuel(&mut self) -> bool {
        self.registers.fuel -= 1;
        self.registers.fuel >= 0 || self.poll()
    }

    /// Says whether the task may go on. If not, the worker unwinds.
    #[cold]
    pub(super) fn poll(&mut self) -> bool {
        if !self.is_unwinding {
            self.count_poll();
            if !self.must_yield() {
                self.registers.fuel = self.shared.fuel;
                return true;
            }
        }
        self.unwind();
        false
    }

    fn must_yield(&self) -> bool {
        let polls = self.own.polls;
        self.shared.is_safepoint_requested()
            || self.has_nothing_to_steal() && self.shared.has_idle_worker()
            || polls >= self.slice_ends
            || !self.woken.is_empty() && polls >= self.task_began + WAKING_DELAY
            || self.stack_base.abs_diff(stack_position()) > STACK_BYTES
    }

    /// Sees to the limits, and requests a safepoint if one is due.
    fn count_poll(&mut self) {
        self.own.polls += 1;
        let decay = self.own.polls.is_multiple_of(MISS_DECAY_INTERVAL).into();
        self.own.misses = self.own.misses.saturating_sub(decay);
        if let Err(stop) = self.shared.limits.poll() {
            self.stop(stop);
        }
        let filled = self.own.filled(self.registers.nursery);
        if filled >= self.own.early_allowance {
            self.shared.announce_collection();
        }
        if filled >= self.own.allowance
            || self.own.misses > self.own.tolerated_misses
            || self.own.polls >= self.own.next_review
        {
            self.shared.request_safepoint();
        }
    }

    fn has_nothing_to_steal(&self) -> bool {
        self.is_shared() && self.deque.is_empty()
    }

    fn unwind(&mut self) {
        self.is_unwinding = true;
        self.registers.fuel = 0;
    }

    pub(super) fn stop(&mut self, stop: Stop) {
        self.shared.stop(stop);
        self.unwind();
    }

    pub(super) fn miss(&mut self, usage: &'a Usage) {
        self.own.misses += 1;
        self.missed.push(usage);
        if self.missed.len() == MISSES_PER_REPORT {
            self.report_misses();
        }
    }

    fn report_misses(&mut self) {
        self.missed.drain(..).for_each(Usage::miss);
    }

    pub(super) fn leave_for_host(&mut self, node: Word) {
        self.own.for_host.push(node);
        self.shared.request_safepoint();
    }

    pub(super) fn note_suspended(&mut self, nodes: impl IntoIterator<Item = Word>) {
        if !self.shared.options.waits_only_for_variables {
            self.own.suspended.extend(nodes);
        }
    }

    /// Counts memory that is not in the nursery towards the next collection.
    pub(super) fn count_outside(&mut self, bytes: u64) {
        self.own.outside += bytes;
        if self.own.filled(self.registers.nursery) >= self.own.allowance {
            self.registers.fuel = self.registers.fuel.min(0);
        }
    }

    /// The room past the reserve is for compiled code, which does not check.
    #[cold]
    fn spill(&mut self, bytes: u64) -> Address {
        self.count_outside(bytes);
        if let Some(address) =
            self.own.spills.last_mut().and_then(|spill| spill.cursor.claim(bytes, 0))
        {
            return address;
        }
        let mut spill = Space::allocated(bytes.max(RESERVE_BYTES));
        let address = spill.cursor.claim(bytes, 0).expect("it is large enough");
        self.own.spills.push(spill);
        address
    }
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Mutator for Worker<'_> {
    #[inline(always)]
    fn is_shared(&self) -> bool {
        self.registers.is_shared != 0
    }

    #[inline(always)]
    fn arity(&self, label: LabelId) -> usize {
        self.plan.shapes.arities[label]
    }

    #[inline(always)]
    fn claim(&mut self, words: usize) -> Address {
        let bytes = words as u64 * WORD;
        self.registers.nursery.claim(bytes, self.own.slack).unwrap_or_else(|| self.spill(bytes))
    }

    #[inline(always)]
    fn enqueue(&mut self, node: Word) {
        self.woken.push(node);
    }
}

impl WorkStealing for Worker<'_> {
    fn count_busy(&self, change: isize) -> isize {
        if change == 0 {
            self.shared.busy.load(Ordering::SeqCst)
        } else {
            self.shared.busy.fetch_add(change, Ordering::SeqCst) + change
        }
    }

    fn has_task_to_steal(&self) -> bool {
        self.shared.stealers.iter().any(|stealer| !stealer.is_empty())
    }

    fn steal(&self) -> Option<Word> {
        let (before, after) = self.shared.stealers.split_at(self.number);
        after.iter().chain(before).map(|stealer| stealer.steal()).find_map(Steal::success)
    }

    fn must_stop(&self) -> bool {
        self.shared.is_safepoint_requested()
    }

    fn rest(&self, rounds: u32) {
        match rounds {
            0..200 => (0..20).for_each(|_| std::hint::spin_loop()),
            200..400 => thread::yield_now(),
            _ => thread::sleep(Duration::from_micros(50)),
        }
    }
}
