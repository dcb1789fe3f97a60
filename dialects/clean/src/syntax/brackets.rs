//! Lists, arrays and records, with their comprehensions and updates.

use super::lexer::Kind;
use super::parser::{MAX_NESTING, Parsed, Parser};
use super::{ArrayKind, Arrow, Expr, ExprKind, Generator, ListKind, Literal, Qualifier, Selector};
use crate::error::SyntaxError;

const MAX_QUALIFIERS: usize = 50;

/// What a list has after its opening bracket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    Lazy,
    Strict,
    Unboxed,
    Overloaded,
}

impl Parser<'_> {
    /// Takes `[` and the mark after it. In `[ !]` the mark is that of the tail.
    pub(super) fn open_list(&mut self) -> Head {
        self.skip();
        if self.at("!") && self.ahead(1) == "]" && !self.is_adjacent() {
            return Head::Lazy;
        }
        [("!", Head::Strict), ("#", Head::Unboxed), ("|", Head::Overloaded)]
            .into_iter()
            .find(|(mark, _)| self.eat_prefix(mark))
            .map_or(Head::Lazy, |pair| pair.1)
    }

    /// Takes the mark of a strict tail, if there is one, and says which kind of list it all is.
    pub(super) fn list_kind(&mut self, head: Head) -> ListKind {
        match (head, self.eat("!")) {
            (Head::Lazy, false) => ListKind::Lazy,
            (Head::Lazy, true) => ListKind::TailStrict,
            (Head::Strict, false) => ListKind::HeadStrict,
            (Head::Strict, true) => ListKind::Strict,
            (Head::Unboxed, false) => ListKind::Unboxed,
            (Head::Unboxed, true) => ListKind::UnboxedTailStrict,
            (Head::Overloaded, _) => ListKind::Overloaded,
        }
    }

    pub(super) fn list(&mut self) -> Parsed<ExprKind> {
        let opened = self.span();
        let head = self.open_list();
        let mut items = Vec::new();
        if !self.at("]") && !self.at("!") {
            self.separated(",", |parser| parser.list_item(&mut items))?;
        }
        let list = match items.len() {
            1 | 2 if (self.at("..") || self.at("..!")) && self.eat_prefix("..") => {
                let to = if self.at_atom() { Some(Box::new(self.expression()?)) } else { None };
                let then = items.drain(1..).next().map(Box::new);
                ExprKind::Range {
                    kind: self.list_kind(head),
                    from: Box::new(items.remove(0)),
                    then,
                    to,
                }
            }
            1 if self.eat("\\\\") => {
                let qualifiers = self.nested(Self::qualifiers)?;
                ExprKind::Comprehension(self.list_kind(head), Box::new(items.remove(0)), qualifiers)
            }
            1 if self.at("|") => {
                return self.fail(SyntaxError::HaskellComprehension);
            }
            _ => {
                let mut tail = None;
                while self.eat(":") {
                    items.extend(tail.take());
                    tail = Some(self.expression()?);
                }
                ExprKind::List(self.list_kind(head), items, tail.map(Box::new))
            }
        };
        self.close("]", opened).map(|()| list)
    }

    /// An expression, or the several characters of `'abc'`.
    fn list_item(&mut self, items: &mut Vec<Expr>) -> Parsed<()> {
        let span = self.span();
        if let Kind::Characters(bytes) = self.kind() {
            items.extend(
                bytes
                    .iter()
                    .map(|&byte| Expr { kind: ExprKind::Literal(Literal::Char(byte)), span }),
            );
            self.skip();
        } else {
            items.push(self.item()?);
        }
        Ok(())
    }

    fn qualifiers(&mut self) -> Parsed<Vec<Qualifier>> {
        let mut qualifiers = Vec::new();
        loop {
            let generators = self.separated("&", Self::generator)?;
            let mut qualifier = Qualifier { generators, locals: Vec::new(), guards: Vec::new() };
            while self.at(",") && self.ahead(1) == "let" {
                self.skip();
                self.skip();
                qualifier.locals.extend(self.block(Self::definition)?);
            }
            while self.eat("|") {
                qualifier.guards.push(self.expression()?);
            }
            qualifiers.push(qualifier);
            if qualifiers.len() > MAX_QUALIFIERS {
                return self.fail(SyntaxError::TooDeep(MAX_QUALIFIERS));
            }
            if !self.eat(",") {
                return Ok(qualifiers);
            }
        }
    }

    fn generator(&mut self) -> Parsed<Generator> {
        let pattern = self.pattern()?;
        let arrow = match self.text() {
            "<-" => Arrow::List,
            "<-:" => Arrow::Array,
            "<|-" => Arrow::Overloaded,
            "]" | "}" | "," => return Err(SyntaxError::FilterAfterComma.at(pattern.span).into()),
            _ => return Err(self.unexpected("`<-` or `<-:`")),
        };
        self.skip();
        Ok(Generator { pattern, arrow, source: self.expression()? })
    }

    /// Takes `{` and the mark after it.
    pub(super) fn open_array(&mut self) -> Option<ArrayKind> {
        self.skip();
        [("#", ArrayKind::Unboxed), ("!", ArrayKind::Strict)]
            .into_iter()
            .find(|(mark, _)| self.eat_prefix(mark))
            .map(|pair| pair.1)
    }

    pub(super) fn braces(&mut self) -> Parsed<ExprKind> {
        let opened = self.span();
        let kind = self.open_array();
        let mut record = None;
        if self.at_word() && self.ahead(1) == "|" {
            record = Some(self.name("a record type")?);
            self.skip();
        }
        let mut items = Vec::new();
        if !self.at("}") {
            items = self.separated(",", |parser| {
                let item = parser.expression()?;
                let value = if parser.eat("=") { Some(parser.item()?) } else { None };
                Ok((item, value))
            })?;
        }
        let is_single = matches!(items[..], [(_, None)]);
        let braces = if is_single && self.eat("&") {
            let updates = self.updates()?;
            let qualifiers = self.update_qualifiers()?;
            ExprKind::Update { record, base: Box::new(items.remove(0).0), updates, qualifiers }
        } else if is_single && self.eat("\\\\") {
            ExprKind::ArrayComprehension(
                kind,
                Box::new(items.remove(0).0),
                self.nested(Self::qualifiers)?,
            )
        } else {
            ExprKind::Braces { kind, record, items }
        };
        self.close("}", opened).map(|()| braces)
    }

    pub(super) fn update_qualifiers(&mut self) -> Parsed<Vec<Qualifier>> {
        if self.eat("\\\\") { self.nested(Self::qualifiers) } else { Ok(Vec::new()) }
    }

    pub(super) fn updates(&mut self) -> Parsed<Vec<(Vec<Selector>, Expr)>> {
        let updates = self.separated(",", |parser| {
            let mut path = Vec::new();
            parser.separated(".", |parser| parser.selector(&mut path))?;
            parser.expect("=")?;
            Ok((path, parser.expression()?))
        })?;
        if updates.len() > MAX_NESTING {
            self.fail(SyntaxError::TooDeep(MAX_NESTING))
        } else {
            Ok(updates)
        }
    }
}
