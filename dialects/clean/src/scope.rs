//! Global names: what each module defines, and what it sees through its imports.

use std::cell::RefCell;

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
    module: ModuleId,
    entity: Entity,
    is_exported: bool,
}

pub(crate) struct Scopes<'s> {
    pub(crate) modules: &'s Modules,
    /// What each name is defined as, in any module.
    entries: HashMap<Text, Vec<Entry>>,
    /// What has been found by way of imports, since the last definition.
    imported: RefCell<HashMap<Query, Vec<Entity>>>,
    /// The first use in each module of a name that only Clean 2's StdEnv exported.
    outdated: RefCell<Vec<(ModuleId, Name)>>,
}

/// A name and its qualifier, in a module, and whether that is in its definition module.
type Query = (Text, Option<Text>, Namespace, ModuleId, bool);

impl<'s> Scopes<'s> {
    pub(crate) fn new(modules: &'s Modules) -> Scopes<'s> {
        Scopes {
            modules,
            entries: HashMap::new(),
            imported: RefCell::default(),
            outdated: RefCell::default(),
        }
    }

    pub(crate) fn define(
        &mut self,
        module: ModuleId,
        name: &Text,
        entity: Entity,
        is_exported: bool,
    ) {
        self.entries.entry(name.clone()).or_default().push(Entry { module, entity, is_exported });
        self.imported.get_mut().clear();
    }

    /// What a module itself defines.
    pub(crate) fn own(&self, module: ModuleId, namespace: Namespace, name: &str) -> Option<Entity> {
        self.entries(module, namespace, name).next().map(|entry| entry.entity)
    }

    /// What the first standard module that has a name defines it as. Syntax stands for such names, and
    /// the module is loaded wherever that syntax is used.
    fn in_library(&self, namespace: Namespace, name: &str) -> Entity {
        let standard =
            self.all_entries(namespace, name).filter(|own| self.modules[own.module].is_standard);
        let found = standard.min_by_key(|own| own.module).map(|own| own.entity);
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

    pub(crate) fn is_standard_class(&self, name: &str, class: ClassId) -> bool {
        self.is_standard(Namespace::Class, name, Entity::Class(class))
    }

    fn is_standard(&self, namespace: Namespace, name: &str, entity: Entity) -> bool {
        self.all_entries(namespace, name)
            .any(|own| own.entity == entity && self.modules[own.module].is_standard)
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
            let is_public = self.modules[module].is_public_at(name.span);
            let query = (name.text.clone(), name.module.clone(), namespace, module, is_public);
            let search = |query: &Query| self.search(definitions, query, sees_library);
            let mut known = self.imported.borrow_mut();
            let imported = known.entry(query).or_insert_with_key(search).iter();
            found.extend(imported.filter(|other| !found.contains(other)).collect::<Vec<_>>());
        }
        if found.is_empty() && name.module.is_none() && sees_library {
            found.extend(self.own(SYSTEM, namespace, &name.text));
        }
        found
    }

    fn search(&self, definitions: &Definitions, query: &Query, sees_library: bool) -> Vec<Entity> {
        let &(ref name, ref qualifier, namespace, module, is_public) = query;
        let is_seen = |own: &&Entry| {
            own.is_exported && (sees_library || !self.modules[own.module].is_standard)
        };
        let mut search = Search {
            modules: self.modules,
            definitions,
            namespace,
            name,
            candidates: self.all_entries(namespace, name).filter(is_seen).copied().collect(),
            visited: index_vec![0; self.modules.len()],
        };
        let (own, mut found) = (&self.modules[module], Vec::new());
        for rank in [(true, is_public), (true, !is_public), (false, is_public), (false, !is_public)]
        {
            if !search.candidates.is_empty() && (found.is_empty() || namespace == Namespace::Field)
            {
                let imports = own.imports().filter(|(import, ..)| {
                    (import.items.is_some(), own.is_public_at(import.module.span)) == rank
                });
                imports.for_each(|(import, target, _)| {
                    search.through(import, target, qualifier.as_ref(), &mut found)
                });
            }
        }
        // The library may have gained a name since a program was written.
        let is_users = |&own: &Entity| !self.is_standard(namespace, name, own);
        if namespace != Namespace::Field && found.len() > 1 && found.iter().any(is_users) {
            found.retain(is_users);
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

    /// What a name that means nothing would have meant in Clean 2.
    pub(crate) fn find_outdated(
        &self,
        module: ModuleId,
        namespace: Namespace,
        name: &Name,
    ) -> Option<Entity> {
        let named = |name| self.modules.position(|own| own.is_standard_named(name));
        let found =
            self.own(named("StdFunc")?, namespace, &name.text).filter(|_| name.module.is_none())?;
        let mut uses = self.outdated.borrow_mut();
        if !uses.iter().any(|own| own.0 == module && own.1.text == name.text) {
            self.reached(module, true)[named("StdEnv")?]
                .then(|| uses.push((module, name.clone())))?;
        }
        Some(found)
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.outdated.take().into_iter().map(|(_, name)| {
            Diagnostic::warning(format!("StdEnv has not exported `{}` since Clean 2", name.text))
                .at(name.span)
                .help("add `import StdFunc`")
        })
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
            .or_else(|| self.find_outdated(module, namespace, name))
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
                self.entries.keys().filter(is_visible).map(|text| &**text).chain(locals),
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
        self.all_entries(namespace, name).filter(move |entry| entry.module == module)
    }

    fn all_entries(&self, namespace: Namespace, name: &str) -> impl Iterator<Item = &Entry> {
        self.entries
            .get(name)
            .into_iter()
            .flatten()
            .filter(move |entry| entry.entity.namespace() == namespace)
    }
}

/// A walk over imports, after one name.
struct Search<'a> {
    modules: &'a Modules,
    definitions: &'a Definitions<'a>,
    namespace: Namespace,
    name: &'a str,
    /// What any module exports by that name.
    candidates: Vec<Entry>,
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
        let may_list = |item| self.candidates.iter().any(|own| self.lists(item, own.entity));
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
        let own =
            self.candidates.iter().filter(|entry| entry.module == module && qualifier.is_none());
        let mut own = own.peekable();
        let hides = own.peek().is_some() && self.namespace != Namespace::Field;
        for entry in own {
            if !found.contains(&entry.entity) {
                found.push(entry.entity);
            }
        }
        if hides {
            return;
        }
        for (import, target, is_public) in self.modules[module].imports() {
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
