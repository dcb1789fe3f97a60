//! Strings that find a character by its number without counting from their start.

use std::ops::Deref;

/// A string has a count for each whole block of this many bytes.
const BLOCK: usize = 128;

/// A string, with how many of its characters start before the end of each block.
#[derive(Clone, Copy, Debug)]
pub struct Str<'a> {
    text: &'a str,
    counts: &'a [u64],
}

/// The same, owned.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text {
    text: String,
    counts: Box<[u64]>,
}

fn starts_character(byte: u8) -> bool {
    byte as i8 >= -0x40
}

fn characters_in(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

impl Text {
    pub(super) fn new(text: String) -> Text {
        let counts = text.as_bytes().chunks_exact(BLOCK).scan(0, |count, block| {
            *count += characters_in(block) as u64;
            Some(*count)
        });
        Text { counts: counts.collect(), text }
    }

    /// Borrows it.
    pub fn indexed(&self) -> Str<'_> {
        Str { text: &self.text, counts: &self.counts }
    }
}

impl<'a> Str<'a> {
    /// How many counts a string of so many bytes has.
    pub const fn counts_for(bytes: usize) -> usize {
        bytes / BLOCK
    }

    /// Puts together what has been stored of one.
    pub fn from_parts(text: &'a str, counts: &'a [u64]) -> Str<'a> {
        Str { text, counts }
    }

    /// Its text alone.
    pub fn as_str(self) -> &'a str {
        self.text
    }

    /// Its counts alone.
    pub fn counts(self) -> &'a [u64] {
        self.counts
    }

    /// How many characters it has.
    pub(crate) fn length(self) -> usize {
        let blocks = self.counts.len();
        self.before(blocks) + characters_in(&self.text.as_bytes()[blocks * BLOCK..])
    }

    /// All from the character of this number on.
    pub(crate) fn skip(self, index: usize) -> &'a str {
        // If the blocks up to the one that it would be in are ASCII, there is no need to search.
        let block = index / BLOCK;
        if self.counts.get(block).is_some_and(|&count| count as usize == (block + 1) * BLOCK) {
            return &self.text[index..];
        }
        let block = self.counts.partition_point(|&count| count as usize <= index);
        let starts = (block * BLOCK..self.text.len()).filter(|&at| self.text.is_char_boundary(at));
        starts.map(|at| &self.text[at..]).nth(index - self.before(block)).unwrap_or_default()
    }

    fn before(self, block: usize) -> usize {
        block.checked_sub(1).map_or(0, |last| self.counts[last] as usize)
    }
}

impl Deref for Text {
    type Target = String;

    fn deref(&self) -> &String {
        &self.text
    }
}

impl Deref for Str<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_counting_would() {
        for ascii in [0, BLOCK - 1, BLOCK, 3 * BLOCK + 5] {
            for rest in ["", "é", "a€😀é"] {
                let text = Text::new("x".repeat(ascii) + &rest.repeat(BLOCK));
                let length = text.chars().count();
                assert_eq!(text.indexed().length(), length);
                for index in 0..length + 2 {
                    assert_eq!(
                        text.indexed().skip(index),
                        String::from_iter(text.chars().skip(index))
                    );
                }
            }
        }
    }
}
