//! Generic functions: their definitions, their cases, `derive`, and kinds.

use super::bodies::Owner;
use super::parser::{Parsed, Parser};
use super::{
    Definition, Derivation, Derived, Expr, ExprKind, GenericCase, GenericDefinition, Kind, Name,
    Type,
};
use crate::error::SyntaxError;

impl Parser<'_> {
    /// What follows `generic`.
    pub(super) fn generic(&mut self) -> Parsed<GenericDefinition> {
        let name = self.name("the name of a generic function")?;
        let variables = self.type_variables()?;
        if variables.is_empty() {
            return Err(self.unexpected("a type variable"));
        }
        let mut dependencies = Vec::new();
        if self.eat("|") {
            dependencies = self.separated(",", |parser| {
                Ok((parser.name("the name of a generic function")?, parser.type_variables()?))
            })?;
        }
        self.expect_prefix("::")?;
        Ok(GenericDefinition { name, variables, dependencies, signature: self.signature()? })
    }

    /// Whether `{|` stands at this distance.
    pub(super) fn opens_bars(&self, distance: usize) -> bool {
        self.ahead(distance) == "{" && self.ahead(distance + 1).starts_with('|')
    }

    fn in_bars<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opened = self.span();
        self.expect("{")?;
        self.expect_prefix("|")?;
        let parsed = inside(self)?;
        self.close("|", opened)?;
        self.close("}", opened).map(|()| parsed)
    }

    /// `{|*->*|}`, if that is what comes next.
    pub(super) fn kind_argument(&mut self) -> Parsed<Option<Kind>> {
        (self.at("{") && self.opens_bars(0)).then(|| self.in_bars(Self::arrow_kind)).transpose()
    }

    fn arrow_kind(&mut self) -> Parsed<Kind> {
        let opened = self.span();
        let first = if self.eat("(") {
            let inner = self.nested(Self::arrow_kind)?;
            self.close(")", opened).map(|()| inner)?
        } else if self.eat_prefix("*") {
            Kind::default()
        } else {
            return self.fail(SyntaxError::NotAKind);
        };
        if !self.eat_prefix("->") {
            return Ok(first);
        }
        Ok(Kind([vec![first], self.nested(Self::arrow_kind)?.0].concat()))
    }

    pub(super) fn generic_case(&mut self) -> Parsed<GenericCase> {
        let (start, first) = (self.span(), self.cursor);
        let generic = self.name("the name of a generic function")?;
        let (subject, descriptor) = self.in_bars(Self::subject)?;
        let text = format!("{}{{|{}|}}", generic.text, subject.bare_name().unwrap_or_default());
        let name = Name { text: text.into(), module: None, span: self.since(start) };
        let mut patterns = Vec::from_iter(descriptor);
        while self.at_atom() {
            patterns.push(self.pattern_atom()?);
        }
        let (kind, mut alternative) = self.alternative(patterns, start, Owner::Definition)?;
        self.blank_unused(&mut alternative, first);
        let rule = Definition::Rule { name, is_operator: false, kind, alternative };
        Ok(GenericCase { generic, subject, rule })
    }

    /// The type of a case, and the pattern for its descriptor if it has one.
    fn subject(&mut self) -> Parsed<(Type, Option<Expr>)> {
        if self.text().starts_with('*') {
            return self.fail(SyntaxError::CaseForKind);
        }
        let subject = self.type_atom()?;
        if subject.bare_name().is_none() || self.at_type_atom() {
            return Err(SyntaxError::CaseWithArguments.at(subject.span).into());
        }
        let pattern = match (subject.descriptor(), self.at("of")) {
            (None, true) => return self.fail(SyntaxError::NoDescriptor),
            (None, false) => None,
            (Some(_), false) => Some(Expr { kind: ExprKind::Wildcard, span: subject.span }),
            (Some(_), true) => {
                self.skip();
                Some(self.pattern_atom()?)
            }
        };
        Ok((subject, pattern))
    }

    /// What follows `derive`.
    pub(super) fn derivations(&mut self) -> Parsed<Vec<Derivation>> {
        let derived = self.derived()?;
        self.separated(",", |parser| {
            let (subject, _) = parser.subject()?;
            // A definition module may say which arguments a case uses, which only a compiler of parts needs.
            if parser.eat("with") {
                while parser.at_word() {
                    parser.skip();
                }
            }
            Ok(Derivation { derived: derived.clone(), subject })
        })
    }

    pub(super) fn derived(&mut self) -> Parsed<Derived> {
        let generic = |parser: &mut Self| parser.name("the name of a generic function");
        if !self.eat("class") {
            return generic(self).map(Derived::Generic);
        }
        let class = self.name("the name of a class")?;
        let excepted = if self.eat("\\") { self.separated(",", generic)? } else { Vec::new() };
        Ok(Derived::Class(class, excepted))
    }
}
