//! All that could happen next in a graph, and the strategy that makes just one of those things happen.

use crate::strategy::{Choice, Extent, Functional, survey};
use crate::{Action, Machine, Marking, NodeId, Redex, Stop, Strategy, Verdict};

/// One thing that could happen next.
#[derive(Clone, Copy, Debug)]
enum Move<'p> {
    /// This rewrite.
    Rewrite(Redex<'p>),
    /// An active node matches no rule, and notifies.
    Notify(NodeId),
    /// The conditions of a call are tested, until it is rewritten or stuck.
    Test(NodeId),
}

impl Move<'_> {
    /// Where it happens.
    fn node(&self) -> NodeId {
        match *self {
            Move::Rewrite(redex) => redex.node(),
            Move::Notify(node) | Move::Test(node) => node,
        }
    }

    /// What rewrites the node, if that is known.
    fn action(&self) -> Option<Action> {
        if let Move::Rewrite(redex) = self { Some(redex.action()) } else { None }
    }
}

/// Makes one move, and no more.
#[derive(Debug, Default)]
pub struct Single {
    is_marked: bool,
    /// The terms of the goal that are known to be stuck.
    settled: Vec<u32>,
    wanted: usize,
    /// The moves that there were, once it has looked.
    offered: Option<Vec<(NodeId, Option<Action>)>>,
    conditions: Functional,
}

impl Single {
    /// The strategy for the move at this position. Past the last, it only lists them.
    pub fn new(is_marked: bool, wanted: usize) -> Single {
        Single { is_marked, wanted, ..Single::default() }
    }

    pub(super) fn knowing(self, settled: Vec<u32>) -> Single {
        Single { settled, ..self }
    }

    /// The node of each move that it has found, with what rewrites that.
    pub fn offered(&self) -> &[(NodeId, Option<Action>)] {
        self.offered.as_deref().unwrap_or_default()
    }

    fn moves<'p>(&self, machine: &mut Machine<'p>) -> Vec<Move<'p>> {
        if self.is_marked {
            let graph = &machine.graph;
            let active = graph.nodes().filter(|&node| graph.marking(node) == Marking::Active);
            let at = |node| match machine.matches(node) {
                redexes if redexes.is_empty() => vec![Move::Notify(node)],
                redexes => redexes.into_iter().map(Move::Rewrite).collect(),
            };
            return active.flat_map(at).collect();
        }
        let at = |machine: &mut Machine<'p>, node| match machine.verdict(node) {
            Verdict::Redexes(redexes) => redexes.into_iter().map(Move::Rewrite).collect(),
            Verdict::Conditional => vec![Move::Test(node)],
            Verdict::Settled | Verdict::Open => Vec::new(),
        };
        survey(machine, Extent::All).into_iter().flat_map(|node| at(machine, node)).collect()
    }
}

impl Strategy for Single {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        if self.offered.is_some() {
            return Ok(self.conditions.pursue(machine)?.unwrap_or(Choice::Done));
        }
        for &term in &self.settled {
            machine.settle(machine.built[term as usize]);
        }
        let moves = self.moves(machine);
        self.offered = Some(moves.iter().map(|own| (own.node(), own.action())).collect());
        Ok(match moves.get(self.wanted) {
            Some(&Move::Rewrite(redex)) => Choice::Rewrite(redex),
            Some(&Move::Notify(node)) => {
                machine.graph.deactivate(node);
                machine.graph.notify(node);
                Choice::Unmatched(node)
            }
            Some(&Move::Test(node)) => {
                self.conditions.take_up(node);
                Choice::Pause
            }
            None => Choice::Done,
        })
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        self.conditions.hold(nodes);
    }

    fn follows_markings(&self) -> bool {
        self.is_marked
    }
}
