//! Arithmetic that is written in a body, and is done beside the tests of its guard.
//!
//! In `N > 0 : M is N - 1, loop(M)` the test has made sure of `N`, so `M` needs no variable and no
//! process, and `loop` never starts without it.

use hashbrown::{HashMap, HashSet};

use super::Compiler;
use super::arithmetic::Demands;
use crate::primitive::Primitive;
use crate::program::{Callee, Clause, Goal};
use crate::term::TermId;

/// Each is a `^` arc of one node, and machine code takes only so many of those.
const MAX_VALUES: usize = 12;

/// A variable that is bound before the body starts, and its expression.
pub(super) type Value<'p> = (&'p str, TermId);

impl<'p> Compiler<'p> {
    /// For a clause whose guard only compares: the clause without the `is` goals that can neither wait
    /// nor fail, and those of their values that it uses.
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

    /// What `goal` binds, if it is an `is` whose operands are as it needs them.
    fn sure_value(&self, module: usize, goal: &Goal, known: &Demands) -> Option<Value<'p>> {
        let (program, &Goal::Call(call)) = (self.program, goal) else { return None };
        let &[target, expression] = &program.terms[call].arguments[..] else { return None };
        let is_sure = program.callee(module, call) == Callee::Primitive(Primitive::Is)
            && Demands::of_number(&program.terms, expression)?.are_among(known);
        Some((program.terms[target].variable()?, expression)).filter(|_| is_sure)
    }
}
