//! From the formulas of a symbol's rules to one decision tree.
//!
//! A state is the list of rules still in play, each with what is left of its formula. The first
//! test of the first rule becomes a step, and each of its outcomes simplifies all the formulas into
//! a next state. No path repeats a test, and equal states share their subtree.
//!
//! Such a tree can still be exponential, so it is built on a budget that is linear in the size of
//! the rules. Over budget, the rules are split in two and the first half fails into the second, at
//! the price of repeating some tests. A lone rule over budget is compiled test by test.

use hashbrown::HashMap;

use super::{Candidate, Formula, Place, Places, Question, Step, StepId, Test};
use crate::{Builtin, Label, Program};

const FAIL: StepId = StepId::new(0);
const STEPS_PER_TEST: usize = 4;
const WORK_PER_TEST: usize = 256;
/// Added to the size of every set of rules, so that small ones always get a whole tree.
const ALLOWANCE: usize = 32;

/// A candidate, by position, and what it has yet to pass.
type Row = (u32, Formula);

pub(super) fn of_rules(program: &Program, candidates: &[Candidate]) -> (Vec<Step>, StepId) {
    let rows: Vec<Row> = (0..)
        .zip(candidates)
        .map(|(position, Candidate { pattern, conditions, .. })| {
            (position, Formula::All(vec![pattern.clone(), conditions.clone()]).given(&|_| None))
        })
        .collect();
    let mut builder = Builder { program, steps: vec![Step::Fail] };
    let start = builder.rules(&rows, FAIL);
    (builder.steps, start)
}

/// A builtin inspects all its operands, and then checks their types.
pub(super) fn of_builtin(builtin: Builtin, places: &mut Places) -> (Vec<Step>, StepId) {
    let arguments: Vec<Place> =
        (0..builtin.arity()).map(|position| places.argument(Place::ROOT, position)).collect();
    let mut steps = vec![Step::Fail, Step::Apply(builtin)];
    let operands = arguments.iter().zip(builtin.operands());
    for (&place, &class) in operands.clone().rev() {
        let yes = StepId::new(steps.len() - 1);
        steps.push(Step::Ask { question: Question::In(place, class), yes, no: FAIL });
    }
    if operands.len() > 1 {
        for (&place, _) in operands.rev() {
            let default = StepId::new(steps.len() - 1);
            steps.push(Step::Switch { place, cases: Vec::new(), default });
        }
    }
    let start = StepId::new(steps.len() - 1);
    (steps, start)
}

struct Builder<'a> {
    program: &'a Program,
    steps: Vec<Step>,
}

impl Builder<'_> {
    fn rules(&mut self, rows: &[Row], otherwise: StepId) -> StepId {
        let before = self.steps.len();
        if let Some(start) = Expansion::new(self, rows, otherwise).run(rows) {
            return start;
        }
        self.steps.truncate(before);
        if let [(position, formula)] = rows {
            let fire = self.push(Step::Fire(*position));
            return self.test_by_test(formula, fire, otherwise);
        }
        let (first, second) = rows.split_at(rows.len() / 2);
        let second = self.rules(second, otherwise);
        self.rules(first, second)
    }

    fn test_by_test(&mut self, formula: &Formula, yes: StepId, no: StepId) -> StepId {
        match formula {
            Formula::Test(Test::Is(place, label)) => self.push(Step::Switch {
                place: *place,
                cases: vec![(label.clone(), yes)],
                default: no,
            }),
            Formula::Test(Test::Ask(question)) => {
                self.push(Step::Ask { question: *question, yes, no })
            }
            Formula::Test(Test::Build(place)) => self.push(Step::Build(*place, yes)),
            Formula::Not(part) => self.test_by_test(part, no, yes),
            Formula::All(parts) => {
                parts.iter().rfold(yes, |yes, part| self.test_by_test(part, yes, no))
            }
            Formula::Any(parts) => {
                parts.iter().rfold(no, |no, part| self.test_by_test(part, yes, no))
            }
        }
    }

    fn push(&mut self, step: Step) -> StepId {
        self.steps.push(step);
        StepId::new(self.steps.len() - 1)
    }
}

/// One attempt at a tree without repeated tests.
struct Expansion<'a, 'p> {
    builder: &'a mut Builder<'p>,
    otherwise: StepId,
    states: HashMap<Vec<Row>, StepId>,
    unexpanded: Vec<(StepId, Vec<Row>)>,
    most_states: usize,
    work_left: usize,
}

impl<'a, 'p> Expansion<'a, 'p> {
    fn new(builder: &'a mut Builder<'p>, rows: &[Row], otherwise: StepId) -> Self {
        let size = ALLOWANCE + rows.iter().map(|(_, formula)| formula.size()).sum::<usize>();
        Expansion {
            builder,
            otherwise,
            states: HashMap::new(),
            unexpanded: Vec::new(),
            most_states: STEPS_PER_TEST * size,
            work_left: WORK_PER_TEST * size,
        }
    }

    /// The first step, or nothing if the budget runs out.
    fn run(mut self, rows: &[Row]) -> Option<StepId> {
        let start = self.state(rows, |_| None)?;
        while let Some((id, rows)) = self.unexpanded.pop() {
            self.builder.steps[id.index()] = self.expand(&rows)?;
        }
        Some(start)
    }

    /// The step for what is left of `rows` once `known` has answered the tests that it can.
    fn state<'r>(
        &mut self,
        rows: impl IntoIterator<Item = &'r Row>,
        known: impl Fn(&Test) -> Option<bool>,
    ) -> Option<StepId> {
        let mut left = Vec::new();
        for (position, formula) in rows {
            self.work_left = self.work_left.checked_sub(formula.size())?;
            let formula = formula.given(&known);
            let outcome = formula.outcome();
            if outcome != Some(false) {
                left.push((*position, formula));
            }
            if outcome == Some(true) {
                break;
            }
        }
        if left.is_empty() {
            return Some(self.otherwise);
        }
        let id = *self.states.entry(left).or_insert_with_key(|rows| {
            let id = self.builder.push(Step::Fail);
            self.unexpanded.push((id, rows.clone()));
            id
        });
        (self.states.len() <= self.most_states).then_some(id)
    }

    fn expand(&mut self, rows: &[Row]) -> Option<Step> {
        let (position, formula) = &rows[0];
        let Some(first) = formula.first_test() else { return Some(Step::Fire(*position)) };
        let mut answered = |answer| self.state(rows, |test| (test == first).then_some(answer));
        match *first {
            Test::Is(place, _) => self.switch(rows, place),
            Test::Ask(question) => {
                Some(Step::Ask { question, yes: answered(true)?, no: answered(false)? })
            }
            Test::Build(place) => Some(Step::Build(place, answered(true)?)),
        }
    }

    fn switch(&mut self, rows: &[Row], place: Place) -> Option<Step> {
        // A row that starts by requiring a label goes to that case alone. This keeps a table of
        // many constants linear.
        let mut labels: Vec<&Label> = Vec::new();
        let mut requiring: HashMap<&Label, Vec<&Row>> = HashMap::new();
        let mut others: Vec<&Row> = Vec::new();
        for row in rows {
            row.1.for_each_test(&mut |test| match test {
                Test::Is(at, label) if *at == place && !requiring.contains_key(label) => {
                    labels.push(label);
                    requiring.insert(label, Vec::new());
                }
                _ => {}
            });
            match row.1.first_requirement() {
                Some(Test::Is(at, label)) if *at == place => requiring.get_mut(label)?.push(row),
                _ => others.push(row),
            }
        }
        labels.sort_by_key(|label| label.symbol().map_or(usize::MAX, |symbol| symbol.index()));

        let program = self.builder.program;
        let mut cases = Vec::new();
        for label in labels {
            let mut rows = [&requiring[label][..], &others].concat();
            rows.sort_by_key(|(position, _)| *position);
            let next = self.state(rows, |test| test.given_label(program, place, label))?;
            cases.push((label.clone(), next));
        }
        let unlisted =
            |test: &Test| matches!(test, Test::Is(at, _) if *at == place).then_some(false);
        Some(Step::Switch { place, cases, default: self.state(others, unlisted)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{symbol, system};

    #[test]
    fn a_tree_tests_each_place_once_and_leaves_out_rules_that_cannot_fire() {
        let system = system(&["g z z -> z", "g z s 0 -> z", "g s 0 1 -> z", "g z z -> s z"]);
        let matcher = system.program().matcher(symbol(system.program(), "g"));
        let steps = || matcher.successors_first().map(|index| &matcher.steps[index]);
        assert_eq!(steps().filter(|step| matches!(step, Step::Switch { .. })).count(), 2);
        let mut fired: Vec<_> = steps()
            .filter_map(|step| if let Step::Fire(rule) = step { Some(*rule) } else { None })
            .collect();
        fired.sort_unstable();
        assert_eq!(fired, [0, 1, 2]);
    }
}
