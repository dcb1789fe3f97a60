//! From text to terms. The paper's grammar, with the precedences that `specs/gens.md` gives.

use contractum_dialect::{Diagnostic, Escapes, File, StrayByte, text_of};
use contractum_kernel::{Goal, Origin, Ref, SymbolId, Value};
use hashbrown::HashSet;
use thiserror::Error;

use crate::builder::{TermBuilder, Vocabulary};
use crate::keys::FRESH;
use crate::words::{leading_word, place};

pub(crate) const STACK_MARGIN: usize = 64 << 10;
pub(crate) const STACK_SEGMENT: usize = 1 << 20;

#[derive(Debug, Error)]
pub(crate) enum SyntaxError {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("this quote is not closed on its line")]
    OpenQuote,
    #[error("`\\{0}` is not an escape: there are `\\n`, `\\t`, `\\r`, `\\\\` and the quotes")]
    Escape(char),
    #[error(transparent)]
    Encoding(StrayByte),
    #[error("`{0}` does not fit in 64 bits")]
    Number(String),
    #[error("the attribute `{0}` is given twice")]
    Repeated(String),
    #[error("an atom has no attributes")]
    AtomRoot,
}

/// An error, and its offset in the text.
pub(crate) type Parsed<T> = Result<T, (SyntaxError, usize)>;

/// A whole file.
pub(crate) fn parse_file(file: &File, vocabulary: Vocabulary) -> Result<Goal, Diagnostic> {
    let mut parser = Parser::new(file.text(), 0, file.span(0..0).origin(), vocabulary);
    let whole = parser.whole_term().and_then(|root| {
        if parser.rest().is_empty() {
            Ok(root)
        } else {
            parser.expected("`;`, `|`, `.` or the end of the text")
        }
    });
    match whole {
        Ok(root) => Ok(parser.terms.finish(root)),
        Err((error, at)) => Err(Diagnostic::error(error).at(file.span(at..at))),
    }
}

/// The term that starts at an offset, and the offset after it. The text starts at `base`.
pub(crate) fn parse_term(
    text: &str,
    start: usize,
    base: Origin,
    vocabulary: Vocabulary,
) -> Parsed<(Goal, usize)> {
    let mut parser = Parser::new(text, start, base, vocabulary);
    let root = parser.whole_term()?;
    Ok((parser.terms.finish(root), parser.position))
}

const ESCAPES: Escapes = Escapes {
    letters: &[
        ('n', '\n'),
        ('t', '\t'),
        ('r', '\r'),
        ('\\', '\\'),
        ('\'', '\''),
        ('"', '"'),
        ('`', '`'),
    ],
    codes: &[],
};

/// The string between the quotes that `text` starts with, and the length of all that.
pub(crate) fn quoted(text: &str, quote: char) -> Parsed<(String, usize)> {
    let mut string = String::new();
    let mut characters =
        text.char_indices().skip(1).take_while(|&(_, character)| character != '\n');
    while let Some((at, character)) = characters.next() {
        string.push(match character {
            _ if character == quote => {
                let stray = |byte| {
                    (
                        SyntaxError::Encoding(byte),
                        text.find(|own| StrayByte::of(own).is_some()).unwrap_or(0),
                    )
                };
                return Ok((text_of(&string).map_err(stray)?, at + quote.len_utf8()));
            }
            '\\' => {
                let (after, letter) = characters.next().ok_or((SyntaxError::OpenQuote, 0))?;
                ESCAPES.take(&mut text[after..].chars()).ok_or((SyntaxError::Escape(letter), at))?
            }
            _ => character,
        });
    }
    Err((SyntaxError::OpenQuote, 0))
}

/// The label of the attribute at a position, from 1.
pub(crate) fn ordinal(position: usize) -> String {
    let suffix = match (position % 100, position % 10) {
        (11..=13, _) | (_, 0 | 4..) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        _ => "rd",
    };
    format!("{position}{suffix}")
}

struct Parser<'a> {
    text: &'a str,
    /// Always at a token, or at the end.
    position: usize,
    base: Origin,
    terms: TermBuilder<'a>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, position: usize, base: Origin, vocabulary: Vocabulary<'a>) -> Parser<'a> {
        let mut parser = Parser { text, position, base, terms: TermBuilder::new(vocabulary) };
        parser.advance(0);
        parser
    }

    /// Machine code may be the caller, on a stack whose end only it knows.
    fn whole_term(&mut self) -> Parsed<Ref> {
        stacker::grow(STACK_SEGMENT, || self.term())
    }

    fn term(&mut self) -> Parsed<Ref> {
        stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, || {
            self.rightwards("|", self.terms.symbols.choice, |parser| {
                parser.rightwards(";", parser.terms.symbols.sequence, Parser::field)
            })
        })
    }

    fn rightwards(
        &mut self,
        operator: &str,
        symbol: SymbolId,
        operand: fn(&mut Self) -> Parsed<Ref>,
    ) -> Parsed<Ref> {
        let mut earlier = Vec::new();
        let mut last = operand(self)?;
        while self.eat(operator) {
            earlier.push(std::mem::replace(&mut last, operand(self)?));
        }
        Ok(earlier.into_iter().rfold(last, |right, left| self.terms.node(symbol, [left, right])))
    }

    fn field(&mut self) -> Parsed<Ref> {
        let mut whole = self.environment()?;
        while self.eat(".") {
            let right = self.environment()?;
            whole = self.terms.node(self.terms.symbols.field, [whole, right]);
        }
        Ok(whole)
    }

    fn environment(&mut self) -> Parsed<Ref> {
        let start = self.position;
        if self.eat("\\") {
            return self.lambda();
        }
        if let Some(atom) = self.atom()? {
            return if self.rest().starts_with('(') {
                Err((SyntaxError::AtomRoot, start))
            } else {
                Ok(self.terms.value(atom))
            };
        }
        let mut whole = if self.eat("(") {
            let inner = self.term()?;
            self.expect(")", "`)`")?;
            inner
        } else {
            self.label()?
        };
        while self.eat("(") {
            let attributes = self.attributes()?;
            whole = self.terms.node(self.terms.symbols.environment, [whole, attributes]);
        }
        Ok(whole)
    }

    fn lambda(&mut self) -> Parsed<Ref> {
        let mut names = Vec::new();
        while if names.is_empty() { !self.rest().starts_with("->") } else { self.eat(",") } {
            names.push(stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, || self.field())?);
        }
        self.expect("->", "`,` or `->`")?;
        let body = self.term()?;
        let end = self.terms.node(self.terms.symbols.end, []);
        let parameters = names
            .into_iter()
            .rfold(end, |more, name| self.terms.node(self.terms.symbols.parameter, [name, more]));
        Ok(self.terms.node(self.terms.symbols.lambda, [parameters, body]))
    }

    /// What follows the opening bracket.
    fn attributes(&mut self) -> Parsed<Ref> {
        let mut all = Vec::new();
        let mut named = HashSet::new();
        let mut positional = Vec::new();
        while !(all.is_empty() && self.eat(")")) {
            let start = self.position;
            let label = match self.attribute_name()? {
                Some(name) => {
                    let is_ordinal = name.starts_with(|first: char| first.is_ascii_digit());
                    if is_ordinal && positional.iter().any(|&own| ordinal(own) == name)
                        || !named.insert(name.clone())
                    {
                        return Err((SyntaxError::Repeated(name), start));
                    }
                    let make = if name.starts_with(FRESH) {
                        TermBuilder::quoted_label
                    } else {
                        TermBuilder::label
                    };
                    make(&mut self.terms, &name, place(self.base, start))
                }
                None => {
                    let position = all.len() + 1;
                    if !named.is_empty() && named.contains(&ordinal(position)) {
                        return Err((SyntaxError::Repeated(ordinal(position)), start));
                    }
                    positional.push(position);
                    self.terms.ordinal(position)
                }
            };
            all.push((label, self.term()?));
            if !self.eat(",") {
                self.expect(")", "`,` or `)`")?;
                break;
            }
        }
        Ok(self.terms.attributes(all))
    }

    /// The name and the `=` that an attribute starts with, if it does.
    fn attribute_name(&mut self) -> Parsed<Option<String>> {
        let (start, word) = (self.position, self.word());
        let quoted = self.rest().starts_with('`').then(|| quoted(self.rest(), '`'));
        let quoted = quoted.transpose().map_err(|(error, at)| (error, start + at))?;
        self.advance(quoted.as_ref().map_or(word.len(), |own| own.1));
        if self.position > start && !is_number(word) && self.eat("=") {
            return Ok(Some(quoted.map_or_else(|| word.to_owned(), |own| own.0)));
        }
        self.position = start;
        Ok(None)
    }

    fn atom(&mut self) -> Parsed<Option<Value>> {
        let (start, rest) = (self.position, self.rest());
        if let Some(quote @ ('"' | '\'')) = rest.chars().next() {
            let (string, length) =
                quoted(rest, quote).map_err(|(error, at)| (error, start + at))?;
            self.advance(length);
            return Ok(Some(match string.parse() {
                Ok(character) if quote == '\'' => Value::Char(character),
                _ => Value::string(string),
            }));
        }
        let sign = usize::from(rest.starts_with('-'));
        let number = &rest[..sign + leading_word(&rest[sign..]).len()];
        if !is_number(&number[sign..]) {
            return Ok(None);
        }
        self.advance(number.len());
        number
            .parse()
            .map(|int| Some(Value::Int(int)))
            .map_err(|_| (SyntaxError::Number(number.chars().take(40).collect()), start))
    }

    fn label(&mut self) -> Parsed<Ref> {
        let (start, word) = (self.position, self.word());
        if self.rest().starts_with('`') {
            let (name, length) =
                quoted(self.rest(), '`').map_err(|(error, at)| (error, start + at))?;
            self.advance(length);
            return Ok(self.terms.quoted_label(&name, place(self.base, start)));
        }
        if word.is_empty() {
            return self.expected("a term");
        }
        self.advance(word.len());
        Ok(self.terms.label(word, place(self.base, start)))
    }

    /// The letters, digits and underscores that come next, perhaps after the `$` of a hole.
    fn word(&self) -> &'a str {
        let rest = self.rest();
        let mark = usize::from(rest.starts_with('$'));
        let length = leading_word(&rest[mark..]).len();
        &rest[..if length == 0 { 0 } else { mark + length }]
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Moves past a token, and the space and comments after it.
    fn advance(&mut self, length: usize) {
        let mut rest = self.rest()[length..].trim_start();
        while rest.starts_with("//") {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        self.position = self.text.len() - rest.len();
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    fn expect(&mut self, token: &str, wanted: &'static str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.expected(wanted) }
    }

    fn expected<T>(&self, wanted: &'static str) -> Parsed<T> {
        Err((SyntaxError::Expected(wanted), self.position))
    }
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}
