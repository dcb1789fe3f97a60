//! Sets of tags, in constant space. One that grows large is widened, so each can grow only so often.

use hashbrown::HashMap;

use crate::word::Tag;

/// The tags that have a bit of their own, among them all the run-time's.
const BITS: usize = 64;
/// A set with more of the others than this is taken to have them all.
const MAX_LISTED: usize = 64;

/// A position in [`Lists`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct List(u32);

const NO_OTHERS: List = List(0);
const ALL_OTHERS: List = List(1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Tags {
    bits: u64,
    others: List,
}

impl Tags {
    pub(super) const NONE: Tags = Tags { bits: 0, others: NO_OTHERS };

    pub(super) fn of(tag: Tag) -> Tags {
        match tag.index() {
            index @ ..BITS => Tags { bits: 1 << index, others: NO_OTHERS },
            index => Tags { bits: 0, others: List(index as u32) },
        }
    }

    pub(super) fn evaluated(self) -> Tags {
        Tags { bits: self.bits & !Tags::of(Tag::THUNK).bits, ..self }
    }

    /// Those that are among `tags`, which must be the run-time's, or are a thunk's.
    pub(super) fn within(self, tags: &[Tag]) -> Tags {
        let mask = tags.iter().chain([&Tag::THUNK]).fold(0, |mask, &tag| mask | Tags::of(tag).bits);
        Tags { bits: self.bits & mask, others: NO_OTHERS }
    }
}

/// The sorted lists that sets share. That of a lone tag stands at the tag's index.
pub(super) struct Lists {
    lists: Vec<Vec<Tag>>,
    positions: HashMap<Vec<Tag>, List>,
    unions: HashMap<(List, List), List>,
    all: Tags,
}

impl Lists {
    pub(super) fn new(count: usize) -> Lists {
        let lone = |index| if index < BITS { Vec::new() } else { vec![Tag::nth(index)] };
        let mut lists: Vec<_> = (0..count.max(BITS)).map(lone).collect();
        lists[ALL_OTHERS.0 as usize] = (BITS..count).map(Tag::nth).collect();
        let all = Tags { bits: u64::MAX >> BITS.saturating_sub(count), others: ALL_OTHERS };
        Lists { lists, positions: HashMap::new(), unions: HashMap::new(), all }
    }

    pub(super) fn all(&self) -> Tags {
        self.all
    }

    pub(super) fn contains(&self, set: Tags, tag: Tag) -> bool {
        match tag.index() {
            index @ ..BITS => set.bits >> index & 1 == 1,
            _ => self.lists[set.others.0 as usize].binary_search(&tag).is_ok(),
        }
    }

    pub(super) fn members(&self, set: Tags) -> impl Iterator<Item = Tag> {
        let first = (0..BITS).filter(move |index| set.bits >> index & 1 == 1).map(Tag::nth);
        first.chain(self.lists[set.others.0 as usize].iter().copied())
    }

    pub(super) fn union(&mut self, left: Tags, right: Tags) -> Tags {
        let others = match (left.others.min(right.others), left.others.max(right.others)) {
            (NO_OTHERS, other) => other,
            (ALL_OTHERS, _) => ALL_OTHERS,
            (one, other) if one == other => one,
            pair if let Some(&known) = self.unions.get(&pair) => known,
            (one, other) => {
                let mut both = [one, other].map(|list| &self.lists[list.0 as usize][..]).concat();
                both.sort();
                both.dedup();
                let list = self.intern(both);
                self.unions.insert((one, other), list);
                list
            }
        };
        Tags { bits: left.bits | right.bits, others }
    }

    /// A set that has been widened keeps all its others.
    pub(super) fn without(&mut self, mut set: Tags, tags: impl Iterator<Item = Tag>) -> Tags {
        let is_listed = !matches!(set.others, NO_OTHERS | ALL_OTHERS);
        let mut list =
            if is_listed { self.lists[set.others.0 as usize].clone() } else { Vec::new() };
        for tag in tags {
            set.bits &= !Tags::of(tag).bits;
            if let Ok(position) = list.binary_search(&tag) {
                list.remove(position);
            }
        }
        Tags { others: if is_listed { self.intern(list) } else { set.others }, ..set }
    }

    fn intern(&mut self, list: Vec<Tag>) -> List {
        match list[..] {
            [] => NO_OTHERS,
            [only] => Tags::of(only).others,
            _ if list.len() > MAX_LISTED => ALL_OTHERS,
            _ => *self.positions.entry(list).or_insert_with_key(|list| {
                self.lists.push(list.clone());
                List(self.lists.len() as u32 - 1)
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(lists: &mut Lists, indices: impl IntoIterator<Item = usize>) -> Tags {
        let add = |set, index| lists.union(set, Tags::of(Tag::nth(index)));
        indices.into_iter().fold(Tags::NONE, add)
    }

    #[test]
    fn a_small_set_is_exact() {
        let mut lists = Lists::new(500);
        let some = set(&mut lists, [300, 4, 64, 63, 300]);
        assert_eq!(Vec::from_iter(lists.members(some).map(Tag::index)), [4, 63, 64, 300]);
        assert_eq!(some, set(&mut lists, [4, 63, 64, 300]));
        let fewer = lists.without(some, [63, 64, 99].map(Tag::nth).into_iter());
        assert_eq!(fewer, set(&mut lists, [4, 300]));
    }

    #[test]
    fn a_large_set_is_widened_but_not_to_the_first_tags() {
        let mut lists = Lists::new(500);
        let many = set(&mut lists, 100..=100 + MAX_LISTED);
        assert!(lists.contains(many, Tag::nth(499)) && !lists.contains(many, Tag::THUNK));
        assert_eq!(lists.without(many, [Tag::nth(100)].into_iter()), many);
    }
}
