//! Partial-order reduction: moves that commute with all others are made in one order, and one after
//! another on the same graph.
//!
//! Making such a move first loses no ending. So that an endless run of them hides none either, a run
//! stops after as many moves as the graph had nodes, and the other moves are tried from there.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashSet;

use super::independence::{BATCH, Independence};
use super::moves::{Move, marked_moves};
use crate::strategy::Functional;
use crate::{
    Choice, Class, Goal, Machine, Marking, NodeId, PatternNode, Program, Rule, Strategy, Verdict,
};

/// How the independent moves of a program are found.
#[derive(Debug)]
pub(super) enum Reduction {
    /// Under markings. Without the analysis, only a move that has no rival is known to be one.
    Marked(Option<Independence>),
    /// Without them, rewrites commute. Only the calls that the result is waiting for are looked at.
    Demanded,
}

/// The strategy that makes independent moves for as long as it may.
#[derive(Debug)]
pub(super) struct Run {
    reduction: Rc<Reduction>,
    budget: usize,
    /// How many moves it has made.
    pub(super) length: usize,
    /// The nodes whose moves are known to be independent.
    ready: Vec<NodeId>,
    /// The active nodes. Once each of the first has had a turn, the newest come first, which keeps the
    /// graph small.
    active: VecDeque<NodeId>,
    /// How many have yet to have that turn, if they have been counted.
    turns_owed: Option<usize>,
    /// It goes first, since it finds each next redex at once.
    functional: Option<Functional>,
    has_had_a_round: bool,
}

impl Reduction {
    /// Nothing, if a rewrite of an unmarked program can change what another does.
    pub(super) fn of(program: &Program, goal: &Goal, is_marked: bool) -> Option<Reduction> {
        if is_marked {
            return Some(Reduction::Marked(Independence::of(program, goal)));
        }
        let reachable = program.reachable(goal.template.symbols());
        let mut rules =
            reachable.iter().flat_map(|&own| program.rules_of(own)).map(|&id| &program[id]);
        let sees_order = |rule: &Rule| {
            rule.result().is_none()
                || rule.pattern.repeats_an_identifier()
                || rule.pattern.symbols_below_root().any(|symbol| program.is_function(symbol))
                || rule
                    .pattern
                    .nodes
                    .iter()
                    .any(|node| matches!(node, PatternNode::Class(Class::Access(_))))
        };
        // Within a condition, the first of two rival rules is always taken.
        let has_conditions = rules.clone().any(|rule| !rule.conditions.is_empty());
        let has_rivals = reachable.iter().any(|&symbol| program.has_rival_rules(symbol));
        (!(rules.any(sees_order) || has_conditions && has_rivals)).then_some(Reduction::Demanded)
    }

    /// Leaves one independent move, if there is any, and those of the others that can matter.
    pub(super) fn select(&self, machine: &mut Machine, moves: &mut Vec<Move>) {
        let mut nodes: Vec<_> = moves.iter().map(Move::node).collect();
        nodes.dedup();
        let independent: HashSet<_> = match self {
            Reduction::Marked(None) => return,
            Reduction::Marked(Some(independence)) => {
                let batch = |_| {
                    let found = independence.among(machine, &nodes);
                    let count = BATCH.min(nodes.len());
                    nodes.rotate_left(count);
                    found
                };
                (0..moves.len().div_ceil(BATCH)).flat_map(batch).collect()
            }
            Reduction::Demanded => {
                let demanded: HashSet<_> = demanded(machine).into_iter().collect();
                if nodes.iter().any(|node| demanded.contains(node)) {
                    moves.retain(|own| demanded.contains(&own.node()));
                }
                moves.iter().map(Move::node).filter(|&node| commutes(machine, node)).collect()
            }
        };
        let mut is_first = true;
        moves.retain(|own| !independent.contains(&own.node()) || std::mem::take(&mut is_first));
    }
}

/// The first call of the result, and all on which the fate of one of these depends.
fn demanded(machine: &mut Machine) -> Vec<NodeId> {
    let mut calls = Vec::from_iter(machine.leftmost_call());
    let mut seen: HashSet<_> = calls.iter().copied().collect();
    let (mut next, mut blockers) = (0, Vec::new());
    while let Some(&call) = calls.get(next) {
        machine.peek(call, &mut blockers);
        calls.extend(blockers.iter().filter(|&&blocker| seen.insert(blocker)));
        next += 1;
    }
    calls
}

/// Whether a call has one move, which does no harm, and would have no other after any rewrites.
fn commutes(machine: &mut Machine, call: NodeId) -> bool {
    let mut blockers = Vec::new();
    match machine.peek(call, &mut blockers) {
        Some(Verdict::Redexes(redexes)) => redexes.len() == 1 && blockers.is_empty(),
        Some(Verdict::Conditional) => true,
        _ => false,
    }
}

impl Run {
    pub(super) fn new(reduction: Rc<Reduction>, budget: usize) -> Run {
        let (ready, active, functional) =
            (Vec::new(), VecDeque::new(), Some(Functional::default()));
        Run {
            reduction,
            budget,
            length: 0,
            ready,
            active,
            turns_owed: None,
            functional,
            has_had_a_round: false,
        }
    }

    pub(super) fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Choice<'p> {
        let choice = match &*self.reduction.clone() {
            Reduction::Marked(independence) => self.marked(machine, independence.as_ref()),
            Reduction::Demanded => self.unmarked(machine),
        };
        self.length +=
            usize::from(matches!(choice, Some(Choice::Rewrite(_) | Choice::Unmatched(_))));
        choice.unwrap_or(Choice::Done)
    }

    pub(super) fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(self.ready.iter().chain(&self.active));
        self.functional.iter().for_each(|own| own.hold(nodes));
    }

    fn marked<'p>(
        &mut self,
        machine: &mut Machine<'p>,
        independence: Option<&Independence>,
    ) -> Option<Choice<'p>> {
        if self.ready.is_empty() && self.length < self.budget {
            let (mut woken, mut seen) = (Vec::new(), HashSet::new());
            machine.take_woken(&mut woken);
            let owed = self.turns_owed.get_or_insert(woken.len());
            match owed {
                0 => woken.into_iter().rev().for_each(|node| self.active.push_front(node)),
                _ => self.active.extend(woken),
            }
            self.active.retain(|&node| {
                machine.graph().marking(node) == Marking::Active && seen.insert(node)
            });
            if self.active.len() == 1 {
                self.ready.push(self.active[0]);
            }
            for _ in 0..self.active.len().div_ceil(BATCH) {
                if self.ready.is_empty() {
                    self.ready = independence?.among(machine, self.active.make_contiguous());
                    self.ready.reverse();
                    if *owed > 0 || self.ready.is_empty() {
                        self.active.rotate_left(BATCH.min(self.active.len()));
                    }
                    *owed = owed.saturating_sub(BATCH);
                }
            }
        }
        match marked_moves(machine, self.ready.pop()?)[..] {
            [only] => Some(only.make(machine, &mut Functional::default())),
            _ => None,
        }
    }

    fn unmarked<'p>(&mut self, machine: &mut Machine<'p>) -> Option<Choice<'p>> {
        if let Some(functional) = self.functional.as_mut().filter(|_| self.length < self.budget) {
            // A failure is left for a move of its own.
            match functional.choose(machine).ok()? {
                Choice::Rewrite(redex) if !commutes(machine, redex.node()) => {}
                choice => return Some(choice),
            }
        }
        self.functional = None;
        // One round is always made, so that an endless call starves no other.
        if self.ready.is_empty()
            && (!std::mem::replace(&mut self.has_had_a_round, true) || self.length < self.budget)
        {
            self.ready = demanded(machine);
            self.ready.retain(|&call| {
                commutes(machine, call) && matches!(machine.verdict(call), Verdict::Redexes(_))
            });
        }
        let Verdict::Redexes(redexes) = machine.verdict(self.ready.pop()?) else { return None };
        Some(Choice::Rewrite(redexes[0]))
    }
}
