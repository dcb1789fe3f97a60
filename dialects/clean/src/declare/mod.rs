//! Entering every global definition into the tables, with its type but not yet its body.
//!
//! Modules may import each other, so all names are entered before any is looked up.

mod classes;
mod convert;
mod data;
mod generics;
mod rules;

use std::collections::BTreeMap;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::Span;
use hashbrown::HashMap;
use index_vec::index_vec;

pub(crate) use self::convert::{Converter, Variables};
pub(crate) use self::rules::{Written, gather};
use crate::error::NameError;
use crate::ids::{FunctionId, MAX_TUPLE, MemberId, ModuleId, Namespace, Quantified, TypeId};
use crate::ir::{Definitions, Function, FunctionKind, Reference, TypeInfo, Use};
use crate::modules::{Module, Modules, SYSTEM};
use crate::scope::{Entity, Scopes};
use crate::syntax::{self, Name, Parameter, RuleKind, Text};

pub(crate) struct Declared<'s> {
    pub(crate) definitions: Definitions<'s>,
    pub(crate) scopes: Scopes<'s>,
    pub(crate) places: Places,
    /// Whether its types, classes and instances are free of errors, so that bodies can be checked.
    pub(crate) is_sound: bool,
}

/// Where each name was defined.
pub(crate) type Places = HashMap<(ModuleId, Namespace, Text), Span>;

pub(crate) fn declare<'s>(modules: &'s Modules, diagnostics: &mut Diagnostics) -> Declared<'s> {
    let earlier = diagnostics.error_count();
    let mut declarer = Declarer {
        definitions: Definitions { uses: index_vec![Use::default()], ..Definitions::default() },
        scopes: Scopes::new(modules),
        diagnostics,
        places: HashMap::new(),
        signatures: Vec::new(),
        defaults: HashMap::new(),
    };
    declarer.predefined_types();
    let types: Vec<_> = modules.indices().flat_map(|module| declarer.name_types(module)).collect();
    let lazy_maybe = Entity::Type(declarer.scopes.standard_type("Maybe"));
    declarer.scopes.define(SYSTEM, &"?^".into(), lazy_maybe, true);
    let extensions: Vec<_> =
        modules.indices().flat_map(|module| declarer.name_extensions(module, &types)).collect();
    let classes: Vec<_> =
        modules.indices().flat_map(|module| declarer.name_classes(module)).collect();
    let generics: Vec<_> =
        modules.indices().flat_map(|module| declarer.name_generics(module)).collect();
    let mut local = declarer
        .errors_of(|declarer| modules.indices().for_each(|module| declarer.name_functions(module)));

    declarer.synonyms(&types);
    for class in &classes {
        declarer.class_context(class);
    }
    declarer.generic_types(&generics);
    for named in types.iter().chain(&extensions) {
        declarer.constructors(named);
    }
    for class in &classes {
        declarer.member_types(class);
    }
    local += declarer.errors_of(Declarer::function_types);
    for module in modules.indices() {
        declarer.instances(module);
        declarer.cases(module);
    }
    declarer.check_instances_are_distinct();
    let is_sound = declarer.diagnostics.error_count() == earlier + local;
    Declared {
        definitions: declarer.definitions,
        scopes: declarer.scopes,
        places: declarer.places,
        is_sound,
    }
}

struct Declarer<'s, 'd> {
    definitions: Definitions<'s>,
    scopes: Scopes<'s>,
    diagnostics: &'d mut Diagnostics,
    places: Places,
    /// Those still to be converted.
    signatures: Vec<(FunctionId, &'s syntax::Signature)>,
    /// The bodies that classes give their members.
    defaults: HashMap<MemberId, (ModuleId, Written<'s>)>,
}

impl<'s> Declarer<'s, '_> {
    fn errors_of(&mut self, phase: impl FnOnce(&mut Self)) -> usize {
        let before = self.diagnostics.error_count();
        phase(self);
        self.diagnostics.error_count() - before
    }

    fn predefined_types(&mut self) {
        for id in (0..=TypeId::tuple(MAX_TUPLE).0).map(TypeId) {
            let arity = id.tuple_size().unwrap_or(if id == TypeId::ARROW {
                2
            } else {
                id.is_collection().into()
            });
            let parameters = (0..arity).map(|_| self.definitions.quantify("a".into())).collect();
            let name: Text = id.predefined_name().into();
            self.scopes.define(SYSTEM, &name, Entity::Type(id), true);
            self.definitions.types.push(TypeInfo {
                name,
                module: SYSTEM,
                parameters,
                expansion: None,
                is_abstract: false,
                is_unique: false,
                constructors: Vec::new(),
                source: None,
            });
        }
    }

    fn define(
        &mut self,
        module: ModuleId,
        namespace: Namespace,
        name: &Name,
        entity: Entity,
        is_exported: bool,
    ) {
        match self.places.insert((module, namespace, name.text.clone()), name.span) {
            Some(first) if namespace != Namespace::Field => self
                .report(NameError::Redefined { name: name.text.to_string(), first }.at(name.span)),
            _ => self.scopes.define(module, &name.text, entity, is_exported),
        }
    }

    fn report(&mut self, error: Diagnostic) {
        self.diagnostics.report(error);
    }

    fn quantify(&mut self, parameters: &[Parameter]) -> Vec<Quantified> {
        parameters
            .iter()
            .map(|parameter| self.definitions.quantify(parameter.name.text.clone()))
            .collect()
    }

    fn converter(&mut self, module: ModuleId) -> Converter<'_, 's> {
        Converter { definitions: &mut self.definitions, scopes: &self.scopes, module }
    }

    /// What a module's definition module and implementation have of one kind, each with the same in
    /// the definition module. Where both have one, the implementation's counts.
    fn merged<T>(
        &self,
        module: ModuleId,
        items: fn(&syntax::Module) -> &[T],
        name: fn(&T) -> &Text,
    ) -> Vec<(&'s T, Option<&'s T>)> {
        let Module { implementation, definition, .. } = &self.scopes.modules[module];
        let own = items(implementation);
        let Some(public) = definition.as_ref().map(items) else {
            return own.iter().map(|item| (item, Some(item))).collect();
        };
        let by_name =
            |all: &'s [T]| all.iter().map(|item| (name(item), item)).collect::<HashMap<_, _>>();
        let (defined, exported) = (by_name(own), by_name(public));
        let only_public = public
            .iter()
            .filter(|item| !defined.contains_key(name(item)))
            .map(|item| (item, Some(item)));
        only_public
            .chain(own.iter().map(|item| (item, exported.get(name(item)).copied())))
            .collect()
    }

    fn name_functions(&mut self, module: ModuleId) {
        let Module { implementation, definition, .. } = &self.scopes.modules[module];
        let own = gather(&implementation.definitions, self.diagnostics);
        let public = definition
            .iter()
            .flat_map(|definition| gather(&definition.definitions, self.diagnostics));
        let mut public: BTreeMap<_, _> =
            public.map(|written| (&written.name.text, written)).collect();
        for mut written in own {
            let exported = public.remove(&written.name.text);
            if let Some(exported) = &exported {
                written.signature = written.signature.or(exported.signature);
                written.fixity = exported.fixity.or(written.fixity);
                written.is_broken |= exported.is_broken;
            }
            self.name_function(module, written, exported.is_some() || definition.is_none());
        }
        // What is left of the definition module is its macros.
        for written in public.into_values() {
            self.name_function(module, written, true);
        }
    }

    fn name_function(&mut self, module: ModuleId, mut written: Written<'s>, is_exported: bool) {
        if written.alternatives.is_empty() && !std::mem::replace(&mut written.is_broken, true) {
            self.report(NameError::NoBody(written.name.text.to_string()).at(written.name.span));
        }
        let function = self.add_function(module, &written);
        self.signatures.extend(written.signature.map(|signature| (function, signature)));
        self.define(
            module,
            Namespace::Value,
            written.name,
            Entity::Value(Reference::Function(function)),
            is_exported,
        );
    }

    fn add_function(&mut self, module: ModuleId, written: &Written<'s>) -> FunctionId {
        let kind = match written.kind {
            RuleKind::Plain | RuleKind::Function => FunctionKind::Global,
            RuleKind::Graph => FunctionKind::Graph,
            RuleKind::Macro => FunctionKind::Macro,
        };
        self.definitions.add(written.function(module, kind))
    }

    fn function_types(&mut self) {
        for (function, signature) in std::mem::take(&mut self.signatures) {
            let module = self.definitions.functions[function].module;
            let converted =
                self.converter(module).signature(signature, Variables::open(), Vec::new());
            let signed = converted
                .and_then(|signature| self.definitions.functions[function].sign(signature));
            self.definitions.functions[function].is_broken |=
                self.diagnostics.accept(signed).is_none();
        }
    }
}

impl Function<'_> {
    /// Gives the function its type, which also fixes how many arguments its alternatives take.
    pub(crate) fn sign(&mut self, signature: crate::ir::Signature) -> Result<(), Diagnostic> {
        let (declared, span) = (signature.strict.len(), signature.span);
        if self.is_broken {
            self.arity = declared;
        } else if declared != self.arity && self.kind != FunctionKind::Macro {
            return Err(NameError::SignatureArity {
                name: self.name.to_string(),
                declared,
                defined: self.arity,
                signature: span,
            }
            .at(self.span));
        }
        self.signature = Some(signature);
        Ok(())
    }
}
