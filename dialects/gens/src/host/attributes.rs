//! Attribute sets: persistent maps, in layers that `Split` adds and `Drop` takes away.

use std::any::Any;

use contractum_kernel::{NodeId, Opaque};
use hashbrown::HashMap;
use im::OrdMap;
use im::ordmap::DiffItem;

use super::FRESH;
use crate::term::Terms;

/// A name, as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u64);

/// A short name is its own key, and a fresh variable's is made from its number. So only the words of
/// the program's text take room here, however long it runs.
#[derive(Default)]
pub(super) struct Keys(HashMap<String, u64>);

impl Keys {
    // The first byte of a short name's key is its length.
    const INTERNED: u64 = 0xFF << 56;
    const FRESH: u64 = 0b10 << 62;

    #[inline]
    pub(super) fn of(&mut self, name: &str) -> Key {
        let length = name.len() as u8;
        // The two ends overlap or meet, so they hold every byte.
        Key(u64::from_be_bytes(match *name.as_bytes() {
            [a] => [length, a, 0, 0, 0, 0, 0, 0],
            [a, b] => [length, a, b, 0, 0, 0, 0, 0],
            ref all @ [a, b, c, ..]
                if let [.., w, x, y, z] = *all
                    && all.len() <= 7 =>
            {
                [length, a, b, c, w, x, y, z]
            }
            [a, b, c] => [length, a, b, c, 0, 0, 0, 0],
            _ => return self.of_long(name),
        }))
    }

    fn of_long(&mut self, name: &str) -> Key {
        if let Some(rest) = name.strip_prefix(FRESH) {
            let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
            let (number, suffix) = rest.split_at(digits);
            if let (Ok(number @ ..0x3F_FFFF_FFFF), suffix @ ..0x100_0000) =
                (number.parse::<u64>(), self.intern(suffix))
            {
                return Key(Keys::FRESH | number << 24 | suffix);
            }
        }
        Key(Keys::INTERNED | self.intern(name))
    }

    fn intern(&mut self, name: &str) -> u64 {
        let next = self.0.len() as u64;
        *self.0.entry_ref(name).or_insert(next)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) name: NodeId,
    pub(super) value: NodeId,
    /// After `Transparent`, the key of the label that is its value.
    pub(super) refers_to: Option<Key>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Attributes {
    all: OrdMap<Key, Entry>,
    layer: Option<Layer>,
    pub(super) age: u64,
}

#[derive(Clone, Debug)]
struct Layer {
    /// What has been set since the last `Split`.
    own: OrdMap<Key, Entry>,
    /// The set as it was before that.
    below: NodeId,
}

impl Attributes {
    /// The entry that a name finally refers to. If that has no value, the last reference stands in.
    #[inline]
    pub(super) fn get(&self, key: Key) -> Option<&Entry> {
        let mut entry = self.all.get(&key)?;
        while let Some(next) = entry.refers_to.and_then(|target| self.all.get(&target)) {
            entry = next;
        }
        Some(entry)
    }

    /// The name that one finally refers to, be it defined or not.
    pub(super) fn target(&self, mut key: Key, mut name: NodeId, terms: Terms) -> (Key, NodeId) {
        while let Some(&Entry { refers_to: Some(target), value, .. }) = self.all.get(&key) {
            key = target;
            [name] = terms.parts(value);
        }
        (key, name)
    }

    pub(super) fn leads_to(&self, from: Key, to: Key) -> bool {
        std::iter::successors(Some(from), |key| self.all.get(key)?.refers_to).any(|key| key == to)
    }

    /// Sets a name, or the one that it refers to.
    pub(super) fn assign(&mut self, key: Key, name: NodeId, value: NodeId, terms: Terms) {
        let (key, name) = self.target(key, name, terms);
        self.insert(key, Entry { name, value, refers_to: None });
    }

    pub(super) fn insert(&mut self, key: Key, entry: Entry) {
        self.all.insert(key, entry);
        if let Some(layer) = &mut self.layer {
            layer.own.insert(key, entry);
        }
    }

    pub(super) fn remove(&mut self, key: Key) {
        self.all.remove(&key);
        if let Some(layer) = &mut self.layer {
            layer.own.remove(&key);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// `itself` is the node that holds this set.
    pub(super) fn split(&self, itself: NodeId) -> Attributes {
        let layer = Layer { own: OrdMap::new(), below: itself };
        Attributes { all: self.all.clone(), layer: Some(layer), age: 0 }
    }

    /// The node of the set under the top layer.
    pub(super) fn below(&self) -> Option<NodeId> {
        self.layer.as_ref().map(|layer| layer.below)
    }

    /// The entries of the top layer, as they were set.
    pub(super) fn own(&self) -> impl Iterator<Item = (Key, Entry)> {
        self.top().iter().map(|(&key, &entry)| (key, entry))
    }

    /// Each name with its value, references followed.
    pub(super) fn listed(&self) -> Vec<(NodeId, NodeId)> {
        self.list(&self.all)
    }

    /// The same, for the top layer.
    pub(super) fn listed_own(&self) -> Vec<(NodeId, NodeId)> {
        self.list(self.top())
    }

    fn list(&self, map: &OrdMap<Key, Entry>) -> Vec<(NodeId, NodeId)> {
        map.iter().map(|(&key, entry)| (entry.name, self.get(key).unwrap_or(entry).value)).collect()
    }

    fn top(&self) -> &OrdMap<Key, Entry> {
        self.layer.as_ref().map_or(&self.all, |layer| &layer.own)
    }
}

impl Opaque for Attributes {
    /// An update copies one path through a map.
    fn bytes(&self) -> usize {
        const NODE: usize = 550;
        let path = |map: &OrdMap<Key, Entry>| {
            map.len().checked_ilog(12).map_or(0, |depth| (depth as usize + 1) * NODE)
        };
        let copied = match &self.layer {
            None => path(&self.all),
            Some(layer) if layer.own.is_empty() => 0,
            Some(layer) => path(&layer.own) + path(&self.all),
        };
        size_of::<Attributes>() + copied
    }

    /// All that a layer has set is in `all` too.
    fn trace(&self, traced: Option<&dyn Opaque>, nodes: &mut Vec<NodeId>) {
        nodes.extend(self.below());
        let mut note = |entry: &Entry| nodes.extend([entry.name, entry.value]);
        match traced.and_then(|traced| (traced as &dyn Any).downcast_ref::<Attributes>()) {
            Some(traced) if traced.len() < 2 * self.len() => {
                for difference in traced.all.diff(&self.all) {
                    if let DiffItem::Add(_, entry) | DiffItem::Update { new: (_, entry), .. } =
                        difference
                    {
                        note(entry);
                    }
                }
            }
            _ => self.all.values().for_each(note),
        }
    }

    fn age(&self) -> u64 {
        self.age
    }
}
