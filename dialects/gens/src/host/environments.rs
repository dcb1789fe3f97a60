//! Builtins that look labels up, and make one attribute set from another.

use std::path::{Path, PathBuf};

use contractum_kernel::{NodeId, Value};

use super::attributes::{Attributes, Entry, Key};
use super::{Built, Call, FRESH};
use crate::calculus::PRIMITIVES;
use crate::folders::built_in_library;
use crate::term::Terms;

const MAX_ARGUMENTS: usize = 3;

impl Call<'_, '_, '_, '_> {
    /// What a label means under a list of attributes and then a set.
    pub(super) fn lookup(&mut self, label: NodeId, attributes: NodeId, set: NodeId) -> Built {
        let [name] = self.terms().parts(label);
        let key = self.key(name);
        let is_label = self.terms().graph.symbol(label) == Some(self.symbols.label);
        if let Some(&primitive) = self.run.primitives.get(&key)
            && (!is_label || self.set(set).get(key).is_none())
            && let Some(call) =
                self.primitive(primitive, label, is_label.then_some(key), attributes, set)
        {
            return Ok(call);
        }
        let set = self.inherit(attributes, set)?;
        let value = match self.set(set).get(key) {
            Some(entry) => Some(entry.value),
            None => self.file(key, name).map(|path| self.load_path(&path)).transpose()?,
        };
        Ok(match value {
            Some(value) => self.node(self.symbols.known, &[value, set]),
            None => self.node(self.symbols.unknown, &[set]),
        })
    }

    /// Takes the arguments of a primitive out. Those in the list need never be put into the set.
    /// There is no call if the list defines `hider`.
    fn primitive(
        &mut self,
        primitive: usize,
        label: NodeId,
        hider: Option<Key>,
        attributes: NodeId,
        set: NodeId,
    ) -> Option<NodeId> {
        let terms = Terms { symbols: self.symbols, graph: self.builder.graph() };
        let keys = &self.run.arguments[primitive];
        let before = terms.opaque::<Attributes>(set).expect("the rules pass a set");
        let mut given = [None; MAX_ARGUMENTS];
        // The set is copied only if it changes.
        let mut after = None;
        for (name, value) in terms.attributes(attributes) {
            let key = self.run.keys.of(terms.name(name));
            match keys.iter().position(|&own| own == key) {
                Some(position) => given[position] = Some(value),
                None if hider == Some(key) => return None,
                None => after.get_or_insert_with(|| before.clone()).assign(key, name, value, terms),
            }
        }
        for (argument, &key) in given.iter_mut().zip(keys) {
            if let Some(entry) = before.get(key) {
                argument.get_or_insert(entry.value);
                after.get_or_insert_with(|| before.clone()).remove(key);
            }
        }
        let (_, labels) = PRIMITIVES[primitive];
        let mut parts = [set; MAX_ARGUMENTS + 1];
        for (position, name) in labels.iter().enumerate() {
            parts[position] = given[position]
                .unwrap_or_else(|| self.label(*name, self.builder.graph().origin(label)));
        }
        parts[labels.len()] = after.map_or(set, |after| self.new_set(after));
        Some(self.node(self.symbols.primitives[primitive], &parts[..=labels.len()]))
    }

    /// The file or folder that a label without an attribute stands for.
    pub(super) fn file(&mut self, key: Key, name: NodeId) -> Option<PathBuf> {
        let terms = Terms { symbols: self.symbols, graph: self.builder.graph() };
        let (name, origin) = (terms.name(name), terms.graph.origin(name));
        if name.starts_with(FRESH) {
            return None;
        }
        let loader = self.run.loader;
        let found = self.run.found.entry(key).or_insert_with(|| loader.find(name)).as_ref()?;
        // What lies beside a program must not change the language that it is in.
        if loader.is_built_in(origin) { built_in_library(name) } else { Some(found.clone()) }
    }

    pub(super) fn load(&mut self, path: NodeId) -> Built {
        self.load_path(&PathBuf::from(self.terms().name(path)))
    }

    fn load_path(&mut self, path: &Path) -> Built {
        if let Some(&known) = self.run.loaded.get(path) {
            return Ok(known);
        }
        let term = self.run.loader.term(path).map_err(|problem| self.run.loader.stop(problem))?;
        let root = self.builder.copy(&term);
        self.run.loaded.insert(path.to_owned(), root);
        Ok(root)
    }

    pub(super) fn no_attributes(&mut self) -> Built {
        Ok(self.new_set(Attributes::default()))
    }

    pub(super) fn primitives(&mut self) -> Built {
        let entry = |(name, _): &(&str, _)| {
            let name = self.builder.value(Value::string(*name));
            (name, self.node(self.symbols.primitive, &[name]))
        };
        let all = PRIMITIVES.iter().map(entry).collect();
        Ok(self.list(all))
    }

    pub(super) fn inherit(&mut self, attributes: NodeId, set: NodeId) -> Built {
        let terms = Terms { symbols: self.symbols, graph: self.builder.graph() };
        if terms.attributes(attributes).next().is_none() {
            return Ok(set);
        }
        let mut after = self.set(set).clone();
        for (name, value) in terms.attributes(attributes) {
            after.assign(self.run.keys.of(terms.name(name)), name, value, terms);
        }
        Ok(self.new_set(after))
    }

    pub(super) fn put(&mut self, set: NodeId, name: NodeId, value: NodeId) -> Built {
        let key = self.key(name);
        let mut after = self.set(set).clone();
        if after.below().is_none()
            && after.get(key).is_some_and(|entry| entry.value == value && entry.refers_to.is_none())
        {
            return Ok(set);
        }
        after.assign(key, name, value, self.terms());
        Ok(self.new_set(after))
    }

    /// The value, or else the label itself.
    pub(super) fn get(&mut self, set: NodeId, name: NodeId) -> Built {
        let key = self.key(name);
        Ok(match self.set(set).get(key) {
            Some(entry) => entry.value,
            None => self.node(self.symbols.label, &[name]),
        })
    }

    pub(super) fn remove(&mut self, set: NodeId, name: NodeId) -> Built {
        let key = self.key(name);
        let mut after = self.set(set).clone();
        after.remove(key);
        Ok(self.new_set(after))
    }

    pub(super) fn defines(&mut self, set: NodeId, name: NodeId) -> Built {
        let key = self.key(name);
        self.truth(self.set(set).get(key).is_some())
    }

    /// Makes a name refer to its value, which must be a label. References form no cycle.
    pub(super) fn refer(&mut self, set: NodeId, name: NodeId) -> Built {
        let key = self.key(name);
        let mut after = self.set(set).clone();
        let Some((value, [other])) = after.get(key).and_then(|entry| {
            Some((entry.value, self.terms().of(self.symbols.label, entry.value)?))
        }) else {
            return Ok(self.node(self.symbols.failed, &[]));
        };
        let other_key = self.key(other);
        let (key, name) = after.target(key, name, self.terms());
        if after.target(other_key, other, self.terms()).0 != key {
            after.insert(key, Entry { name, value, refers_to: Some(other_key) });
        }
        Ok(self.new_set(after))
    }

    pub(super) fn split(&mut self, set: NodeId) -> Built {
        Ok(self.new_set(self.set(set).split(set)))
    }

    /// Leaves out the layer under the top one.
    pub(super) fn drop(&mut self, set: NodeId, place: NodeId) -> Built {
        let Some(base) = self.set(set).below().and_then(|middle| self.set(middle).below()) else {
            return self.error("`Drop` needs two uses of `Split` before it", place);
        };
        if self.set(set).own().next().is_none() {
            return Ok(base);
        }
        let mut after = self.set(base).clone();
        for (key, entry) in self.set(set).own() {
            // What it refers to may have come to refer to it, in the layer that stays.
            let refers_to = entry.refers_to.filter(|&other| !after.leads_to(other, key));
            after.insert(key, Entry { refers_to, ..entry });
        }
        Ok(self.new_set(after))
    }

    /// A root normal form with the attributes that it has added since the last `Split`.
    pub(super) fn added(&mut self, root: NodeId, set: NodeId) -> Built {
        Ok(self.environment(root, set, Attributes::listed_own))
    }

    pub(super) fn everything(&mut self, root: NodeId, set: NodeId) -> Built {
        Ok(self.environment(root, set, Attributes::listed))
    }

    fn environment(
        &mut self,
        root: NodeId,
        set: NodeId,
        listed: fn(&Attributes) -> Vec<(NodeId, NodeId)>,
    ) -> NodeId {
        if self.terms().value(root).is_some() {
            return root;
        }
        let attributes = listed(self.set(set));
        if attributes.is_empty() {
            return root;
        }
        let list = self.list(attributes);
        let origin = self.builder.graph().origin(root);
        self.builder.node(self.symbols.environment, &[root, list], origin)
    }

    fn list(&mut self, attributes: Vec<(NodeId, NodeId)>) -> NodeId {
        let end = self.node(self.symbols.end, &[]);
        attributes.into_iter().rfold(end, |more, (name, value)| {
            self.node(self.symbols.attribute, &[name, value, more])
        })
    }

    /// The values of a lambda's parameters as a list of attributes, unless one is missing.
    pub(super) fn bindings(&mut self, mut parameters: NodeId, set: NodeId) -> Built {
        let mut list = self.node(self.symbols.end, &[]);
        while let Some([name, more]) = self.terms().of(self.symbols.parameter, parameters) {
            let key = self.key(name);
            let Some(value) = self.set(set).get(key).map(|entry| entry.value) else {
                return Ok(self.node(self.symbols.missing, &[]));
            };
            list = self.node(self.symbols.attribute, &[name, value, list]);
            parameters = more;
        }
        Ok(list)
    }

    pub(super) fn bound(&mut self, label: NodeId, bindings: NodeId) -> Built {
        let terms = self.terms();
        let own = terms.label(label);
        Ok(terms
            .attributes(bindings)
            .find(|&(name, _)| Some(terms.name(name)) == own)
            .map_or(label, |pair| pair.1))
    }

    pub(super) fn without(&mut self, bindings: NodeId, parameters: NodeId) -> Built {
        let terms = self.terms();
        let is_hidden = |&(name, _): &(NodeId, NodeId)| {
            terms.parameters(parameters).any(|parameter| terms.name(parameter) == terms.name(name))
        };
        if !terms.attributes(bindings).any(|pair| is_hidden(&pair)) {
            return Ok(bindings);
        }
        let kept = terms.attributes(bindings).filter(|pair| !is_hidden(pair)).collect();
        Ok(self.list(kept))
    }
}
