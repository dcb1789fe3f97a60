//! A pattern as a formula: tests on places, in the order in which they are made.

use super::{Place, Places, Question};
use crate::{Label, Pattern, PatternId, PatternNode, RuleError};

pub(crate) const MAX_TESTS: usize = 4096;
/// Passes over formulas recurse on the nesting of operators, and on nothing else.
pub(crate) const MAX_OPERATOR_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Is(Place, Label),
    Ask(Question),
    /// Always passes.
    Build(Place),
}

/// `All` and `Any` work from left to right, and stop at the first part that decides them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Test(Test),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Not(Box<Formula>),
}

/// For each pattern node that every match binds, the place where it is found.
pub(crate) type Homes = Vec<Option<Place>>;

impl Formula {
    pub(crate) fn of_pattern(
        pattern: &Pattern,
        places: &mut Places,
    ) -> Result<(Formula, Homes), RuleError> {
        let mut parents = vec![0_u32; pattern.nodes.len()];
        for part in pattern.nodes.iter().flat_map(PatternNode::parts) {
            parents[part.index()] += 1;
        }
        let homes = vec![None; pattern.nodes.len()];
        let mut reader = Reader { pattern, places, parents, homes, visits: 0 };
        let formula = reader.conjunction(pattern.root, Place::ROOT, 0)?;
        Ok((formula, reader.homes))
    }

    pub(super) fn constant(truth: bool) -> Formula {
        if truth { Formula::All(Vec::new()) } else { Formula::Any(Vec::new()) }
    }

    /// The outcome, if no test is left to make.
    pub(crate) fn outcome(&self) -> Option<bool> {
        match self {
            Formula::All(parts) if parts.is_empty() => Some(true),
            Formula::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub(super) fn negated(self) -> Formula {
        match self.outcome() {
            Some(truth) => Formula::constant(!truth),
            None => Formula::Not(Box::new(self)),
        }
    }

    /// What is left to do once `known` has answered the tests that it can.
    ///
    /// Tests ahead of a part that is known to decide the whole are kept: they evaluate nodes, and
    /// the naive matcher would make them.
    pub(super) fn given(&self, known: &impl Fn(&Test) -> Option<bool>) -> Formula {
        let (parts, neutral) = match self {
            Formula::Test(test) => {
                return known(test).map_or_else(|| self.clone(), Formula::constant);
            }
            Formula::Not(part) => return part.given(known).negated(),
            Formula::All(parts) => (parts, true),
            Formula::Any(parts) => (parts, false),
        };
        let mut left = Vec::new();
        for part in parts {
            let part = part.given(known);
            let outcome = part.outcome();
            if outcome != Some(neutral) {
                left.push(part);
            }
            if outcome == Some(!neutral) {
                break;
            }
        }
        match left.len() {
            1 => left.remove(0),
            _ if neutral => Formula::All(left),
            _ => Formula::Any(left),
        }
    }

    /// The test that comes first, in a formula that has been through [`given`](Self::given).
    pub(crate) fn first_test(&self) -> Option<&Test> {
        match self {
            Formula::Test(test) => Some(test),
            Formula::Not(part) => part.first_test(),
            Formula::All(parts) | Formula::Any(parts) => parts.first()?.first_test(),
        }
    }

    /// The first test, if failing it fails the whole at once.
    pub(super) fn first_requirement(&self) -> Option<&Test> {
        match self {
            Formula::Test(test) => Some(test),
            Formula::All(parts) => parts.first()?.first_requirement(),
            Formula::Any(_) | Formula::Not(_) => None,
        }
    }

    pub(super) fn for_each_test<'a>(&'a self, visit: &mut impl FnMut(&'a Test)) {
        match self {
            Formula::Test(test) => visit(test),
            Formula::Not(part) => part.for_each_test(visit),
            Formula::All(parts) | Formula::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_test(visit));
            }
        }
    }

    pub(super) fn size(&self) -> usize {
        let mut size = 1;
        self.for_each_test(&mut |_| size += 1);
        size
    }
}

struct Reader<'a> {
    pattern: &'a Pattern,
    places: &'a mut Places,
    parents: Vec<u32>,
    homes: Homes,
    visits: usize,
}

impl Reader<'_> {
    fn conjunction(
        &mut self,
        id: PatternId,
        at: Place,
        depth: usize,
    ) -> Result<Formula, RuleError> {
        let mut parts = Vec::new();
        let mut postponed = Vec::new();
        let mut pending = vec![(id, at)];
        while let Some((id, at)) = pending.pop() {
            self.visits += 1;
            if self.visits > 2 * MAX_TESTS || depth > MAX_OPERATOR_DEPTH {
                return Err(RuleError::TooLarge);
            }
            if let Some(home) = self.homes[id.index()] {
                if home != at {
                    parts.push(Formula::Test(Test::Ask(Question::Same(home, at))));
                }
                continue;
            }
            self.homes[id.index()] = Some(at);
            match &self.pattern[id] {
                PatternNode::Any => {}
                PatternNode::Class(class) => {
                    parts.push(Formula::Test(Test::Ask(Question::In(at, *class))));
                }
                PatternNode::Node(label, arguments) => {
                    parts.push(Formula::Test(Test::Is(at, label.clone())));
                    let first = pending.len();
                    for (position, &argument) in arguments.iter().enumerate() {
                        pending.push((argument, self.places.argument(at, position)));
                    }
                    pending[first..].reverse();
                }
                PatternNode::Intersection(operands) => {
                    pending.extend(operands.iter().rev().map(|&operand| (operand, at)));
                }
                _ if self.repeats_a_later_identifier(id) => postponed.push((id, at)),
                _ => parts.push(self.operator(id, at, depth)?),
            }
        }
        for (id, at) in postponed {
            parts.push(self.operator(id, at, depth)?);
        }
        Ok(Formula::All(parts))
    }

    /// A union or a complement. What its operands bind is forgotten after each.
    fn operator(&mut self, id: PatternId, at: Place, depth: usize) -> Result<Formula, RuleError> {
        let mut operands = Vec::new();
        for &operand in self.pattern[id].parts() {
            let outer = self.homes.clone();
            operands.push(self.conjunction(operand, at, depth + 1)?);
            self.homes = outer;
        }
        Ok(match self.pattern[id] {
            PatternNode::Complement(_) => Formula::Any(operands).negated(),
            _ => Formula::Any(operands),
        })
    }

    /// In `F[(ANY - x) x]` the operator cannot be tested until `x` has been found.
    fn repeats_a_later_identifier(&self, operator: PatternId) -> bool {
        let inside = self.pattern.reachable(operator, |_| true);
        (0..inside.len()).any(|id| inside[id] && self.parents[id] > 1 && self.homes[id].is_none())
    }
}
