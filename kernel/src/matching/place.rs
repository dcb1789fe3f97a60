//! Places: the names by which the rules of one symbol agree on the nodes that they test.

use hashbrown::HashMap;

use crate::{Label, Origin};

/// A node that matching can name. An engine keeps one register for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub u32);

impl Place {
    /// The redex itself.
    pub const ROOT: Place = Place(0);

    /// The number of its register.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where the node of a place comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// It is the redex.
    Root,
    /// It is a successor of another place.
    Argument(Place, usize),
    /// A condition builds it. Rules that spell the same term share the node, and so its value.
    Built(Label, Vec<Place>),
}

/// The places of one matcher. Each comes after those that its source names.
#[derive(Clone, Debug)]
pub struct Places {
    entries: Vec<Entry>,
    by_source: HashMap<Source, Place>,
}

#[derive(Clone, Debug)]
struct Entry {
    source: Source,
    origin: Origin,
    arguments: Vec<(usize, Place)>,
}

impl Default for Places {
    fn default() -> Places {
        let mut places = Places { entries: Vec::new(), by_source: HashMap::new() };
        places.intern(Source::Root, Origin::default());
        places
    }
}

impl Places {
    /// The number of places, the root included.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Where the node of `place` comes from.
    pub fn source(&self, place: Place) -> &Source {
        &self.entries[place.index()].source
    }

    /// Where a built place was first written.
    pub fn origin(&self, place: Place) -> Origin {
        self.entries[place.index()].origin
    }

    /// The successors of `place` that some rule names, each with the position of its arc. Those of
    /// the root are complete and in order.
    pub fn arguments(&self, place: Place) -> &[(usize, Place)] {
        &self.entries[place.index()].arguments
    }

    pub(super) fn argument(&mut self, parent: Place, position: usize) -> Place {
        self.intern(Source::Argument(parent, position), Origin::default())
    }

    pub(super) fn intern(&mut self, source: Source, origin: Origin) -> Place {
        *self.by_source.entry(source).or_insert_with_key(|source| {
            let place = Place(self.entries.len() as u32);
            if let Source::Argument(parent, position) = *source {
                self.entries[parent.index()].arguments.push((position, place));
            }
            self.entries.push(Entry { source: source.clone(), origin, arguments: Vec::new() });
            place
        })
    }
}
