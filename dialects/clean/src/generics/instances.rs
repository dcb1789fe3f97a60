//! The instances of `g{|kind|}`. One case serves every kind that its own ends with.

use contractum_kernel::Span;

use super::{Case, Layer, Role};
use crate::ids::{CaseId, ClassId, GenericId, InstanceId, TypeId, VariableId};
use crate::ir::build::{apply, plain, reference};
use crate::ir::{
    Definitions, Dictionary, Expr, ExprKind, Function, FunctionKind, Instance, Reference, Use,
};
use crate::syntax::{Kind, Mark};
use crate::types::{Predicate, Type};

impl Definitions<'_> {
    /// Adds the instances of a class for one type constructor, or else those for every type.
    pub(crate) fn add_generic_instances(
        &mut self,
        class: ClassId,
        constructor: Option<TypeId>,
        span: Span,
    ) -> Vec<InstanceId> {
        let Some((generic, kind)) = self.classes[class].generic.clone() else { return Vec::new() };
        if let Some(id) = constructor.filter(|_| !kind.0.is_empty()) {
            self.supply_bimap(generic, id, span);
        }
        let cases = self.generics.functions[generic].cases.get(&constructor).cloned();
        cases
            .into_iter()
            .flatten()
            .filter_map(|case| self.add_instance(class, &kind, case))
            .collect()
    }

    fn add_instance(&mut self, class: ClassId, kind: &Kind, case: CaseId) -> Option<InstanceId> {
        let Case { generic, ref head, descriptor, function, is_exported } =
            self.generics.cases[case];
        let (head, all) = (head.clone(), self.case_kind(case).0);
        let given = all.strip_suffix(&kind.0[..])?;
        // Only a derived case has a descriptor to give.
        if descriptor.is_some() && !self.ignores(case, 0) {
            return None;
        }
        let Function { name, span, module, .. } = &self.functions[function];
        let mut member = Function::new(name.clone(), *span, *module, FunctionKind::Macro);
        let (span, module) = (*span, *module);

        let shared = self.context_variables(generic);
        let mut head = head.unwrap_or_else(|| Type::Bound(self.quantify("c".into())));
        let (mut context, mut arguments) =
            (Vec::new(), Vec::from_iter(descriptor.map(|_| self.unneeded(span))));
        for parameter in given {
            let variable = Type::Bound(self.quantify("a".into()));
            for slot in self.generics.functions[generic].slots.clone() {
                let (class, dictionary) =
                    (self.generic_class(slot.generic, parameter), self.variable());
                let shared = if slot.generic == generic { &shared[..] } else { &[] };
                let own = Reference::Member(self.classes[class].members[0]);
                arguments.push(self.overloaded(own, &[&[dictionary], shared].concat(), span));
                context.push(Predicate { class, types: vec![variable.clone()] });
                member.dictionaries.push(dictionary);
            }
            head = Type::applied(head, [variable.marked(self.parameter_mark(generic))]);
        }
        let body =
            apply(self.overloaded(Reference::Function(function), &shared, span), arguments, span);
        member.dictionaries.extend(shared);
        let id = self.instances.next_idx();
        let member = self.add(Function {
            alternatives: vec![plain(Vec::new(), body)],
            instance: Some(id),
            generic: Some(Role::Instance),
            ..member
        });
        self.classes[class].instances.push(id);
        Some(self.instances.push(Instance {
            variables: head.variables(),
            head: Predicate { class, types: vec![head] },
            context,
            functions: vec![member],
            module,
            is_exported,
            is_specialised: false,
            span,
        }))
    }

    /// What the cases ask of the attribute of a type's argument.
    fn parameter_mark(&self, generic: GenericId) -> Option<Mark> {
        if self.takes_unique(generic) {
            return Some(Mark::Unique);
        }
        self.generics.functions[generic]
            .marks
            .iter()
            .all(Option::is_some)
            .then_some(Mark::Anonymous)
    }

    /// A variable for each dictionary of a generic function's own context.
    pub(super) fn context_variables(&mut self, generic: GenericId) -> Vec<VariableId> {
        let signature = self.generics.functions[generic].signature.as_ref();
        (0..signature.map_or(0, |own| own.scheme.context.len())).map(|_| self.variable()).collect()
    }

    pub(super) fn overloaded(
        &mut self,
        name: Reference,
        dictionaries: &[VariableId],
        span: Span,
    ) -> Expr {
        let dictionaries = dictionaries
            .iter()
            .map(|&own| self.dictionaries.push(Dictionary::Variable(own)))
            .collect();
        let id = self.uses.push(Use { dictionaries, types: Vec::new() });
        Expr { kind: ExprKind::Reference(name, id), span }
    }

    /// What a case is given for an argument that it ignores.
    pub(super) fn unneeded(&self, span: Span) -> Expr {
        reference(Reference::Constructor(self.generics.constructor(Layer::Unit)), span)
    }
}
