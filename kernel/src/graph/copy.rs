//! From a graph back to the goal that would build it.

use hashbrown::{HashMap, HashSet};

use super::{Content, Graph, NodeId};
use crate::{Builder, Goal, Link, Marking, Ref, Template, Term};

impl Graph {
    /// Every node that has been neither redirected nor freed, garbage included.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let is_there = |node: &NodeId| {
            !matches!(self.node(*node).content, Content::Indirection(_) | Content::Free { .. })
        };
        (0..self.nodes.len() as u32).map(NodeId).filter(is_there)
    }

    /// The nodes that can still matter, the root first: those that it or an active node reaches, and
    /// those that wait for one of these.
    pub fn live_nodes(&self) -> Vec<NodeId> {
        let active = self.nodes().filter(|&node| self.marking(node) == Marking::Active);
        let mut live = Vec::new();
        let mut seen = HashSet::new();
        let mut pending: Vec<_> = active.chain([self.root()]).collect();
        let mut waiting = Vec::new();
        while let Some(node) = pending.pop().or_else(|| waiting.pop()) {
            if seen.insert(node) {
                live.push(node);
                pending.extend(self.successors(node).rev());
                let waiters = self.waiting_for(node);
                waiting.extend(
                    waiters.filter(|&parent| matches!(self.marking(parent), Marking::Suspended(_))),
                );
            }
        }
        live
    }

    /// The goal that builds the [live nodes](Self::live_nodes) again, in that order.
    pub fn to_goal(&self) -> Goal {
        Goal { template: self.copy(&self.live_nodes()).0, root: 0 }
    }

    /// The goal that builds what the root reaches.
    pub fn below_root(&self) -> Goal {
        Goal { template: self.copy_below(&[self.root()]).0, root: 0 }
    }

    /// A template of all that `roots` reach, and the term for each node.
    pub(crate) fn copy_below(&self, roots: &[NodeId]) -> (Template, HashMap<NodeId, Ref>) {
        let mut seen = HashSet::new();
        let (mut nodes, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                nodes.push(node);
                pending.extend(self.successors(node));
            }
        }
        self.copy(&nodes)
    }

    fn copy(&self, nodes: &[NodeId]) -> (Template, HashMap<NodeId, Ref>) {
        let copies: HashMap<_, _> = nodes.iter().copied().zip((0..).map(Ref::Built)).collect();
        let term = |&node: &NodeId| {
            let link = |arc: &super::Arc| Link {
                target: copies[&self.resolve(arc.target())],
                notifies: arc.notifies(),
            };
            let links = self.arcs(node).iter().map(link).collect();
            Term {
                label: self.view(node).label(),
                links,
                marking: self.marking(node),
                origin: self.origin(node),
                identifier: None,
            }
        };
        (Template { terms: nodes.iter().map(term).collect() }, copies)
    }

    /// The graph of a goal, without its markings.
    pub fn of_goal(goal: &Goal) -> Graph {
        let mut graph = Graph::default();
        let root = Builder::new(&mut graph).copy(goal);
        graph.set_root(root);
        graph
    }

    /// Whether two nodes, of this graph and of `other`, unravel to the same term.
    pub fn same_term(&self, node: NodeId, other: &Graph, other_node: NodeId) -> bool {
        let mut seen = HashSet::new();
        let mut pairs = vec![(node, other_node)];
        while let Some((left, right)) = pairs.pop() {
            if self.view(left).label() != other.view(right).label()
                || self.arcs(left).len() != other.arcs(right).len()
            {
                return false;
            }
            if seen.insert((left, right)) {
                pairs.extend(self.successors(left).zip(other.successors(right)));
            }
        }
        true
    }
}
