//! All that could happen next in a graph, and the strategy that makes just one of those things happen.

use std::rc::Rc;

use super::reduction::{Reduction, Run};
use crate::strategy::{Choice, Extent, Functional, survey};
use crate::{Action, Machine, Marking, NodeId, Redex, Stop, Strategy, Verdict};

/// One thing that could happen next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Move<'p> {
    /// This rewrite.
    Rewrite(Redex<'p>),
    /// An active node matches no rule, and notifies.
    Notify(NodeId),
    /// The conditions of a call are tested, until it is rewritten or stuck.
    Test(NodeId),
}

impl<'p> Move<'p> {
    /// Where it happens.
    pub(super) fn node(&self) -> NodeId {
        match *self {
            Move::Rewrite(redex) => redex.node(),
            Move::Notify(node) | Move::Test(node) => node,
        }
    }

    /// What rewrites the node, if that is known.
    fn action(&self) -> Option<Action> {
        if let Move::Rewrite(redex) = self { Some(redex.action()) } else { None }
    }

    pub(super) fn make(self, machine: &mut Machine, conditions: &mut Functional) -> Choice<'p> {
        match self {
            Move::Rewrite(redex) => Choice::Rewrite(redex),
            Move::Notify(node) => {
                machine.notify(node);
                Choice::Unmatched(node)
            }
            Move::Test(node) => {
                conditions.take_up(node);
                Choice::Pause
            }
        }
    }
}

/// Those of an active node.
pub(super) fn marked_moves<'p>(machine: &Machine<'p>, node: NodeId) -> Vec<Move<'p>> {
    match machine.matches(node, &mut Vec::new()) {
        redexes if redexes.is_empty() => vec![Move::Notify(node)],
        redexes => redexes.into_iter().map(Move::Rewrite).collect(),
    }
}

/// Makes one move. In a reduced search it goes on with those that are independent.
#[derive(Debug, Default)]
pub struct Single {
    is_marked: bool,
    /// The terms of the goal that are known to be stuck.
    settled: Vec<u32>,
    wanted: usize,
    /// The moves that there were, once it has looked.
    offered: Option<Vec<(NodeId, Option<Action>)>>,
    conditions: Functional,
    reduction: Option<Rc<Reduction>>,
    /// What follows the move, once that is made.
    run: Option<Run>,
}

impl Single {
    /// The strategy for the move at this position. Past the last, it only lists them.
    pub fn new(is_marked: bool, wanted: usize) -> Single {
        Single { is_marked, wanted, ..Single::default() }
    }

    pub(super) fn knowing(self, settled: Vec<u32>, reduction: Option<Rc<Reduction>>) -> Single {
        Single { settled, reduction, ..self }
    }

    /// How many moves have followed the first, if it has come so far.
    pub(super) fn run_length(&self) -> Option<usize> {
        self.run.as_ref().map(|run| run.length)
    }

    /// The node of each move that it has found, with what rewrites that.
    pub fn offered(&self) -> &[(NodeId, Option<Action>)] {
        self.offered.as_deref().unwrap_or_default()
    }

    fn moves<'p>(&self, machine: &mut Machine<'p>) -> Vec<Move<'p>> {
        if self.is_marked {
            let graph = &machine.graph;
            let active = graph.nodes().filter(|&node| graph.marking(node) == Marking::Active);
            return active.flat_map(|node| marked_moves(machine, node)).collect();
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
        if let Some(offered) = &self.offered {
            if let Some(choice) = self.conditions.pursue(machine)? {
                return Ok(choice);
            }
            let Some(reduction) = self.reduction.as_ref().filter(|_| self.wanted < offered.len())
            else {
                return Ok(Choice::Done);
            };
            let run = self
                .run
                .get_or_insert_with(|| Run::new(reduction.clone(), machine.graph().capacity()));
            return Ok(run.choose(machine));
        }
        for &term in &self.settled {
            machine.settle(machine.built[term as usize]);
        }
        let mut moves = self.moves(machine);
        if let Some(reduction) = self.reduction.as_ref().filter(|_| moves.len() > 1) {
            reduction.select(machine, &mut moves);
        }
        self.offered = Some(moves.iter().map(|own| (own.node(), own.action())).collect());
        Ok(moves
            .get(self.wanted)
            .map_or(Choice::Done, |own| own.make(machine, &mut self.conditions)))
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        self.conditions.hold(nodes);
        self.run.iter().for_each(|run| run.hold(nodes));
    }

    fn follows_markings(&self) -> bool {
        self.is_marked
    }
}
