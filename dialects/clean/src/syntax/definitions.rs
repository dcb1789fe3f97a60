//! Definitions: of types, classes, instances and functions.

use contractum_kernel::Span;

use super::bodies::Owner;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{
    Associativity, ClassDefinition, ConstructorDefinition, Definition, Fixity, InstanceDefinition,
    Literal, Module, Name, RuleKind, TypeDefinition, TypeKind, TypeShape,
};
use crate::error::{HASKELL_TYPES, SyntaxError};

impl Parser<'_> {
    pub(super) fn global_definition(&mut self, module: &mut Module) -> Parsed<()> {
        if self.eat("import") {
            module.imports.extend(self.imports()?);
        } else if self.eat("from") {
            module.imports.push(self.selective_import()?);
        } else if self.eat("foreign") {
            self.foreign_export()?;
        } else if self.eat_prefix("::") {
            self.type_definition(module)?;
        } else if self.eat("class") {
            module.classes.push(self.class()?);
        } else if self.at("instance") {
            module.instances.extend(self.instances()?);
        } else if self.eat("generic") {
            module.generics.push(self.generic()?);
        } else if self.eat("derive") {
            module.derivations.extend(self.derivations()?);
        } else if self.opens_bars(1) {
            module.cases.push(self.generic_case()?);
        } else if HASKELL_TYPES.contains(&self.text())
            && self.ahead(1).starts_with(char::is_uppercase)
        {
            let (keyword, start) = (self.span(), self.cursor);
            match self.named_definition() {
                Ok(function) if *self.kind() == Kind::End || self.at(";") => {
                    module.definitions.push(function);
                }
                _ => {
                    self.cursor = start;
                    return Err(SyntaxError::HaskellType.at(keyword).into());
                }
            }
        } else {
            module.definitions.push(self.named_definition()?);
        }
        Ok(())
    }

    /// A line of a module, a class or an instance, where a pattern cannot be defined.
    fn named_definition(&mut self) -> Parsed<Definition> {
        match self.definition()? {
            Definition::Selector(alternative) => {
                Err(SyntaxError::GlobalPattern.at(alternative.patterns[0].span).into())
            }
            definition => Ok(definition),
        }
    }

    /// A declaration, an alternative, or a graph with a pattern on its left.
    pub(super) fn definition(&mut self) -> Parsed<Definition> {
        let (start, first) = (self.span(), self.cursor);
        let operator = self.bracketed_name();
        let is_operator = operator.is_some();
        if !is_operator && (!self.at_name() || self.at("_")) {
            if !self.at_atom() {
                return Err(self.unexpected("a definition"));
            }
            let pattern = self.pattern_atom()?;
            return self
                .alternative(vec![pattern], start, Owner::Definition)
                .map(|(_, alternative)| Definition::Selector(alternative));
        }
        let name = operator.map_or_else(|| self.name("a definition"), Ok)?;
        let fixity = self.fixity()?;
        if self.eat_prefix("::") {
            let fixity = fixity.or(is_operator.then_some(Fixity::DEFAULT));
            return Ok(Definition::Declaration {
                name,
                fixity,
                signature: Some(self.signature()?),
            });
        }
        if fixity.is_some() {
            return Ok(Definition::Declaration { name, fixity, signature: None });
        }
        let mut patterns = Vec::new();
        while self.at_atom() {
            patterns.push(self.pattern_atom()?);
        }
        let (kind, mut alternative) = self.alternative(patterns, start, Owner::Definition)?;
        if kind == RuleKind::Macro {
            self.blank_unused(&mut alternative, first);
        }
        if kind == RuleKind::Graph && !alternative.patterns.is_empty() {
            return Err(SyntaxError::GraphWithArguments.at(name.span).into());
        }
        Ok(Definition::Rule { name, is_operator, kind, alternative })
    }

    fn fixity(&mut self) -> Parsed<Option<Fixity>> {
        let associativity = match self.text() {
            "infixl" => Associativity::Left,
            "infixr" => Associativity::Right,
            "infix" => Associativity::None,
            _ => return Ok(None),
        };
        self.skip();
        let priority = match *self.kind() {
            Kind::Literal(Literal::Int(priority @ 0..=9)) => priority as u8,
            Kind::Literal(_) => return Err(self.unexpected("a priority from 0 to 9")),
            _ => return Ok(Some(Fixity { associativity, ..Fixity::DEFAULT })),
        };
        self.skip();
        Ok(Some(Fixity { associativity, priority }))
    }

    fn type_definition(&mut self, module: &mut Module) -> Parsed<()> {
        let attribute = self.attribute();
        let name = self.type_name()?;
        let parameters = self.type_variables()?;
        let opened = self.span();
        let is_extension = self.eat_prefix("|");
        let shape = if is_extension {
            TypeShape::Algebraic(self.separated("|", Self::constructor)?)
        } else if self.eat_prefix(":==") {
            TypeShape::Synonym(self.full_type()?)
        } else if self.eat_prefix("=:") {
            TypeShape::Newtype(self.constructor()?)
        } else if self.eat_prefix("=") {
            self.constructors_or_fields(&name)?
        } else if self.eat("(") {
            // An abstract type may say how it is represented, which only a compiler of parts needs.
            if !self.eat_prefix("=:") {
                self.expect_prefix(":==")?;
            }
            self.full_type().and_then(|_| self.close(")", opened))?;
            TypeShape::Abstract
        } else {
            TypeShape::Abstract
        };
        if self.at("deriving") {
            return self.fail(SyntaxError::Deriving);
        }
        let is_deriving = |name: &Name| &*name.text == "deriving";
        for ConstructorDefinition { existentials, fields, .. } in shape.constructors() {
            let is_bound = parameters.iter().chain(existentials).any(|own| is_deriving(&own.name));
            let field = fields
                .iter()
                .find(|field| matches!(&field.kind, TypeKind::Variable(name) if is_deriving(name)));
            if let Some(field) = field.filter(|_| !is_bound) {
                return Err(SyntaxError::Deriving.at(field.span).into());
            }
        }
        let all = if is_extension { &mut module.extensions } else { &mut module.types };
        all.push(TypeDefinition { name, attribute, parameters, shape });
        Ok(())
    }

    fn constructors_or_fields(&mut self, name: &Name) -> Parsed<TypeShape> {
        let start = self.cursor;
        let existentials = self.quantifier("E")?.unwrap_or_default();
        self.eat("!");
        let opened = self.span();
        if self.eat("{") {
            let fields = self.separated(",", |parser| {
                let name = parser.name("the name of a field")?;
                parser.expect_prefix("::")?;
                Ok((name, parser.field_type()?))
            })?;
            self.close("}", opened)?;
            let (names, fields) = fields.into_iter().unzip();
            return Ok(TypeShape::Record(
                names,
                ConstructorDefinition {
                    name: name.clone(),
                    fixity: None,
                    existentials,
                    fields,
                    context: Vec::new(),
                },
            ));
        }
        self.cursor = start;
        let mut constructors = Vec::new();
        while !self.eat("..") {
            constructors.push(self.constructor()?);
            if !self.eat_prefix("|") {
                return Ok(TypeShape::Algebraic(constructors));
            }
        }
        Ok(TypeShape::Extensible(constructors))
    }

    fn constructor(&mut self) -> Parsed<ConstructorDefinition> {
        let existentials = self.quantifier("E")?.unwrap_or_default();
        let operator = self.bracketed_name();
        let is_operator = operator.is_some();
        let name = operator.map_or_else(|| self.name("a constructor"), Ok)?;
        if name.is_lower_case() {
            return Err(SyntaxError::LowerCase("a constructor").at(name.span).into());
        }
        let fixity = self.fixity()?.or(is_operator.then_some(Fixity::DEFAULT));
        let fields = self.type_atoms()?;
        let context = if self.eat_prefix("&") { self.constraints()? } else { Vec::new() };
        Ok(ConstructorDefinition { name, fixity, existentials, fields, context })
    }

    fn class(&mut self) -> Parsed<ClassDefinition> {
        let operator = self.bracketed_name();
        let is_operator = operator.is_some();
        let name = operator.map_or_else(|| self.name("the name of a class"), Ok)?;
        let fixity = self.fixity()?.or(is_operator.then_some(Fixity::DEFAULT));
        let (mut parameters, mut determined) = (self.type_variables()?, Vec::new());
        while self.eat_prefix("~") {
            determined.push(parameters.len());
            parameters.extend(self.type_variables()?);
            if determined.last() == Some(&parameters.len()) {
                return Err(self.unexpected("a type variable"));
            }
        }
        let context = self.context()?;
        let members = if self.eat_prefix("::") {
            vec![Definition::Declaration {
                name: name.clone(),
                fixity,
                signature: Some(self.signature()?),
            }]
        } else {
            self.members()?
        };
        Ok(ClassDefinition { name, parameters, determined, context, members })
    }

    /// A definition module may list several types for one class.
    fn instances(&mut self) -> Parsed<Vec<InstanceDefinition>> {
        let start = self.span();
        self.skip();
        let class = self.plain_or_bracketed_name("the name of a class")?;
        self.separated(",", |parser| parser.instance(class.clone(), start))
    }

    fn instance(&mut self, class: Name, start: Span) -> Parsed<InstanceDefinition> {
        let types = self.type_atoms()?;
        let span = self.since(start);
        let context = self.context()?;
        if self.eat_prefix("::") {
            self.signature()?;
        }
        let is_specialised = self.at("special");
        self.skip_specialisations();
        Ok(InstanceDefinition {
            class,
            types,
            context,
            is_specialised,
            members: self.members()?,
            span,
        })
    }

    fn members(&mut self) -> Parsed<Vec<Definition>> {
        self.skip_inner_semicolon(&["where"]);
        if self.eat("where") || !self.uses_layout && self.at("{") {
            self.definitions(Self::named_definition)
        } else {
            Ok(Vec::new())
        }
    }

    /// `special a = Int` asks for what is done anyway.
    pub(super) fn skip_specialisations(&mut self) {
        if self.eat("special") {
            while *self.kind() != Kind::End && (self.uses_layout || !self.eat("}")) {
                self.skip();
            }
        }
    }
}
