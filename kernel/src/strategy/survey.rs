//! Looking over the whole graph for redexes, as the outermost and random strategies do.

use hashbrown::HashSet;

use super::{Choice, Functional};
use crate::{Machine, NodeId, Verdict};

/// Which redexes a survey is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// The first that lies below no other.
    LeftmostOutermost,
    /// All of those.
    Outermost,
    /// Every one.
    All,
}

/// The roots of the redexes that the graph's root reaches, from left to right.
pub fn survey(machine: &mut Machine, extent: Extent) -> Vec<NodeId> {
    survey_and_count(machine, extent).0
}

/// The same, and how many nodes it has passed.
pub(super) fn survey_and_count(machine: &mut Machine, extent: Extent) -> (Vec<NodeId>, usize) {
    loop {
        // A call that turns out to be settled may make a redex of a node already passed.
        let Findings { redexes, withheld, open, settled_one, passed } = pass(machine, extent);
        match withheld.or(open) {
            _ if settled_one => {}
            // Of two rules with one priority, neither can fire without a failure. Or a call needs itself.
            Some(call) if redexes.is_empty() => {
                machine.insist_on(call);
                return (vec![call], passed);
            }
            _ => return (redexes, passed),
        }
    }
}

struct Findings {
    redexes: Vec<NodeId>,
    /// The first call that waits only to be needed.
    withheld: Option<NodeId>,
    /// The first that waits for another.
    open: Option<NodeId>,
    settled_one: bool,
    passed: usize,
}

fn pass(machine: &mut Machine, extent: Extent) -> Findings {
    enum Visit {
        Enter(NodeId),
        Leave(NodeId),
    }
    let mut redexes = Vec::new();
    let (mut withheld, mut open) = (None, None);
    let mut settled_one = false;
    let mut seen = HashSet::new();
    let mut visits = vec![Visit::Enter(machine.graph().root())];
    while let Some(visit) = visits.pop() {
        let node = match visit {
            Visit::Enter(node) if seen.insert(node) => node,
            Visit::Enter(_) => continue,
            // Asking again on the way up settles a whole tower of stuck calls in one pass.
            Visit::Leave(node) => {
                if settled_one {
                    machine.verdict(node);
                }
                continue;
            }
        };
        if machine.is_pending(node) {
            match machine.verdict_unless_withheld(node) {
                None => _ = withheld.get_or_insert(node),
                Some(Verdict::Settled) => settled_one = true,
                Some(Verdict::Open) => {
                    open.get_or_insert(node);
                    visits.push(Visit::Leave(node));
                }
                Some(_) => {
                    redexes.push(node);
                    match extent {
                        Extent::LeftmostOutermost => break,
                        Extent::Outermost => continue,
                        Extent::All => {}
                    }
                }
            }
        }
        visits.extend(machine.graph().successors(node).rev().map(Visit::Enter));
    }
    Findings { redexes, withheld, open, settled_one, passed: seen.len() }
}

/// The choice that rewrites `node` by the rule that `pick` selects among so many. A call with
/// conditions to test goes to `conditions` instead.
pub fn rewrite_at<'p>(
    machine: &mut Machine<'p>,
    node: NodeId,
    conditions: &mut Functional,
    pick: impl FnOnce(usize) -> usize,
) -> Choice<'p> {
    match machine.verdict(node) {
        Verdict::Redexes(redexes) => return Choice::Rewrite(redexes[pick(redexes.len())]),
        Verdict::Conditional => conditions.take_up(node),
        _ => {}
    }
    Choice::Pause
}

/// The node that a choice changes, or finds to be stuck.
pub(super) fn subject(choice: &Choice) -> Option<NodeId> {
    match choice {
        Choice::Rewrite(redex) => Some(redex.node()),
        Choice::Unmatched(node) => Some(*node),
        _ => None,
    }
}
