//! Services for the parser operations. Each scanner gives the position after what it has found, or -1.

use std::fmt;

use contractum_dialect::{File, StrayByte};
use contractum_kernel::{Fault, Goal};

use super::Run;
use crate::syntax::{SyntaxError, parse_term, quoted};
use crate::text::{Frontier, Lexicon, Reader, visible};
use crate::words::{is_word, leading_word};

const MISSED: i64 = -1;

pub(super) struct Scanner<'c> {
    lexicons: Vec<Lexicon>,
    /// What has just been found.
    token: String,
    pub(super) term: Option<Goal>,
    /// The file that is being translated, and how far that has come.
    file: Option<File>,
    pub(super) frontier: Frontier,
    trace: Option<&'c dyn Fn(&str)>,
}

impl Default for Scanner<'_> {
    fn default() -> Self {
        Scanner {
            lexicons: vec![Lexicon::default()],
            token: String::new(),
            term: None,
            file: None,
            frontier: Frontier::default(),
            trace: None,
        }
    }
}

impl<'c> Scanner<'c> {
    pub(super) fn of(file: &File, trace: Option<&'c dyn Fn(&str)>) -> Scanner<'c> {
        Scanner { file: Some(file.clone()), trace, ..Scanner::default() }
    }

    fn lexicon(&self, reader: i64) -> &Lexicon {
        &self.lexicons[Reader(reader).lexicon()]
    }

    /// Whether an error would tell of what this reader does not find.
    fn is_reported(&self, reader: i64) -> bool {
        let is_read = |file: &File| file.span(0..0).origin() == Reader(reader).base();
        !Reader(reader).is_negated() && self.file.as_ref().is_some_and(is_read)
    }

    fn missed(&mut self, reader: i64, at: i64, wanted: fmt::Arguments) -> i64 {
        if self.is_reported(reader) {
            self.frontier.expect(at as usize, wanted);
        }
        MISSED
    }

    fn found(&mut self, token: &str, at: i64, length: usize) -> i64 {
        token.clone_into(&mut self.token);
        at + length as i64
    }

    fn changed(&mut self, reader: i64, change: impl FnOnce(&mut Lexicon)) -> i64 {
        let mut lexicon = self.lexicon(reader).clone();
        change(&mut lexicon);
        let number =
            self.lexicons.iter().position(|known| *known == lexicon).unwrap_or_else(|| {
                self.lexicons.push(lexicon);
                self.lexicons.len() - 1
            });
        Reader(reader).with(number).0
    }
}

impl Run<'_> {
    pub(super) fn scan_space(&mut self, reader: i64, text: &str, at: i64) -> i64 {
        let (rest, unclosed) = self.scanner.lexicon(reader).after_space(&text[at as usize..]);
        if let Some(close) = unclosed.map(str::to_owned) {
            self.scanner.missed(
                reader,
                text.len() as i64,
                format_args!("`{close}`, to close a comment"),
            );
        }
        (text.len() - rest.len()) as i64
    }

    /// A terminal that ends like a word is not the start of a longer one.
    pub(super) fn scan_word(&mut self, reader: i64, text: &str, at: i64, word: &str) -> i64 {
        let ignores_case = self.scanner.lexicon(reader).ignores_case;
        let is_it = |(start, rest): (&str, &str)| {
            (start == word || ignores_case && start.eq_ignore_ascii_case(word))
                && !(word.ends_with(is_word) && rest.starts_with(is_word))
        };
        if text[at as usize..].split_at_checked(word.len()).is_some_and(is_it) {
            at + word.len() as i64
        } else {
            self.scanner.missed(reader, at, format_args!("`{word}`"))
        }
    }

    pub(super) fn scan_name(&mut self, reader: i64, text: &str, at: i64) -> i64 {
        let (word, lexicon) = (leading_word(&text[at as usize..]), self.scanner.lexicon(reader));
        let name = if lexicon.ignores_case { &word.to_lowercase() } else { word };
        if name.starts_with(|first: char| !first.is_numeric()) && !lexicon.reserved.contains(name) {
            self.scanner.found(name, at, word.len())
        } else {
            self.scanner.missed(reader, at, format_args!("a name"))
        }
    }

    pub(super) fn scan_number(&mut self, reader: i64, text: &str, at: i64) -> i64 {
        let word = leading_word(&text[at as usize..]);
        if word.parse::<i64>().is_ok() {
            return self.scanner.found(word, at, word.len());
        }
        let is_long = word.starts_with(|first: char| first.is_ascii_digit());
        self.scanner.missed(
            reader,
            at,
            format_args!("a number{}", if is_long { " of 64 bits" } else { "" }),
        )
    }

    /// The range has its lower end in its upper half.
    pub(super) fn scan_range(&mut self, reader: i64, text: &str, at: i64, range: i64) -> i64 {
        let [low, high] = [range >> u32::BITS, range].map(character);
        let is_wanted = |next: &char| (low..=high).contains(next) && StrayByte::of(*next).is_none();
        let shown = |end| fmt::from_fn(move |f| f.write_str(&visible([end])));
        match text[at as usize..].chars().next().filter(is_wanted) {
            Some(next) => self.scanner.found(next.encode_utf8(&mut [0; 4]), at, next.len_utf8()),
            None if low == high => {
                self.scanner.missed(reader, at, format_args!("`{}`", shown(low)))
            }
            None => {
                let (low, high) = (shown(low), shown(high));
                self.scanner.missed(
                    reader,
                    at,
                    format_args!("a character from `{low}` to `{high}`"),
                )
            }
        }
    }

    pub(super) fn scan_quoted(&mut self, reader: i64, text: &str, at: i64, quote: i64) -> i64 {
        let (rest, quote) = (&text[at as usize..], character(quote));
        let scanner = &mut self.scanner;
        match rest.starts_with(quote).then(|| quoted(rest, quote)) {
            Some(Ok((string, length))) => scanner.found(&string, at, length),
            Some(Err((SyntaxError::Escape(_), offset))) => scanner.missed(
                reader,
                at + offset as i64 + 1,
                format_args!("`n`, `t`, `r`, `\\` or a quote"),
            ),
            Some(Err((SyntaxError::Encoding(_), offset))) => {
                scanner.missed(reader, at + offset as i64, format_args!("a character"))
            }
            Some(Err(_)) => {
                let line_end = at + rest.find('\n').unwrap_or(rest.len()) as i64;
                scanner.missed(reader, line_end, format_args!("a closing `{quote}`"))
            }
            None => scanner.missed(reader, at, format_args!("a string")),
        }
    }

    pub(super) fn scan_term(&mut self, reader: i64, text: &str, at: i64) -> i64 {
        match parse_term(text, at as usize, Reader(reader).base(), self.library.vocabulary()) {
            Ok((term, end)) => {
                self.scanner.term = Some(term);
                end as i64
            }
            Err((SyntaxError::Expected(wanted), at)) => {
                self.scanner.missed(reader, at as i64, format_args!("{wanted}"))
            }
            Err((error, at)) => {
                self.scanner.missed(reader, at as i64, format_args!("a term ({error})"))
            }
        }
    }

    pub(super) fn scan_end(&mut self, reader: i64, text: &str, at: i64) -> i64 {
        if at as usize == text.len() {
            at
        } else {
            self.scanner.missed(reader, at, format_args!("the end of the text"))
        }
    }

    pub(super) fn describe(&mut self, reader: i64, at: i64, rule: i64, what: &str) -> i64 {
        if self.scanner.is_reported(reader) {
            self.scanner.frontier.forget(rule, at as usize);
        }
        self.scanner.missed(reader, at, format_args!("{what}"))
    }

    pub(super) fn between(&mut self, text: &str, from: i64, to: i64) -> Result<String, Fault> {
        Ok(text.get(from as usize..to as usize).unwrap_or_default().to_owned())
    }

    pub(super) fn token(&mut self, _: i64) -> Result<String, Fault> {
        Ok(std::mem::take(&mut self.scanner.token))
    }

    pub(super) fn with_comment(&mut self, reader: i64, open: &str, close: &str) -> i64 {
        self.scanner.changed(reader, |lexicon| lexicon.comments.push((open.into(), close.into())))
    }

    pub(super) fn with_reserved(&mut self, reader: i64, words: &str) -> i64 {
        self.scanner.changed(reader, |lexicon| {
            lexicon.reserved.extend(words.split_whitespace().map(String::from))
        })
    }

    pub(super) fn without_case(&mut self, reader: i64) -> i64 {
        self.scanner.changed(reader, |lexicon| lexicon.ignores_case = true)
    }

    /// A rule starts or ends. The event is twice the position, and one more at an end.
    pub(super) fn noted(&mut self, rule: i64, event: i64) -> i64 {
        if event % 2 == 0 {
            self.scanner.frontier.begin(rule, event as usize / 2);
        }
        if let (Some(trace), Some(file)) = (self.scanner.trace, &self.scanner.file)
            && let Some(rest) = file.text().get(event as usize / 2..)
        {
            let (name, at) = (self.library.keys.name(rule), event as usize / 2);
            let place = self.library.place(file.span(at..at).origin());
            let verb = if event % 2 == 0 { "tries" } else { "has read" };
            let next = visible(rest.chars().take_while(|&own| own != '\n').take(30));
            let next = if next.is_empty() { next } else { format!(", before `{next}`") };
            trace(&format!("{place}  {verb} {}{next}", name.trim_end_matches("_rule")));
        }
        event % 2
    }
}

fn character(code: i64) -> char {
    char::from_u32(code as u32).expect("the rules give the code of a character")
}
