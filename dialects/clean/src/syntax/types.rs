//! Types, signatures and class contexts. Here a run of symbols is taken a mark at a time.

use contractum_kernel::Span;

use super::lexer::Kind;
use super::parser::{MAX_NESTING, Parsed, Parser};
use super::{ArrayKind, Constraint, Mark, Name, Parameter, Signature, Special, Type, TypeKind};
use crate::error::SyntaxError;

/// The lazy, the unboxed and the strict one.
const MAYBES: [&str; 3] = ["?^", "?#", "?"];

impl Parser<'_> {
    pub(super) fn signature(&mut self) -> Parsed<Signature> {
        let start = self.span();
        self.quantifier("A")?;
        let mut arguments = self.some_type_atoms()?;
        let result = if self.eat_prefix("->") {
            self.full_type()?
        } else {
            self.applied(std::mem::take(&mut arguments))
        };
        let span = self.since(start);
        if self.at("=>") {
            return self.fail(SyntaxError::HaskellContext);
        }
        let context = self.context()?;
        let mut inequalities = Vec::new();
        if self.at(",") && self.ahead(1) == "[" {
            self.skip();
            self.skip();
            self.separated(",", |parser| {
                let smaller = parser.type_variables()?;
                parser.expect("<=")?;
                let larger = parser.name("an attribute variable")?;
                inequalities
                    .extend(smaller.into_iter().map(|smaller| (smaller.name, larger.clone())));
                Ok(())
            })?;
            self.expect("]")?;
        }
        self.skip_specialisations();
        Ok(Signature { arguments, result, context, inequalities, span })
    }

    pub(super) fn context(&mut self) -> Parsed<Vec<Constraint>> {
        if self.eat_prefix("|") { self.constraints() } else { Ok(Vec::new()) }
    }

    pub(super) fn constraints(&mut self) -> Parsed<Vec<Constraint>> {
        let mut constraints = Vec::new();
        loop {
            let classes = self.separated(",", |parser| {
                let name = parser.plain_or_bracketed_name("the name of a class")?;
                Ok((name, parser.kind_argument()?))
            })?;
            constraints.push(Constraint { classes, types: self.some_type_atoms()? });
            if !self.eat_prefix("&") {
                return Ok(constraints);
            }
        }
    }

    /// Types side by side are arguments if an arrow follows, and else an application.
    pub(super) fn full_type(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let start = parser.span();
            if let Some(variables) = parser.quantifier("A")? {
                let body = Box::new(parser.full_type()?);
                let context = parser.context()?;
                let names = variables.into_iter().map(|variable| variable.name).collect();
                return Ok(parser.plain(TypeKind::Forall(names, body, context), start));
            }
            let atoms = parser.some_type_atoms()?;
            if !parser.eat_prefix("->") {
                return Ok(parser.applied(atoms));
            }
            let result = Box::new(parser.full_type()?);
            Ok(parser.plain(TypeKind::Arrow(atoms, result), start))
        })
    }

    /// The type after `::` in a dynamic or its pattern, if there is one.
    pub(super) fn dynamic_type(&mut self) -> Parsed<Option<Box<Type>>> {
        if !self.eat_prefix("::") {
            return Ok(None);
        }
        let start = self.span();
        let Some(variables) = self.quantifier("A")? else {
            return self.full_type().map(|only| Some(Box::new(only)));
        };
        let body = Box::new(self.full_type()?);
        if self.at("|") && !self.starts_line() {
            return self.fail(SyntaxError::DynamicContext);
        }
        let names = variables.into_iter().map(|variable| variable.name).collect();
        Ok(Some(Box::new(self.plain(TypeKind::Forall(names, body, Vec::new()), start))))
    }

    /// The mark of a strict field stands before its whole type.
    pub(super) fn field_type(&mut self) -> Parsed<Type> {
        let is_strict = self.eat_prefix("!");
        let field = self.full_type()?;
        Ok(Type { is_strict: is_strict || field.is_strict, ..field })
    }

    /// The marks on the first of the atoms belong to the whole application.
    fn applied(&self, mut atoms: Vec<Type>) -> Type {
        let mut head = atoms.remove(0);
        if atoms.is_empty() {
            return head;
        }
        let is_strict = std::mem::take(&mut head.is_strict);
        let attribute = head.attribute.take();
        let span = self.since(head.span);
        Type { kind: TypeKind::Apply(Box::new(head), atoms), is_strict, attribute, span }
    }

    fn plain(&self, kind: TypeKind, start: Span) -> Type {
        Type { kind, is_strict: false, attribute: None, span: self.since(start) }
    }

    /// The variables of `A.a b:` or `E.a b:`.
    pub(super) fn quantifier(&mut self, letter: &str) -> Parsed<Option<Vec<Parameter>>> {
        if !self.at(letter)
            || !self.ahead(1).starts_with('.')
            || self.ahead(1) == "." && self.ahead(2).starts_with(['[', '(', '{'])
        {
            return Ok(None);
        }
        let start = self.cursor;
        self.skip();
        if !self.is_adjacent() {
            self.cursor = start;
            return Ok(None);
        }
        self.eat_prefix(".");
        let mut variables = Vec::new();
        while !self.eat_prefix(":") {
            let attribute =
                (self.eat_prefix(".") || self.eat_prefix("*")).then_some(Mark::Anonymous);
            variables.push(Parameter { name: self.name("a type variable or `:`")?, attribute });
        }
        Ok(Some(variables))
    }

    pub(super) fn type_variables(&mut self) -> Parsed<Vec<Parameter>> {
        let mut variables = Vec::new();
        loop {
            let attribute = self.attribute();
            if attribute.is_none() && !self.at_word() {
                return Ok(variables);
            }
            let name = self.name("a type variable")?;
            if !name.is_lower_case() {
                return Err(SyntaxError::UpperCaseVariable.at(name.span).into());
            }
            variables.push(Parameter { name, attribute });
        }
    }

    pub(super) fn type_name(&mut self) -> Parsed<Name> {
        let name = self.plain_or_bracketed_name("the name of a type")?;
        if name.is_lower_case() {
            Err(SyntaxError::LowerCase("a type").at(name.span).into())
        } else {
            Ok(name)
        }
    }

    pub(super) fn attribute(&mut self) -> Option<Mark> {
        let colon = self.ahead(1);
        if self.eat_prefix("*") {
            Some(Mark::Unique)
        } else if self.eat_prefix(".") {
            Some(Mark::Anonymous)
        } else if self.at_word()
            && self.text().starts_with(char::is_lowercase)
            && colon.starts_with(':')
            && !colon.starts_with("::")
            && !colon.starts_with(":=")
        {
            let name = self.name("").ok()?;
            self.eat_prefix(":");
            Some(Mark::Variable(name.text))
        } else {
            None
        }
    }

    pub(super) fn type_atoms(&mut self) -> Parsed<Vec<Type>> {
        let mut atoms = Vec::new();
        while self.at_type_atom() {
            if atoms.len() == MAX_NESTING {
                return self.fail(SyntaxError::TooDeep(MAX_NESTING));
            }
            atoms.push(self.type_atom()?);
            // Clean passes over a dot that marks nothing.
            let end = self.cursor;
            if self.eat(".") && self.at_type_atom() {
                self.cursor = end;
            }
        }
        Ok(atoms)
    }

    fn some_type_atoms(&mut self) -> Parsed<Vec<Type>> {
        if self.at_type_atom() { self.type_atoms() } else { Err(self.unexpected("a type")) }
    }

    pub(super) fn at_type_atom(&self) -> bool {
        match (self.kind(), self.text()) {
            (_, "!") => self.ahead(1) != "]",
            (Kind::Symbol, text) => {
                text.starts_with(['!', '*', '.', '?']) || self.at_symbolic_type()
            }
            (_, "(" | "[") => true,
            // Without the layout rule, a brace after a head may open its members.
            (_, "{") => {
                let mut next = (1..5).map(|distance| self.ahead(distance));
                self.uses_layout
                    || !matches!(self.ahead(2), "::" | "=")
                        && next.find(|text| ["}", "=", "::"].contains(text)) == Some("}")
            }
            (_, text) => self.at_word() && text != "special",
        }
    }

    /// A name such as `:+:`.
    fn at_symbolic_type(&self) -> bool {
        self.at_name()
            && self.text().starts_with([':', '<', '>', '+', '^', '@', '$', '%', '~', '/'])
            && !self.text().starts_with("::")
            && !self.text().starts_with(":=")
    }

    pub(super) fn type_atom(&mut self) -> Parsed<Type> {
        let start = self.span();
        let is_strict = self.eat_prefix("!");
        let attribute = self.attribute();
        let opened = self.span();
        let special = |parser: &Self, special, arguments: Vec<Type>| {
            let head = TypeKind::Special(special);
            if arguments.is_empty() {
                head
            } else {
                TypeKind::Apply(Box::new(parser.plain(head, opened)), arguments)
            }
        };
        let kind = match self.text() {
            "(" => self.nested(Self::round_type)?,
            "[" => {
                let head = self.open_list();
                let element =
                    if self.at_type_atom() { vec![self.full_type()?] } else { Vec::new() };
                let kind = self.list_kind(head);
                self.close("]", opened)?;
                special(self, Special::List(kind), element)
            }
            "{" => {
                let kind = self.open_array().unwrap_or(ArrayKind::Lazy);
                let element = if self.at("}") { Vec::new() } else { vec![self.full_type()?] };
                self.close("}", opened)?;
                special(self, Special::Array(kind), element)
            }
            _ if let Some(maybe) = MAYBES.into_iter().find(|maybe| self.eat_prefix(maybe)) => {
                let span = self.since(opened);
                TypeKind::Constructor(Name { text: maybe.into(), module: None, span })
            }
            _ if self.at_word() || self.at_symbolic_type() => {
                let name = self.name("a type")?;
                if !name.is_lower_case() {
                    TypeKind::Constructor(name)
                } else if self.is_adjacent() && self.eat_prefix("^") {
                    TypeKind::Variable(Name { text: format!("{}^", name.text).into(), ..name })
                } else {
                    TypeKind::Variable(name)
                }
            }
            _ => return Err(self.unexpected("a type")),
        };
        let atom = Type { kind, is_strict, attribute, span: self.since(start) };
        // `?Int` is an application, though it is written as one word.
        if matches!(&atom.kind, TypeKind::Constructor(name) if MAYBES.contains(&&*name.text))
            && self.is_adjacent()
            && self.at_type_atom()
        {
            let argument = self.nested(Self::type_atom)?;
            return Ok(self.applied(vec![atom, argument]));
        }
        Ok(atom)
    }

    fn round_type(&mut self) -> Parsed<TypeKind> {
        let opened = self.span();
        self.skip();
        let mut commas = 0;
        while self.eat(",") {
            commas += 1;
        }
        let kind = if commas > 0 || self.at(")") {
            TypeKind::Special(Special::Tuple(if commas == 0 { 0 } else { commas + 1 }))
        } else if self.eat("->") {
            TypeKind::Special(Special::Arrow)
        } else {
            match self.separated(",", Self::full_type)? {
                // An application to nothing keeps the marks inside apart from those outside.
                mut parts if parts.len() == 1 => {
                    TypeKind::Apply(Box::new(parts.remove(0)), Vec::new())
                }
                parts => TypeKind::Apply(
                    Box::new(self.plain(TypeKind::Special(Special::Tuple(parts.len())), opened)),
                    parts,
                ),
            }
        };
        self.close(")", opened).map(|()| kind)
    }
}
