//! One rule at one node, for a user who asks why: what its pattern binds, or the test that fails.

use super::Machine;
use super::verdict::Trial;
use crate::matching::{Formula, Place, Places, Question, Source, Test};
use crate::{Class, Goal, Graph, Label, NodeId, Ref, Rule, RuleId};

/// A pattern that matches.
pub struct Match<'m> {
    graph: &'m Graph,
    rule: &'m Rule,
    /// For each node of the pattern.
    nodes: Vec<Option<NodeId>>,
}

/// The first test of a pattern that fails.
#[derive(Debug, PartialEq)]
pub struct Mismatch {
    /// The way from the redex: each node passed, with the position of its arc.
    pub path: Vec<(NodeId, usize)>,
    /// The node at its end.
    pub found: NodeId,
    /// What that node is not.
    pub wanted: Wanted,
}

/// What a pattern asks of a node.
#[derive(Debug, PartialEq)]
pub enum Wanted {
    /// This label.
    Label(Label),
    /// A label of this class.
    Class(Class),
    /// To be this very node.
    Node(NodeId),
    /// Each of these.
    All(Vec<Wanted>),
    /// One of these.
    Any(Vec<Wanted>),
    /// Anything else.
    Not(Box<Wanted>),
}

impl Machine<'_> {
    /// Tries the pattern of `rule` at `node`, and evaluates nothing.
    pub fn try_pattern(&self, rule: RuleId, node: NodeId) -> Result<Match<'_>, Mismatch> {
        let (rule, mut places) = (&self.program[rule], Places::default());
        let (formula, homes) =
            Formula::of_pattern(&rule.pattern, &mut places).expect("checked when it was added");
        let Formula::All(parts) = formula else { unreachable!("a pattern is a conjunction") };
        let mut trial = Trial::new(self, &places, node);
        let Some(failed) = parts.iter().find(|part| !trial.holds(part)) else {
            let nodes = homes.into_iter().map(|home| trial.node_at(home?)).collect();
            return Ok(Match { graph: &self.graph, rule, nodes });
        };
        let place = failed.first_test().map_or(Place::ROOT, subject);
        let at = |place| trial.node_at(place).unwrap_or(node);
        let (mut path, mut below) = (Vec::new(), place);
        while let Source::Argument(parent, position) = *places.source(below) {
            path.push((at(parent), position));
            below = parent;
        }
        path.reverse();
        Err(Mismatch { path, found: at(place), wanted: wanted(failed, place, &at) })
    }
}

impl Match<'_> {
    /// A term of the rule's template as a goal, over a copy of the nodes that have been matched.
    pub fn instance(&self, term: Ref) -> Goal {
        let matched: Vec<_> = self.nodes.iter().flatten().copied().collect();
        let (mut template, copies) = self.graph.copy_below(&matched);
        let copy = |target: Ref| Some(copies[&self.nodes[target.input()? as usize]?]);
        let root = template.include(&self.rule.template, &[term], copy)[0];
        Goal { template, root: root.built().expect("a copy has no inputs") as u32 }
    }
}

fn subject(test: &Test) -> Place {
    match *test {
        Test::Is(place, _) | Test::Build(place) => place,
        Test::Ask(question) => question.places()[1],
    }
}

/// What `formula` asks of the node at `place` itself.
fn wanted(formula: &Formula, place: Place, at: &impl Fn(Place) -> NodeId) -> Wanted {
    let each = |parts: &[Formula]| {
        let is_here = |part: &&Formula| part.first_test().is_none_or(|test| subject(test) == place);
        parts.iter().filter(is_here).map(|part| wanted(part, place, at)).collect()
    };
    match formula {
        Formula::Test(Test::Is(_, label)) => Wanted::Label(label.clone()),
        Formula::Test(Test::Ask(Question::In(_, class))) => Wanted::Class(*class),
        Formula::Test(Test::Ask(question)) => Wanted::Node(at(question.places()[0])),
        Formula::Test(Test::Build(_)) => unreachable!("a pattern builds nothing"),
        Formula::All(parts) => Wanted::All(each(parts)),
        Formula::Any(parts) => Wanted::Any(each(parts)),
        Formula::Not(part) => Wanted::Not(Box::new(wanted(part, place, at))),
    }
}
