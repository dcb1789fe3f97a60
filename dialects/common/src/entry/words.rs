//! A rough reading of any dialect's text, which never fails: enough to colour it, and to tell where
//! its definitions start and end.

use std::ops::Range;

/// What the rough reading must know of a dialect.
pub struct Lexicon {
    /// What opens and what closes each kind of comment. One that a newline closes needs none.
    pub comments: &'static [(&'static str, &'static str)],
    /// What a name may hold after its first character, beside letters, digits and `_`.
    pub name_marks: &'static str,
    /// The words that are no names.
    pub keywords: &'static [&'static str],
    /// Whether a name is that of a variable.
    pub is_variable: fn(&str) -> bool,
}

/// A word, or some other unit of a text.
#[derive(Clone, Debug)]
pub struct Word<'t> {
    /// Itself.
    pub text: &'t str,
    /// Where it is.
    pub range: Range<usize>,
    /// What it is.
    pub kind: WordKind,
    /// How many brackets are open around it. A bracket is outside itself.
    pub depth: usize,
}

/// What a [`Word`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    /// One of [`Lexicon::keywords`].
    Keyword,
    /// Any other name.
    Name,
    /// A number, or something in quotes.
    Literal,
    /// A comment.
    Comment,
    /// A bracket, a separator, or a run of other marks.
    Mark,
}

const OPERATOR_MARKS: &str = "~@#$%^?!+-*<>\\/|&=:.";

impl Lexicon {
    /// All of a text but its spaces, and whether a bracket or a comment is left open.
    pub fn scan<'t>(&self, text: &'t str) -> (Vec<Word<'t>>, bool) {
        let mut words = Vec::new();
        let mut depth = 0_usize;
        let mut is_open = false;
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let (length, kind) = self.first_word(rest, first, &mut is_open);
            let word = &rest[..length];
            let start = text.len() - rest.len();
            depth = depth.saturating_sub(usize::from(matches!(word, ")" | "]" | "}")));
            words.push(Word { text: word, range: start..start + length, kind, depth });
            depth += usize::from(kind == WordKind::Mark && matches!(word, "(" | "[" | "{"));
            rest = rest[length..].trim_start();
        }
        (words, is_open || depth > 0)
    }

    /// The words of a text, without its comments.
    pub fn code<'t>(&self, text: &'t str) -> Vec<Word<'t>> {
        self.scan(text).0.into_iter().filter(|word| word.kind != WordKind::Comment).collect()
    }

    /// Whether a bracket or a comment is open at the end of a text, or its last word is one of `leads`.
    pub fn is_unfinished(&self, text: &str, leads: &[&str]) -> bool {
        self.scan(text).1 || self.code(text).last().is_some_and(|last| leads.contains(&last.text))
    }

    fn first_word(&self, rest: &str, first: char, is_open: &mut bool) -> (usize, WordKind) {
        let run =
            |accepts: &dyn Fn(char) -> bool| rest.find(|own| !accepts(own)).unwrap_or(rest.len());
        if let Some((open, close)) =
            self.comments.iter().find(|comment| rest.starts_with(comment.0))
        {
            let end = rest[open.len()..].find(close).map(|at| open.len() + at + close.trim().len());
            // Only a comment that closes with two marks may run over a line.
            let spans_lines = close.len() > 1;
            *is_open |= spans_lines && end.is_none();
            let most = rest.find('\n').filter(|_| !spans_lines).unwrap_or(rest.len());
            return (end.map_or(most, |end| end.min(most)), WordKind::Comment);
        }
        match first {
            '"' | '\'' if let Some(length) = quoted_length(rest) => (length, WordKind::Literal),
            '0'..='9' => (run(&char::is_alphanumeric), WordKind::Literal),
            _ if first.is_alphabetic() || first == '_' => {
                let length = run(&|own| {
                    own.is_alphanumeric() || own == '_' || self.name_marks.contains(own)
                });
                let is_keyword = self.keywords.contains(&&rest[..length]);
                (length, if is_keyword { WordKind::Keyword } else { WordKind::Name })
            }
            _ if OPERATOR_MARKS.contains(first) => {
                (run(&|own| OPERATOR_MARKS.contains(own)), WordKind::Mark)
            }
            _ => (first.len_utf8(), WordKind::Mark),
        }
    }
}

/// The length of the literal that `text` starts with, if its quote is closed on the same line.
pub fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices().take_while(|pair| pair.1 != '\n');
    let (_, quote) = characters.next()?;
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            _ if character == quote => return Some(at + 1),
            _ => {}
        }
    }
    None
}
