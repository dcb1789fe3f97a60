//! The tokens of one line.

use std::ops::Range;

use contractum_dialect::{Diagnostic, File};
use contractum_kernel::Span;
use logos::Logos;

use crate::error::Error;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"[#%][^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    #[regex(r#"[A-Za-z][A-Za-z0-9_'"]*"#)]
    Name,
    #[token("and-if")]
    AndIf,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[token("=")]
    #[token("-><-")]
    Equal,
    #[token("<>")]
    #[token("->/<-")]
    Unequal,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    #[token(";")]
    Comma,
    #[token(":")]
    Colon,
    Unknown,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'s> {
    pub(crate) text: &'s str,
    pub(crate) span: Span,
}

/// A line, read with one token of lookahead.
pub(crate) struct Line<'s> {
    lexer: logos::Lexer<'s, Token>,
    start: u32,
    next: Token,
    next_span: Span,
    /// The span of the last token taken.
    pub(crate) taken: Span,
}

impl<'s> Line<'s> {
    pub(crate) fn new(file: &'s File, range: Range<usize>) -> Line<'s> {
        let span = file.span(range.start..range.start);
        let lexer = Token::lexer(&file.text()[range]);
        let mut line =
            Line { lexer, start: span.start, next: Token::End, next_span: span, taken: span };
        line.advance();
        line
    }

    pub(crate) fn at(&self, token: Token) -> bool {
        self.next == token
    }

    pub(crate) fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    pub(crate) fn expect(&mut self, token: Token, wanted: &'static str) -> Result<(), Diagnostic> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    pub(crate) fn finish(&self) -> Result<(), Diagnostic> {
        if self.at(Token::End) { Ok(()) } else { Err(self.unexpected("the end of the line")) }
    }

    pub(crate) fn eat_name(&mut self) -> Option<Name<'s>> {
        let name = Name { text: self.lexer.slice(), span: self.next_span };
        self.eat(Token::Name).then_some(name)
    }

    pub(crate) fn name(&mut self, wanted: &'static str) -> Result<Name<'s>, Diagnostic> {
        self.eat_name().ok_or_else(|| self.unexpected(wanted))
    }

    pub(crate) fn names(&mut self) -> Vec<Name<'s>> {
        std::iter::from_fn(|| self.eat_name()).collect()
    }

    /// `if` is a keyword only where a condition may start.
    pub(crate) fn eat_if(&mut self) -> bool {
        self.lexer.slice() == "if" && self.eat(Token::Name)
    }

    pub(crate) fn unexpected(&self, wanted: &'static str) -> Diagnostic {
        let found = match self.next {
            Token::End => "the end of the line".to_owned(),
            _ => format!("`{}`", self.lexer.slice()),
        };
        Error::Unexpected { wanted, found }.at(self.next_span)
    }

    fn advance(&mut self) {
        self.taken = self.next_span;
        self.next = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Unknown));
        let range = self.lexer.span();
        self.next_span = match self.next {
            Token::End => Span { start: self.taken.end, end: self.taken.end },
            _ => {
                Span { start: self.start + range.start as u32, end: self.start + range.end as u32 }
            }
        };
    }
}
