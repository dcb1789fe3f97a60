//! From text to clauses, modes and queries, each still a plain term.

mod lexer;
mod operators;
mod parser;

use contractum_dialect::{Diagnostic, Diagnostics, File};
use contractum_kernel::Span;

use self::lexer::{Token, Tokens};
pub(crate) use self::lexer::{is_like_an_operator, quoted};
pub(crate) use self::operators::{ARGUMENT, Infix};
use crate::error::Error;
use crate::term::{TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Input,
    Output,
}

pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) modes: Vec<Mode>,
    pub(crate) span: Span,
}

pub(crate) struct Sentence {
    pub(crate) term: TermId,
    /// Whether it ends with `;`, so that later clauses are tried only if it fails.
    pub(crate) ends_group: bool,
}

#[derive(Default)]
pub(crate) struct Text {
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) clauses: Vec<Sentence>,
    pub(crate) queries: Vec<TermId>,
    /// Whether it says `integers wrap.`
    pub(crate) wraps: bool,
}

/// Reads a file. After an error it goes on at the next full stop.
pub(crate) fn parse_file(file: &File, terms: &mut Terms, diagnostics: &mut Diagnostics) -> Text {
    let mut tokens = Tokens::new(file);
    let mut text = Text::default();
    while tokens.peek() != Token::End && !diagnostics.is_full() {
        if diagnostics.accept(item(&mut tokens, terms, &mut text)).is_none() {
            while !matches!(tokens.take().0, Token::Stop | Token::End) {}
        }
    }
    text
}

/// Reads a query whose `:-` and full stop may be left out.
pub(crate) fn parse_query(file: &File, terms: &mut Terms) -> Result<TermId, Diagnostic> {
    let mut tokens = Tokens::new(file);
    if starts_query(&tokens) {
        tokens.take();
    }
    let query = parser::term(&mut tokens, terms)?;
    tokens.eat(Token::Stop);
    tokens.expect(Token::End, "an operator or the end of the query").map(|_| query)
}

fn starts_query(tokens: &Tokens) -> bool {
    tokens.peek() == Token::Signs && matches!(tokens.text(), ":-" | "?-" | "<-" | "←")
}

fn item(tokens: &mut Tokens, terms: &mut Terms, text: &mut Text) -> Result<(), Diagnostic> {
    const END: &str = "an operator or `.`";
    if starts_query(tokens) {
        tokens.take();
        text.queries.push(parser::term(tokens, terms)?);
        return tokens.expect(Token::Stop, END).map(drop);
    }
    if tokens.text() == "mode" && matches!(tokens.peek_second(), Token::Word | Token::Quoted) {
        tokens.take();
        loop {
            text.declarations.push(declaration(tokens)?);
            if !tokens.eat(Token::Comma) {
                return tokens.expect(Token::Stop, "`,` or `.`").map(drop);
            }
        }
    }
    if tokens.text() == "integers" && tokens.peek_second() == Token::Word {
        tokens.take();
        if tokens.text() != "wrap" {
            return Err(tokens.unexpected("`wrap`"));
        }
        tokens.take();
        text.wraps = true;
        return tokens.expect(Token::Stop, "`.`").map(drop);
    }
    if tokens.peek() == Token::Signs && tokens.text() == "-" {
        return Err(Error::Unsupported("directives").at(tokens.span()));
    }
    let term = parser::term(tokens, terms)?;
    let ends_group = tokens.eat(Token::Semicolon);
    if !ends_group {
        tokens.expect(Token::Stop, END)?;
    }
    text.clauses.push(Sentence { term, ends_group });
    Ok(())
}

/// `name(?, ^)`. Each mark may have a word before it, which is only for the reader.
fn declaration(tokens: &mut Tokens) -> Result<Declaration, Diagnostic> {
    let start = tokens.span();
    if !matches!(tokens.peek(), Token::Word | Token::Quoted) {
        return Err(tokens.unexpected("the name of a relation"));
    }
    let name = tokens.name()?;
    let mut modes = Vec::new();
    let mut end = start;
    if tokens.eat(Token::OpenRound) {
        loop {
            _ = tokens.eat(Token::Word) || tokens.eat(Token::Variable);
            modes.push(match tokens.text() {
                "?" => Mode::Input,
                "^" | "↑" => Mode::Output,
                _ => return Err(tokens.unexpected("`?` for an input or `^` for an output")),
            });
            tokens.take();
            if !tokens.eat(Token::Comma) {
                break;
            }
        }
        end = tokens.expect(Token::CloseRound, "`,` or `)`")?;
    }
    Ok(Declaration { name, modes, span: start.to(end) })
}
