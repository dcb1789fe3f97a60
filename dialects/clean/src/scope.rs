//! Global names: what each module defines, and what it sees through its imports.

use contractum_dialect::{Diagnostic, closest};
use hashbrown::HashMap;
use index_vec::index_vec;

use crate::error::{NameError, from_haskell};
use crate::ids::{
    ClassId, ConstructorId, FunctionId, GenericId, ModuleId, Namespace, PerModule, TypeId,
};
use crate::ir::{Definitions, Reference};
use crate::library::{self};
use crate::modules;
use crate::modules::{Modules, SYSTEM};
use crate::syntax::{Import, ImportItem, Name, Parts, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entity {
    Value(Reference),
    Type(TypeId),
    Class(ClassId),
    Generic(GenericId),
    /// Several records may have a field of one name.
    Field(ConstructorId),
}

impl Entity {
    fn namespace(self) -> Namespace {
        match self {
            Entity::Value(_) => Namespace::Value,
            Entity::Type(_) => Namespace::Type,
            Entity::Class(_) => Namespace::Class,
            Entity::Generic(_) => Namespace::Generic,
            Entity::Field(_) => Namespace::Field,
        }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    entity: Entity,
    is_exported: bool,
}

pub(crate) struct Scopes<'s> {
    pub(crate) modules: &'s Modules,
    /// For each module, its own names.
    tables: PerModule<HashMap<Text, Vec<Entry>>>,
}

impl<'s> Scopes<'s> {
    pub(crate) fn new(modules: &'s Modules) -> Scopes<'s> {
        Scopes { modules, tables: index_vec![HashMap::new(); modules.len()] }
    }

    pub(crate) fn define(
        &mut self,
        module: ModuleId,
        name: &Text,
        entity: Entity,
        is_exported: bool,
    ) {
        self.tables[module].entry(name.clone()).or_default().push(Entry { entity, is_exported });
    }

    /// What a module itself defines.
    pub(crate) fn own(&self, module: ModuleId, namespace: Namespace, name: &str) -> Option<Entity> {
        self.entries(module, namespace, name).next().map(|entry| entry.entity)
    }

    /// What the first standard module that has a name defines it as. Syntax stands for such names, and
    /// the module is loaded wherever that syntax is used.
    fn in_library(&self, namespace: Namespace, name: &str) -> Entity {
        let mut standard = self.modules.indices().filter(|&id| self.modules[id].is_standard);
        let found = standard.find_map(|module| self.own(module, namespace, name));
        found.unwrap_or_else(|| unreachable!("a standard module defines `{name}`"))
    }

    pub(crate) fn standard(&self, name: &str) -> Reference {
        let Entity::Value(reference) = self.in_library(Namespace::Value, name) else {
            unreachable!("it was looked up as a value")
        };
        reference
    }

    pub(crate) fn standard_function(&self, name: &str) -> FunctionId {
        let Reference::Function(id) = self.standard(name) else {
            unreachable!("`{name}` is a function")
        };
        id
    }

    pub(crate) fn standard_constructor(&self, name: &str) -> ConstructorId {
        let Reference::Constructor(id) = self.standard(name) else {
            unreachable!("`{name}` is a constructor")
        };
        id
    }

    pub(crate) fn standard_type(&self, name: &str) -> TypeId {
        let Entity::Type(id) = self.in_library(Namespace::Type, name) else {
            unreachable!("it was looked up as a type")
        };
        id
    }

    pub(crate) fn standard_class(&self, name: &str) -> ClassId {
        let Entity::Class(id) = self.in_library(Namespace::Class, name) else {
            unreachable!("it was looked up as a class")
        };
        id
    }

    pub(crate) fn generic(
        &self,
        definitions: &Definitions,
        module: ModuleId,
        name: &Name,
    ) -> Result<GenericId, Diagnostic> {
        match self.require(definitions, module, Namespace::Generic, name)? {
            Entity::Generic(id) => Ok(id),
            _ => unreachable!("it was looked up as a generic function"),
        }
    }

    /// All that `name` can mean in a module. Fields aside, its own names hide those that it imports,
    /// those that it imports by name hide the rest, and otherwise an import in the same file comes first.
    pub(crate) fn find_all(
        &self,
        definitions: &Definitions,
        module: ModuleId,
        namespace: Namespace,
        name: &Name,
    ) -> Vec<Entity> {
        let mut found: Vec<_> = self
            .entries(module, namespace, &name.text)
            .filter(|_| name.module.is_none())
            .map(|entry| entry.entity)
            .collect();
        let sees_library = self.modules[module].is_standard || !library::is_private(&name.text);
        if found.is_empty() || namespace == Namespace::Field {
            let mut search = Search {
                scopes: self,
                definitions,
                namespace,
                name: &name.text,
                visited: self
                    .modules
                    .iter()
                    .map(|other| if other.is_standard && !sees_library { u8::MAX } else { 0 })
                    .collect(),
            };
            let own = &self.modules[module];
            for rank in [(true, true), (true, false), (false, true), (false, false)] {
                if found.is_empty() || namespace == Namespace::Field {
                    let imports = own.imports().filter(|(import, ..)| {
                        (import.items.is_some(), own.has_together(import.module.span, name.span))
                            == rank
                    });
                    for (import, target, _) in imports {
                        search.through(import, target, name.module.as_ref(), &mut found);
                    }
                }
            }
        }
        if found.is_empty() && name.module.is_none() && sees_library {
            found.extend(self.own(SYSTEM, namespace, &name.text));
        }
        found
    }

    pub(crate) fn find(
        &self,
        definitions: &Definitions,
        module: ModuleId,
        namespace: Namespace,
        name: &Name,
    ) -> Result<Option<Entity>, Diagnostic> {
        match self.find_all(definitions, module, namespace, name)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => Err(NameError::Ambiguous(name.text.to_string()).at(name.span)),
        }
    }

    /// Like [`find`](Self::find), but a name that means nothing is an error.
    pub(crate) fn require(
        &self,
        definitions: &Definitions,
        module: ModuleId,
        namespace: Namespace,
        name: &Name,
    ) -> Result<Entity, Diagnostic> {
        self.find(definitions, module, namespace, name)?
            .ok_or_else(|| self.undefined(definitions, module, namespace, name, []))
    }

    pub(crate) fn undefined<'n>(
        &'n self,
        definitions: &Definitions,
        module: ModuleId,
        namespace: Namespace,
        name: &Name,
        locals: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        let is_visible = |text: &&Text| {
            let candidate = Name { text: (*text).clone(), ..name.clone() };
            text.len().abs_diff(name.text.len()) <= 3
                && !text.starts_with('_')
                && !self.find_all(definitions, module, namespace, &candidate).is_empty()
        };
        let import = || {
            let is_hidden = |other: ModuleId| {
                other != module
                    && !self.modules[other].is_standard
                    && self.entries(other, namespace, &name.text).any(|entry| !entry.is_exported)
            };
            if self.modules.indices().any(is_hidden) {
                return Some(
                    "another module defines it, but its `.dcl` file does not export it".to_owned(),
                );
            }
            let owner =
                library::module_defining(&name.text).filter(|_| namespace != Namespace::Field)?;
            Some(format!("it is defined in `{owner}`; add `import {owner}`"))
        };
        let misspelt = || {
            closest(
                &name.text,
                self.tables
                    .iter()
                    .flat_map(HashMap::keys)
                    .filter(is_visible)
                    .map(|text| &**text)
                    .chain(locals),
            )
        };
        let generic = || {
            let is_generic =
                !self.find_all(definitions, module, Namespace::Generic, name).is_empty();
            is_generic.then(|| {
                format!("a generic function is used at a kind, as in `{}{{|*|}}`", name.text)
            })
        };
        let hint = generic().or_else(|| from_haskell(&name.text)).or_else(import).or_else(misspelt);
        NameError::Undefined { name: name.text.to_string(), namespace, hint }.at(name.span)
    }

    /// For each module, whether `module` sees its instances. With `wholly`, only by way of imports
    /// that list no names.
    pub(crate) fn reached(&self, module: ModuleId, wholly: bool) -> PerModule<bool> {
        let mut reached = index_vec![false; self.modules.len()];
        let mut pending = vec![module];
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut reached[next], true) {
                let sees_private = next == module || self.modules[module].is_standard;
                let imports = self.modules[next].imports().filter(|&(import, _, is_public)| {
                    (is_public || sees_private) && !(wholly && import.items.is_some())
                });
                pending.extend(imports.map(|(_, target, _)| target));
            }
        }
        modules::implicit().for_each(|module| reached[module] = true);
        reached
    }

    fn entries(
        &self,
        module: ModuleId,
        namespace: Namespace,
        name: &str,
    ) -> impl Iterator<Item = &Entry> {
        self.tables[module]
            .get(name)
            .into_iter()
            .flatten()
            .filter(move |entry| entry.entity.namespace() == namespace)
    }
}

/// A walk over imports, after one name.
struct Search<'a> {
    scopes: &'a Scopes<'a>,
    definitions: &'a Definitions<'a>,
    namespace: Namespace,
    name: &'a str,
    /// For each module, one bit for having been searched for the plain name and one for the qualified.
    visited: PerModule<u8>,
}

impl Search<'_> {
    fn through(
        &mut self,
        import: &Import,
        module: ModuleId,
        qualifier: Option<&Text>,
        found: &mut Vec<Entity>,
    ) {
        // An import that qualifies uses the qualifier up. One that does not may lead to one that does.
        let qualifier = match &import.qualifier {
            Some(own) if Some(own) != qualifier => return,
            Some(_) => None,
            None => qualifier,
        };
        let may_list = |item: &ImportItem| match item {
            ImportItem::Value(name) | ImportItem::Generic(name) => *name.text == *self.name,
            ImportItem::Type(..) | ImportItem::Class(..) => true,
            ImportItem::Instance => false,
        };
        let (items, are_wanted) = match &import.items {
            Some(items) => (items, true),
            None => (&import.hidden, false),
        };
        if items.iter().any(may_list) {
            let (before, mut offered) = (self.visited.clone(), Vec::new());
            self.exports(module, qualifier, &mut offered);
            self.visited = before;
            offered.retain(|&entity| {
                items.iter().any(|item| self.lists(item, entity)) == are_wanted
                    && !found.contains(&entity)
            });
            found.extend(offered);
        } else if !are_wanted {
            self.exports(module, qualifier, found);
        }
    }

    fn exports(&mut self, module: ModuleId, qualifier: Option<&Text>, found: &mut Vec<Entity>) {
        let bit = 1 << u8::from(qualifier.is_some());
        if self.visited[module] & bit != 0 {
            return;
        }
        self.visited[module] |= bit;
        let scopes = self.scopes;
        let mut own = scopes
            .entries(module, self.namespace, self.name)
            .filter(|entry| entry.is_exported && qualifier.is_none())
            .peekable();
        let hides = own.peek().is_some() && self.namespace != Namespace::Field;
        for entry in own {
            if !found.contains(&entry.entity) {
                found.push(entry.entity);
            }
        }
        if hides {
            return;
        }
        for (import, target, is_public) in scopes.modules[module].imports() {
            if is_public {
                self.through(import, target, qualifier, found);
            }
        }
    }

    fn lists(&self, item: &ImportItem, entity: Entity) -> bool {
        let Definitions { types, constructors, classes, members, functions, .. } = self.definitions;
        let is_part = |parts: &Parts| match parts {
            Parts::All => true,
            Parts::Only(names) => names.iter().any(|name| *name.text == *self.name),
        };
        let of_class =
            |class: ClassId, name: &Name, parts| classes[class].name == name.text && is_part(parts);
        match (item, entity) {
            (ImportItem::Value(name), Entity::Value(_))
            | (ImportItem::Type(name, _), Entity::Type(_))
            | (ImportItem::Generic(name), Entity::Generic(_))
            | (ImportItem::Class(name, _), Entity::Class(_)) => *name.text == *self.name,
            (
                ImportItem::Type(name, parts),
                Entity::Field(id) | Entity::Value(Reference::Constructor(id)),
            ) => types[constructors[id].owner.0].name == name.text && is_part(parts),
            (ImportItem::Class(name, parts), Entity::Value(Reference::Member(id))) => {
                of_class(members[id].class, name, parts)
            }
            (ImportItem::Class(name, parts), Entity::Value(Reference::Function(id))) => {
                functions[id].class.is_some_and(|class| of_class(class, name, parts))
            }
            _ => false,
        }
    }
}
