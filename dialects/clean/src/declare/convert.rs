//! From types as they are written to types as the checker has them.

use std::rc::Rc;

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;

use crate::error::NameError;
use crate::ids::{ClassId, ModuleId, Namespace, Quantified, TypeId};
use crate::ir::{Definitions, Signature};
use crate::scope::{Entity, Scopes};
use crate::syntax::{self, Constraint, Mark, Name, Special, Text, TypeKind};
use crate::types::{Predicate, Scheme, Type, paired};

/// Synonyms that each use the last twice would otherwise fill the memory.
const MAX_TYPE_SIZE: usize = 100_000;

pub(crate) struct Converter<'a, 's> {
    pub(crate) definitions: &'a mut Definitions<'s>,
    pub(crate) scopes: &'a Scopes<'s>,
    pub(crate) module: ModuleId,
}

/// The type variables in scope.
#[derive(Clone)]
pub(crate) struct Variables {
    known: Vec<(Text, Quantified)>,
    /// Whether using a new one adds it, as in a signature.
    is_open: bool,
    /// The attributes that a class gives its variables.
    pub(super) marks: Vec<(Quantified, Mark)>,
}

impl Variables {
    pub(crate) fn open() -> Variables {
        Variables { known: Vec::new(), is_open: true, marks: Vec::new() }
    }

    pub(super) fn of(definitions: &Definitions, known: &[Quantified], is_open: bool) -> Variables {
        Variables::named(
            known.iter().map(|&variable| (definitions.quantified[variable].clone(), variable)),
            is_open,
        )
    }

    pub(crate) fn named(
        known: impl Iterator<Item = (Text, Quantified)>,
        is_open: bool,
    ) -> Variables {
        Variables { known: known.collect(), is_open, marks: Vec::new() }
    }

    pub(crate) fn all(&self) -> Vec<Quantified> {
        self.known.iter().map(|pair| pair.1).collect()
    }
}

/// What may stand at a place in a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Only the type of a value.
    Value,
    /// A type constructor that lacks arguments, too.
    Argument,
}

impl Converter<'_, '_> {
    /// `first` is put ahead of the signature's own context.
    pub(crate) fn signature(
        &mut self,
        signature: &syntax::Signature,
        mut variables: Variables,
        first: Vec<Predicate>,
    ) -> Result<Signature, Diagnostic> {
        let body = self
            .arrow(&signature.arguments, &signature.result, &mut variables)?
            .uniform(&variables.marks);
        let own = self.context(&signature.context, &mut variables)?;
        let context = [first, self.definitions.flatten(own)].concat();
        let strict = signature.arguments.iter().map(|argument| argument.is_strict).collect();
        Ok(Signature {
            scheme: Rc::new(Scheme { variables: variables.all(), context, body }),
            strict,
            strict_parts: signature.arguments.iter().map(|own| self.strict_parts(own)).collect(),
            result_parts: self.evaluated_parts(&signature.result),
            inequalities: signature
                .inequalities
                .iter()
                .map(|(smaller, larger)| (smaller.text.clone(), larger.text.clone()))
                .collect(),
            span: signature.span,
        })
    }

    pub(super) fn context(
        &mut self,
        context: &[Constraint],
        variables: &mut Variables,
    ) -> Result<Vec<Predicate>, Diagnostic> {
        let mut predicates = Vec::new();
        for Constraint { classes, types } in context {
            for (name, kind) in classes {
                let class = match kind {
                    Some(kind) => {
                        let generic = self.scopes.generic(self.definitions, self.module, name)?;
                        self.definitions.generic_class(generic, kind)
                    }
                    None => self.class(name)?,
                };
                predicates.push(self.applied_class(class, name, types, variables)?.without_marks());
            }
        }
        Ok(predicates)
    }

    pub(super) fn predicate(
        &mut self,
        class: &Name,
        types: &[syntax::Type],
        variables: &mut Variables,
    ) -> Result<Predicate, Diagnostic> {
        self.applied_class(self.class(class)?, class, types, variables)
    }

    fn applied_class(
        &mut self,
        id: ClassId,
        class: &Name,
        types: &[syntax::Type],
        variables: &mut Variables,
    ) -> Result<Predicate, Diagnostic> {
        let wanted = self.definitions.classes[id].parameters.len();
        if wanted != types.len() {
            return Err(NameError::ClassArity {
                name: class.text.to_string(),
                wanted,
                given: types.len(),
            }
            .at(class.span));
        }
        Ok(Predicate { class: id, types: self.all(types, Position::Argument, variables)? })
    }

    pub(super) fn class(&self, name: &Name) -> Result<ClassId, Diagnostic> {
        match self.scopes.require(self.definitions, self.module, Namespace::Class, name)? {
            Entity::Class(class) => Ok(class),
            _ => unreachable!("it was looked up as a class"),
        }
    }

    pub(super) fn all(
        &mut self,
        types: &[syntax::Type],
        position: Position,
        variables: &mut Variables,
    ) -> Result<Vec<Type>, Diagnostic> {
        types.iter().map(|written| self.convert(written, position, variables)).collect()
    }

    fn arrow(
        &mut self,
        arguments: &[syntax::Type],
        result: &syntax::Type,
        variables: &mut Variables,
    ) -> Result<Type, Diagnostic> {
        Ok(Type::function(
            self.all(arguments, Position::Value, variables)?,
            self.convert(result, Position::Value, variables)?,
        ))
    }

    /// The type of a value.
    pub(crate) fn value_type(
        &mut self,
        written: &syntax::Type,
        variables: &mut Variables,
    ) -> Result<Type, Diagnostic> {
        self.convert(written, Position::Value, variables)
    }

    pub(super) fn convert(
        &mut self,
        written: &syntax::Type,
        position: Position,
        variables: &mut Variables,
    ) -> Result<Type, Diagnostic> {
        let mut layers = std::iter::successors(Some(written), |outer| {
            if let TypeKind::Apply(inner, _) = &outer.kind { Some(inner) } else { None }
        });
        let mark = match layers.find(|layer| layer.attribute.is_some()) {
            // In `.f a`, the attribute is that of `f` wherever it stands.
            Some(syntax::Type {
                attribute: Some(Mark::Anonymous),
                kind: TypeKind::Apply(head, arguments),
                ..
            }) if let (TypeKind::Variable(name), [_, ..]) = (&head.kind, &arguments[..]) => {
                Some(Mark::of(self.variable(name, variables)?))
            }
            layer => layer.and_then(|layer| layer.attribute.clone()),
        };
        Ok(self.beneath(mark.as_ref(), written, position, variables)?.marked(mark))
    }

    /// The type without its attribute, `mark`.
    fn beneath(
        &mut self,
        mark: Option<&Mark>,
        written: &syntax::Type,
        position: Position,
        variables: &mut Variables,
    ) -> Result<Type, Diagnostic> {
        let (mut head, mut arguments) = (written, Vec::new());
        while let TypeKind::Apply(inner, more) = &head.kind {
            arguments.splice(0..0, more);
            head = inner;
        }
        let constructor = match &head.kind {
            TypeKind::Variable(name) => Type::Bound(self.variable(name, variables)?),
            TypeKind::Constructor(_) | TypeKind::Special(_) => {
                self.constructor(head)?.expect("it is one").into()
            }
            TypeKind::Arrow(parameters, result) => self.arrow(parameters, result, variables)?,
            TypeKind::Forall(names, body, context) => {
                self.forall(names, body, context, variables)?
            }
            TypeKind::Apply(..) => unreachable!("the loop has taken these off"),
        };
        let inside =
            if let TypeKind::Special(_) = head.kind { Position::Value } else { Position::Argument };
        let arguments = arguments
            .into_iter()
            .map(|argument| self.convert(argument, inside, variables))
            .collect::<Result<Vec<_>, _>>()?;
        match constructor {
            Type::Constructor(id) => self.expanded(id, arguments, mark, position, written.span),
            _ => Ok(Type::applied(constructor, arguments)),
        }
    }

    /// The type constructor that it is, if it is one alone.
    pub(super) fn constructor(&self, written: &syntax::Type) -> Result<Option<TypeId>, Diagnostic> {
        match &written.kind {
            TypeKind::Constructor(name) => {
                match self.scopes.require(self.definitions, self.module, Namespace::Type, name)? {
                    Entity::Type(id) => Ok(Some(id)),
                    _ => unreachable!("it was looked up as a type"),
                }
            }
            TypeKind::Special(special) => match (special.id(), special) {
                (Some(id), _) => Ok(Some(id)),
                (None, Special::Tuple(_)) => Err(NameError::LongTuple.at(written.span)),
                (None, _) => Err(NameError::OverloadedListType.at(written.span)),
            },
            _ => Ok(None),
        }
    }

    /// A type constructor with its arguments, or what that stands for if it is a synonym.
    fn expanded(
        &self,
        id: TypeId,
        arguments: Vec<Type>,
        mark: Option<&Mark>,
        position: Position,
        span: Span,
    ) -> Result<Type, Diagnostic> {
        let info = &self.definitions.types[id.0];
        let expansion = info.expansion.as_ref().filter(|_| !info.is_abstract);
        let (wanted, given) = (info.parameters.len(), arguments.len());
        if given > wanted && expansion.is_none()
            || given < wanted && (position == Position::Value || expansion.is_some())
        {
            return Err(
                NameError::TypeArity { name: info.name.to_string(), wanted, given }.at(span)
            );
        }
        let Some(expansion) = expansion else { return Ok(Type::applied(id, arguments)) };
        // Inside a synonym, `.` is the attribute of the whole, or of the argument that it stands on.
        let expansion = expansion.map_marks(&mut |own, on| match (own, on) {
            (Mark::Anonymous | Mark::Variable(_), Type::Bound(_)) => None,
            (Mark::Anonymous | Mark::Variable(_), _) => {
                mark.cloned().or(info.is_unique.then_some(Mark::Unique))
            }
            _ => Some(own.clone()),
        });
        let expanded = Type::applied(
            expansion.substituted(&paired(&info.parameters, &arguments)),
            arguments[wanted..].iter().cloned(),
        );
        if expanded.size() > MAX_TYPE_SIZE {
            Err(NameError::HugeType(MAX_TYPE_SIZE).at(span))
        } else {
            Ok(expanded)
        }
    }

    fn variable(
        &mut self,
        name: &Name,
        variables: &mut Variables,
    ) -> Result<Quantified, Diagnostic> {
        if let Some(&(_, known)) = variables.known.iter().rfind(|pair| pair.0 == name.text) {
            return Ok(known);
        }
        if !variables.is_open {
            return Err(NameError::FreeTypeVariable(name.text.to_string()).at(name.span));
        }
        let variable = self.definitions.quantify(name.text.clone());
        variables.known.push((name.text.clone(), variable));
        Ok(variable)
    }

    fn forall(
        &mut self,
        names: &[Name],
        body: &syntax::Type,
        context: &[Constraint],
        variables: &mut Variables,
    ) -> Result<Type, Diagnostic> {
        let own: Vec<_> =
            names.iter().map(|name| self.definitions.quantify(name.text.clone())).collect();
        variables.known.extend(names.iter().map(|name| name.text.clone()).zip(own.iter().copied()));
        let body = self.convert(body, Position::Value, variables)?;
        let context = self.context(context, variables)?;
        variables.known.retain(|pair| !own.contains(&pair.1));
        Ok(Type::Forall(Rc::new(Scheme {
            variables: own,
            context: self.definitions.flatten(context),
            body,
        })))
    }
}
