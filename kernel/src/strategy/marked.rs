//! The marked strategy, which rewrites where Dactl's control markings say.

use std::collections::VecDeque;

use super::random::Rng;
use super::{Choice, Strategy};
use crate::{Flags, Graph, Machine, Marking, NodeId, Progress, Stop};

/// The least number of steps in a slice of the fair schedule.
const SLICE: usize = 2048;
/// How many results that nobody waits for end a slice early.
const UNHEARD_PER_SLICE: u8 = 4;

/// The order in which active nodes are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// The newest first, which keeps the graph small. After each slice the oldest gets its turn, so
    /// none starves.
    #[default]
    Fair,
    /// In cycles, each of which takes every node that was active when it began.
    Cycles,
    /// At random, from this seed.
    Random(u64),
}

/// Matches at active nodes only. One that matches is rewritten, and one that does not notifies.
#[derive(Debug)]
pub struct Marked {
    schedule: Schedule,
    /// The active nodes, oldest first. They stay alive whether or not the root reaches them.
    active: VecDeque<NodeId>,
    /// A buffer for those that are about to join them.
    woken: Vec<NodeId>,
    /// The steps left in this slice or cycle.
    left: usize,
    unheard: u8,
    cycles: u64,
    rng: Rng,
}

impl Marked {
    /// The strategy under a schedule.
    pub fn new(schedule: Schedule) -> Marked {
        let rng = Rng::new(if let Schedule::Random(seed) = schedule { seed } else { 0 });
        let left = if schedule == Schedule::Fair { SLICE } else { 0 };
        Marked {
            schedule,
            active: VecDeque::new(),
            woken: Vec::new(),
            left,
            unheard: 0,
            cycles: 0,
            rng,
        }
    }

    /// How many cycles have begun under [`Schedule::Cycles`].
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    fn admit(&mut self, machine: &mut Machine) {
        machine.take_woken(&mut self.woken);
        if self.schedule == Schedule::Fair {
            // Calls run from left to right, but after data, which may wake its consumer.
            self.woken.reverse();
            self.woken.sort_by_key(|&node| !machine.is_pending(node));
        }
        self.active.extend(self.woken.drain(..));
    }

    fn take(&mut self, graph: &Graph) -> Option<NodeId> {
        loop {
            let count = self.active.len();
            let begins = self.left == 0;
            let node = match self.schedule {
                Schedule::Fair if !begins => self.active.pop_back(),
                Schedule::Fair | Schedule::Cycles => self.active.pop_front(),
                Schedule::Random(_) => self.active.swap_remove_back(self.rng.below(count)),
            }?;
            // A node that was redirected has lost its marking.
            let is_active = graph.marking(node) == Marking::Active;
            if begins && is_active {
                // Each slice opens another branch. Longer slices for more branches bound their number
                // by the square root of the steps.
                self.left = if self.schedule == Schedule::Cycles { count } else { SLICE + count };
                self.unheard = 0;
                self.cycles += 1;
            }
            self.left = self.left.saturating_sub(1);
            if is_active {
                return Some(node);
            }
        }
    }

    fn notify(&mut self, machine: &mut Machine, node: NodeId) {
        let graph = machine.graph();
        // Data that nobody is waiting for means a producer is ahead of its consumer. Cutting its
        // slice short lets even a much slower consumer catch up, so the stream does not pile up.
        if self.schedule == Schedule::Fair
            && !graph.is_awaited(node)
            && !graph.arcs(node).is_empty()
        {
            self.unheard += 1;
            if self.unheard >= UNHEARD_PER_SLICE {
                self.left = 0;
            }
        }
        machine.notify(node);
    }
}

impl Strategy for Marked {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        self.admit(machine);
        let Some(node) = self.take(machine.graph()) else { return Ok(Choice::Done) };
        if machine.is_pending(node) {
            let mut cursor = machine.begin(node);
            loop {
                match machine.walk(&mut cursor, Flags::NONE) {
                    Progress::Matched(redex) => return Ok(Choice::Rewrite(redex)),
                    // Nothing is evaluated under markings, so terms are compared as they stand.
                    Progress::Compares { left, right, .. }
                        if machine.graph().same_term(left, machine.graph(), right) => {}
                    Progress::Compares { otherwise, .. } => cursor.step = otherwise,
                    Progress::Failed | Progress::Needs(_) => break machine.abandon(cursor),
                }
            }
        }
        self.notify(machine, node);
        Ok(Choice::Unmatched(node))
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(&self.active);
    }

    fn bytes(&self) -> usize {
        self.active.len() * size_of::<NodeId>()
    }

    fn follows_markings(&self) -> bool {
        true
    }
}
