//! Tokens, and a cursor over them.

use contractum_dialect::{Diagnostic, File};
use contractum_kernel::Span;
use logos::Logos;

use super::Name;
use crate::error::Error;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"\{[^}\n]*\}?", allow_greedy = true))]
#[logos(subpattern rest = r#"[\p{L}0-9._'"′]*"#)]
pub(super) enum Token {
    #[regex(r"\p{Lu}(?&rest)")]
    Symbol,
    #[regex(r"\p{Ll}(?&rest)")]
    Identifier,
    /// Anything that starts like a number, as in C. Reading it decides whether it is one.
    #[regex(r"\.?[0-9]([0-9A-Za-z_.]|[eE][+-][0-9])*")]
    Number,
    #[regex(r"'([^'\\\n]|\\[^\n])*'", allow_greedy = true)]
    Char,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#, allow_greedy = true)]
    String,
    #[token("MODULE")]
    Module,
    #[token("ENDMODULE")]
    EndModule,
    #[token("IMPORTS")]
    Imports,
    #[token("SYMBOL")]
    Symbols,
    #[token("PATTERN")]
    Patterns,
    #[token("RULE")]
    Rules,
    #[token("PUBLIC")]
    Public,
    #[regex("==?>|⇒|⟹")]
    DoubleArrow,
    #[regex("->|→|⟶")]
    Arrow,
    #[regex(":=|≔")]
    Redirect,
    #[token(":")]
    Colon,
    #[token("=")]
    Equals,
    #[token(";")]
    Semicolon,
    #[token("|")]
    Bar,
    #[token(",")]
    Comma,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("(")]
    OpenRound,
    #[token(")")]
    CloseRound,
    #[token("+")]
    Plus,
    #[regex("-|−|–")]
    Minus,
    #[token("&")]
    Ampersand,
    #[regex(r"\*|∗")]
    Star,
    #[token("#")]
    Hash,
    #[regex(r"\^|∧")]
    Caret,
    Unknown,
    End,
}

pub(super) struct Tokens<'f> {
    file: &'f File,
    /// Ends with `Token::End`.
    tokens: Vec<(Token, Span)>,
    position: usize,
}

impl<'f> Tokens<'f> {
    pub(super) fn new(file: &'f File) -> Tokens<'f> {
        let lexer = Token::lexer(file.text()).spanned();
        let mut tokens: Vec<_> = lexer
            .map(|(token, range)| (token.unwrap_or(Token::Unknown), file.span(range)))
            .collect();
        let end =
            tokens.last().map_or(file.span(0..0), |(_, last)| Span { start: last.end, ..*last });
        tokens.push((Token::End, end));
        Tokens { file, tokens, position: 0 }
    }

    pub(super) fn peek(&self) -> Token {
        self.tokens[self.position].0
    }

    pub(super) fn peek_second(&self) -> Token {
        self.tokens.get(self.position + 1).map_or(Token::End, |&(token, _)| token)
    }

    /// The span of the next token.
    pub(super) fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    /// The span of the last token taken.
    pub(super) fn taken(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].1
    }

    /// The text of the next token.
    pub(super) fn text(&self) -> &'f str {
        self.file.slice(self.span())
    }

    pub(super) fn take(&mut self) -> Name {
        let name = Name { text: self.text().to_owned(), span: self.span() };
        self.skip();
        name
    }

    pub(super) fn skip(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    pub(super) fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.skip();
        }
        found
    }

    pub(super) fn expect(
        &mut self,
        token: Token,
        wanted: &'static str,
    ) -> Result<Name, Diagnostic> {
        if self.peek() == token { Ok(self.take()) } else { Err(self.unexpected(wanted)) }
    }

    pub(super) fn unexpected(&self, wanted: &'static str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.text().chars().take(40).collect::<String>()),
        };
        Error::Unexpected { wanted, found, hint: self.hint() }.at(self.span())
    }

    /// What a reader who knows other languages may have meant by the next token.
    fn hint(&self) -> Option<&'static str> {
        let end = self.span().start;
        let gap = Span { start: self.taken().end.min(end), end };
        let starts_line = self.file.slice(gap).contains('\n');
        Some(match (self.peek(), self.text().chars().next()?) {
            (Token::Unknown, '}' | '/' | '%') => {
                "a comment starts with `{`, and ends at `}` or at the end of its line"
            }
            (Token::Unknown, '"' | '\'') => {
                "a string or character must be closed on the line where it starts"
            }
            (Token::Unknown, '_') => "the pattern that matches anything is `ANY`",
            (Token::OpenRound, _) => {
                "arguments go in square brackets, with spaces between them: `F[x y]`"
            }
            (Token::OpenSquare, _) => {
                "only a symbol takes arguments, and a symbol starts with a capital letter"
            }
            (Token::Equals, _) => "the arrow of a rule is `=>`",
            (Token::Comma, _) => "arguments have spaces between them, not commas",
            (Token::Plus | Token::Minus, _) => "arithmetic is written with builtins: `IAdd[x 1]`",
            (Token::Symbol | Token::Identifier, _) if starts_line => {
                "the rule before may lack its closing `;`"
            }
            _ => return None,
        })
    }
}
