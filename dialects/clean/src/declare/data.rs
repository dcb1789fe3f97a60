//! Type definitions, with their constructors and fields.

use contractum_dialect::Diagnostic;
use contractum_kernel::strongly_connected;
use hashbrown::HashMap;

use super::convert::Position;
use super::{Declarer, Variables};
use crate::error::NameError;
use crate::ids::{ConstructorId, ModuleId, Namespace, TypeId};
use crate::ir::{Constructor, Reference, TypeInfo};
use crate::scope::Entity;
use crate::syntax::{self, ConstructorDefinition, Mark, Name, TypeDefinition, TypeKind, TypeShape};
use crate::types::Type;

/// A type that has its name, but not yet the types inside it.
pub(super) struct NamedType<'s> {
    id: TypeId,
    /// For an extension, the module that adds the constructors.
    module: ModuleId,
    written: &'s TypeDefinition,
    first_constructor: ConstructorId,
}

impl<'s> Declarer<'s, '_> {
    pub(super) fn name_types(&mut self, module: ModuleId) -> Vec<NamedType<'s>> {
        let mut named = Vec::new();
        for (written, public) in
            self.merged(module, |module| &module.types, |definition| &definition.name.text)
        {
            let id = TypeId(self.definitions.types.len());
            let is_open = public.is_some_and(|public| !matches!(public.shape, TypeShape::Abstract));
            let parameters = self.quantify(&written.parameters);
            let is_abstract = public.is_some() && !is_open;
            self.definitions.types.push(TypeInfo {
                name: written.name.text.clone(),
                module,
                parameters,
                expansion: None,
                is_abstract,
                is_unique: public
                    .into_iter()
                    .chain([written])
                    .any(|part| part.attribute == Some(Mark::Unique)),
                constructors: Vec::new(),
                source: Some(written),
            });
            self.define(module, Namespace::Type, &written.name, Entity::Type(id), public.is_some());
            named.push(NamedType {
                id,
                module,
                written,
                first_constructor: self.definitions.constructors.next_idx(),
            });

            self.name_constructors(module, id, &written.shape, is_open);
        }
        named
    }

    /// `types` are those of all modules.
    pub(super) fn name_extensions(
        &mut self,
        module: ModuleId,
        types: &[NamedType<'s>],
    ) -> Vec<NamedType<'s>> {
        let mut named = Vec::new();
        for (written, public) in self.merged(
            module,
            |module| &module.extensions,
            |extension| &extension.shape.constructors()[0].name.text,
        ) {
            let extended = self.extended(module, written, types);
            let Some(id) = self.diagnostics.accept(extended) else { continue };
            let first_constructor = self.definitions.constructors.next_idx();
            named.push(NamedType { id, module, written, first_constructor });
            self.name_constructors(module, id, &written.shape, public.is_some());
        }
        named
    }

    fn extended(
        &self,
        module: ModuleId,
        extension: &TypeDefinition,
        types: &[NamedType],
    ) -> Result<TypeId, Diagnostic> {
        let name = &extension.name;
        let entity = self.scopes.require(&self.definitions, module, Namespace::Type, name)?;
        let is_open = |named: &&NamedType| {
            let is_hidden =
                named.module != module && self.definitions.types[named.id.0].is_abstract;
            entity == Entity::Type(named.id)
                && matches!(named.written.shape, TypeShape::Extensible(_))
                && !is_hidden
        };
        let Some(NamedType { id, written, .. }) = types.iter().find(is_open) else {
            return Err(NameError::NotExtensible(name.text.to_string()).at(name.span));
        };
        let wanted = written.parameters.len();
        if extension.parameters.len() == wanted {
            Ok(*id)
        } else {
            Err(NameError::ExtensionArity { name: name.text.to_string(), wanted }.at(name.span))
        }
    }

    fn name_constructors(
        &mut self,
        module: ModuleId,
        owner: TypeId,
        shape: &TypeShape,
        is_exported: bool,
    ) {
        let labels: &[Name] = if let TypeShape::Record(labels, _) = shape { labels } else { &[] };
        for definition in shape.constructors() {
            let constructor = self.definitions.constructors.next_idx();
            self.definitions.types[owner.0].constructors.push(constructor);
            self.definitions.constructors.push(Constructor {
                name: definition.name.text.clone(),
                owner,
                fixity: definition.fixity,
                existentials: Vec::new(),
                context: Vec::new(),
                fields: Vec::new(),
                strict: definition.fields.iter().map(|field| field.is_strict).collect(),
                strict_parts: Vec::new(),
                labels: labels.iter().map(|label| label.text.clone()).collect(),
                is_newtype: matches!(shape, TypeShape::Newtype(_)) && definition.fields.len() == 1,
            });
            if labels.is_empty() {
                let entity = Entity::Value(Reference::Constructor(constructor));
                self.define(module, Namespace::Value, &definition.name, entity, is_exported);
            }
            for (position, label) in labels.iter().enumerate() {
                match labels[..position].iter().find(|earlier| earlier.text == label.text) {
                    Some(first) => self.report(
                        NameError::Redefined { name: label.text.to_string(), first: first.span }
                            .at(label.span),
                    ),
                    None => self.define(
                        module,
                        Namespace::Field,
                        label,
                        Entity::Field(constructor),
                        is_exported,
                    ),
                }
            }
        }
    }

    /// Expands each synonym after those that it uses.
    pub(super) fn synonyms(&mut self, types: &[NamedType<'s>]) {
        let synonyms: Vec<_> = types
            .iter()
            .filter_map(|named| {
                if let TypeShape::Synonym(body) = &named.written.shape {
                    Some((named, body))
                } else {
                    None
                }
            })
            .collect();
        let positions: HashMap<TypeId, usize> =
            synonyms.iter().map(|(named, _)| named.id).zip(0..).collect();
        let used = |&(named, body): &(&NamedType, &syntax::Type)| {
            let mut names = Vec::new();
            constructor_names(body, &mut names);
            let module = self.definitions.types[named.id.0].module;
            let found = names.into_iter().flat_map(|name| {
                self.scopes.find_all(&self.definitions, module, Namespace::Type, name)
            });
            found
                .filter_map(|entity| {
                    if let Entity::Type(id) = entity { positions.get(&id).copied() } else { None }
                })
                .collect::<Vec<_>>()
        };
        let uses: Vec<_> = synonyms.iter().map(used).collect();
        for component in strongly_connected(synonyms.len(), 0..synonyms.len(), |synonym| {
            uses[synonym].iter().copied()
        }) {
            let (NamedType { id, written, .. }, body) = synonyms[component[0]];
            if component.len() > 1 || uses[component[0]].contains(&component[0]) {
                self.report(
                    NameError::CyclicSynonym(written.name.text.to_string()).at(written.name.span),
                );
                continue;
            }
            let TypeInfo { module, ref parameters, .. } = self.definitions.types[id.0];
            let mut variables = Variables::of(&self.definitions, parameters, false);
            let expansion =
                self.converter(module).convert(body, Position::Argument, &mut variables);
            let own = self.definitions.types[id.0].is_unique.then_some(Mark::Unique);
            self.definitions.types[id.0].expansion =
                self.diagnostics.accept(expansion).map(|expansion| expansion.marked(own));
        }
    }

    pub(super) fn constructors(&mut self, named: &NamedType<'s>) {
        for (id, written) in (0..)
            .map(|position| named.first_constructor + position)
            .zip(named.written.shape.constructors())
        {
            if let Err(error) = self.constructor(named, id, written) {
                self.report(error);
                self.definitions.constructors[id].fields =
                    vec![Type::from(TypeId::INT); written.fields.len()];
            }
        }
    }

    fn constructor(
        &mut self,
        named: &NamedType,
        id: ConstructorId,
        written: &ConstructorDefinition,
    ) -> Result<(), Diagnostic> {
        let existentials = self.quantify(&written.existentials);
        let module = named.module;
        // An extension has names of its own for the type's parameters.
        let names = named.written.parameters.iter().chain(&written.existentials);
        let in_scope = self.definitions.types[named.id.0].parameters.iter().chain(&existentials);
        let mut variables =
            Variables::named(names.map(|own| own.name.text.clone()).zip(in_scope.copied()), false);
        let fields =
            self.converter(module).all(&written.fields, Position::Value, &mut variables)?;
        let marked: Vec<_> = existentials
            .iter()
            .zip(&written.existentials)
            .map(|(&own, variable)| (own, Type::Bound(own).marked(variable.attribute.clone())))
            .collect();
        let fields = fields.iter().map(|field| field.substituted(&marked)).collect();
        let context = self.converter(module).context(&written.context, &mut variables)?;
        let context = self.definitions.flatten(context);
        let strict_parts =
            written.fields.iter().map(|own| self.converter(module).strict_parts(own)).collect();
        let constructor = &mut self.definitions.constructors[id];
        constructor.strict_parts = strict_parts;
        constructor.existentials = existentials;
        constructor.context = context;
        constructor.fields = fields;
        constructor.is_newtype &= constructor.context.is_empty();
        Ok(())
    }
}

fn constructor_names<'t>(written: &'t syntax::Type, names: &mut Vec<&'t Name>) {
    match &written.kind {
        TypeKind::Constructor(name) => names.push(name),
        TypeKind::Apply(one, many) | TypeKind::Arrow(many, one) => {
            for part in many {
                constructor_names(part, names);
            }
            constructor_names(one, names);
        }
        TypeKind::Forall(_, body, _) => constructor_names(body, names),
        TypeKind::Variable(_) | TypeKind::Special(_) => {}
    }
}
