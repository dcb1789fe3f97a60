//! Attribute sets: persistent maps, in layers that `Split` adds and `Drop` takes away.

use std::any::Any;

use contractum_kernel::{NodeId, Opaque};
use hashbrown::HashMap;
use im::OrdMap;
use im::ordmap::DiffItem;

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
        if let Some(rest) = name.strip_prefix('#') {
            let (number, suffix) = rest.split_at(
                rest.find(|character: char| !character.is_ascii_digit()).unwrap_or(rest.len()),
            );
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
    /// What has been set since the last `Split`, and the set as it was before that.
    layer: Option<(OrdMap<Key, Entry>, NodeId)>,
    pub(super) age: u64,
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
    pub(super) fn target(
        &self,
        mut key: Key,
        mut name: NodeId,
        name_of: impl Fn(NodeId) -> NodeId,
    ) -> (Key, NodeId) {
        while let Some(&Entry { refers_to: Some(target), value, .. }) = self.all.get(&key) {
            (key, name) = (target, name_of(value));
        }
        (key, name)
    }

    pub(super) fn leads_to(&self, from: Key, to: Key) -> bool {
        std::iter::successors(Some(from), |key| self.all.get(key)?.refers_to).any(|key| key == to)
    }

    pub(super) fn insert(&mut self, key: Key, entry: Entry) {
        self.all.insert(key, entry);
        self.layer.iter_mut().for_each(|(own, _)| _ = own.insert(key, entry));
    }

    pub(super) fn remove(&mut self, key: Key) {
        self.all.remove(&key);
        self.layer.iter_mut().for_each(|(own, _)| _ = own.remove(&key));
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// `itself` is the node that holds this set.
    pub(super) fn split(&self, itself: NodeId) -> Attributes {
        Attributes { all: self.all.clone(), layer: Some((OrdMap::new(), itself)), age: 0 }
    }

    /// The node of the set under the top layer.
    pub(super) fn below(&self) -> Option<NodeId> {
        self.layer.as_ref().map(|layer| layer.1)
    }

    /// The entries of the top layer, as they were set.
    pub(super) fn own(&self) -> impl Iterator<Item = (Key, Entry)> {
        self.layer
            .as_ref()
            .map_or(&self.all, |layer| &layer.0)
            .iter()
            .map(|(&key, &entry)| (key, entry))
    }

    /// Each name with its value, references followed. With `only_own`, those of the top layer.
    pub(super) fn listed(&self, only_own: bool) -> Vec<(NodeId, NodeId)> {
        let map = self.layer.as_ref().filter(|_| only_own).map_or(&self.all, |layer| &layer.0);
        map.iter().map(|(&key, entry)| (entry.name, self.get(key).unwrap_or(entry).value)).collect()
    }
}

impl Opaque for Attributes {
    /// An update copies one path through a map.
    fn bytes(&self) -> usize {
        const NODE: usize = 550;
        let path = |map: &OrdMap<Key, Entry>| {
            map.len().checked_ilog(12).map_or(0, |depth| (depth as usize + 1) * NODE)
        };
        size_of::<Attributes>()
            + self.layer.as_ref().map_or(path(&self.all), |(own, _)| {
                if own.is_empty() { 0 } else { path(own) + path(&self.all) }
            })
    }

    /// All that a layer has set is in `all` too.
    fn trace(&self, traced: Option<&dyn Opaque>, nodes: &mut Vec<NodeId>) {
        nodes.extend(self.below());
        let mut note = |entry: &Entry| nodes.extend([entry.name, entry.value]);
        match traced.and_then(|traced| (traced as &dyn Any).downcast_ref::<Attributes>()) {
            Some(traced) if traced.len() < 2 * self.len() => {
                traced.all.diff(&self.all).for_each(|difference| match difference {
                    DiffItem::Add(_, entry) | DiffItem::Update { new: (_, entry), .. } => {
                        note(entry)
                    }
                    DiffItem::Remove(..) => {}
                })
            }
            _ => self.all.values().for_each(note),
        }
    }

    fn age(&self) -> u64 {
        self.age
    }
}
