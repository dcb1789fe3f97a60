//! Functions: checking those with a type, and inferring and generalising the others.

use std::rc::Rc;

use contractum_kernel::Span;

use super::classes::{Patience, Wanted};
use super::{Checked, Checker};
use crate::error::TypeError;
use crate::ids::{FunctionId, Quantified, TypeId, VariableId};
use crate::ir::{Dictionary, Function, FunctionKind, Group};
use crate::place::Place;
use crate::types::{Predicate, Scheme, Type};

impl Checker<'_, '_> {
    /// One function with a type, or some without one that use each other.
    pub(super) fn component(&mut self, functions: &[FunctionId]) -> Checked {
        let Some(signature) = self.definitions.functions[functions[0]].signature.clone() else {
            return self.infer(functions);
        };
        let function = functions[0];
        self.definitions.functions[function].dictionaries =
            self.polymorphically(&signature.scheme, |checker, body| {
                let (parameters, result) =
                    checker.parameters(function, &body, Place::Result(function))?;
                checker.alternatives(function, &parameters, &result, Place::Result(function))
            })?;
        Ok(())
    }

    /// Checks something at every type of a scheme, and gives the variables for its dictionaries.
    pub(super) fn polymorphically(
        &mut self,
        scheme: &Scheme,
        check: impl FnOnce(&mut Self, Type) -> Checked,
    ) -> Checked<Vec<VariableId>> {
        let before = self.wanted.len();
        let dictionaries = self.deeper(|checker| {
            let rigids = checker.rigids(&scheme.variables);
            let (body, context) = scheme.opened(&rigids);
            checker.scoped.extend(rigids);
            let dictionaries = checker.give(context);
            check(checker, body).map(|()| dictionaries)
        })?;
        let inner = self.inner_wanted(before)?;
        self.decide(inner.into_iter().map(|pair| pair.0).collect())?;
        Ok(dictionaries)
    }

    pub(super) fn rigids(&mut self, variables: &[Quantified]) -> Vec<(Quantified, Type)> {
        variables
            .iter()
            .map(|&variable| {
                (variable, self.unifier.rigid(self.definitions.quantified[variable].clone()))
            })
            .collect()
    }

    /// The types of a function's parameters and of its result, if it is to have the type `whole`.
    pub(super) fn parameters(
        &mut self,
        function: FunctionId,
        whole: &Type,
        place: Place,
    ) -> Checked<(Vec<Type>, Type)> {
        let Function { arity, span, .. } = self.definitions.functions[function];
        let (mut parameters, mut result) = (Vec::new(), whole.clone());
        while parameters.len() < arity {
            let Some((parameter, rest)) = self.unifier.split_arrow(&result) else {
                let own = self.fresh_function(function).0;
                return Err(self
                    .expect(whole, &own, place, span)
                    .expect_err("it has too few arrows"));
            };
            parameters.push(parameter);
            result = rest;
        }
        Ok((parameters, result))
    }

    /// Its whole type, and the parts of that.
    fn fresh_function(&mut self, function: FunctionId) -> (Type, Vec<Type>, Type) {
        let parameters: Vec<_> =
            (0..self.definitions.functions[function].arity).map(|_| self.unifier.fresh()).collect();
        let result = self.unifier.fresh();
        (Type::function(parameters.clone(), result.clone()), parameters, result)
    }

    pub(super) fn alternatives(
        &mut self,
        function: FunctionId,
        parameters: &[Type],
        result: &Type,
        place: Place,
    ) -> Checked {
        self.functions.insert(function, (parameters.to_vec(), result.clone()));
        let mut alternatives =
            std::mem::take(&mut self.definitions.functions[function].alternatives);
        for alternative in &mut alternatives {
            self.deeper(|checker| {
                checker.patterns(&mut alternative.patterns, parameters)?;
                checker.check(&mut alternative.body, result, place)
            })?;
        }
        self.definitions.functions[function].alternatives = alternatives;
        Ok(())
    }

    /// Checks local definitions, and `body` in their scope.
    pub(super) fn group(
        &mut self,
        group: &mut Group,
        body: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        if let [component] = &group.functions[..]
            && self.definitions.functions[component[0]].kind == FunctionKind::Anonymous
        {
            // A comprehension's generators come first, so that a mistake is found where they are used.
            let (whole, parameters, result) = self.fresh_function(component[0]);
            self.monomorphic.insert(component[0], whole);
            body(self)?;
            return self.alternatives(component[0], &parameters, &result, Place::Value);
        }
        group.type_variables.iter().for_each(|&own| self.introduce(own));
        let mut types = Vec::new();
        for graph in &mut group.graphs {
            let own = self.graph_type(graph.variable);
            self.variables.insert(graph.variable, own.clone());
            if let Some(pattern) = &mut graph.pattern {
                self.pattern(pattern, &own)?;
            }
            types.push(own);
        }
        for component in &group.functions {
            self.component(component)?;
        }
        for (graph, own) in group.graphs.iter_mut().zip(&types) {
            self.check(&mut graph.value, own, Place::Value)?;
        }
        body(self)
    }

    fn infer(&mut self, functions: &[FunctionId]) -> Checked {
        let before = self.wanted.len();
        let types = self.deeper(|checker| checker.monomorphic_types(functions))?;
        let general = self.inner_leaves(&types, self.definitions.functions[functions[0]].span)?;
        let (open, ambiguous): (Vec<_>, Vec<_>) = self
            .inner_wanted(before)?
            .into_iter()
            .partition(|(_, leaves)| leaves.iter().all(|leaf| general.contains(leaf)));
        self.decide(ambiguous.into_iter().map(|pair| pair.0).collect())?;
        let (context, dictionaries) = self.abstract_over(open.into_iter().map(|pair| pair.0));

        let mut variables = Vec::new();
        for leaf in general {
            if let Type::Unknown(unknown) = leaf {
                let variable = self.definitions.quantify("".into());
                self.unifier.solve(unknown, Type::Bound(variable));
                variables.push(variable);
            }
        }
        let context: Vec<_> = context
            .iter()
            .map(|predicate| predicate.map(&mut |leaf| self.unifier.resolved(leaf)))
            .collect();
        for (&function, whole) in functions.iter().zip(&types) {
            self.monomorphic.remove(&function);
            self.inferred.insert(
                function,
                Rc::new(Scheme {
                    variables: variables.clone(),
                    context: context.clone(),
                    body: self.unifier.resolved(whole),
                }),
            );
            self.definitions.functions[function].dictionaries = dictionaries.clone();
        }
        Ok(())
    }

    /// Checks functions that use each other, each at one type, and gives those types.
    fn monomorphic_types(&mut self, functions: &[FunctionId]) -> Checked<Vec<Type>> {
        let types: Vec<_> =
            functions.iter().map(|&function| self.fresh_function(function)).collect();
        for (&function, (whole, parameters, _)) in functions.iter().zip(&types) {
            if self.starts.contains(&function)
                && let [world] = &parameters[..]
            {
                let span = self.definitions.functions[function].span;
                self.expect(world, &TypeId::WORLD.into(), Place::Pattern, span)?;
            }
            self.monomorphic.insert(function, whole.clone());
        }
        for (&function, (_, parameters, result)) in functions.iter().zip(&types) {
            self.alternatives(function, parameters, result, Place::Result(function))?;
        }
        Ok(types.into_iter().map(|(whole, ..)| whole).collect())
    }

    /// Makes a parameter of each distinct dictionary.
    fn abstract_over(
        &mut self,
        all: impl Iterator<Item = Wanted>,
    ) -> (Vec<Predicate>, Vec<VariableId>) {
        let (mut context, mut variables) = (Vec::new(), Vec::new());
        for wanted in all {
            let position = context
                .iter()
                .position(|other| self.are_same(other, &wanted.predicate))
                .unwrap_or_else(|| {
                    context.push(wanted.predicate);
                    variables.push(self.definitions.variable());
                    context.len() - 1
                });
            self.definitions.dictionaries[wanted.dictionary] =
                Dictionary::Variable(variables[position]);
        }
        (context, variables)
    }

    /// What has been wanted since `before`, cannot be found yet, and cannot wait for the enclosing
    /// definition, each with the types that hold it here.
    fn inner_wanted(&mut self, before: usize) -> Checked<Vec<(Wanted, Vec<Type>)>> {
        let all = self.wanted.split_off(before);
        let mut inner = Vec::new();
        for wanted in self.simplify(all, Patience::Wait)? {
            match self.inner_leaves(&wanted.predicate.types, wanted.span)? {
                leaves if leaves.is_empty() && self.unifier.level > 0 => self.wanted.push(wanted),
                leaves => inner.push((wanted, leaves)),
            }
        }
        Ok(inner)
    }

    fn inner_leaves(&mut self, types: &[Type], span: Span) -> Checked<Vec<Type>> {
        let mut leaves = self.unifier.leaves(types).map_err(|_| TypeError::TooLarge.at(span))?;
        leaves.retain(|leaf| self.unifier.is_inner(leaf));
        Ok(leaves)
    }
}
