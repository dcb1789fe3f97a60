//! Elements that are taken out of an array and put back.
//!
//! After `(x, b) = a![i]`, an element is both `x` and in `b`. It is still unique if all that is ever done
//! with `b` is `{b & [i] = ...}`, since that lets go of it.

use hashbrown::HashMap;

use super::Resolver;
use crate::ids::{FunctionId, VariableId};
use crate::ir::{Expr, ExprKind, Pattern, PatternKind, Reference};
use crate::syntax::{self, ExprKind as Written, Literal, Selector, Text};

/// A selector that means the same wherever it is written.
#[derive(PartialEq)]
enum Step {
    Field(Text),
    Variable(VariableId),
    Number(i64),
}

#[derive(Default)]
pub(super) struct Loans {
    /// The path of each selection with `!`, by the function that makes its pair.
    selections: HashMap<FunctionId, Vec<Step>>,
    /// For each variable that is the second of such a pair, its function and how often the path is updated.
    remainders: HashMap<VariableId, (FunctionId, usize)>,
}

impl Resolver<'_, '_> {
    fn steps_of(&self, path: &[Selector]) -> Option<Vec<Step>> {
        let step = |selector: &Selector| match selector {
            Selector::Field { field, .. } => Some(Step::Field(field.text.clone())),
            Selector::Index(syntax::Expr { kind, .. }) => match kind {
                Written::Literal(Literal::Int(number)) => Some(Step::Number(*number)),
                Written::Name(name) if let Ok(Some(Reference::Variable(own))) = self.find(name) => {
                    Some(Step::Variable(own))
                }
                _ => None,
            },
        };
        path.iter().map(step).collect()
    }

    pub(super) fn note_selection(&mut self, pair: &Expr, path: &[Selector]) {
        self.loans.selections.extend(callee(pair).zip(self.steps_of(path)));
    }

    pub(super) fn note_graph(&mut self, pattern: &Pattern, value: &Expr) {
        if let (PatternKind::Tuple(parts), Some(function)) = (&pattern.kind, callee(value))
            && let [_, Pattern { kind: PatternKind::Named(remainder, inner), .. }] = &parts[..]
            && matches!(inner.kind, PatternKind::Wildcard)
            && self.loans.selections.contains_key(&function)
        {
            self.loans.remainders.insert(*remainder, (function, 0));
        }
    }

    pub(super) fn note_update(&mut self, base: &Expr, path: &[Selector]) {
        let steps = self.steps_of(path);
        if let ExprKind::Reference(Reference::Variable(variable), _) = base.kind
            && let Some((function, updates)) = self.loans.remainders.get_mut(&variable)
        {
            *updates += usize::from(steps.as_ref() == self.loans.selections.get(function));
        }
    }

    pub(super) fn settle_loans(&mut self) {
        for (variable, &(function, updates)) in &self.loans.remainders {
            self.definitions.functions[function].is_loan =
                self.used.get(variable) == Some(&updates);
        }
    }
}

fn callee(call: &Expr) -> Option<FunctionId> {
    if let ExprKind::Apply(head, _) = &call.kind { head.function() } else { None }
}
