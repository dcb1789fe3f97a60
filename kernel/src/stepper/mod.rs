//! The stepper: the engine that defines the kernel's meaning, one rewrite at a time.

mod apply;
mod cheap;
mod choice;
mod machine;
mod mismatch;
mod need;
mod rewrite;
mod verdict;
mod walk;

pub use choice::{Choice, Strategy};
pub use machine::{Action, Machine, Redex};
pub use mismatch::{Match, Mismatch, Wanted};
pub use verdict::Verdict;
pub use walk::{Cursor, Progress};

use std::time::Duration;

use hashbrown::HashSet;

use self::cheap::CheapRewrites;
use crate::{
    Backtrace, Failure, Flags, Goal, Graph, Host, Limit, Limits, Marking, NodeId, Observer, Origin,
    Program, RuleError, Stop, SymbolId,
};

/// The least that is allocated between two collections, small enough to stay in cache.
const MIN_ALLOWANCE: usize = 1 << 18;
/// How many choices a strategy makes between two looks at the clock and the interrupt.
const POLL_INTERVAL: u32 = 1 << 10;

/// A run of one goal under one strategy.
pub struct Stepper<'p, S> {
    machine: Machine<'p>,
    strategy: S,
    limits: Limits,
    /// The size of graph that calls for a collection.
    threshold: usize,
    until_poll: u32,
    collects_always: bool,
    collection_time: Duration,
    cheap: Option<CheapRewrites>,
    /// What is wrong with the goal, if anything.
    refusal: Option<RuleError>,
}

impl<'p, S: Strategy> Stepper<'p, S> {
    /// Builds the goal's graph. If the goal is not [valid](Goal::validate), every step fails.
    pub fn new(program: &'p Program, goal: &Goal, strategy: S, limits: Limits) -> Self {
        let refusal = goal.validate(program).err();
        let empty = Goal::constant(SymbolId::FALSE, Marking::Idle, Origin::default());
        let goal = if refusal.is_some() { &empty } else { goal };
        let machine = Machine::new(program, goal, &strategy, limits.memory);
        let threshold = machine.graph.bytes() + MIN_ALLOWANCE;
        Stepper {
            machine,
            strategy,
            limits,
            threshold,
            until_poll: 0,
            collects_always: false,
            collection_time: Duration::ZERO,
            cheap: None,
            refusal,
        }
    }

    /// The time that has gone on collecting garbage.
    pub fn collection_time(&self) -> Duration {
        self.collection_time
    }

    /// Collects before every choice of the strategy, to flush out nodes that it forgets to hold.
    pub fn collect_always(&mut self) {
        self.collects_always = true;
        self.threshold = 0;
    }

    /// Lets the collector make cheap and sums, if the program declares them free and the strategy is the
    /// functional one. No observer sees those, so it does not where there is a limit on rewrites.
    pub fn rewrite_when_collecting(&mut self) {
        let program = self.machine.program;
        let may = program.declarations().cheap_rewrites_are_free
            && self.strategy.is_functional()
            && self.limits.steps.is_none();
        self.cheap = may.then(|| CheapRewrites::of(program));
    }

    /// Rewrites until the strategy finds nothing more to do.
    pub fn run(&mut self, host: &mut dyn Host, mut observer: impl Observer) -> Result<(), Stop> {
        while self.step(host, &mut observer)? {}
        Ok(())
    }

    /// Makes one rewrite, and says whether there was one to make.
    #[inline(always)]
    pub fn step(&mut self, host: &mut dyn Host, mut observer: impl Observer) -> Result<bool, Stop> {
        loop {
            if self.until_poll == 0 || self.machine.graph.bytes() > self.threshold {
                self.safe_point()?;
            }
            self.until_poll -= 1;
            match self.strategy.choose(&mut self.machine)? {
                Choice::Rewrite(redex) => {
                    if let Some(steps) = &mut self.limits.steps {
                        *steps = steps.checked_sub(1).ok_or(Limit::Steps)?;
                    }
                    observer.rewriting(&self.machine, &redex);
                    let built = self.machine.rewrite(&redex, host)?;
                    observer.rewritten(&self.machine, &redex, built);
                    return Ok(true);
                }
                Choice::Unmatched(node) => observer.unmatched(&self.machine, node),
                Choice::Pause => self.until_poll = 0,
                Choice::Done => return Ok(false),
            }
        }
    }

    /// The program and the graph as they stand.
    pub fn machine(&self) -> &Machine<'p> {
        &self.machine
    }

    /// The calls that the strategy is at work on.
    pub fn backtrace(&self) -> Backtrace {
        let Machine { graph, registers, .. } = &self.machine;
        let mut held = Vec::new();
        self.strategy.hold(&mut held);
        let latest = held.pop().filter(|&node| self.machine.is_pending(graph.resolve(node)));
        // A call that waits for an argument is a blackhole, and is in the registers of those that wait for it.
        let mut seen = HashSet::new();
        let is_waiting =
            |node: &NodeId| self.machine.flags(*node).any(Flags::BLACKHOLE) && seen.insert(*node);
        let mut calls =
            Vec::from_iter(held.into_iter().chain(registers.iter().copied()).filter(is_waiting));
        calls.extend(latest);
        let top = calls.iter().rev().take(Backtrace::MAX_CALLS);
        Backtrace { places: top.map(|&node| graph.origin(node)).collect(), depth: calls.len() }
    }

    /// The strategy.
    pub fn strategy(&self) -> &S {
        &self.strategy
    }

    /// The limits, less the rewrites made so far.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The graph as it stands.
    pub fn into_graph(self) -> Graph {
        self.machine.graph
    }

    /// The only place where nodes are freed: between choices, everything in use is held.
    #[cold]
    fn safe_point(&mut self) -> Result<(), Stop> {
        if let Some(error) = &self.refusal {
            return Err(Failure::Goal(error.clone()).at(Origin::default()));
        }
        self.until_poll = POLL_INTERVAL;
        self.limits.poll()?;
        let stacks = self.machine.stack_bytes() + self.strategy.bytes();
        let bytes = self.machine.graph.bytes();
        if bytes <= self.threshold && bytes + stacks <= self.limits.memory {
            return Ok(());
        }

        if let Some(cheap) = &self.cheap {
            cheap.make(&mut self.machine.graph);
        }
        let mut held = Vec::new();
        self.strategy.hold(&mut held);
        let start = self.limits.clock.now();
        self.machine.collect(held);
        self.collection_time += self.limits.clock.now() - start;

        let graph = &mut self.machine.graph;
        let live = graph.bytes() + stacks;
        let room = self.limits.memory.saturating_sub(live);
        // With less room than this, the run would do little but collect.
        if room < live / 8 {
            return Err(Limit::Memory.into());
        }
        let free = graph.arena_bytes().saturating_sub(graph.bytes());
        let allowance = live.max(free).max(MIN_ALLOWANCE).min(room);
        graph.make_room(allowance)?;
        self.threshold = if self.collects_always { 0 } else { graph.bytes() + allowance };
        Ok(())
    }
}
