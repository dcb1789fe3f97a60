//! The strategies that rewrite redexes which lie below no other.

use hashbrown::HashMap;

use super::frontier::Frontier;
use super::survey::{Extent, rewrite_at, subject, survey};
use super::{Choice, Functional, Strategy};
use crate::{Flags, Machine, NodeId, Stop, Verdict};

/// Rewrites the leftmost redex that lies below no other.
///
/// It keeps the path to the last one, and goes back only to the highest call there that the rewrite may
/// have changed. All to the left of the path is in normal form, and is flagged so.
#[derive(Debug, Default)]
pub struct Outermost {
    /// Each node, and the position of the arc that leads on.
    path: Vec<(NodeId, usize)>,
    depths: HashMap<NodeId, usize>,
    /// For each call, the least depth of one whose verdict depends on it.
    watchers: HashMap<NodeId, usize>,
    side_effects: u32,
    conditions: Functional,
}

/// Rewrites all the redexes that lie below no other, and then looks again.
#[derive(Debug)]
pub struct ParallelOutermost {
    /// What is left of this round, the next redex last.
    round: Vec<NodeId>,
    frontier: Frontier,
    conditions: Functional,
}

impl Strategy for Outermost {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        let choice = match self.conditions.pursue(machine)? {
            Some(choice) => choice,
            None => match self.next_redex(machine) {
                Some(node) => rewrite_at(machine, node, &mut self.conditions, |_| 0),
                None => Choice::Done,
            },
        };
        if let Some(node) = subject(&choice) {
            self.note_change(node);
        }
        Ok(choice)
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(self.depths.keys());
        self.conditions.hold(nodes);
    }

    fn bytes(&self) -> usize {
        4 * size_of_val(&self.path[..]) + self.conditions.bytes()
    }
}

impl Outermost {
    fn next_redex(&mut self, machine: &mut Machine) -> Option<NodeId> {
        if std::mem::replace(&mut self.side_effects, machine.side_effects()) != self.side_effects {
            machine.clear_flags(Flags::VISITED);
            self.go_back(0);
        }
        self.descend(machine).or_else(|| {
            self.go_back(0);
            survey(machine, Extent::LeftmostOutermost).pop()
        })
    }

    fn note_change(&mut self, node: NodeId) {
        let depths = [self.watchers.remove(&node), self.depths.get(&node).copied()];
        self.go_back(depths.into_iter().flatten().min().unwrap_or(usize::MAX));
    }

    fn go_back(&mut self, depth: usize) {
        for (node, _) in self.path.drain(depth.min(self.path.len())..) {
            self.depths.remove(&node);
        }
    }

    /// Nothing, if it comes to the end, to a cycle, or to a redex that must wait to be needed.
    fn descend(&mut self, machine: &mut Machine) -> Option<NodeId> {
        let mut blockers = Vec::new();
        loop {
            let node = match self.path.last() {
                None => machine.graph().root(),
                Some(&(parent, position)) => match machine.graph().arcs(parent).get(position) {
                    Some(arc) => machine.graph().resolve(arc.target()),
                    None if machine.is_pending(parent) => return None,
                    None => {
                        machine.flags_mut(parent).set(Flags::VISITED);
                        self.go_back(self.path.len() - 1);
                        continue;
                    }
                },
            };
            if machine.flags(node).any(Flags::VISITED) {
                self.path.last_mut()?.1 += 1;
                continue;
            }
            match machine.is_pending(node).then(|| machine.peek(node, &mut blockers)) {
                _ if self.depths.contains_key(&node) => return None,
                None => {}
                Some(Some(Verdict::Open)) => {
                    for &blocker in &blockers {
                        let depth = self.watchers.entry(blocker).or_insert(usize::MAX);
                        *depth = self.path.len().min(*depth);
                    }
                }
                Some(Some(Verdict::Settled)) => {
                    self.note_change(node);
                    continue;
                }
                Some(verdict) => return verdict.map(|_| node),
            }
            self.depths.insert(node, self.path.len());
            self.path.push((node, 0));
        }
    }
}

impl Default for ParallelOutermost {
    fn default() -> ParallelOutermost {
        let frontier = Frontier::new(Extent::Outermost);
        ParallelOutermost { round: Vec::new(), frontier, conditions: Functional::default() }
    }
}

impl Strategy for ParallelOutermost {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        if let Some(choice) = self.conditions.pursue(machine)? {
            return Ok(self.frontier.note(choice));
        }
        if self.round.is_empty() {
            self.round = self.frontier.with_redexes(machine, <[NodeId]>::to_vec);
            self.round.reverse();
        }
        let Some(node) = self.round.pop() else { return Ok(Choice::Done) };
        Ok(self.frontier.note(rewrite_at(machine, node, &mut self.conditions, |_| 0)))
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(&self.round);
        self.frontier.hold(nodes);
        self.conditions.hold(nodes);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.round[..]) + self.frontier.bytes() + self.conditions.bytes()
    }
}
