//! What a word of a text is, and where it stands.

use contractum_kernel::Origin;

pub(crate) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The letters, digits and underscores that a text starts with.
pub(crate) fn leading_word(text: &str) -> &str {
    &text[..text.find(|character| !is_word(character)).unwrap_or(text.len())]
}

/// An offset in the text that starts at `base`. A string that a program has made is nowhere.
pub(crate) fn place(base: Origin, offset: usize) -> Origin {
    if base == Origin::default() { base } else { Origin(base.0 + offset as u32) }
}
