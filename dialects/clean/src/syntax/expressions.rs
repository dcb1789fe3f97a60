//! Expressions and patterns, but for those in square brackets and braces.

use super::bodies::Owner;
use super::lexer::Kind;
use super::parser::{MAX_NESTING, Parsed, Parser, fitted};
use super::{Alternative, Body, Expr, ExprKind, Literal, Name, RuleKind, Selector};
use crate::error::SyntaxError;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        // Nothing is applied to a block of code, so it needs no `;` after it.
        if self.at("code") { self.primary() } else { self.sequence("an expression", Self::atom) }
    }

    /// What stands in brackets, where a pattern may have a type.
    pub(super) fn item(&mut self) -> Parsed<Expr> {
        let item = self.expression()?;
        Ok(match self.dynamic_type()? {
            Some(own) => {
                Expr { span: self.since(item.span), kind: ExprKind::Typed(Box::new(item), own) }
            }
            None => item,
        })
    }

    pub(super) fn pattern(&mut self) -> Parsed<Expr> {
        self.sequence("a pattern", Self::pattern_atom)
    }

    fn sequence(&mut self, wanted: &str, atom: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.span();
        let mut atoms = self.atoms(|parser| {
            std::iter::from_fn(|| parser.at_atom().then(|| atom(parser))).collect()
        })?;
        match atoms.len() {
            0 => Err(self.unexpected(wanted)),
            1 => Ok(atoms.remove(0)),
            _ => Ok(Expr { kind: ExprKind::Sequence(fitted(atoms)), span: self.since(start) }),
        }
    }

    pub(super) fn at_atom(&self) -> bool {
        matches!(self.kind(), Kind::Literal(_) | Kind::Characters(_))
            || matches!(self.text(), "(" | "[" | "\\" | "case" | "let" | "if" | "dynamic")
            || self.at("{") && (self.uses_layout || !self.is_block_ahead())
            || self.at_name()
    }

    /// Without the layout rule, a brace after an expression may open its local definitions.
    fn is_block_ahead(&self) -> bool {
        let mut depth = 0;
        let stop = (0..).map(|distance| self.ahead(distance)).find(|&text| {
            depth += i32::from(text == "{") - i32::from(text == "}");
            depth == 0 || depth == 1 && text == ";" || text.is_empty()
        });
        stop == Some(";")
    }

    /// One argument of a function that is being defined.
    pub(super) fn pattern_atom(&mut self) -> Parsed<Expr> {
        let first = self.primary()?;
        self.perhaps_matched(first)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let mut base = self.primary()?;
        let selects = |parser: &Self, mark| {
            parser.at(mark)
                && parser.ahead(1).starts_with(|first: char| {
                    matches!(first, '[' | '\'' | '_') || first.is_alphabetic()
                })
        };
        if selects(self, ".") || selects(self, "!") {
            let mut is_unique = self.at("!");
            self.skip();
            let mut path = Vec::new();
            loop {
                is_unique |= self.selector(&mut path)?;
                if !selects(self, ".") {
                    break;
                }
                self.skip();
            }
            base = Expr {
                span: self.since(base.span),
                kind: ExprKind::Select { base: Box::new(base), is_unique, path },
            };
        }
        self.perhaps_matched(base)
    }

    fn perhaps_matched(&mut self, left: Expr) -> Parsed<Expr> {
        if !self.eat("=:") {
            return Ok(left);
        }
        let pattern = self.nested(Self::pattern_atom)?;
        Ok(Expr {
            span: self.since(left.span),
            kind: ExprKind::Matches(Box::new(left), Box::new(pattern)),
        })
    }

    /// Adds `field`, `Type.field` or `[i, j]` to a path, and says whether it was `Type!field`.
    pub(super) fn selector(&mut self, path: &mut Vec<Selector>) -> Parsed<bool> {
        let opened = self.span();
        if path.len() > MAX_NESTING {
            return Err(SyntaxError::TooDeep(MAX_NESTING).at(opened).into());
        }
        if self.eat("[") {
            path.extend(self.separated(",", Self::expression)?.into_iter().map(Selector::Index));
            return self.close("]", opened).map(|()| false);
        }
        let first = self.name("a field, or an index in square brackets")?;
        let is_unique = !first.is_lower_case() && self.eat("!");
        path.push(if is_unique || !first.is_lower_case() && self.eat(".") {
            Selector::Field { record: Some(first), field: self.name("a field")? }
        } else {
            Selector::Field { record: None, field: first }
        });
        Ok(is_unique)
    }

    pub(super) fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match (self.kind(), self.text()) {
            (Kind::Literal(literal), _) => {
                let literal = literal.clone();
                self.skip();
                ExprKind::Literal(literal)
            }
            (Kind::Characters(_), _) => return Err(SyntaxError::ManyCharacters.at(start).into()),
            (_, word @ ("_" | "True" | "False")) => {
                self.skip();
                if word == "_" {
                    ExprKind::Wildcard
                } else {
                    ExprKind::Literal(Literal::Bool(word == "True"))
                }
            }
            (_, "(") => self.round()?,
            (_, "[") => self.list()?,
            (_, "{") => self.braces()?,
            (_, "\\") => self.nested(Self::lambda)?,
            (_, "case") => self.nested(Self::case)?,
            (_, "let") => self.nested(Self::let_in)?,
            (_, "if") => self.conditional()?,
            (_, "code") => self.code()?,
            (_, "dynamic") => self.nested(Self::dynamic)?,
            _ => {
                let name = self.name("an expression")?;
                match self.kind_argument()? {
                    Some(kind) => ExprKind::Generic(name, kind),
                    None => ExprKind::Name(name),
                }
            }
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn round(&mut self) -> Parsed<ExprKind> {
        if !matches!(self.ahead(1), "_" | "True" | "False")
            && let Some(name) = self.bracketed_name()
        {
            return Ok(ExprKind::Bracketed(name));
        }
        let opened = self.span();
        self.skip();
        let mut parts = if self.at(")") { Vec::new() } else { self.separated(",", Self::item)? };
        if self.at(":") {
            return self.fail(SyntaxError::RoundCons);
        }
        self.close(")", opened)?;
        // The sequence of one keeps what is inside from joining the operators outside.
        Ok(if parts.len() == 1 {
            ExprKind::Sequence(vec![parts.remove(0)])
        } else {
            ExprKind::Tuple(parts)
        })
    }

    fn dynamic(&mut self) -> Parsed<ExprKind> {
        self.skip();
        Ok(ExprKind::Dynamic(Box::new(self.expression()?), self.dynamic_type()?))
    }

    fn lambda(&mut self) -> Parsed<ExprKind> {
        let start = self.span();
        self.skip();
        let mut patterns = vec![self.pattern_atom()?];
        while self.at_atom() {
            patterns.push(self.pattern_atom()?);
        }
        let body = if self.eat("->") || self.eat("=") || self.eat(".") {
            Body { steps: Vec::new(), result: Some(self.expression()?) }
        } else {
            self.body(Owner::Lambda, &mut RuleKind::Plain)?
        };
        Ok(ExprKind::Lambda(Box::new(Alternative {
            patterns,
            body,
            locals: Vec::new(),
            span: self.since(start),
        })))
    }

    fn case(&mut self) -> Parsed<ExprKind> {
        self.skip();
        let subject = self.expression()?;
        self.expect("of")?;
        let alternatives = self.block(|parser| {
            let start = parser.span();
            let pattern = if parser.eat("otherwise") {
                Expr { kind: ExprKind::Wildcard, span: start }
            } else {
                parser.pattern()?
            };
            let mut found = vec![parser.alternative(vec![pattern], start, Owner::Case)?.1];
            // A last alternative may leave out its `_`.
            if parser.at("->") || parser.at("=") && parser.starts_line() {
                let span = parser.span();
                let wildcard = Expr { kind: ExprKind::Wildcard, span };
                found.push(parser.alternative(vec![wildcard], span, Owner::Case)?.1);
            }
            Ok(found)
        })?;
        let alternatives: Vec<_> = alternatives.into_iter().flatten().collect();
        if alternatives.is_empty() {
            return Err(self.unexpected("the alternatives of the `case`"));
        }
        Ok(ExprKind::Case(Box::new(subject), alternatives))
    }

    fn let_in(&mut self) -> Parsed<ExprKind> {
        self.skip();
        let definitions = if self.at("in") { Vec::new() } else { self.block(Self::definition)? };
        self.expect("in")?;
        Ok(ExprKind::Let(definitions, Box::new(self.expression()?)))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let keyword = self.span();
        self.skip();
        let start = self.cursor;
        let mut arguments = Vec::new();
        while arguments.len() < 3 && self.at_atom() {
            arguments.push(self.nested(Self::atom)?);
        }
        // An operator or a variable called `then` is an argument only if no more of them follows.
        let has_name = |test: fn(&Name) -> bool| {
            arguments.iter().any(|own| matches!(&own.kind, ExprKind::Name(name) if test(name)))
        };
        let is_mistaken = self.at_atom() && has_name(Name::is_symbolic)
            || has_name(|name| &*name.text == "then")
                && self.at_atom()
                && (*self.kind() != Kind::Symbol || self.is_in_line("else"));
        match arguments.try_into() {
            Ok(arguments) if !is_mistaken => Ok(ExprKind::If(arguments)),
            _ => {
                self.cursor = start;
                let has_then = self.is_in_line("then");
                let error = if has_then { SyntaxError::ThenElse } else { SyntaxError::IfArguments };
                Err(error.at(keyword).into())
            }
        }
    }

    /// Whether a word comes soon, and before the next `=`.
    fn is_in_line(&self, word: &str) -> bool {
        let line = (0..64).map(|distance| self.ahead(distance));
        line.take_while(|text| *text != "=").any(|text| text == word)
    }

    /// `code { ... }`. It may be `inline`, or say where its arguments and results are.
    fn code(&mut self) -> Parsed<ExprKind> {
        self.skip();
        self.eat("inline");
        while self.at("(") {
            while !self.eat(")") {
                if *self.kind() == Kind::End {
                    return Err(self.unexpected("`)`"));
                }
                self.skip();
            }
        }
        if *self.kind() != Kind::Code {
            return Err(self.unexpected("instructions in braces"));
        }
        let (braces, span) = (self.ahead(0), self.span());
        self.skip();
        Ok(ExprKind::Code(Name {
            text: braces[1..braces.len() - 1].trim().into(),
            module: None,
            span,
        }))
    }
}
