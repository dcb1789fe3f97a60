//! The functional and innermost strategies. Both keep a stack of what is being evaluated and why,
//! so that each choice goes on from where the last one stopped.

use super::{Choice, Strategy};
use crate::matching::StepId;
use crate::{Cursor, Failure, Flags, Machine, NodeId, Progress, Redex, Stop, Stuck};

/// Lazy evaluation: rules in order, and a call only when a pattern or the result needs it.
pub type Functional = Demand<false>;

/// Eager evaluation: the arguments of a node from left to right, then the node. The branches of
/// `If` wait for its test.
pub type Innermost = Demand<true>;

/// How many tasks one choice may take up before it lets the stepper check the limits.
const TASKS_PER_CHOICE: usize = 1 << 12;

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
    /// Match the calls on the machine's agenda, until only so many are left.
    Agenda(u32),
    /// Go on matching, unless the count of side effects is no longer this.
    Match(Cursor, u32),
    /// If the nodes differ, send the match below to this step.
    Compare(NodeId, NodeId, StepId),
}

/// What a task leads to.
enum Lead {
    /// A call to be matched.
    Call(NodeId),
    /// A match to go on with.
    Match(Cursor),
}

impl<const EAGER: bool> Strategy for Demand<EAGER> {
    #[inline(always)]
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        // A side effect can make a redex of a call that the walk has passed, so it walks again.
        if self.tasks.is_empty() && self.pass != Some(machine.side_effects()) {
            if self.pass.replace(machine.side_effects()).is_some() {
                machine.clear_flags(Flags::VISITED);
            } else if EAGER {
                machine.keep_agenda();
            }
            self.tasks.push(Task::Normalise(machine.graph().root()));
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
                Task::Match(..) | Task::Agenda(_) => {}
            }
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.tasks[..])
    }

    fn is_functional(&self) -> bool {
        !EAGER
    }
}

impl Functional {
    /// Sets out to evaluate one call, for a strategy that has met a rule with conditions.
    pub fn take_up(&mut self, node: NodeId) {
        self.tasks.push(Task::Evaluate(node));
    }

    /// The next choice for the call that was taken up, until it is rewritten or found stuck.
    pub fn pursue<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Option<Choice<'p>>, Stop> {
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
        for _ in 0..TASKS_PER_CHOICE {
            let lead = match self.listed_call(machine) {
                Some(node) => Some(Lead::Call(node)),
                None if let Some(task) = self.tasks.pop() => self.start(machine, task)?,
                None => break,
            };
            let mut cursor = match lead {
                None => continue,
                Some(Lead::Match(cursor)) => cursor,
                Some(Lead::Call(node)) => match machine.ready_builtin(node, Self::unready()) {
                    Some(redex) => return Ok(self.pick(machine, redex)),
                    None => machine.begin(node),
                },
            };
            let first = match machine.walk(&mut cursor, Self::unready()) {
                Progress::Matched(redex) => return Ok(self.pick(machine, redex)),
                Progress::Failed => {
                    let root = self.abandon(machine, cursor);
                    return machine.unmatched(root);
                }
                Progress::Needs(node) => Task::Evaluate(node),
                Progress::Compares { left, right, otherwise } => {
                    Task::Compare(left, right, otherwise)
                }
            };
            self.tasks.push(Task::Match(cursor, machine.side_effects()));
            self.tasks.push(first);
        }
        Ok(Choice::Pause)
    }

    /// The next call on the agenda, if that is the task at hand. Its arguments are evaluated.
    #[inline(always)]
    fn listed_call(&self, machine: &mut Machine) -> Option<NodeId> {
        let Some(&Task::Agenda(length)) = self.tasks.last().filter(|_| EAGER) else { return None };
        let node = machine.next_on_agenda(length)?;
        machine.flags_mut(node).set(Flags::BLACKHOLE);
        Some(node)
    }

    #[inline(always)]
    fn start(&mut self, machine: &mut Machine, task: Task) -> Result<Option<Lead>, Stop> {
        Ok(match task {
            Task::Evaluate(node) => self.evaluate(machine, node)?,
            Task::Arguments(node, _) if machine.graph().resolve(node) != node => {
                self.evaluate(machine, node)?
            }
            Task::Arguments(node, next) => self.arguments(machine, node, next),
            Task::Agenda(_) => None,
            Task::Match(cursor, side_effects) if side_effects == machine.side_effects() => {
                Some(Lead::Match(cursor))
            }
            Task::Match(cursor, _) => self.restart(machine, cursor),
            Task::Normalise(node) => self.normalise(machine, node),
            Task::Compare(left, right, otherwise) => self.compare(machine, left, right, otherwise),
        })
    }

    #[inline(always)]
    fn pick<'p>(&mut self, machine: &mut Machine, redex: Redex<'p>) -> Choice<'p> {
        machine.flags_mut(redex.node()).clear(Flags::BLACKHOLE);
        if !(EAGER && machine.will_list_calls(&redex)) {
            self.tasks.push(Task::Evaluate(redex.node()));
        } else if !matches!(self.tasks.last(), Some(Task::Agenda(_))) {
            self.tasks.push(Task::Agenda(machine.agenda_length()));
        }
        Choice::Rewrite(redex)
    }

    #[inline(always)]
    fn evaluate(&mut self, machine: &mut Machine, node: NodeId) -> Result<Option<Lead>, Stop> {
        let node = machine.graph().resolve(node);
        let flags = machine.flags_mut(node);
        if !flags.any(Self::unready()) {
            return Ok(None);
        }
        if flags.any(Flags::BLACKHOLE) {
            return Err(Failure::SelfDependent.at(machine.graph().origin(node)));
        }
        flags.clear(Flags::FRESH);
        if flags.any(Flags::PENDING) {
            flags.set(Flags::BLACKHOLE);
        }
        Ok(if EAGER { self.arguments(machine, node, 0) } else { Some(Lead::Call(node)) })
    }

    /// Goes down to the first call whose arguments are all evaluated.
    #[inline(always)]
    fn arguments(
        &mut self,
        machine: &mut Machine,
        mut node: NodeId,
        mut next: u32,
    ) -> Option<Lead> {
        while let Some((position, argument)) = Self::unready_argument(machine, node, next) {
            let flags = machine.flags_mut(argument);
            flags.clear(Flags::FRESH);
            if flags.any(Flags::PENDING) {
                flags.set(Flags::BLACKHOLE);
            } else if Self::unready_argument(machine, argument, 0).is_none() {
                next = position + 1;
                continue;
            }
            self.tasks.push(Task::Arguments(node, position + 1));
            (node, next) = (argument, 0);
        }
        machine.flags(node).any(Flags::BLACKHOLE).then_some(Lead::Call(node))
    }

    /// The first from this position on that is to be evaluated before the node.
    #[inline(always)]
    fn unready_argument(machine: &Machine, node: NodeId, from: u32) -> Option<(u32, NodeId)> {
        let arcs = machine.graph().arcs(node);
        for position in from..arcs.len() as u32 {
            let argument = machine.graph().resolve(arcs[position as usize].target());
            if Self::can_take_up(machine, argument) {
                let builtin = machine
                    .graph()
                    .symbol(node)
                    .and_then(|symbol| machine.program()[symbol].builtin);
                let is_strict =
                    builtin.is_none_or(|builtin| (position as usize) < builtin.operands().len());
                return is_strict.then_some((position, argument));
            }
        }
        None
    }

    /// An argument that is also an ancestor is left alone, until a pattern needs it.
    #[inline(always)]
    fn can_take_up(machine: &Machine, node: NodeId) -> bool {
        machine.flags(node).any(Self::unready()) && !machine.flags(node).any(Flags::BLACKHOLE)
    }

    /// What the match has seen so far may have been redirected since.
    fn restart(&mut self, machine: &mut Machine, cursor: Cursor) -> Option<Lead> {
        let root = machine.root_of(cursor);
        machine.abandon(cursor);
        machine.flags_mut(root).clear(Flags::BLACKHOLE);
        self.tasks.push(Task::Evaluate(root));
        None
    }

    fn normalise(&mut self, machine: &mut Machine, node: NodeId) -> Option<Lead> {
        let node = machine.graph().resolve(node);
        let flags = machine.flags_mut(node);
        if flags.any(Self::unready()) {
            self.tasks.extend([Task::Normalise(node), Task::Evaluate(node)]);
        } else if !flags.any(Flags::VISITED) {
            flags.set(Flags::VISITED);
            self.tasks.extend(machine.graph().successors(node).rev().map(Task::Normalise));
        }
        None
    }

    fn compare(
        &mut self,
        machine: &Machine,
        left: NodeId,
        right: NodeId,
        otherwise: StepId,
    ) -> Option<Lead> {
        let graph = machine.graph();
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

    fn abandon(&mut self, machine: &mut Machine, cursor: Cursor) -> NodeId {
        let root = machine.root_of(cursor);
        machine.abandon(cursor);
        machine.settle(root);
        if EAGER || machine.program().stuck() == Stuck::EvaluatesArguments {
            let arguments = machine.graph().successors(root).rev();
            self.tasks.extend(
                arguments.filter(|&node| Self::can_take_up(machine, node)).map(Task::Evaluate),
            );
        }
        root
    }
}
