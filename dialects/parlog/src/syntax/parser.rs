//! Reading one term, by operator precedence. Open brackets are kept on a stack of its own.

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;

use super::lexer::{Token, Tokens};
use super::operators::{ARGUMENT, Infix, PREFIX};
use crate::error::Error;
use crate::term::{Functor, TermId, Terms};

/// Something that waits for the term that is being read.
enum Open {
    Round,
    Arguments { name: String, start: Span, before: Vec<TermId> },
    List { start: Span, before: Vec<TermId>, is_tail: bool },
    Operator { name: String, start: Span, left: Option<TermId>, priorities: Infix },
}

struct Parser<'a, 'f> {
    tokens: &'a mut Tokens<'f>,
    terms: &'a mut Terms,
    open: Vec<Open>,
    /// For each open bracket, whether `,` and `|` separate terms in it and so are no operators.
    separates: Vec<bool>,
}

pub(super) fn term(tokens: &mut Tokens, terms: &mut Terms) -> Result<TermId, Diagnostic> {
    let mut parser = Parser { tokens, terms, open: Vec::new(), separates: Vec::new() };
    loop {
        let mut operand = parser.operand()?;
        while let Some(term) = operand {
            if parser.infix(term)? {
                break;
            }
            let term = parser.reduce(term, u16::MAX);
            match parser.open.pop() {
                None => return Ok(term),
                Some(bracket) => operand = parser.close(bracket, term)?,
            }
        }
    }
}

impl Parser<'_, '_> {
    /// Reads a term that has no parts, or else opens one that has.
    fn operand(&mut self) -> Result<Option<TermId>, Diagnostic> {
        let (start, text) = (self.tokens.span(), self.tokens.text());
        let open = match self.tokens.peek() {
            Token::Integer => return self.integer("", start).map(Some),
            Token::Real => return Err(Error::Unsupported("real numbers").at(start)),
            Token::Variable => {
                self.tokens.take();
                return Ok(Some(match text {
                    "_" => self.terms.fresh(text, start),
                    _ => self.terms.add(Functor::Variable(text.to_owned()), Vec::new(), start),
                }));
            }
            Token::Word | Token::Quoted | Token::Signs => {
                let name = self.tokens.name()?;
                if self.tokens.touches(Token::OpenRound) {
                    self.tokens.take();
                    Open::Arguments { name, start, before: Vec::new() }
                } else if text == "-" && self.tokens.touches(Token::Integer) {
                    return self.integer("-", start).map(Some);
                } else if matches!(text, "-" | "+") && self.starts_term() {
                    let priorities = Infix { own: PREFIX, left: 0, right: PREFIX };
                    self.open.push(Open::Operator { name, start, left: None, priorities });
                    return Ok(None);
                } else {
                    return Ok(Some(self.terms.structure(&name, &[], start)));
                }
            }
            Token::OpenRound => {
                self.tokens.take();
                Open::Round
            }
            Token::OpenSquare => {
                self.tokens.take();
                if self.tokens.peek() == Token::CloseSquare {
                    let span = start.to(self.tokens.take().1);
                    return Ok(Some(self.terms.add(Functor::Nil, Vec::new(), span)));
                }
                Open::List { start, before: Vec::new(), is_tail: false }
            }
            // The papers leave out a body that is empty.
            Token::Stop | Token::Semicolon if self.follows_guard() => {
                return Ok(Some(self.terms.structure("true", &[], start)));
            }
            _ => return Err(self.tokens.unexpected("a term")),
        };
        self.separates.push(!matches!(open, Open::Round));
        self.open.push(open);
        Ok(None)
    }

    fn starts_term(&self) -> bool {
        use Token::*;
        matches!(
            self.tokens.peek(),
            Word | Variable | Integer | Real | Quoted | OpenRound | OpenSquare
        ) || self.tokens.text() == "-"
    }

    fn follows_guard(&self) -> bool {
        matches!(self.open.last(), Some(Open::Operator { name, .. }) if name == ":" || name == "|")
    }

    fn integer(&mut self, sign: &str, start: Span) -> Result<TermId, Diagnostic> {
        let text = format!("{sign}{}", self.tokens.text());
        let span = start.to(self.tokens.take().1);
        let value = text.parse().map_err(|_| Error::NumberRange(text).at(span))?;
        Ok(self.terms.add(Functor::Integer(value), Vec::new(), span))
    }

    /// Takes an operator with `term` on its left, and says whether there was one.
    fn infix(&mut self, term: TermId) -> Result<bool, Diagnostic> {
        let name = match (self.tokens.peek(), self.tokens.text()) {
            (Token::Comma | Token::Bar, _) if self.separates.last() == Some(&true) => {
                return Ok(false);
            }
            (_, "←") => "<-",
            (Token::Comma | Token::Bar | Token::Signs | Token::Word, name) => name,
            _ => return Ok(false),
        };
        let Some(mut priorities) = Infix::named(name) else { return Ok(false) };
        if self.separates.last() == Some(&true) && priorities.own > ARGUMENT {
            priorities = Infix { own: ARGUMENT, left: ARGUMENT - 1, right: ARGUMENT };
        }
        let left = self.reduce(term, priorities.left);
        if let Some(Open::Operator { priorities: outer, .. }) = self.open.last()
            && outer.right < priorities.own
        {
            return Err(Error::PriorityClash(name.to_owned()).at(self.tokens.span()));
        }
        self.tokens.take();
        let (name, start) = (name.to_owned(), self.terms[left].span);
        self.open.push(Open::Operator { name, start, left: Some(left), priorities });
        Ok(true)
    }

    /// Applies the waiting operators, up to a priority, to `term`.
    fn reduce(&mut self, mut term: TermId, most: u16) -> TermId {
        let binds = |open: &mut Open| matches!(open, Open::Operator { priorities, .. } if priorities.own <= most);
        while let Some(Open::Operator { name, start, left, .. }) = self.open.pop_if(binds) {
            let operands: Vec<_> = left.into_iter().chain([term]).collect();
            term = self.terms.structure(&name, &operands, start.to(self.terms[term].span));
        }
        term
    }

    /// Gives `term` to the bracket around it, and gives the whole if that ends the bracket.
    fn close(&mut self, mut bracket: Open, term: TermId) -> Result<Option<TermId>, Diagnostic> {
        let goes_on = match (&mut bracket, self.tokens.peek()) {
            (Open::Arguments { before, .. }, Token::Comma)
            | (Open::List { before, is_tail: false, .. }, Token::Comma) => Some(before),
            (Open::List { before, is_tail: is_tail @ false, .. }, Token::Bar) => {
                *is_tail = true;
                Some(before)
            }
            _ => None,
        };
        if let Some(before) = goes_on {
            before.push(term);
            self.tokens.take();
            self.open.push(bracket);
            return Ok(None);
        }
        self.separates.pop();
        Ok(Some(match bracket {
            Open::Round | Open::Operator { .. } => {
                self.tokens.expect(Token::CloseRound, "an operator or `)`")?;
                term
            }
            Open::Arguments { name, start, mut before } => {
                let end = self.tokens.expect(Token::CloseRound, "`,` or `)`")?;
                before.push(term);
                self.terms.structure(&name, &before, start.to(end))
            }
            Open::List { start, mut before, is_tail } => {
                let wanted = if is_tail { "`]`" } else { "`,`, `|` or `]`" };
                let span = start.to(self.tokens.expect(Token::CloseSquare, wanted)?);
                let tail = if is_tail {
                    term
                } else {
                    before.push(term);
                    self.terms.add(Functor::Nil, Vec::new(), span)
                };
                before
                    .into_iter()
                    .rfold(tail, |tail, head| self.terms.add(Functor::Cons, vec![head, tail], span))
            }
        }))
    }
}
