//! What is plain about the order of evaluation. A use that is over before another starts is no sharing.

use super::Inference;
use crate::ids::{FunctionId, TypeId, VariableId};
use crate::ir::{Dictionary, Expr, ExprKind, FunctionKind, Pattern, PatternKind, Reference};
use crate::syntax::ArrayKind;
use crate::types::{Predicate, Type};

/// Standard functions that give an element of their first argument inside `_Held`.
const HOLDERS: [&str; 2] = ["_hold", "_read"];
/// Standard functions whose result, if it is an unboxed array of numbers or characters, is a new one.
const COPIERS: [&str; 7] = ["%", "+++", "+++.", "_text", "_array", "_unboxedArray", "createArray"];
/// How many calls deep it looks for what a function is sure to evaluate.
const MAX_DEPTH: usize = 3;

impl Inference<'_> {
    /// The name of the standard function that is applied, and the arguments.
    fn standard_call<'e>(&self, expr: &'e Expr) -> Option<(&str, &'e [Expr])> {
        let ExprKind::Apply(head, arguments) = &expr.kind else { return None };
        let ExprKind::Reference(callee, id) = head.kind else { return None };
        let function = match callee {
            Reference::Function(function) => function,
            Reference::Member(member) => {
                // Where the instance is not known, the class must be one that only the library extends.
                let class = &self.definitions.classes[self.definitions.members[member].class];
                let dictionary = *self.definitions.uses[id].dictionaries.first()?;
                let instance = match self.definitions.dictionaries[dictionary] {
                    Dictionary::Instance(instance, _) => instance,
                    _ => *class.instances.last()?,
                };
                self.definitions.instances[instance].functions[0]
            }
            Reference::Variable(_) | Reference::Constructor(_) => return None,
        };
        Some((self.definitions.name_of(callee).filter(|_| self.is_standard(function))?, arguments))
    }

    pub(super) fn holds_element(&self, expr: &Expr) -> bool {
        self.standard_call(expr).is_some_and(|(name, _)| HOLDERS.contains(&name))
    }

    /// The arguments that the value of a call must be an element of. A function whose result is a type variable
    /// cannot make one, and so hands on one that it is given. The same goes for a strict `component` of its result.
    pub(super) fn selected_from<'e>(
        &self,
        expr: &'e Expr,
        component: Option<usize>,
    ) -> Option<Vec<&'e Expr>> {
        if let Some(("select" | "_get" | "_hold" | "_read", [array, _])) = self.standard_call(expr)
        {
            return component.is_none().then(|| vec![array]);
        }
        let ExprKind::Apply(head, arguments) = &expr.kind else { return None };
        let ExprKind::Reference(Reference::Function(id), _) = head.kind else { return None };
        let scheme = self
            .typing
            .scheme(self.definitions, id)
            .filter(|_| self.captured(id).next().is_none())?;
        let arrows: Vec<_> = scheme.body.arrows().collect();
        let mut result = arrows.last().filter(|_| arrows.len() == arguments.len())?.1;
        if let Some(position) = component {
            let signature = self.definitions.functions[id].signature.as_ref().filter(|_| {
                self.definitions.functions[id].kind == FunctionKind::Global && !self.is_standard(id)
            })?;
            let parts = result.spine().1.into_iter().enumerate();
            result = signature.result_parts.among(parts).find(|own| own.0.0 == position)?.0.1;
        }
        let &Type::Bound(element) = result.unmarked().1 else { return None };
        let mentions = |own: &Type| own.variables().contains(&element);
        let can_make =
            |own: &Predicate| own.types.iter().any(mentions) && own.class != self.typing.arrays;
        if !scheme.variables.contains(&element) || scheme.context.iter().any(can_make) {
            return None;
        }
        let is_container = |whole: &Type| {
            let (head, parts) = whole.spine();
            let is_array =
                |own: &Predicate| own.class == self.typing.arrays && own.types[0] == *head;
            parts.split_last().is_some_and(|(last, others)| {
                *last.unmarked().1 == Type::Bound(element)
                    && !others.iter().any(|own| mentions(own))
                    && (scheme.context.iter().any(is_array)
                        || self.data.only_stores(head, others.len()))
            })
        };
        let sources = arrows.iter().zip(arguments).filter(|(arrow, _)| mentions(arrow.0));
        sources.map(|(arrow, argument)| is_container(arrow.0).then_some(argument)).collect()
    }

    /// A macro stands for its text. If that is one of its arguments, or an `if` between such, this
    /// gives the arguments that are used at all, each with whether it is only a branch.
    pub(super) fn branches<'e>(
        &self,
        callee: &Expr,
        arguments: &'e [Expr],
    ) -> Option<Vec<(&'e Expr, bool)>> {
        let function = &self.definitions.functions[callee.function()?];
        let [only] = &function.alternatives[..] else { return None };
        if function.kind != FunctionKind::Macro || function.arity != arguments.len() {
            return None;
        }
        let (test, branches) = match &only.body.kind {
            ExprKind::If(parts) => (&parts[..1], &parts[1..]),
            _ => (&[][..], std::slice::from_ref(&only.body)),
        };
        let position = |part: &Expr| match part.kind {
            ExprKind::Reference(Reference::Variable(variable), _) => only
                .patterns
                .iter()
                .position(|pattern| pattern.is_variable() && pattern.variables() == [variable]),
            _ => None,
        };
        let roles =
            test.iter().map(|part| (part, false)).chain(branches.iter().map(|part| (part, true)));
        roles.map(|(part, is_branch)| Some((&arguments[position(part)?], is_branch))).collect()
    }

    /// Whether its value, once it is evaluated, refers to nothing that it was made from.
    pub(super) fn leaves_nothing(&self, expr: &Expr, own: &Type) -> bool {
        let (head, arguments) = self.typing.unifier.spine(own);
        let is_flat = head == TypeId::array(ArrayKind::Unboxed).into()
            && arguments.iter().all(|element| self.is_basic(element));
        // No value has a type that nothing has decided.
        matches!(head, Type::Unknown(_)) && arguments.is_empty()
            || self.data.is_closed(&head)
            || is_flat && self.standard_call(expr).is_some_and(|(name, _)| COPIERS.contains(&name))
    }

    pub(super) fn is_basic(&self, own: &Type) -> bool {
        self.typing.unifier.spine(own).0.constructor().is_some_and(TypeId::is_basic)
    }

    /// Variables that have surely been evaluated once `expr` has, and has given `outcome` if that is known.
    pub(super) fn evaluated_by(&self, expr: &Expr, outcome: Option<bool>) -> Vec<VariableId> {
        self.evaluated_within(expr, outcome, MAX_DEPTH)
    }

    fn evaluated_within(
        &self,
        expr: &Expr,
        outcome: Option<bool>,
        depth: usize,
    ) -> Vec<VariableId> {
        let within = |part, outcome| self.evaluated_within(part, outcome, depth);
        match (self.standard_call(expr), outcome, &expr.kind) {
            (Some(("&&", [left, right])), Some(true), _)
            | (Some(("||", [left, right])), Some(false), _) => {
                [within(left, outcome), within(right, outcome)].concat()
            }
            (Some(("not", [only])), ..) => within(only, outcome.map(|truth| !truth)),
            (.., ExprKind::Reference(Reference::Variable(variable), _)) => vec![*variable],
            (.., ExprKind::Let(_, body)) => within(body, outcome),
            (.., ExprKind::Strictly(first, body)) => [vec![*first], within(body, outcome)].concat(),
            (.., ExprKind::If(parts)) => within(&parts[0], None),
            (.., ExprKind::Apply(head, arguments)) => {
                let strict = arguments.iter().enumerate().filter(|&(position, _)| {
                    self.is_strict(head, position, arguments.len(), depth)
                });
                strict.flat_map(|(_, argument)| within(argument, None)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn is_strict(&self, callee: &Expr, position: usize, given: usize, depth: usize) -> bool {
        if let ExprKind::Reference(Reference::Member(member), _) = callee.kind {
            return self.definitions.members[member].signature.as_ref().is_some_and(|signature| {
                signature.strict.len() <= given && signature.strict.get(position) == Some(&true)
            });
        }
        callee.function().is_some_and(|id| {
            let function = &self.definitions.functions[id];
            function.arity <= given
                && position < function.arity
                && (function.is_strict_in(position)
                    || depth > 0 && self.starts_with(id, position, depth - 1))
        })
    }

    /// Whether the first thing that a function tries is sure to evaluate one of its arguments.
    fn starts_with(&self, function: FunctionId, position: usize, depth: usize) -> bool {
        let Some(first) = self.definitions.functions[function].alternatives.first() else {
            return false;
        };
        let (pattern, earlier) = (&first.patterns[position], &first.patterns[..position]);
        if self.looks_at(pattern) {
            return !earlier.iter().any(|other| self.looks_at(other));
        }
        first.patterns.iter().all(|other| !self.looks_at(other))
            && self
                .evaluated_within(&first.body, None, depth)
                .iter()
                .any(|variable| pattern.variables().contains(variable))
    }

    /// Whether matching it evaluates its subject.
    pub(super) fn looks_at(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Named(_, inner) => self.looks_at(inner),
            PatternKind::Constructor(id, _, parts)
                if self.definitions.constructors[*id].is_newtype =>
            {
                self.looks_at(&parts[0])
            }
            _ => !pattern.is_variable(),
        }
    }
}
