//! Checking a pattern, which gives its variables their types.

use super::expressions::literal_type;
use super::{Checked, Checker};
use crate::ir::{Constructor, Pattern, PatternKind, Reference};
use crate::place::Place;
use crate::scope::{Entity, Namespace};
use crate::syntax::ListKind;
use crate::types::{Predicate, Substitution, Type, TypeId};

impl Checker<'_, '_> {
    pub(super) fn pattern(&mut self, pattern: &mut Pattern, expected: &Type) -> Checked {
        let span = pattern.span;
        match &mut pattern.kind {
            PatternKind::Wildcard => Ok(()),
            PatternKind::Named(variable, inner) => {
                self.variables.insert(*variable, expected.clone());
                self.pattern(inner, expected)
            }
            PatternKind::Literal(literal) => {
                self.expect(expected, &literal_type(literal), Place::Pattern, span)
            }
            PatternKind::Constructor(id, dictionaries, parts) => {
                let hidden = self.rigids(&self.definitions.constructors[*id].existentials.clone());
                if self.is_selecting {
                    hidden.iter().for_each(|pair| self.unifier.release(&pair.1));
                }
                let (fields, whole, context) = self.constructor(*id, &hidden);
                self.expect(expected, &whole, Place::Pattern, span)?;
                *dictionaries = self.give(context);
                parts
                    .iter_mut()
                    .zip(&fields)
                    .try_for_each(|(part, field)| self.pattern(part, field))
            }
            PatternKind::Tuple(parts) => {
                let types = self.parts(TypeId::tuple(parts.len()), parts.len(), expected);
                self.expect(
                    expected,
                    &Type::applied(TypeId::tuple(parts.len()), types.clone()),
                    Place::Pattern,
                    span,
                )?;
                parts.iter_mut().zip(&types).try_for_each(|(part, own)| self.pattern(part, own))
            }
            PatternKind::List(kind, items, tail) => {
                let element = self.unifier.fresh();
                let constructor = if *kind == ListKind::Overloaded {
                    self.any_list(&element, span)
                } else {
                    TypeId::list(*kind).into()
                };
                self.expect(
                    expected,
                    &Type::applied(constructor, [element.clone()]),
                    Place::Pattern,
                    span,
                )?;
                items.iter_mut().try_for_each(|item| self.pattern(item, &element))?;
                tail.iter_mut().try_for_each(|tail| self.pattern(tail, expected))
            }
        }
    }

    /// The types of its fields, the type that it builds, and its context.
    fn constructor(
        &mut self,
        id: usize,
        existentials: &Substitution,
    ) -> (Vec<Type>, Type, Vec<Predicate>) {
        let Constructor { owner, fields, context, .. } = &self.definitions.constructors[id];
        let parameters = self.unifier.freshen(&self.definitions.types[owner.0].parameters);
        let whole = Type::applied(*owner, parameters.iter().map(|pair| pair.1.clone()));
        let all = [&parameters, existentials].concat();
        (
            fields.iter().map(|field| field.substituted(&all)).collect(),
            whole,
            context.iter().map(|predicate| predicate.substituted(&all)).collect(),
        )
    }

    /// All kinds of list are matched alike, so the dictionary serves only to show that this is one.
    fn any_list(&mut self, element: &Type, span: contractum_kernel::Span) -> Type {
        let found = (0..crate::modules::MAIN)
            .find_map(|module| self.scopes.own(module, Namespace::Class, "List"));
        let Some(Entity::Class(class)) = found else {
            unreachable!("an implicit module defines it")
        };
        let (constructor, user) =
            (self.unifier.fresh(), Reference::Member(self.definitions.classes[class].members[0]));
        self.want(
            vec![Predicate { class, types: vec![constructor.clone(), element.clone()] }],
            user,
            span,
        );
        constructor
    }
}
