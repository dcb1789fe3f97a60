//! The match compiler: from the rules of a symbol to the decision tree that both engines follow.
//!
//! The meaning to preserve is the naive one. Try the rules in order. Test a pattern from left to
//! right, a node before its successors, and then its conditions in order. Under a strategy that
//! evaluates on demand, evaluate each node that a test inspects. Take the first rule that passes.
//!
//! Each rule first becomes a formula over [`Place`]s (`formula.rs`, `candidate.rs`). The tree
//! (`tree.rs`) then runs those formulas with every repeated test left out.

mod candidate;
mod formula;
mod place;
mod tree;

pub use candidate::Candidate;
pub(crate) use formula::{Formula, MAX_OPERATOR_DEPTH, MAX_TESTS, Test};
pub use place::{Place, Places, Source};

use crate::{Builtin, Class, Label, Program, Rule, RuleError, SymbolId, strongly_connected};

/// The compiled rules of one symbol.
#[derive(Clone, Debug)]
pub struct Matcher {
    /// The nodes that the tree can name.
    pub places: Places,
    /// The rules, in order of priority.
    pub candidates: Vec<Candidate>,
    /// The steps of the tree. Equal subtrees are shared, so it is really an acyclic graph.
    pub steps: Vec<Step>,
    /// The first step.
    pub start: StepId,
}

/// A position in [`Matcher::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(u32);

impl StepId {
    /// The step at this position.
    pub const fn new(index: usize) -> StepId {
        StepId(index as u32)
    }

    /// Its position.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The same step, in a table where its matcher's steps start at `base`.
    #[inline]
    pub(crate) fn offset_by(self, base: StepId) -> StepId {
        StepId(base.0 + self.0)
    }
}

/// One step of a decision tree.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Inspects a node and goes on by its label. Taking a case makes its successors available.
    Switch {
        /// The node.
        place: Place,
        /// Distinct labels. Symbols come first, in order.
        cases: Vec<(Label, StepId)>,
        /// The step for every other label.
        default: StepId,
    },
    /// Asks a question.
    Ask {
        /// The question.
        question: Question,
        /// The step if the answer is yes.
        yes: StepId,
        /// The step if it is no.
        no: StepId,
    },
    /// Builds a node of a condition.
    Build(Place, StepId),
    /// The candidate at this position matches.
    Fire(u32),
    /// The builtin has operands of its types.
    Apply(Builtin),
    /// No rule matches.
    Fail,
}

/// A test with two outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    /// Is the node's label in this class?
    In(Place, Class),
    /// Are they one node? They are inspected only if that is not already so.
    Same(Place, Place),
    /// Have they equal normal forms?
    Equal(Place, Place),
}

impl Matcher {
    pub(crate) fn compile(program: &Program, symbol: SymbolId) -> Matcher {
        let mut places = Places::default();
        if let Some(builtin) = program[symbol].builtin {
            let (steps, start) = tree::of_builtin(builtin, &mut places);
            return Matcher { places, candidates: Vec::new(), steps, start };
        }
        let candidates: Vec<Candidate> = (program.rules_of(symbol).iter())
            .map(|&rule| Candidate::new(program, rule, symbol, &mut places))
            .collect();
        let (steps, start) = tree::of_rules(program, &candidates);
        Matcher { places, candidates, steps, start }
    }

    /// The positions of the steps that can be reached, each after all that can follow it.
    pub fn successors_first(&self) -> impl Iterator<Item = usize> + use<> {
        let successors = |index: usize| self.steps[index].successors().map(|next| next.index());
        strongly_connected(self.steps.len(), [self.start.index()], successors).into_iter().flatten()
    }
}

impl Question {
    /// The places that it looks at, which may be one place twice.
    pub fn places(self) -> [Place; 2] {
        match self {
            Question::In(place, _) => [place; 2],
            Question::Same(left, right) | Question::Equal(left, right) => [left, right],
        }
    }
}

impl Step {
    /// The steps that can come next.
    pub fn successors(&self) -> impl Iterator<Item = StepId> {
        let (cases, others): (&[_], _) = match self {
            Step::Switch { cases, default, .. } => (cases, [Some(*default), None]),
            Step::Ask { yes, no, .. } => (&[], [Some(*yes), Some(*no)]),
            Step::Build(_, next) => (&[], [Some(*next), None]),
            Step::Fire(_) | Step::Apply(_) | Step::Fail => (&[], [None, None]),
        };
        cases.iter().map(|&(_, next)| next).chain(others.into_iter().flatten())
    }
}

/// Whether `rule` changes a node other than its redex. Fails if its pattern is past the limits.
pub(crate) fn redirects_below_root(rule: &Rule) -> Result<bool, RuleError> {
    let (_, homes) = Formula::of_pattern(&rule.pattern, &mut Places::default())?;
    Ok(rule.redirections.iter().any(|(source, _)| homes[source.index()] != Some(Place::ROOT)))
}
