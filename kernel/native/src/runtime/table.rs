//! A table by address, for walking a large result.

use hashbrown::HashMap;

use crate::word::{WORD, Word};

/// The words of the heap that one entry of the hash table covers.
const PAGE_WORDS: usize = 256;

/// Objects that point to each other lie side by side, and so do their entries here.
#[derive(Default)]
pub(super) struct Table<T> {
    pages: HashMap<usize, Box<[T; PAGE_WORDS]>>,
    immediates: HashMap<Word, T>,
}

impl<T: Copy + Default> Table<T> {
    pub(super) fn entry(&mut self, word: Word) -> &mut T {
        if !word.is_pointer() {
            return self.immediates.entry(word).or_default();
        }
        let position = word.payload() / WORD;
        let page = self.pages.entry(position / PAGE_WORDS);
        &mut page.or_insert_with(|| Box::new([T::default(); PAGE_WORDS]))[position % PAGE_WORDS]
    }

    pub(super) fn bytes(&self) -> usize {
        self.pages.len() * size_of::<[T; PAGE_WORDS]>()
            + self.immediates.capacity() * size_of::<(Word, T)>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::word::Tag;

    #[test]
    fn each_word_has_an_entry_of_its_own() {
        let objects = [1, 2, 1 + PAGE_WORDS].map(|at| Word::new(at * WORD, Tag::HELD));
        let words = [&objects[..], &[Word::new(WORD, Tag::CHAR), Word::FILLER]].concat();
        let mut table = Table::<u8>::default();
        (1..).zip(&words).for_each(|(number, &word)| *table.entry(word) += number);
        assert_eq!(Vec::from_iter(words.iter().map(|&word| *table.entry(word))), [1, 2, 3, 4, 5]);
    }
}
