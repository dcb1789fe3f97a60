//! Tokens, and a cursor over them.

use std::borrow::Cow;
use std::str::Chars;

use contractum_dialect::{Diagnostic, Escapes, File, text_of};
use contractum_kernel::Span;
use logos::{FilterResult, Lexer, Logos};

use super::Infix;
use crate::error::Error;

const ESCAPES: [(char, char); 6] =
    [('n', '\n'), ('t', '\t'), ('r', '\r'), ('\\', '\\'), ('\'', '\''), ('"', '"')];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex(r"[\p{Ll}\p{Lo}][\p{L}0-9_]*")]
    Word,
    #[regex(r"[\p{Lu}_][\p{L}0-9_]*")]
    Variable,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+")]
    Real,
    #[regex(r"'([^'\\\n]|\\[^\n]|'')*'", allow_greedy = true)]
    #[regex(r#""([^"\\\n]|\\[^\n]|"")*""#, allow_greedy = true)]
    Quoted,
    #[regex(r"[-+*/\\^<>=~:?@#&$←↑]", signs)]
    Signs,
    #[token(".")]
    Stop,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("|")]
    Bar,
    #[token("(")]
    OpenRound,
    #[token(")")]
    CloseRound,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    Unknown,
    End,
}

/// Skips a comment, or takes a run of signs. A minus that ends a run belongs to what follows, unless
/// it makes an arrow, so that `X=-1` means what it seems to.
fn signs(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let text = &lexer.source()[lexer.span().start..];
    let first = lexer.slice().len();
    if let Some(comment) = text.strip_prefix("/*") {
        let end = comment.find("*/");
        lexer.bump(end.map_or(comment.len(), |end| end + 2) + 1);
        return if end.is_some() { FilterResult::Skip } else { FilterResult::Error(()) };
    }
    let is_sign = |(at, c): &(usize, char)| {
        r"-+*/\^<>=~:?@#&$".contains(*c) && !text[*at..].starts_with("/*")
    };
    let run = &text[..first + text.char_indices().skip(1).take_while(is_sign).count()];
    let run = match run.strip_suffix('-') {
        Some(operator) if !matches!(operator, "" | ":" | "?" | "<") => operator,
        _ => run,
    };
    lexer.bump(run.len() - first);
    FilterResult::Emit(())
}

/// An atom as it must be written to be read back.
pub(crate) fn quoted(name: &str) -> Cow<'_, str> {
    let mut lexer = Token::lexer(name);
    if matches!(lexer.next(), Some(Ok(Token::Word | Token::Signs))) && lexer.slice() == name {
        return name.into();
    }
    let mut text = String::from('\'');
    for character in name.chars() {
        match ESCAPES.iter().find(|pair| pair.1 == character && character != '"') {
            Some(&(letter, _)) => text.extend(['\\', letter]),
            None if character.is_control() => text += &format!("\\x{:x}\\", u32::from(character)),
            None => text.push(character),
        }
    }
    (text + "'").into()
}

/// Whether a term with this name needs brackets as an operand, lest it run into the operator.
pub(crate) fn is_like_an_operator(name: &str) -> bool {
    let mut lexer = Token::lexer(name);
    lexer.next() == Some(Ok(Token::Signs)) && lexer.slice() == name || Infix::named(name).is_some()
}

fn unquote(text: &str) -> Result<String, Error> {
    let text = text_of(text)?;
    let mark = char::from(text.as_bytes()[0]);
    let mut name = String::new();
    let mut rest = text[1..text.len() - 1].chars();
    while let Some(character) = rest.next() {
        // The lexer has seen that a backslash is followed by something, and a mark by another.
        name.push(match (character, rest.clone().next()) {
            ('\\', Some(letter)) => {
                let escapes = Escapes { letters: &ESCAPES, codes: &[("x", 16, 8)] };
                let is_closed = |rest: &mut Chars| letter != 'x' || rest.next() == Some('\\');
                escapes
                    .take(&mut rest)
                    .filter(|_| is_closed(&mut rest))
                    .ok_or(Error::Escape(letter))?
            }
            _ if character == mark => rest.next().unwrap_or(mark),
            _ => character,
        });
    }
    Ok(name)
}

pub(super) struct Tokens<'f> {
    file: &'f File,
    /// Last first, down to `Token::End`, which is never taken.
    ahead: Vec<(Token, Span)>,
    taken: Span,
}

impl<'f> Tokens<'f> {
    pub(super) fn new(file: &'f File) -> Tokens<'f> {
        let mut ahead: Vec<_> = (Token::lexer(file.text()).spanned())
            .map(|(token, range)| (token.unwrap_or(Token::Unknown), file.span(range)))
            .collect();
        let taken = file.span(0..0);
        let end = ahead.last().map_or(taken, |(_, last)| Span { start: last.end, ..*last });
        ahead.push((Token::End, end));
        ahead.reverse();
        Tokens { file, ahead, taken }
    }

    pub(super) fn peek(&self) -> Token {
        self.ahead[self.ahead.len() - 1].0
    }

    pub(super) fn peek_second(&self) -> Token {
        self.ahead[self.ahead.len().saturating_sub(2)].0
    }

    pub(super) fn span(&self) -> Span {
        self.ahead[self.ahead.len() - 1].1
    }

    pub(super) fn text(&self) -> &'f str {
        self.file.slice(self.span())
    }

    /// Whether the next token is `token`, with no space before it.
    pub(super) fn touches(&self, token: Token) -> bool {
        self.peek() == token && self.span().start == self.taken.end
    }

    pub(super) fn take(&mut self) -> (Token, Span) {
        let next = (self.peek(), self.span());
        self.taken = next.1;
        self.ahead.pop_if(|next| next.0 != Token::End);
        next
    }

    /// Takes the next token as the name of an atom.
    pub(super) fn name(&mut self) -> Result<String, Diagnostic> {
        let text = self.text();
        match self.take() {
            (Token::Quoted, span) => unquote(text).map_err(|error| error.at(span)),
            _ => Ok(text.to_owned()),
        }
    }

    pub(super) fn eat(&mut self, token: Token) -> bool {
        self.peek() == token && self.take().0 == token
    }

    pub(super) fn expect(
        &mut self,
        token: Token,
        wanted: &'static str,
    ) -> Result<Span, Diagnostic> {
        if self.peek() == token { Ok(self.take().1) } else { Err(self.unexpected(wanted)) }
    }

    pub(super) fn unexpected(&self, wanted: &'static str) -> Diagnostic {
        let found = match (self.peek(), self.text().lines().next()) {
            (Token::End, _) | (_, None) => "the end of the text".to_owned(),
            (_, Some(line)) => format!("`{}`", line.chars().take(40).collect::<String>()),
        };
        Error::Unexpected { wanted, found, hint: self.hint() }.at(self.span())
    }

    fn hint(&self) -> Option<&'static str> {
        let gap = Span { start: self.taken.end.min(self.span().start), end: self.span().start };
        Some(match (self.peek(), self.text().chars().next()?) {
            (Token::Unknown, '/') => "a comment that starts with `/*` must end with `*/`",
            (Token::Unknown, '"' | '\'') => "a quoted atom must be closed on its own line",
            (Token::Unknown, '{') => "tuples in braces are not supported; write a structure",
            (Token::Unknown, '!') => "there is no cut, since a clause commits after its guard",
            (Token::Semicolon, _) => "`;` ends a clause, and there is no disjunction of goals",
            (Token::OpenRound, _) => "no space may come between a name and its `(`",
            (Token::Word, _) if self.file.slice(gap).contains('\n') => {
                "the clause before may lack its closing `.`"
            }
            _ => return None,
        })
    }
}
