//! Sets of tags, side by side in one table.

use crate::word::Tag;

/// The position of a set.
pub(super) type Cell = usize;

pub(super) struct Heads {
    /// The words in each set.
    width: usize,
    bits: Vec<u64>,
}

impl Heads {
    pub(super) fn new(tags: usize) -> Heads {
        Heads { width: tags.div_ceil(64), bits: Vec::new() }
    }

    /// Adds empty sets, and gives the first.
    pub(super) fn add(&mut self, count: usize) -> Cell {
        let first = self.bits.len() / self.width;
        self.bits.resize((first + count) * self.width, 0);
        first
    }

    pub(super) fn contains(&self, cell: Cell, tag: Tag) -> bool {
        let (word, bit) = self.locate(cell, tag);
        self.bits[word] & bit != 0
    }

    pub(super) fn tags(&self, cell: Cell) -> impl Iterator<Item = Tag> {
        (0..self.width * 64).map(Tag::nth).filter(move |&tag| self.contains(cell, tag))
    }

    pub(super) fn count(&self, cell: Cell) -> u32 {
        self.get(cell).iter().map(|word| word.count_ones()).sum()
    }

    /// Says whether the set grew.
    pub(super) fn insert(&mut self, cell: Cell, tag: Tag) -> bool {
        let grew = !self.contains(cell, tag);
        let (word, bit) = self.locate(cell, tag);
        self.bits[word] |= bit;
        grew
    }

    pub(super) fn remove(&mut self, cell: Cell, tag: Tag) {
        let (word, bit) = self.locate(cell, tag);
        self.bits[word] &= !bit;
    }

    /// Takes out all but these, and the tag of a thunk.
    pub(super) fn restrict(&mut self, cell: Cell, tags: &[Tag]) {
        let allowed = tags.iter().copied().chain([Tag::THUNK]);
        let kept: Vec<Tag> = allowed.filter(|&tag| self.contains(cell, tag)).collect();
        self.get_mut(cell).fill(0);
        kept.into_iter().for_each(|tag| _ = self.insert(cell, tag));
    }

    /// Says whether the set `to` grew.
    pub(super) fn include(&mut self, to: Cell, from: Cell) -> bool {
        let mut grew = false;
        for word in 0..self.width {
            let added = self.bits[from * self.width + word] & !self.bits[to * self.width + word];
            self.bits[to * self.width + word] |= added;
            grew |= added != 0;
        }
        grew
    }

    pub(super) fn get(&self, cell: Cell) -> &[u64] {
        &self.bits[cell * self.width..][..self.width]
    }

    pub(super) fn get_mut(&mut self, cell: Cell) -> &mut [u64] {
        &mut self.bits[cell * self.width..][..self.width]
    }

    fn locate(&self, cell: Cell, tag: Tag) -> (usize, u64) {
        (cell * self.width + tag.index() / 64, 1 << (tag.index() % 64))
    }
}
