//! Parsing one term, to any depth, with a stack of open brackets in place of recursion.

use contractum_dialect::Diagnostic;
use contractum_kernel::{Marking, Span, Value};

use super::lexer::{Token, Tokens};
use super::{Form, Marks, Name, Operator, Term, literal};
use crate::error::Error;

/// A term whose closing bracket is still to come.
struct Open {
    defines: Option<Name>,
    marks: Marks,
    /// The symbol, or the round bracket.
    head: Name,
    inside: Vec<usize>,
    /// Between round brackets, the operators so far.
    operators: Option<Vec<Operator>>,
}

/// Adds the next term to `terms`, and gives its position there.
pub(super) fn term(tokens: &mut Tokens, terms: &mut Vec<Term>) -> Result<usize, Diagnostic> {
    let mut open: Vec<Open> = Vec::new();
    loop {
        let mut marks = Marks::default();
        read_marks(tokens, &mut marks)?;
        let mut defines = None;
        if tokens.peek() == Token::Identifier && tokens.peek_second() == Token::Colon {
            defines = Some(tokens.take());
            tokens.skip();
            read_marks(tokens, &mut marks)?;
        }

        let start = tokens.span();
        let form = match (tokens.peek(), tokens.peek_second()) {
            (Token::Identifier, _) if defines.is_none() => {
                Some(Form::Identifier(tokens.take().text))
            }
            (Token::Symbol, Token::OpenSquare) | (Token::OpenRound, _) => None,
            (Token::Symbol, _) => Some(Form::Symbol(tokens.take().text, Vec::new())),
            _ => {
                let wanted = match open.last() {
                    _ if defines.is_some() => "a symbol or a value",
                    Some(Open { operators: None, .. }) if marks.span.is_none() => {
                        "an argument or `]`"
                    }
                    _ => "a term",
                };
                Some(Form::Value(value(tokens, wanted)?))
            }
        };
        let mut finished = match form {
            Some(form) => Some(Term { defines, marks, form, span: start.to(tokens.taken()) }),
            None => {
                let operators = (tokens.peek() == Token::OpenRound).then(Vec::new);
                let head = tokens.take();
                if operators.is_none() {
                    tokens.skip();
                }
                open.push(Open { defines, marks, head, inside: Vec::new(), operators });
                None
            }
        };

        loop {
            if let Some(term) = finished.take() {
                terms.push(term);
                let Some(parent) = open.last_mut() else { return Ok(terms.len() - 1) };
                parent.inside.push(terms.len() - 1);
            }
            let parent = open.last_mut().expect("a bracket is open");
            if !parent.closes(tokens)? {
                break;
            }
            finished = open.pop().map(Open::into_term);
        }
    }
}

impl Open {
    /// Takes the closing bracket and says so, or else takes what comes before the next operand.
    fn closes(&mut self, tokens: &mut Tokens) -> Result<bool, Diagnostic> {
        let Some(operators) = &mut self.operators else {
            return Ok(tokens.eat(Token::CloseSquare));
        };
        if self.inside.is_empty() {
            return Ok(false);
        }
        if tokens.eat(Token::CloseRound) {
            return Ok(true);
        }
        operators.push(match tokens.peek() {
            Token::Plus => Operator::Union,
            Token::Minus => Operator::Difference,
            Token::Ampersand => Operator::Intersection,
            _ => return Err(tokens.unexpected("`+`, `-`, `&` or `)`")),
        });
        tokens.skip();
        Ok(false)
    }

    fn into_term(self) -> Term {
        let Open { defines, marks, head, inside, operators } = self;
        let form = match operators {
            None => Form::Symbol(head.text, inside),
            Some(operators) => Form::Operators(
                inside[0],
                operators.into_iter().zip(inside[1..].iter().copied()).collect(),
            ),
        };
        Term { defines, marks, form, span: head.span }
    }
}

fn read_marks(tokens: &mut Tokens, marks: &mut Marks) -> Result<(), Diagnostic> {
    loop {
        match (tokens.peek(), marks.node) {
            (Token::Caret, _) if !marks.arc => marks.arc = true,
            (Token::Star, Marking::Idle) => marks.node = Marking::Active,
            (Token::Hash, Marking::Idle) => marks.node = Marking::Suspended(1),
            (Token::Hash, Marking::Suspended(count)) if count < u16::MAX => {
                marks.node = Marking::Suspended(count + 1)
            }
            (Token::Caret | Token::Star | Token::Hash, _) => {
                return Err(Error::TooManyMarks.at(tokens.span()));
            }
            _ => return Ok(()),
        }
        marks.span.get_or_insert(tokens.span());
        tokens.skip();
    }
}

fn value(tokens: &mut Tokens, wanted: &'static str) -> Result<Value, Diagnostic> {
    let start = tokens.span();
    let read = match tokens.peek() {
        Token::Number => literal::number(tokens.text(), false),
        Token::Char => literal::character(tokens.text()),
        Token::String => literal::unquote(tokens.text()).map(Value::string),
        // Where a term must start, a sign is part of the number that it touches.
        sign @ (Token::Plus | Token::Minus) => {
            let unsigned = tokens.unexpected(wanted);
            tokens.skip();
            let is_number =
                tokens.peek() == Token::Number || matches!(tokens.text(), "inf" | "nan");
            if !is_number || tokens.span().start != start.end {
                return Err(unsigned);
            }
            literal::number(tokens.text(), sign == Token::Minus)
        }
        _ => return Err(tokens.unexpected(wanted)),
    };
    tokens.skip();
    read.map_err(|error| error.at(Span { start: start.start, end: tokens.taken().end }))
}
