//! Generic functions, their cases and their derivations.

use std::rc::Rc;

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;
use hashbrown::HashMap;

use super::{Declarer, Variables, gather};
use crate::error::{GenericError, Underivable};
use crate::generics::{Case, Generic, Layer, Role, Slot};
use crate::ids::{CaseId, GenericId, ModuleId, Namespace, Quantified};
use crate::ir::{FunctionKind, Signature, TypeInfo};
use crate::scope::Entity;
use crate::syntax::{
    self, Derivation, Derived, GenericCase, GenericDefinition, Kind, Mark, Name, Parameter,
};
use crate::types::{Predicate, Type};

/// A generic function that has its name, but not yet its type.
pub(super) type NamedGeneric<'s> = (GenericId, ModuleId, &'s GenericDefinition);

/// A generic function, and the [`head`](Case::head) of one of its cases.
type Key = (GenericId, Option<Type>);

impl<'s> Declarer<'s, '_> {
    pub(super) fn name_generics(&mut self, module: ModuleId) -> Vec<NamedGeneric<'s>> {
        let mut named = Vec::new();
        for (written, public) in
            self.merged(module, |module| &module.generics, |own| &own.name.text)
        {
            let (id, variables) =
                (self.definitions.generics.functions.next_idx(), self.quantify(&written.variables));
            self.definitions.generics.functions.push(Generic {
                name: written.name.text.clone(),
                marks: vec![None; variables.len()],
                slots: vec![Slot { generic: id, variables: (0..variables.len()).collect() }],
                variables,
                signature: None,
                classes: Vec::new(),
                cases: HashMap::new(),
            });
            self.define(
                module,
                Namespace::Generic,
                &written.name,
                Entity::Generic(id),
                public.is_some(),
            );
            if self.scopes.modules[module].is_standard && &*written.name.text == "bimap" {
                self.definitions.generics.bimap = Some(id);
                self.definitions.generics.layers =
                    Layer::NAMES.map(|name| self.scopes.standard_constructor(name)).into();
            }
            named.push((id, module, written));
        }
        named
    }

    /// The type of a class's member needs those of its generic function's dependencies, so all come first.
    pub(super) fn generic_types(&mut self, generics: &[NamedGeneric<'s>]) {
        let signatures: Vec<_> = generics
            .iter()
            .filter_map(|named| {
                let signature = self.generic_type(named);
                self.diagnostics.accept(signature)
            })
            .collect();
        if signatures.len() < generics.len() {
            return;
        }
        for (&(id, ..), signature) in generics.iter().zip(signatures) {
            self.definitions.generics.functions[id].signature = Some(signature);
        }
        for named in generics {
            let slots = self.dependencies(named);
            let slots = self.diagnostics.accept(slots).unwrap_or_default();
            self.definitions.generics.functions[named.0].slots.extend(slots);
        }
        for class in self.definitions.classes.indices() {
            self.definitions.sign_generic_class(class);
        }
    }

    fn generic_type(
        &mut self,
        &(id, module, written): &NamedGeneric,
    ) -> Result<Signature, Diagnostic> {
        let own = self.definitions.generics.functions[id].variables.clone();
        let variables = Variables::of(&self.definitions, &own, true);
        let mut signature =
            self.converter(module).signature(&written.signature, variables, Vec::new())?;
        let scheme = Rc::make_mut(&mut signature.scheme);
        let mut constrained =
            scheme.context.iter().flat_map(|own| &own.types).flat_map(Type::variables);
        if let Some(variable) = constrained.find(|variable| own.contains(variable)) {
            let name = self.definitions.quantified[variable].to_string();
            return Err(GenericError::ConstrainedVariable(name).at(written.signature.span));
        }
        // The type is repeated for each parameter of a kind, and a `.` must be the same in every copy.
        let (marks, mut count) = (&mut self.definitions.generics.functions[id].marks, 0);
        scheme.body = scheme.body.map_marks(&mut |mark, on| match (mark, on) {
            (Mark::Anonymous, Type::Bound(_)) => None,
            (Mark::Anonymous, _) => {
                count += 1;
                Some(Mark::Variable(format!(".{}.{count}", id.index()).into()))
            }
            _ => {
                if let Some(position) =
                    own.iter().position(|&variable| *on == Type::Bound(variable))
                {
                    marks[position] = Some(mark.clone());
                }
                Some(mark.clone())
            }
        });
        self.ask_for_bimaps(&scheme.body.clone(), &own, &mut scheme.context);
        Ok(signature)
    }

    /// In `a -> m a`, only an instance of `bimap` for `m` can get at the generic variable.
    fn ask_for_bimaps(
        &mut self,
        whole: &Type,
        generic: &[Quantified],
        context: &mut Vec<Predicate>,
    ) {
        let (head, arguments) = whole.spine();
        let has_generic =
            |own: &&Type| own.variables().iter().any(|variable| generic.contains(variable));
        if let (Type::Bound(_), Some(bimap)) = (head, self.definitions.generics.bimap)
            && arguments.iter().any(has_generic)
        {
            let class = self
                .definitions
                .generic_class(bimap, &Kind(vec![Kind::default(); arguments.len()]));
            let predicate = Predicate { class, types: vec![head.clone()] };
            context.extend((!context.contains(&predicate)).then_some(predicate));
        }
        arguments.into_iter().for_each(|argument| self.ask_for_bimaps(argument, generic, context));
    }

    fn dependencies(&self, &(_, module, written): &NamedGeneric) -> Result<Vec<Slot>, Diagnostic> {
        let position = |Parameter { name, .. }: &Parameter| {
            let found = written.variables.iter().position(|own| own.name.text == name.text);
            found.ok_or_else(|| GenericError::NotAVariable(name.text.to_string()).at(name.span))
        };
        let slot = |(name, variables): &(Name, Vec<Parameter>)| {
            let generic = self.scopes.generic(&self.definitions, module, name)?;
            let other = &self.definitions.generics.functions[generic];
            let (text, wanted, given) =
                (name.text.to_string(), other.variables.len(), variables.len());
            if wanted != given {
                return Err(
                    GenericError::DependencyArity { name: text, wanted, given }.at(name.span)
                );
            }
            if other.signature.as_ref().is_some_and(|own| !own.scheme.context.is_empty()) {
                return Err(GenericError::OverloadedDependency(text).at(name.span));
            }
            Ok(Slot {
                generic,
                variables: variables.iter().map(position).collect::<Result<_, _>>()?,
            })
        };
        written.dependencies.iter().map(slot).collect()
    }

    pub(super) fn cases(&mut self, module: ModuleId) {
        let syntax = &self.scopes.modules[module];
        let first = self.definitions.generics.cases.len();
        self.written_cases(module, &syntax.implementation.cases);
        for derivation in &syntax.implementation.derivations {
            let derived = self.derive(module, derivation);
            self.diagnostics.accept(derived);
        }
        let Some(definition) = &syntax.definition else { return };
        self.definitions.generics.cases.raw[first..]
            .iter_mut()
            .for_each(|case| case.is_exported = false);
        let cases = definition
            .cases
            .iter()
            .map(|own| (Derived::Generic(own.generic.clone()), &own.subject));
        for (derived, subject) in cases
            .chain(definition.derivations.iter().map(|own| (own.derived.clone(), &own.subject)))
        {
            let exported = self.export(module, &derived, subject);
            self.diagnostics.accept(exported);
        }
    }

    fn export(
        &mut self,
        module: ModuleId,
        derived: &Derived,
        subject: &syntax::Type,
    ) -> Result<(), Diagnostic> {
        let head = self.head(module, subject)?;
        for generic in self.derived_generics(module, derived)? {
            match self.own_case(module, &(generic, head.clone())) {
                Some(case) => self.definitions.generics.cases[case].is_exported = true,
                None if self.diagnostics.has_errors() => {}
                None => return Err(GenericError::NoBody.at(subject.span)),
            }
        }
        Ok(())
    }

    fn written_cases(&mut self, module: ModuleId, cases: &'s [GenericCase]) {
        let by_name: HashMap<_, _> =
            cases.iter().filter_map(|own| Some((&own.rule.name()?.text, own))).collect();
        for written in gather(cases.iter().map(|own| &own.rule), self.diagnostics) {
            let GenericCase { generic, subject, .. } = by_name[&written.name.text];
            let key = self.scopes.generic(&self.definitions, module, generic).and_then(|generic| {
                let key = (generic, self.head(module, subject)?);
                self.check_is_new(module, &key, written.name.span).map(|()| key)
            });
            let Some((generic, head)) = self.diagnostics.accept(key) else { continue };
            let case = Case {
                generic,
                head,
                descriptor: subject.descriptor().map(|name| self.scopes.standard_type(name)),
                function: self.definitions.functions.next_idx(),
                is_exported: true,
            };
            self.definitions.add_case(
                case,
                written.function(module, FunctionKind::Global),
                Role::Written,
            );
        }
    }

    fn derive(
        &mut self,
        module: ModuleId,
        Derivation { derived, subject }: &Derivation,
    ) -> Result<(), Diagnostic> {
        let id = self.converter(module).constructor(subject)?;
        for generic in self.derived_generics(module, derived)? {
            let checked = id
                .ok_or(Underivable::Primitive)
                .and_then(|id| self.definitions.check_has_representation(id, module).map(|()| id));
            let id = checked.map_err(|cause| {
                let generic = self.definitions.generics.functions[generic].name.to_string();
                let of = subject.bare_name().unwrap_or_default().to_string();
                GenericError::Underivable { generic, of, cause }.at(subject.span)
            })?;
            self.check_is_new(module, &(generic, Some(id.into())), subject.span)?;
            self.definitions.add_derived(generic, id, module, subject.span);
        }
        Ok(())
    }

    fn derived_generics(
        &mut self,
        module: ModuleId,
        derived: &Derived,
    ) -> Result<Vec<GenericId>, Diagnostic> {
        let (class, excepted) = match derived {
            Derived::Generic(name) => {
                return Ok(vec![self.scopes.generic(&self.definitions, module, name)?]);
            }
            Derived::Class(class, excepted) => (self.converter(module).class(class)?, excepted),
        };
        let definitions = &self.definitions;
        let context = definitions.flatten(definitions.classes[class].context.clone());
        let mut all: Vec<_> = context
            .iter()
            .filter_map(|own| Some(definitions.classes[own.class].generic.as_ref()?.0))
            .collect();
        all.sort();
        all.dedup();
        for name in excepted {
            let generic = self.scopes.generic(definitions, module, name)?;
            all.retain(|&own| own != generic);
        }
        Ok(all)
    }

    /// A synonym stands for its expansion, less its own parameters.
    fn head(
        &mut self,
        module: ModuleId,
        subject: &syntax::Type,
    ) -> Result<Option<Type>, Diagnostic> {
        let Some(id) = self.converter(module).constructor(subject)? else { return Ok(None) };
        let TypeInfo { expansion: Some(expansion), is_abstract: false, parameters, .. } =
            &self.definitions.types[id.0]
        else {
            return Ok(Some(id.into()));
        };
        let shortened = parameters.iter().rev().try_fold(
            expansion.without_marks(),
            |whole, &last| match whole {
                Type::Apply(parts) if parts.1 == Type::Bound(last) => Some(parts.0.clone()),
                _ => None,
            },
        );
        let head =
            shortened.filter(|own| own.constructor().is_some() && own.variables().is_empty());
        head.map(Some).ok_or_else(|| GenericError::Synonym.at(subject.span))
    }

    fn own_case(&self, module: ModuleId, (generic, head): &Key) -> Option<CaseId> {
        let generics = &self.definitions.generics;
        let alike =
            generics.functions[*generic].cases.get(&head.as_ref().and_then(Type::constructor))?;
        alike.iter().copied().find(|&id| {
            let case = &generics.cases[id];
            case.head == *head && self.definitions.functions[case.function].module == module
        })
    }

    fn check_is_new(&self, module: ModuleId, key: &Key, span: Span) -> Result<(), Diagnostic> {
        let Some(other) = self.own_case(module, key) else { return Ok(()) };
        let generics = &self.definitions.generics;
        let other = self.definitions.functions[generics.cases[other].function].span;
        let (first, second) = if other.start < span.start { (other, span) } else { (span, other) };
        Err(GenericError::RepeatedCase {
            generic: generics.functions[key.0].name.to_string(),
            first,
        }
        .at(second))
    }
}
