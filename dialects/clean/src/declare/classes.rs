//! Classes, their members and their instances.

use std::collections::BTreeMap;
use std::rc::Rc;

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;
use hashbrown::HashMap;

use super::{Declarer, Variables, Written, gather};
use crate::error::NameError;
use crate::ids::{ClassId, FunctionId, InstanceId, MemberId, ModuleId, Namespace, Quantified};
use crate::ir::build::{plain, reference};
use crate::ir::{Class, Function, FunctionKind, Instance, Member, Reference, Signature};
use crate::scope::Entity;
use crate::syntax::{self, ClassDefinition, InstanceDefinition, RuleKind, Text};
use crate::types::{Predicate, Scheme, Type, paired};

/// A class that has its names, but not yet their types.
pub(super) struct NamedClass<'s> {
    id: ClassId,
    module: ModuleId,
    written: &'s ClassDefinition,
    members: Vec<(MemberId, &'s syntax::Signature)>,
    macros: Vec<(FunctionId, &'s syntax::Signature)>,
}

impl<'s> Declarer<'s, '_> {
    pub(super) fn name_classes(&mut self, module: ModuleId) -> Vec<NamedClass<'s>> {
        let classes = self.merged(module, |module| &module.classes, |class| &class.name.text);
        classes
            .into_iter()
            .map(|(written, public)| self.name_class(module, written, public.is_some()))
            .collect()
    }

    fn name_class(
        &mut self,
        module: ModuleId,
        written: &'s ClassDefinition,
        is_exported: bool,
    ) -> NamedClass<'s> {
        let id = self.definitions.classes.next_idx();
        let mut named = NamedClass { id, module, written, members: Vec::new(), macros: Vec::new() };
        self.define(module, Namespace::Class, &written.name, Entity::Class(id), is_exported);
        for line in gather(&written.members, self.diagnostics) {
            let name = line.name;
            let reference = match line.signature {
                _ if line.kind == RuleKind::Macro => {
                    let function = self.add_function(module, &line);
                    named.macros.extend(line.signature.map(|signature| (function, signature)));
                    self.definitions.functions[function].class = Some(id);
                    Reference::Function(function)
                }
                Some(signature) => {
                    let member = self.definitions.members.push(Member {
                        name: name.text.clone(),
                        class: id,
                        fixity: line.fixity,
                        signature: None,
                    });
                    named.members.push((member, signature));
                    if !line.alternatives.is_empty() {
                        self.defaults.insert(member, (module, line));
                    }
                    Reference::Member(member)
                }
                None => {
                    self.report(
                        NameError::UntypedMember(line.name.text.to_string()).at(line.name.span),
                    );
                    continue;
                }
            };
            self.define(module, Namespace::Value, name, Entity::Value(reference), is_exported);
        }
        let parameters = self.quantify(&written.parameters);
        let members = named.members.iter().map(|pair| pair.0).collect();
        self.definitions.classes.push(Class {
            name: written.name.text.clone(),
            parameters,
            marks: written.parameters.iter().map(|parameter| parameter.attribute.clone()).collect(),
            determined: written.determined.clone(),
            context: Vec::new(),
            members,
            instances: Vec::new(),
            generic: None,
        });
        named
    }

    pub(super) fn class_context(&mut self, class: &NamedClass) {
        let mut variables =
            Variables::of(&self.definitions, &self.definitions.classes[class.id].parameters, false);
        let context = self.converter(class.module).context(&class.written.context, &mut variables);
        self.definitions.classes[class.id].context =
            self.diagnostics.accept(context).unwrap_or_default();
    }

    pub(super) fn member_types(&mut self, class: &NamedClass) {
        let parameters = &self.definitions.classes[class.id].parameters;
        let itself = vec![Predicate {
            class: class.id,
            types: parameters.iter().copied().map(Type::Bound).collect(),
        }];
        let mut variables = Variables::of(&self.definitions, parameters, true);
        let marks = parameters.iter().zip(&self.definitions.classes[class.id].marks);
        variables.marks =
            marks.filter_map(|(&variable, mark)| Some((variable, mark.clone()?))).collect();
        for &(member, written) in &class.members {
            let signature =
                self.converter(class.module).signature(written, variables.clone(), itself.clone());
            self.definitions.members[member].signature = self.diagnostics.accept(signature);
        }
        for &(function, written) in &class.macros {
            let signed = self
                .converter(class.module)
                .signature(written, variables.clone(), itself.clone())
                .and_then(|signature| {
                    let scheme = Scheme {
                        context: self.definitions.flatten(signature.scheme.context.clone()),
                        ..(*signature.scheme).clone()
                    };
                    self.definitions.functions[function]
                        .sign(Signature { scheme: Rc::new(scheme), ..signature })
                });
            self.diagnostics.accept(signed);
        }
    }

    pub(super) fn instances(&mut self, module: ModuleId) {
        let syntax = &self.scopes.modules[module];
        let mut exported = BTreeMap::new();
        for written in syntax.definition.iter().flat_map(|definition| &definition.instances) {
            let head = self.converter(module).predicate(
                &written.class,
                &written.types,
                &mut Variables::open(),
            );
            if let Some(head) = self.diagnostics.accept(head) {
                exported.insert(outline(&head), written);
            }
        }
        for written in &syntax.implementation.instances {
            let instances = self.instance(module, written);
            let Some((head, instances)) = self.diagnostics.accept(instances) else { continue };
            let public = exported.remove(&outline(&head));
            for id in instances {
                let instance = &mut self.definitions.instances[id];
                instance.is_exported = syntax.definition.is_none() || public.is_some();
                instance.is_specialised = public.is_some_and(|own| own.is_specialised);
            }
        }
        if !self.diagnostics.has_errors() {
            for written in exported.into_values() {
                self.report(NameError::NoInstanceBody.at(written.span));
            }
        }
    }

    /// Its head, and the instances that it makes.
    fn instance(
        &mut self,
        module: ModuleId,
        written: &'s InstanceDefinition,
    ) -> Result<(Predicate, Vec<InstanceId>), Diagnostic> {
        let mut variables = Variables::open();
        let head =
            self.converter(module).predicate(&written.class, &written.types, &mut variables)?;
        let context = self.converter(module).context(&written.context, &mut variables)?;
        let context = self.definitions.flatten(context);
        let mut lines = gather(&written.members, self.diagnostics);
        lines.retain(|line| !line.alternatives.is_empty());

        // In older versions of Platform, `Applicative` had these two as its own members.
        let is_old = !lines.is_empty() && self.scopes.is_standard_class("Applicative", head.class);
        let classes = if is_old {
            ["pure", "<*>"].map(|name| self.scopes.standard_class(name)).into()
        } else {
            vec![head.class]
        };
        let members = Vec::from_iter(
            classes.iter().flat_map(|&class| self.definitions.classes[class].members.clone()),
        );
        if let Some(stranger) = lines.iter().find(|line| {
            members.iter().all(|&member| self.definitions.members[member].name != line.name.text)
        }) {
            return Err(NameError::NotAMember {
                name: stranger.name.text.to_string(),
                class: written.class.text.to_string(),
            }
            .at(stranger.name.span));
        }
        let mut made = Vec::new();
        for class in classes {
            let mut instance = Instance {
                head: Predicate { class, ..head.clone() },
                variables: variables.all(),
                context: context.clone(),
                functions: Vec::new(),
                module,
                is_exported: true,
                is_specialised: false,
                span: written.span,
            };
            for member in self.definitions.classes[class].members.clone() {
                let line = lines
                    .iter()
                    .find(|line| line.name.text == self.definitions.members[member].name);
                instance.functions.push(self.instance_function(&instance, member, line)?);
            }
            let id = self.definitions.instances.push(instance);
            self.definitions.classes[class].instances.push(id);
            made.push(id);
        }
        Ok((head, made))
    }

    fn instance_function(
        &mut self,
        instance: &Instance,
        member: MemberId,
        line: Option<&Written<'s>>,
    ) -> Result<FunctionId, Diagnostic> {
        let name = self.definitions.members[member].name.clone();
        let signature = self.member_signature(instance, member);
        let mut function = match (line, self.defaults.get(&member)) {
            (Some(line), _) if let Some(written) = line.signature => {
                let own = self.signed_member(instance, line, written, signature.as_ref())?;
                alias(name, own, written.span, instance.module)
            }
            (Some(line), _) => member_function(line, instance.module),
            // Its names are those of the class's module, and its types those of the instance.
            (None, Some((module, default))) => member_function(default, *module),
            (None, None) => {
                return Err(NameError::MissingMember(name.to_string()).at(instance.span));
            }
        };
        signature.map_or(Ok(()), |signature| function.sign(signature))?;
        Ok(self.add_member(function))
    }

    fn add_member(&mut self, function: Function<'s>) -> FunctionId {
        self.definitions
            .add(Function { instance: Some(self.definitions.instances.next_idx()), ..function })
    }

    /// The type that its class gives a member of an instance.
    fn member_signature(&self, instance: &Instance, member: MemberId) -> Option<Signature> {
        let Member { signature, class, .. } = &self.definitions.members[member];
        let signature @ Signature { scheme, .. } = signature.as_ref()?;
        let types: Vec<_> =
            (0..instance.head.types.len()).map(|at| instance.parameter(at)).collect();
        let substitution = paired(&self.definitions.classes[*class].parameters, &types);
        let own_context =
            scheme.context[1..].iter().map(|predicate| predicate.substituted(&substitution));
        let scheme = Rc::new(Scheme {
            variables: [&instance.variables, &scheme.variables[substitution.len()..]].concat(),
            context: instance.context.iter().cloned().chain(own_context).collect(),
            body: scheme.body.substituted(&substitution),
        });
        Some(Signature { scheme, ..signature.clone() })
    }

    /// A member with a signature of its own is checked against that, like any function. The instance
    /// gets an alias of it, which is checked against the class.
    fn signed_member(
        &mut self,
        instance: &Instance,
        line: &Written<'s>,
        written: &syntax::Signature,
        inherited: Option<&Signature>,
    ) -> Result<FunctionId, Diagnostic> {
        let variables = Variables::of(&self.definitions, &instance.variables, true);
        let mut signature =
            self.converter(instance.module).signature(written, variables, Vec::new())?;
        let scheme = Rc::make_mut(&mut signature.scheme);
        // It need not repeat the instance's context, nor its class's marks of strictness.
        let mentioned = scheme.body.variables();
        let is_wanted = |predicate: &&Predicate| {
            let mut own = predicate.types.iter().flat_map(Type::variables);
            !scheme.context.contains(predicate) && own.all(|variable| mentioned.contains(&variable))
        };
        let implied: Vec<_> = instance.context.iter().filter(is_wanted).cloned().collect();
        scheme.context.extend(implied);
        for (own, &is_strict) in
            signature.strict.iter_mut().zip(inherited.iter().flat_map(|other| &other.strict))
        {
            *own |= is_strict;
        }
        let mut function = member_function(line, instance.module);
        function.sign(signature)?;
        Ok(self.add_member(function))
    }

    /// A module may not repeat an instance of its own, or one that it imports.
    pub(super) fn check_instances_are_distinct(&mut self) {
        let instances = &self.definitions.instances;
        let mut alike: HashMap<String, Vec<&Instance>> = HashMap::new();
        for instance in instances {
            alike.entry(outline(&instance.head)).or_default().push(instance);
        }
        for instance in
            instances.iter().filter(|instance| !self.scopes.modules[instance.module].is_standard)
        {
            let is_repeated = |other: &&&Instance| {
                if other.module == instance.module {
                    other.span.start < instance.span.start
                } else {
                    other.is_exported && self.scopes.reached(instance.module, true)[other.module]
                }
            };
            if let Some(first) = alike[&outline(&instance.head)].iter().find(is_repeated) {
                self.diagnostics
                    .report(NameError::RepeatedInstance { first: first.span }.at(instance.span));
            }
        }
    }
}

/// What an instance has for a member. The fixity is the member's, and not its own.
fn member_function<'s>(line: &Written<'s>, module: ModuleId) -> Function<'s> {
    Function { fixity: None, ..line.function(module, FunctionKind::Global) }
}

/// A macro that stands for another function.
fn alias<'s>(name: Text, of: FunctionId, span: Span, module: ModuleId) -> Function<'s> {
    let alternatives = vec![plain(Vec::new(), reference(Reference::Function(of), span))];
    Function { alternatives, ..Function::new(name, span, module, FunctionKind::Macro) }
}

/// Equal for two heads that differ only in the names of their variables.
fn outline(head: &Predicate) -> String {
    let mut seen = Vec::new();
    let renamed = head.without_marks().map(&mut |leaf| match leaf {
        Type::Bound(variable) => {
            if !seen.contains(variable) {
                seen.push(*variable);
            }
            Type::Bound(Quantified::new(
                seen.iter().position(|other| other == variable).unwrap_or(0),
            ))
        }
        _ => leaf.clone(),
    });
    format!("{renamed:?}")
}
