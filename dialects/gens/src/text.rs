//! Texts that are being parsed: how their words are told apart, and how far a parse has come.

use std::fmt::{self, Write as _};

use contractum_dialect::{Diagnostic, File, StrayByte};
use contractum_kernel::Origin;
use hashbrown::{HashMap, HashSet};

use crate::words::leading_word;

/// The place of a text if it is a file, whether it is read under `Not`, and the number of a [`Lexicon`].
#[derive(Clone, Copy)]
pub(crate) struct Reader(pub(crate) i64);

impl Reader {
    const NEGATED: i64 = 1 << 23;
    const PLACE_SHIFT: u32 = 24;

    pub(crate) fn at(base: Origin) -> Reader {
        Reader(i64::from(base.0) << Reader::PLACE_SHIFT)
    }

    pub(crate) fn base(self) -> Origin {
        Origin((self.0 >> Reader::PLACE_SHIFT) as u32)
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & Reader::NEGATED != 0
    }

    pub(crate) fn lexicon(self) -> usize {
        (self.0 % Reader::NEGATED) as usize
    }

    pub(crate) fn with(self, lexicon: usize) -> Reader {
        Reader(self.0 - self.lexicon() as i64 + lexicon as i64)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lexicon {
    /// How each kind of comment opens and closes.
    pub(crate) comments: Vec<(String, String)>,
    pub(crate) reserved: HashSet<String>,
    pub(crate) ignores_case: bool,
}

impl Lexicon {
    /// What follows the space and comments that a text starts with. If one is not closed, it is
    /// neither, and this also gives what would close it.
    pub(crate) fn after_space<'t>(&self, text: &'t str) -> (&'t str, Option<&str>) {
        let mut rest = text.trim_start();
        while let Some((inside, close)) =
            self.comments.iter().find_map(|(open, close)| Some((rest.strip_prefix(open)?, close)))
        {
            rest = match inside.find(close) {
                Some(end) => inside[end + close.len()..].trim_start(),
                None if close == "\n" => "",
                None => return (rest, Some(close)),
            };
        }
        (rest, None)
    }
}

/// The furthest position at which something has been expected in vain, and what.
#[derive(Default)]
pub(crate) struct Frontier {
    position: usize,
    /// Each ends in a NUL.
    wanted: String,
    /// By the key of each rule, where it last began, and how much of `wanted` was for that position then.
    beginnings: HashMap<i64, (usize, usize)>,
}

impl Frontier {
    pub(crate) fn expect(&mut self, position: usize, wanted: fmt::Arguments) {
        if position > self.position {
            self.position = position;
            self.wanted.clear();
        }
        if position == self.position {
            _ = self.wanted.write_fmt(wanted);
            self.wanted.push('\0');
        }
    }

    pub(crate) fn begin(&mut self, rule: i64, position: usize) {
        if position >= self.position {
            let earlier = if position == self.position { self.wanted.len() } else { 0 };
            self.beginnings.insert(rule, (position, earlier));
        }
    }

    /// Takes back what a rule has expected where it began.
    pub(crate) fn forget(&mut self, rule: i64, position: usize) {
        match self.beginnings.get(&rule) {
            Some(&(start, earlier)) if start == position && start == self.position => {
                self.wanted.truncate(earlier)
            }
            _ => {}
        }
    }

    pub(crate) fn is_at_end(&self, file: &File) -> bool {
        self.position == file.text().len()
    }

    pub(crate) fn error(&self, file: &File) -> Diagnostic {
        let rest = &file.text()[self.position..];
        let length = leading_word(rest).len().max(rest.chars().next().map_or(0, char::len_utf8));
        let found = if length == 0 {
            "the text ends here".to_owned()
        } else {
            format!("found `{}`", visible(rest[..length].chars().take(40)))
        };
        let mut seen = HashSet::new();
        let mut all: Vec<_> =
            self.wanted.split_terminator('\0').filter(|own| seen.insert(*own)).collect();
        let expected = all.pop().map(|last| {
            if all.is_empty() { last.to_owned() } else { format!("{} or {last}", all.join(", ")) }
        });
        let message = expected.map_or("the grammar does not accept this".to_owned(), |expected| {
            format!("expected {}, but {found}", expected.replace(char::is_control, " "))
        });
        Diagnostic::error(message).at(file.span(self.position..self.position + length))
    }
}

/// Characters for a message. Those that would not be seen are escaped.
pub(crate) fn visible(characters: impl IntoIterator<Item = char>) -> String {
    let shown = |character: char| match character {
        '\'' | '"' | '\\' => character.to_string(),
        _ if StrayByte::of(character).is_some() => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    characters.into_iter().map(shown).collect()
}
