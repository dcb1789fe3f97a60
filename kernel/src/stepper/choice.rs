//! What the stepper asks of a strategy.

use crate::{Machine, NodeId, Redex, Stop, Stuck};

/// Picks the next redex. [`Machine::verdict`] says which there are at a node.
pub trait Strategy {
    /// What to do next. The stepper makes a rewrite before it asks again.
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop>;

    /// Adds the nodes that the strategy remembers between choices, so that they are not freed.
    fn hold(&self, _nodes: &mut Vec<NodeId>) {}

    /// The bytes that the strategy holds, which count against the memory limit.
    fn bytes(&self) -> usize {
        0
    }

    /// Whether rewrites must keep the markings of the graph up to date.
    fn follows_markings(&self) -> bool {
        false
    }

    /// Whether it keeps the order of the functional strategy, so that an update need not copy.
    fn is_functional(&self) -> bool {
        false
    }
}

/// What a strategy wants done.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Choice<'p> {
    /// Rewrite this.
    Rewrite(Redex<'p>),
    /// Tell the observer that this node matched no rule, and ask again.
    Unmatched(NodeId),
    /// Check the limits, and ask again.
    Pause,
    /// Nothing is left to do.
    Done,
}

impl<'p> Machine<'p> {
    /// What follows from a call being stuck.
    pub fn unmatched(&self, node: NodeId) -> Result<Choice<'p>, Stop> {
        match self.graph.symbol(node) {
            Some(symbol) if self.program.stuck() == Stuck::Fails => {
                Err(self.program.no_match(symbol))
            }
            _ => Ok(Choice::Unmatched(node)),
        }
    }
}

impl<S: Strategy + ?Sized> Strategy for Box<S> {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        (**self).choose(machine)
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        (**self).hold(nodes);
    }

    fn bytes(&self) -> usize {
        (**self).bytes()
    }

    fn follows_markings(&self) -> bool {
        (**self).follows_markings()
    }

    fn is_functional(&self) -> bool {
        (**self).is_functional()
    }
}
