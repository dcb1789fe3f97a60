//! From text to tokens, each with the column that the layout rule needs.
//!
//! It is written by hand because what a sign or a quote means depends on what is around it.

use contractum_dialect::{Diagnostics, File};
use contractum_kernel::Span;

use super::parser::RESERVED_SYMBOLS;
use super::{Literal, literals};
use crate::error::SyntaxError;

const TAB_WIDTH: u32 = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Word,
    /// A run of symbol characters. The parser may take it a part at a time.
    Symbol,
    Punctuation,
    /// `'M'.x`, and the length of `M`.
    Qualified(usize),
    Literal(Literal),
    /// Any number of characters but one, between single quotes.
    Characters(Vec<u8>),
    /// The braces after `code`, and the instructions in them.
    Code,
    /// Something that has been reported.
    Error,
    End,
}

#[derive(Debug)]
pub(super) struct Token<'f> {
    pub(super) text: &'f str,
    pub(super) kind: Kind,
    pub(super) span: Span,
    pub(super) column: u32,
    pub(super) starts_line: bool,
}

pub(super) fn is_symbol(character: char) -> bool {
    character.is_ascii_punctuation()
        && !matches!(
            character,
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '"' | '\'' | '_' | '`'
        )
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '`'
}

/// The last token is `End`.
pub(super) fn tokens<'f>(file: &'f File, diagnostics: &mut Diagnostics) -> Vec<Token<'f>> {
    let mut lexer =
        Lexer { file, text: file.text(), position: 0, column: 1, starts_line: true, diagnostics };
    let mut tokens: Vec<Token> = Vec::new();
    let mut follows_code = false;
    loop {
        lexer.skip_blanks();
        let Some(first) = lexer.rest().chars().next() else {
            let end = tokens
                .last()
                .map_or(file.span(0..0), |last| Span { start: last.span.end, ..last.span });
            tokens.push(Token {
                text: "",
                kind: Kind::End,
                span: end,
                column: 0,
                starts_line: true,
            });
            return tokens;
        };
        let (length, read) = if follows_code && first == '{' {
            instructions(lexer.rest())
        } else {
            lexer.token(first)
        };
        follows_code = match &lexer.rest()[..length] {
            "code" => tokens.last().is_none_or(|last| last.text != "import"),
            _ => follows_code && first != '{' && lexer.column > 1,
        };
        let span = file.span(lexer.position..lexer.position + length);
        let kind =
            lexer.diagnostics.accept(read.map_err(|error| error.at(span))).unwrap_or(Kind::Error);
        tokens.push(Token {
            text: &file.text()[lexer.position..][..length],
            kind,
            span,
            column: lexer.column,
            starts_line: lexer.starts_line,
        });
        lexer.advance(length);
        // A block of code may have had lines in it.
        lexer.starts_line = false;
    }
}

struct Lexer<'a> {
    file: &'a File,
    text: &'a str,
    position: usize,
    column: u32,
    starts_line: bool,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn advance(&mut self, length: usize) {
        for character in self.rest()[..length].chars() {
            self.column = match character {
                '\n' => 1,
                '\t' => self.column.next_multiple_of(TAB_WIDTH) + 1,
                _ => self.column + 1,
            };
            self.starts_line |= character == '\n';
        }
        self.position += length;
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.rest();
            let length = match rest.as_bytes() {
                [b'/', b'/', ..] => line_length(rest),
                [b'/', b'*', ..] => self.block_comment(),
                _ => rest.len() - rest.trim_start().len(),
            };
            if length == 0 {
                return;
            }
            self.advance(length);
        }
    }

    /// Block comments nest, and `//` inside one hides the rest of its line.
    fn block_comment(&mut self) -> usize {
        let rest = self.rest();
        let (mut at, mut depth) = (0, 0);
        while at < rest.len() {
            match rest.as_bytes()[at..] {
                [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
                [b'*', b'/', ..] if depth == 1 => return at + 2,
                [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
                [b'/', b'/', ..] => at += line_length(&rest[at..]),
                _ => at += 1,
            }
        }
        self.diagnostics
            .report(SyntaxError::OpenComment.at(self.file.span(self.position..self.position + 2)));
        rest.len()
    }

    fn token(&self, first: char) -> (usize, Result<Kind, SyntaxError>) {
        let rest = self.rest();
        let follows_operand = || {
            self.text[..self.position]
                .ends_with(|last: char| is_word(last) || ")]}'\"".contains(last))
        };
        let is_signed = matches!(first, '+' | '-')
            && rest[1..].starts_with(|next: char| next.is_ascii_digit())
            && !follows_operand();
        match first {
            _ if is_signed || first.is_ascii_digit() => {
                let (length, number) = literals::number(rest);
                (length, number.map(Kind::Literal))
            }
            '"' | '\'' => qualified(rest).map_or_else(
                || self.quoted(first),
                |(length, module)| (length, Ok(Kind::Qualified(module))),
            ),
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' => (1, Ok(Kind::Punctuation)),
            '?' if let Some(length) = maybe_length(rest) => (length, Ok(Kind::Word)),
            _ if is_word(first) => (word_length(rest), Ok(Kind::Word)),
            _ if is_symbol(first) => (symbol_length(rest), Ok(Kind::Symbol)),
            _ => (first.len_utf8(), Err(SyntaxError::Character(first))),
        }
    }

    fn quoted(&self, quote: char) -> (usize, Result<Kind, SyntaxError>) {
        let rest = self.rest();
        if rest.starts_with("'''") {
            return (3, Ok(Kind::Literal(Literal::Char(b'\''))));
        }
        let mut is_escaped = false;
        let closes = |&(_, character): &(usize, char)| {
            let was_escaped = std::mem::take(&mut is_escaped);
            is_escaped = character == '\\' && !was_escaped;
            character == '\n' || character == quote && !was_escaped
        };
        let Some((end, _)) =
            rest.char_indices().skip(1).find(closes).filter(|last| last.1 == quote)
        else {
            return (line_length(rest), Err(SyntaxError::OpenQuote(quote)));
        };
        let bytes = literals::unescape(&contractum_dialect::bytes_of(&rest[1..end]));
        let kind = match bytes[..] {
            _ if quote == '"' => Kind::Literal(Literal::String(bytes.into())),
            [only] => Kind::Literal(Literal::Char(only)),
            _ => Kind::Characters(bytes),
        };
        (end + 1, Ok(kind))
    }
}

/// The length of the braces that `text` starts with. Inside them, `|` starts a comment.
fn instructions(text: &str) -> (usize, Result<Kind, SyntaxError>) {
    let (mut at, mut depth, mut is_quoted) = (0, 0, false);
    while let rest @ [first, ..] = &text.as_bytes()[at.min(text.len())..] {
        match rest {
            [b'\n', ..] => is_quoted = false,
            [b'"', ..] => is_quoted = !is_quoted,
            [b'\\', ..] if is_quoted => at += 1,
            _ if is_quoted => {}
            [b'\'', _, b'\'', ..] => at += 2,
            [b' ' | b'\t', b'|', ..] => at += line_length(&text[at..]) - 1,
            _ => depth += i32::from(*first == b'{') - i32::from(*first == b'}'),
        }
        at += 1;
        if depth == 0 {
            return (at, Ok(Kind::Code));
        }
    }
    (1, Err(SyntaxError::OpenCode))
}

/// The length of `?Just`, `?^None` or the like.
fn maybe_length(text: &str) -> Option<usize> {
    let name = text[1..].strip_prefix(['^', '#', '|']).unwrap_or(&text[1..]);
    let word = &name[..word_length(name)];
    matches!(word, "Just" | "None").then_some(text.len() - name.len() + word.len())
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn word_length(text: &str) -> usize {
    text.find(|character| !is_word(character)).unwrap_or(text.len())
}

/// A line comment may follow a reserved symbol at once. After any other, `//` is part of the operator.
fn symbol_length(text: &str) -> usize {
    let starts_comment = |(before, rest): (&str, &str)| {
        let is_reserved = || before == ":" || RESERVED_SYMBOLS.contains(&before);
        rest.starts_with("/*") || rest.starts_with("//") && is_reserved()
    };
    let ends = |&(at, character): &(usize, char)| {
        !is_symbol(character) || at > 0 && starts_comment(text.split_at(at))
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

/// The lengths of `'M'.x` and of its `M`.
fn qualified(text: &str) -> Option<(usize, usize)> {
    let inside = text.strip_prefix('\'')?;
    let module = inside
        .find(|character| !is_word(character) && character != '.')
        .filter(|&length| length > 0)?;
    let name = inside[module..].strip_prefix("'.").filter(|name| !name.starts_with('.'))?;
    // An operator may stand apart from its qualifier.
    let operator = name.trim_start_matches([' ', '\t']);
    let length = match symbol_length(operator) {
        0 => word_length(name),
        length => name.len() - operator.len() + length,
    };
    (length > 0).then_some((module + "''.".len() + length, module))
}
