//! Arithmetic that is written in a body, and is done between its guard and its other goals.
//!
//! In `N > 0 : M is N - 1, loop(M)` the test has made sure of `N`, so `M` needs no variable and no
//! process, and `loop` never starts without it.

use hashbrown::{HashMap, HashSet};

use super::Compiler;
use super::arithmetic::{self, Demands};
use super::function::{Delivery, Function};
use super::scope::spell;
use super::tree::{Rule, Tree, any, word};
use crate::primitive::Primitive;
use crate::program::{Callee, Clause, Goal};
use crate::term::TermId;

/// Each is a `^` arc of one node, and machine code takes only so many of those.
const MAX_VALUES: usize = 12;

/// A variable that is bound before the body starts, and its expression.
pub(super) type Value<'p> = (&'p str, TermId);

impl<'p> Compiler<'p> {
    /// For a clause whose guard only compares: the clause without the `is` goals that can neither wait
    /// nor fail as goals, and those of their values that it uses.
    pub(super) fn hoist(&self, module: usize, clause: &Clause) -> (Clause, Vec<Value<'p>>) {
        let terms = &self.program.terms;
        let tested = Demands::of_tests(terms, &clause.guard.calls());
        let mut bound: HashSet<_> = terms.variables(&clause.arguments).collect();
        let mut values = Vec::new();
        let mut hoists = |goal: &Goal, may_be_early: &dyn Fn(&str) -> bool| {
            let value = self.sure_value(module, goal, &tested).filter(|&(variable, _)| {
                values.len() < MAX_VALUES && may_be_early(variable) && bound.insert(variable)
            });
            values.extend(value);
            value.is_some()
        };

        let mut mentions = HashMap::new();
        terms.count_variables(&clause.body.calls(), &mut mentions);
        let mut goals = Vec::new();
        for goal in clause.body.conjuncts() {
            let Goal::Sequence(steps) = goal else {
                goals.extend((!hoists(goal, &|_| true)).then(|| goal.clone()));
                continue;
            };
            // Any goal but a later step would see that the variable is bound too soon.
            let (mut kept, mut ahead) = (Vec::new(), HashMap::new());
            for step in steps.iter().rev() {
                terms.count_variables(&step.calls(), &mut ahead);
                if !hoists(step, &|variable| ahead[variable] == mentions[variable]) {
                    kept.push(step.clone());
                }
            }
            kept.reverse();
            match &kept[..] {
                [] => {}
                [only] => goals.extend_from_slice(only.conjuncts()),
                _ => goals.push(Goal::Sequence(kept)),
            }
        }

        let body = Goal::Parallel(goals);
        let used: HashSet<_> = terms.variables(&body.calls()).collect();
        values.retain(|(variable, _)| used.contains(variable));
        values.sort_by_key(|&(_, expression)| terms[expression].span.start);
        (Clause { body, ..clause.clone() }, values)
    }

    /// The function `test`, which is given the outcome of the guard of a clause that has had `values`
    /// hoisted. They wait for that outcome, since an overflow must not come from a clause that is not taken.
    pub(super) fn commit_with_values(
        &mut self,
        test: &Function,
        clause: &Clause,
        values: &[Value<'p>],
        next: &Tree,
    ) {
        let terms = &self.program.terms;
        let body = test.helper("Body");
        let mut scope = test.scope();
        let pattern = |(whole, &term): (Tree, &TermId)| match terms[term].variable() {
            Some(name) => {
                scope.identifiers.insert(name, whole.to_string());
                whole
            }
            None => spell(terms, term, |name, span| scope.bind(name, span)).named(whole),
        };
        let wholes = test.parameters();
        let head: Vec<_> = wholes.iter().cloned().zip(&clause.arguments).map(pattern).collect();
        let calls = |&(_, value): &Value| {
            arithmetic::calls(terms, value, &|name| scope.find(name), &mut Demands::default())
        };
        let awaited: Vec<_> = values.iter().filter_map(calls).map(Tree::notifying).collect();

        self.declare(&test.symbol);
        let right = body.after(&awaited, &wholes).waiting(values.len());
        self.add(Rule::new(clause.span, test.after(&[word("Holds")], &head), right));
        self.add(Rule::new(
            test.span,
            test.after(&[word("Fails")], &wholes),
            next.clone().active(),
        ));

        self.declare(&body.symbol);
        let locals: Vec<_> = values.iter().map(|value| value.0).enumerate().collect();
        let first = vec![any(); values.len()];
        let rules = self.commitment(&body, &first, &locals, clause, Delivery::Root, false);
        self.group(rules);
    }

    /// What `goal` binds, if it is an `is` whose operands are as it needs them.
    fn sure_value(&self, module: usize, goal: &Goal, known: &Demands) -> Option<Value<'p>> {
        let (program, &Goal::Call(call)) = (self.program, goal) else { return None };
        let &[target, expression] = &program.terms[call].arguments[..] else { return None };
        let is_sure = program.callee(module, call) == Callee::Primitive(Primitive::Is)
            && Demands::of_number(&program.terms, expression)?.are_among(known);
        Some((program.terms[target].variable()?, expression)).filter(|_| is_sure)
    }
}
