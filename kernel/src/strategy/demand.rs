//! The functional and innermost strategies. Both keep a stack of what is being evaluated and why,
//! so that each choice goes on from where the last one stopped.

use super::{Choice, Strategy};
use crate::graph::Flags;
use crate::matching::StepId;
use crate::stepper::{Cursor, Progress};
use crate::{Failure, Machine, NodeId, Stop, Stuck};

/// Lazy evaluation: rules in order, and a call only when a pattern or the result needs it.
pub type Functional = Demand<false>;

/// Eager evaluation: the arguments of a node from left to right, then the node. The branches of
/// `If` wait for its test.
pub type Innermost = Demand<true>;

/// How many tasks one choice may take up before it lets the stepper check the limits.
const PATIENCE: usize = 1 << 12;

/// See [`Functional`] and [`Innermost`].
#[derive(Debug, Default)]
pub struct Demand<const EAGER: bool> {
    tasks: Vec<Task>,
    /// The count of side effects when the last walk from the root began.
    pass: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    /// Take the node and all below it to normal form.
    Normalise(NodeId),
    /// Take the node to strong root normal form.
    Evaluate(NodeId),
    /// Evaluate its arguments from this one on, and then the node.
    Arguments(NodeId, u32),
    /// Go on matching, unless the count of side effects is no longer this.
    Match(Cursor, u32),
    /// If the nodes differ, send the match below to this step.
    Compare(NodeId, NodeId, StepId),
}

impl<const EAGER: bool> Strategy for Demand<EAGER> {
    #[inline(always)]
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        // A side effect can make a redex of a call that the walk has passed, so it walks again.
        if self.tasks.is_empty() && self.pass != Some(machine.side_effects) {
            if self.pass.replace(machine.side_effects).is_some() {
                machine.graph.clear_everywhere(Flags::VISITED);
            }
            self.tasks.push(Task::Normalise(machine.graph.root()));
        }
        if self.tasks.is_empty() { Ok(Choice::Done) } else { self.advance(machine) }
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        for task in &self.tasks {
            match *task {
                Task::Normalise(node) | Task::Evaluate(node) | Task::Arguments(node, _) => {
                    nodes.push(node)
                }
                Task::Compare(left, right, _) => nodes.extend([left, right]),
                Task::Match(..) => {}
            }
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.tasks[..])
    }
}

impl Functional {
    /// Sets out to evaluate one call, for a strategy that has met a rule with conditions.
    pub(super) fn take_up(&mut self, node: NodeId) {
        self.tasks.push(Task::Evaluate(node));
    }

    /// The next choice for the call that was taken up, until it is rewritten or found stuck.
    pub(super) fn pursue<'p>(
        &mut self,
        machine: &mut Machine<'p>,
    ) -> Result<Option<Choice<'p>>, Stop> {
        if self.tasks.is_empty() {
            return Ok(None);
        }
        let choice = self.advance(machine)?;
        if let (Choice::Rewrite(_), [_]) = (choice, &self.tasks[..]) {
            self.tasks.clear();
        }
        Ok(Some(choice))
    }
}

impl<const EAGER: bool> Demand<EAGER> {
    #[inline]
    fn unready() -> Flags {
        if EAGER { Flags::PENDING | Flags::FRESH } else { Flags::PENDING }
    }

    #[inline(always)]
    fn advance<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        for _ in 0..PATIENCE {
            let Some(task) = self.tasks.pop() else { break };
            let cursor = match task {
                Task::Evaluate(node) => self.evaluate(machine, node)?,
                Task::Arguments(node, next) => self.arguments(machine, node, next),
                Task::Match(cursor, side_effects) if side_effects == machine.side_effects => {
                    Some(cursor)
                }
                Task::Match(cursor, _) => self.restart(machine, cursor),
                Task::Normalise(node) => self.normalise(machine, node),
                Task::Compare(left, right, otherwise) => {
                    self.compare(machine, left, right, otherwise)
                }
            };
            match cursor.and_then(|cursor| self.follow(machine, cursor)) {
                Some(Choice::Unmatched(node)) => return machine.unmatched(node),
                Some(choice) => return Ok(choice),
                None => {}
            }
        }
        Ok(Choice::Pause)
    }

    // Each task gives back the match to go on with, if it leads to one.

    #[inline(always)]
    fn evaluate(&mut self, machine: &mut Machine, node: NodeId) -> Result<Option<Cursor>, Stop> {
        let node = machine.graph.resolve(node);
        let flags = machine.flags_mut(node);
        if !flags.any(Self::unready()) {
            return Ok(None);
        }
        if flags.any(Flags::BUSY) {
            return Err(Failure::SelfDependent.at(machine.graph.origin(node)));
        }
        flags.clear(Flags::FRESH);
        if flags.any(Flags::PENDING) {
            flags.set(Flags::BUSY);
        }
        Ok(if EAGER { self.arguments(machine, node, 0) } else { Some(machine.begin(node)) })
    }

    fn arguments(&mut self, machine: &mut Machine, node: NodeId, next: u32) -> Option<Cursor> {
        if machine.graph.resolve(node) != node {
            self.tasks.push(Task::Evaluate(node));
            return None;
        }
        let builtin = machine.graph.symbol(node).and_then(|symbol| machine.program[symbol].builtin);
        let strict = builtin.map_or(usize::MAX, |builtin| builtin.operands().len());
        let unready = (0..)
            .zip(machine.graph.successors(node))
            .take(strict)
            .skip(next as usize)
            .find(|&(_, argument)| Self::can_take_up(machine, argument));
        match unready {
            Some((position, argument)) => {
                self.tasks.extend([Task::Arguments(node, position + 1), Task::Evaluate(argument)]);
                None
            }
            None => machine.flags(node).any(Flags::BUSY).then(|| machine.begin(node)),
        }
    }

    /// An argument that is also an ancestor is left alone, until a pattern needs it.
    fn can_take_up(machine: &Machine, node: NodeId) -> bool {
        machine.flags(node).any(Self::unready()) && !machine.flags(node).any(Flags::BUSY)
    }

    /// What the match has seen so far may have been redirected since.
    fn restart(&mut self, machine: &mut Machine, cursor: Cursor) -> Option<Cursor> {
        let root = machine.root_of(cursor);
        machine.abandon(cursor);
        machine.flags_mut(root).clear(Flags::BUSY);
        self.tasks.push(Task::Evaluate(root));
        None
    }

    fn normalise(&mut self, machine: &mut Machine, node: NodeId) -> Option<Cursor> {
        let node = machine.graph.resolve(node);
        let flags = machine.flags_mut(node);
        if flags.any(Self::unready()) {
            self.tasks.extend([Task::Normalise(node), Task::Evaluate(node)]);
        } else if !flags.any(Flags::VISITED) {
            flags.set(Flags::VISITED);
            self.tasks.extend(machine.graph.successors(node).rev().map(Task::Normalise));
        }
        None
    }

    fn compare(
        &mut self,
        machine: &Machine,
        left: NodeId,
        right: NodeId,
        otherwise: StepId,
    ) -> Option<Cursor> {
        let graph = &machine.graph;
        let (left, right) = (graph.resolve(left), graph.resolve(right));
        let unready = |&node: &NodeId| machine.flags(node).any(Self::unready());
        if let Some(node) = [left, right].into_iter().find(unready) {
            self.tasks.extend([Task::Compare(left, right, otherwise), Task::Evaluate(node)]);
        } else if left == right {
            // One node has one normal form, and this ends the comparison of a cycle with itself.
        } else if graph.same_label(left, right) {
            let pairs = graph.successors(left).zip(graph.successors(right));
            self.tasks
                .extend(pairs.rev().map(|(left, right)| Task::Compare(left, right, otherwise)));
        } else {
            while self.tasks.pop_if(|task| matches!(task, Task::Compare(..))).is_some() {}
            if let Some(Task::Match(cursor, _)) = self.tasks.last_mut() {
                cursor.step = otherwise;
            }
        }
        None
    }

    #[inline(always)]
    fn follow<'p>(&mut self, machine: &mut Machine<'p>, mut cursor: Cursor) -> Option<Choice<'p>> {
        let first = match machine.walk(&mut cursor, Self::unready()) {
            Progress::Matched(redex) => {
                machine.flags_mut(redex.node()).clear(Flags::BUSY);
                self.tasks.push(Task::Evaluate(redex.node()));
                return Some(Choice::Rewrite(redex));
            }
            Progress::Failed => return Some(self.give_up(machine, cursor)),
            Progress::Needs(node) => Task::Evaluate(node),
            Progress::Compares { left, right, otherwise } => Task::Compare(left, right, otherwise),
        };
        self.tasks.push(Task::Match(cursor, machine.side_effects));
        self.tasks.push(first);
        None
    }

    fn give_up<'p>(&mut self, machine: &mut Machine<'p>, cursor: Cursor) -> Choice<'p> {
        let root = machine.root_of(cursor);
        machine.abandon(cursor);
        machine.settle(root);
        if EAGER || machine.program.stuck() == Stuck::EvaluatesArguments {
            let arguments = machine.graph.successors(root).rev();
            self.tasks.extend(
                arguments.filter(|&node| Self::can_take_up(machine, node)).map(Task::Evaluate),
            );
        }
        Choice::Unmatched(root)
    }
}
