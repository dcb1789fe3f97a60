//! Which global functions are checked, and in what order.

use std::collections::VecDeque;
use std::ops::Range;

use contractum_kernel::strongly_connected;
use hashbrown::HashMap;

use super::Checker;
use crate::error::NameError;
use crate::generics::{self, Role};
use crate::ids::FunctionId;
use crate::ir::{Definitions, Function, FunctionKind};
use crate::resolve::resolve;

/// What resolving a global function has found.
pub(super) struct Body {
    /// The global functions that it names.
    pub(super) uses: Vec<FunctionId>,
    /// The ids of the functions within it.
    nested: Range<usize>,
}

impl Body {
    pub(super) fn leads_to_broken(&self, id: FunctionId, definitions: &Definitions) -> bool {
        self.uses.iter().chain([&id]).any(|&own| definitions.functions[own].is_broken)
    }
}

impl Checker<'_, '_> {
    /// Checks `own`, `roots`, and all that those use. A macro among `own` stands for its text, so it need
    /// have a type only if it is used.
    pub(crate) fn check_program(&mut self, own: &[FunctionId], roots: &[FunctionId]) {
        self.check_with_uses(own, |function| {
            function.kind != FunctionKind::Macro
                || function.signature.is_some() && function.class.is_none()
        });
        self.demanded.extend(roots);
        while !self.demanded.is_empty() && !self.diagnostics.is_full() {
            let demanded = std::mem::take(&mut self.demanded);
            self.check_with_uses(&demanded, |_| true);
        }
    }

    /// Checks those that need a type, each after the functions without a signature that it uses.
    fn check_with_uses(
        &mut self,
        functions: &[FunctionId],
        needs_type: impl Fn(&Function) -> bool,
    ) {
        let resolved = self.resolve_with_uses(functions);
        self.refuse_cycles(&resolved);
        let roots =
            functions.iter().copied().filter(|&id| needs_type(&self.definitions.functions[id]));
        let is_untyped = |id: FunctionId| {
            self.definitions.functions[id].signature.is_none() && !self.checked.contains(&id)
        };
        for component in self.components(roots, is_untyped) {
            if self.diagnostics.is_full() || !self.checked.insert(component[0]) {
                continue;
            }
            self.checked.extend(&component);
            let all = &self.definitions.functions;
            if component.iter().any(|&id| all[id].is_broken) {
                component.iter().for_each(|&id| self.abandon(id));
                continue;
            }
            let is_unknown = |&id: &FunctionId| all[id].is_broken && all[id].signature.is_none();
            let leans_on_error =
                component.iter().any(|id| self.bodies[id].uses.iter().any(is_unknown));
            self.check_globals(&component);
            if leans_on_error {
                component.iter().for_each(|&id| self.mark_broken(id));
            }
        }
    }

    /// Resolves them, and what they use that has no signature or is a macro. Gives those that are new.
    fn resolve_with_uses(&mut self, functions: &[FunctionId]) -> Vec<FunctionId> {
        let (mut pending, mut resolved) =
            (VecDeque::from_iter(functions.iter().copied()), Vec::new());
        while let Some(function) = pending.pop_front() {
            if self.bodies.contains_key(&function) {
                continue;
            }
            let first = self.definitions.functions.len();
            let uses = match self.diagnostics.is_full() {
                true => None,
                false => self.resolve(function),
            };
            let all = &self.definitions.functions;
            let is_needed = |&&id: &&FunctionId| {
                all[id].signature.is_none() || all[id].kind == FunctionKind::Macro
            };
            pending.extend(uses.iter().flatten().filter(is_needed));
            let has_failed = uses.is_none();
            self.bodies.insert(
                function,
                Body { uses: uses.unwrap_or_default(), nested: first..all.len() },
            );
            if has_failed {
                self.mark_broken(function);
            }
            resolved.push(function);
        }
        resolved
    }

    /// Gives a function its body, and says which global functions must be checked before it.
    fn resolve(&mut self, function: FunctionId) -> Option<Vec<FunctionId>> {
        let own = &self.definitions.functions[function];
        if own.is_generated() {
            self.checked.insert(function);
            let reached = self
                .reached
                .entry(own.module)
                .or_insert_with(|| self.scopes.reached(own.module, false));
            let named = generics::define(self.definitions, self.scopes, reached, function);
            self.diagnostics.accept(named)?.into_iter().for_each(|other| self.demand(other));
            return Some(Vec::new());
        }
        if let Some(Role::Written(case)) = own.generic {
            self.diagnostics.accept(self.definitions.sign_case(case))?;
        }
        resolve(self.definitions, self.scopes, function, self.diagnostics)
    }

    /// The groups of functions that lead to each other, by way of those that `counts` accepts.
    fn components(
        &self,
        roots: impl Iterator<Item = FunctionId>,
        counts: impl Fn(FunctionId) -> bool,
    ) -> Vec<Vec<FunctionId>> {
        let uses =
            |id: FunctionId| self.bodies[&id].uses.iter().copied().filter(|&other| counts(other));
        // They are numbered afresh, since this is asked for each level of a library's calls.
        let mut numbers = HashMap::new();
        let mut ids: Vec<_> = roots
            .filter(|&id| {
                let next = numbers.len();
                numbers.try_insert(id, next).is_ok()
            })
            .collect();
        let (count, mut edges) = (ids.len(), Vec::new());
        while let Some(&id) = ids.get(edges.len()) {
            let number = |other| {
                *numbers.entry(other).or_insert_with(|| {
                    ids.push(other);
                    ids.len() - 1
                })
            };
            edges.push(Vec::from_iter(uses(id).map(number)));
        }
        let components = strongly_connected(ids.len(), 0..count, |own| edges[own].iter().copied());
        components.into_iter().map(|all| all.into_iter().map(|own| ids[own]).collect()).collect()
    }

    /// A macro that leads back to itself through macros alone stands for no text.
    fn refuse_cycles(&mut self, functions: &[FunctionId]) {
        let is_macro = |id: FunctionId| self.definitions.functions[id].kind == FunctionKind::Macro;
        for component in
            self.components(functions.iter().copied().filter(|&id| is_macro(id)), is_macro)
        {
            if component.len() > 1 || self.bodies[&component[0]].uses.contains(&component[0]) {
                let Function { name, span, .. } = &self.definitions.functions[component[0]];
                self.diagnostics.report(NameError::CyclicMacro(name.to_string()).at(*span));
            }
        }
    }

    pub(super) fn mark_broken(&mut self, function: FunctionId) {
        for id in self.bodies[&function].nested.clone().map(FunctionId::new).chain([function]) {
            self.definitions.functions[id].is_broken = true;
        }
    }

    pub(super) fn demand(&mut self, function: FunctionId) {
        if !self.definitions.functions[function].is_nested() && !self.checked.contains(&function) {
            self.demanded.push(function);
        }
    }
}
