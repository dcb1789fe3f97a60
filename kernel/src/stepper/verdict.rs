//! Matching without evaluation, for strategies that look over the graph before they choose.
//!
//! A test on a call that may yet be rewritten has no final answer. So a rule matches, has failed
//! for good, or is still open, and a rule of lower priority waits until none above it is open.
//!
//! Such a strategy does work that may not be needed. So a redex that would fail, or have input or
//! output, is withheld from it until the result is waiting for that redex.

use super::machine::By;
use super::{Machine, Redex};
use crate::graph::Flags;
use crate::matching::{Formula, Matcher, Place, Places, Question, Test};
use crate::{Builtin, Class, Effects, Label, Motion, NodeId, Ref, Stuck, SymbolId};

/// What can be done at a node as the graph stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict<'p> {
    /// Nothing, now or later: it is in strong root normal form.
    Settled,
    /// Nothing until some call below it is rewritten or found to be settled, or until it is needed.
    Open,
    /// It can be rewritten in each of these ways, of which there is at least one.
    Redexes(Vec<Redex<'p>>),
    /// Only the functional strategy can go on: a rule that matches has conditions, or the call is
    /// needed and its failure is to be reported.
    Conditional,
}

/// Ordered so that a conjunction is the least of its parts, and a disjunction the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    Never,
    Unknown,
    /// Holds of a call that may yet be rewritten.
    ForNow,
    Always,
}

/// The node at a place, and whether a call that may yet be rewritten lies on the way to it.
#[derive(Clone, Copy)]
struct Found {
    node: NodeId,
    provisional: bool,
}

impl<'p> Machine<'p> {
    /// What can be done at `node`. A call counts as settled for the nodes above it only once this
    /// has said so, so ask about arguments first.
    pub fn verdict(&mut self, node: NodeId) -> Verdict<'p> {
        self.verdict_unless_withheld(node).unwrap_or(Verdict::Open)
    }

    /// The same, or nothing if it waits only to be needed.
    pub fn verdict_unless_withheld(&mut self, node: NodeId) -> Option<Verdict<'p>> {
        let node = self.graph.resolve(node);
        let (verdict, is_harmless) = self.assess(node, &mut Vec::new());
        if matches!(verdict, Verdict::Open) && self.needed == Some(Some(node)) {
            return Some(Verdict::Conditional);
        }
        (is_harmless || self.is_needed(node)).then_some(verdict)
    }

    /// The same, but nothing for any redex that must wait to be needed, whether or not it is. The calls
    /// whose rewriting may change the answer are left in `blockers`.
    pub fn peek(&mut self, node: NodeId, blockers: &mut Vec<NodeId>) -> Option<Verdict<'p>> {
        let node = self.graph.resolve(node);
        blockers.clear();
        let (verdict, is_harmless) = self.assess(node, blockers);
        blockers.retain(|&tested| tested != node && self.is_pending(tested));
        is_harmless.then_some(verdict)
    }

    /// With the verdict comes whether acting on it does no harm, though it may not be needed.
    fn assess(&mut self, node: NodeId, tested: &mut Vec<NodeId>) -> (Verdict<'p>, bool) {
        let Some(symbol) = self.graph.symbol(node).filter(|_| self.is_pending(node)) else {
            return (Verdict::Settled, true);
        };
        let (verdict, effects) = match self.judge(symbol, node, tested) {
            Verdict::Settled if self.program.stuck() == Stuck::Fails => {
                (Verdict::Conditional, Effects::FAILS)
            }
            Verdict::Settled => {
                self.settle(node);
                return (Verdict::Settled, true);
            }
            Verdict::Redexes(redexes) => {
                let effects = redexes.iter().map(|redex| self.effects_of(redex)).collect();
                (Verdict::Redexes(redexes), effects)
            }
            verdict => return (verdict, true),
        };
        (verdict, self.program.declarations().allow(effects, Motion::Speculation))
    }

    fn effects_of(&mut self, redex: &Redex) -> Effects {
        match redex.by {
            By::Builtin(builtin) => self.effects_at(builtin, redex.node),
            // A call that rewrites to itself depends on itself.
            By::Rule(matcher, candidate)
                if let Some(Ref::Input(place)) = candidate.result()
                    && self.node_at(matcher, redex.node, Place(place)) == redex.node =>
            {
                Effects::FAILS
            }
            By::Rule(..) | By::Recipe(..) => Effects::empty(),
        }
    }

    /// The ways in which `node` can be rewritten under markings, where every test is final. The nodes
    /// that it looks at are added to `tested`.
    pub fn matches(&self, node: NodeId, tested: &mut Vec<NodeId>) -> Vec<Redex<'p>> {
        match self.graph.symbol(node).map(|symbol| self.judge(symbol, node, tested)) {
            Some(Verdict::Redexes(redexes)) => redexes,
            _ => Vec::new(),
        }
    }

    fn judge(&self, symbol: SymbolId, node: NodeId, tested: &mut Vec<NodeId>) -> Verdict<'p> {
        if let Some(builtin) = self.program[symbol].builtin {
            tested.extend(self.graph.successors(node).take(builtin.operands().len()));
            return self.builtin_verdict(builtin, node);
        }
        let matcher = self.program.matcher(symbol);
        let mut trial = Trial::new(self, &matcher.places, node);
        let verdict = self.rule_verdict(matcher, node, &mut trial);
        tested.append(&mut trial.tested);
        verdict
    }

    /// Whether a test of `node` may have another outcome later, and must wait for that.
    fn may_change(&self, node: NodeId) -> bool {
        !self.follows_markings && self.is_pending(node)
    }

    /// Whether `node` is a call that is not known to be settled.
    pub fn is_pending(&self, node: NodeId) -> bool {
        self.flags(self.graph.resolve(node)).any(Flags::PENDING)
    }

    fn builtin_verdict(&self, builtin: Builtin, node: NodeId) -> Verdict<'p> {
        let answers = self
            .graph
            .successors(node)
            .zip(builtin.operands())
            .map(|(node, &class)| self.is_in_class(Found { node, provisional: false }, class));
        match answers.min() {
            Some(Answer::Never) => Verdict::Settled,
            Some(Answer::Unknown) => Verdict::Open,
            _ => Verdict::Redexes(vec![Redex { node, by: By::Builtin(builtin), frame: None }]),
        }
    }

    fn rule_verdict(&self, matcher: &'p Matcher, node: NodeId, trial: &mut Trial) -> Verdict<'p> {
        let mut redexes = Vec::new();
        let mut first_in_play = None;
        for candidate in &matcher.candidates {
            if first_in_play.is_some_and(|first| !self.program.same_group(first, candidate.rule)) {
                break;
            }
            match trial.run(&candidate.pattern) {
                Answer::Never => continue,
                Answer::Unknown => {}
                _ if candidate.conditions.outcome().is_none() => return Verdict::Conditional,
                _ => redexes.push(Redex { node, by: By::Rule(matcher, candidate), frame: None }),
            }
            first_in_play.get_or_insert(candidate.rule);
        }
        match first_in_play {
            None => Verdict::Settled,
            Some(_) if redexes.is_empty() => Verdict::Open,
            Some(_) => Verdict::Redexes(redexes),
        }
    }

    fn is_in_class(&self, found: Found, class: Class) -> Answer {
        // Every label is in this class, so all that it asks is that the node be evaluated.
        if class == Class::Any && self.may_change(found.node) {
            return Answer::Unknown;
        }
        self.answer(found, |label| self.program.in_class(label, class))
    }

    fn answer(&self, found: Found, accepts: impl Fn(&Label) -> bool) -> Answer {
        let holds = accepts(&self.graph.view(found.node).label());
        Answer::new(holds, !found.provisional && !self.may_change(found.node))
    }
}

impl Answer {
    fn new(holds: bool, for_good: bool) -> Answer {
        match (holds, for_good) {
            (false, true) => Answer::Never,
            (false, false) => Answer::Unknown,
            (true, false) => Answer::ForNow,
            (true, true) => Answer::Always,
        }
    }
}

/// Formulas, as they are tried at one node.
pub(super) struct Trial<'a, 'p> {
    machine: &'a Machine<'p>,
    names: &'a Places,
    places: Vec<Option<Found>>,
    tested: Vec<NodeId>,
}

impl<'a, 'p> Trial<'a, 'p> {
    pub(super) fn new(machine: &'a Machine<'p>, names: &'a Places, node: NodeId) -> Self {
        let mut trial =
            Trial { machine, names, places: vec![None; names.count()], tested: Vec::new() };
        let root = Found { node, provisional: false };
        trial.places[Place::ROOT.index()] = Some(root);
        trial.load_arguments(Place::ROOT, root);
        trial
    }

    /// Whether `formula` holds as the graph stands.
    pub(super) fn holds(&mut self, formula: &Formula) -> bool {
        self.run(formula) >= Answer::ForNow
    }

    /// The node at a place that the tests have reached.
    pub(super) fn node_at(&self, place: Place) -> Option<NodeId> {
        self.places[place.index()].map(|found| found.node)
    }

    fn run(&mut self, formula: &Formula) -> Answer {
        match formula {
            Formula::Test(test) => self.test(test).unwrap_or(Answer::Unknown),
            Formula::Not(part) => match self.run(part) {
                Answer::Never => Answer::Always,
                Answer::Always => Answer::Never,
                Answer::Unknown | Answer::ForNow => Answer::Unknown,
            },
            Formula::All(parts) => parts.iter().fold(Answer::Always, |so_far, part| match so_far {
                Answer::Never => so_far,
                Answer::Unknown if self.machine.tests_in_order => so_far,
                _ => so_far.min(self.run(part)),
            }),
            Formula::Any(parts) => parts.iter().fold(Answer::Never, |so_far, part| match so_far {
                Answer::Always => so_far,
                _ => so_far.max(self.run(part)),
            }),
        }
    }

    /// Nothing, if the place is below a call that has yet to produce it.
    fn test(&mut self, test: &Test) -> Option<Answer> {
        let machine = self.machine;
        match *test {
            Test::Is(place, ref wanted) => {
                let found = self.look_at(place)?;
                let answer = machine.answer(found, |label| label == wanted);
                if answer >= Answer::ForNow {
                    self.load_arguments(
                        place,
                        Found { provisional: answer != Answer::Always, ..found },
                    );
                }
                Some(answer)
            }
            Test::Ask(Question::In(place, class)) => {
                Some(machine.is_in_class(self.look_at(place)?, class))
            }
            Test::Ask(Question::Same(left, right)) => {
                let root = self.places[Place::ROOT.index()]?.node;
                let (left, right) = (self.look_at(left)?, self.look_at(right)?);
                let holds = machine.identical(left.node, right.node);
                let changes = |found: Found| {
                    found.provisional
                        || !holds && found.node != root && machine.may_change(found.node)
                };
                Some(Answer::new(holds, !changes(left) && !changes(right)))
            }
            Test::Ask(Question::Equal(..)) | Test::Build(_) => None,
        }
    }

    fn look_at(&mut self, place: Place) -> Option<Found> {
        self.places[place.index()].inspect(|found| self.tested.push(found.node))
    }

    fn load_arguments(&mut self, place: Place, parent: Found) {
        let graph = &self.machine.graph;
        for &(position, argument) in self.names.arguments(place) {
            let node = graph.arcs(parent.node).get(position).map(|arc| graph.resolve(arc.target()));
            self.places[argument.index()] = node.map(|node| Found { node, ..parent });
        }
    }
}
