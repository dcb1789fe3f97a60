//! Texts: what is left of a file or a string, and how its words are told apart.

use std::sync::{Arc, Mutex};

use contractum_dialect::{Diagnostic, File, StrayByte};
use contractum_kernel::{Opaque, Origin, Span};

use crate::words::{leading_word, place};

#[derive(Clone, Debug)]
pub(crate) struct Text {
    source: Arc<Source>,
    pub(crate) position: usize,
    /// Where the last thing that was read starts. Space does not count.
    last_read: usize,
    pub(crate) lexicon: Arc<Lexicon>,
}

#[derive(Debug)]
struct Source {
    text: Arc<str>,
    /// Where it starts, if it is a file.
    base: Origin,
    /// The furthest position at which something has been expected in vain, and what.
    furthest: Mutex<(usize, Vec<String>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    /// How each kind of comment opens and closes.
    pub(crate) comments: Vec<(String, String)>,
    pub(crate) reserved: hashbrown::HashSet<String>,
    pub(crate) ignores_case: bool,
}

impl Opaque for Text {
    fn bytes(&self) -> usize {
        size_of::<Text>() + self.source.text.len() / Arc::strong_count(&self.source)
    }
}

impl Text {
    pub(crate) fn of_file(file: &File) -> Text {
        Text::new(file.text().into(), file.span(0..0).origin())
    }

    pub(crate) fn of_string(string: &str) -> Text {
        Text::new(string.into(), Origin::default())
    }

    fn new(text: Arc<str>, base: Origin) -> Text {
        Text {
            source: Arc::new(Source { text, base, furthest: Mutex::default() }),
            position: 0,
            last_read: 0,
            lexicon: Arc::default(),
        }
    }

    pub(crate) fn rest(&self) -> &str {
        &self.source.text[self.position..]
    }

    pub(crate) fn whole(&self) -> (&str, Origin) {
        (&self.source.text, self.source.base)
    }

    pub(crate) fn origin(&self) -> Origin {
        place(self.source.base, self.position)
    }

    pub(crate) fn after(&self, length: usize) -> Text {
        Text { position: self.position + length, last_read: self.position, ..self.clone() }
    }

    pub(crate) fn after_space(&self, length: usize) -> Text {
        Text { last_read: self.last_read, ..self.after(length) }
    }

    /// Where the last thing that was read is written, if this is a file.
    pub(crate) fn last_place(&self) -> Option<Origin> {
        Some(place(self.source.base, self.last_read)).filter(|&origin| origin != Origin::default())
    }

    pub(crate) fn is_at(&self, other: &Text) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.position == other.position
    }

    /// Notes a failure so many bytes ahead.
    pub(crate) fn expect(&self, distance: usize, wanted: impl FnOnce() -> String) {
        let (furthest, all) = &mut *self.source.furthest.lock().expect("no holder of it panics");
        if self.position + distance > *furthest {
            *furthest = self.position + distance;
            all.clear();
        }
        if self.position + distance == *furthest {
            let wanted = wanted();
            if !all.contains(&wanted) {
                all.push(wanted);
            }
        }
    }

    /// The length of the space and comments that come next. A comment that is not closed is neither.
    pub(crate) fn space(&self) -> usize {
        let mut rest = self.rest().trim_start();
        while let Some((inside, close)) = self
            .lexicon
            .comments
            .iter()
            .find_map(|(open, close)| Some((rest.strip_prefix(open)?, close)))
        {
            rest = match inside.find(close) {
                Some(end) => inside[end + close.len()..].trim_start(),
                None if close == "\n" => "",
                None => {
                    self.expect(self.rest().len(), || format!("`{close}`, to close a comment"));
                    break;
                }
            };
        }
        self.rest().len() - rest.len()
    }

    /// The word that comes next.
    pub(crate) fn word(&self) -> &str {
        leading_word(self.rest())
    }

    /// The error for the furthest failure.
    pub(crate) fn unexpected(&self) -> Diagnostic {
        let (position, mut all) =
            self.source.furthest.lock().expect("no holder of it panics").clone();
        let there = Text { position, ..self.clone() };
        let length = there.word().len().max(there.rest().chars().next().map_or(0, char::len_utf8));
        let found = if length == 0 {
            "the text ends here".to_owned()
        } else {
            format!("found `{}`", visible(there.rest()[..length].chars().take(40)))
        };
        let expected = all.pop().map(|last| {
            if all.is_empty() { last } else { format!("{} or {last}", all.join(", ")) }
        });
        let message = expected.map_or("the grammar does not accept this".to_owned(), |expected| {
            format!("expected {expected}, but {found}")
        });
        Diagnostic::error(message)
            .at(Span { start: there.origin().0, end: there.after(length).origin().0 })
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
