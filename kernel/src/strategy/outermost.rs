//! The strategies that rewrite redexes which lie below no other.

use super::survey::{Extent, rewrite_at, survey};
use super::{Choice, Functional, Strategy};
use crate::{Machine, NodeId, Stop};

/// Rewrites the leftmost redex that lies below no other.
pub type Outermost = Rounds<false>;

/// Rewrites all the redexes that lie below no other, and then looks again.
pub type ParallelOutermost = Rounds<true>;

/// See [`Outermost`] and [`ParallelOutermost`].
#[derive(Debug, Default)]
pub struct Rounds<const PARALLEL: bool> {
    /// What is left of this round, the next redex last.
    round: Vec<NodeId>,
    conditions: Functional,
}

impl<const PARALLEL: bool> Strategy for Rounds<PARALLEL> {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        if let Some(choice) = self.conditions.pursue(machine)? {
            return Ok(choice);
        }
        if self.round.is_empty() {
            let extent = if PARALLEL { Extent::Outermost } else { Extent::LeftmostOutermost };
            self.round = survey(machine, extent);
            self.round.reverse();
        }
        Ok(match self.round.pop() {
            Some(node) => rewrite_at(machine, node, &mut self.conditions, |_| 0),
            None => Choice::Done,
        })
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(&self.round);
        self.conditions.hold(nodes);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.round[..]) + self.conditions.bytes()
    }
}
