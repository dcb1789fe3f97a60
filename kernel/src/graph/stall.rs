//! Finding out why nodes are left suspended.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::{Graph, Node, NodeId};
use crate::{Label, Origin, strongly_connected};

/// Suspended nodes at the head of a chain of waiting, all built by one term.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stall {
    /// Where the term was written.
    pub origin: Origin,
    /// The label of the nodes.
    pub label: Label,
    /// What one of them waits for: the targets of its notification arcs, and where each was written.
    pub awaited: Vec<(Label, Origin)>,
    /// The rules that have put one of those in the place of another node, and have left it idle.
    pub causes: Vec<Origin>,
    /// Whether it waits for itself, directly or through others.
    pub circular: bool,
    /// How many such nodes there are.
    pub count: usize,
}

impl Graph {
    /// The suspended nodes that are not merely waiting for other suspended nodes, in source order.
    /// It makes no difference whether the root reaches them, or whether they have been collected.
    pub fn stalls(&self) -> Vec<Stall> {
        self.stalls_among(|_| true)
    }

    pub(super) fn stalls_among(&self, wanted: impl Fn(&Node) -> bool) -> Vec<Stall> {
        let suspended: Vec<NodeId> = ((0..).zip(&self.nodes))
            .filter(|(_, node)| node.suspensions > 0 && wanted(node))
            .map(|(index, _)| NodeId(index))
            .collect();
        let positions: HashMap<NodeId, usize> = suspended.iter().copied().zip(0..).collect();
        let awaited = |node| {
            self.arcs(node)
                .iter()
                .filter(|arc| arc.notifies())
                .map(|arc| self.resolve(arc.target()))
        };
        let components = strongly_connected(suspended.len(), 0..suspended.len(), |position| {
            awaited(suspended[position]).filter_map(|target| positions.get(&target).copied())
        });

        let mut stalls: BTreeMap<Origin, Stall> =
            self.abandoned.iter().map(|stall| (stall.origin, stall.clone())).collect();
        for component in components {
            for node in component.iter().map(|&position| suspended[position]) {
                let circular = component.len() > 1 || awaited(node).any(|target| target == node);
                let mut targets = awaited(node).peekable();
                if circular
                    || targets.peek().is_none()
                    || targets.any(|target| !positions.contains_key(&target))
                {
                    let describe = |node| (self.view(node).label(), self.origin(node));
                    let (label, origin) = describe(node);
                    let causes =
                        awaited(node).filter_map(|own| self.causes.get(&own).copied()).collect();
                    let awaited = awaited(node).map(describe).collect();
                    let first = Stall { origin, label, awaited, causes, circular, count: 0 };
                    stalls.entry(origin).or_insert(first).count += 1;
                }
            }
        }
        stalls.into_values().collect()
    }
}
