//! Checking a pattern, which gives its variables their types.

use contractum_kernel::Span;

use super::expressions::literal_type;
use super::{Checked, Checker};
use crate::ids::{ConstructorId, TypeId};
use crate::ir::{Constructor, Pattern, PatternKind, Reference};
use crate::place::Place;
use crate::syntax::ListKind;
use crate::types::{Predicate, Substitution, Type};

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
                    for pair in &hidden {
                        self.unifier.release(&pair.1);
                    }
                }
                let (fields, whole, context) = self.constructor(*id, &hidden);
                self.expect(expected, &whole, Place::Pattern, span)?;
                *dictionaries = self.give(context);
                self.patterns(parts, &fields)
            }
            PatternKind::Tuple(parts) => {
                let types = self.parts(TypeId::tuple(parts.len()), parts.len(), expected);
                self.expect(
                    expected,
                    &Type::applied(TypeId::tuple(parts.len()), types.clone()),
                    Place::Pattern,
                    span,
                )?;
                self.patterns(parts, &types)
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
                for item in items {
                    self.pattern(item, &element)?;
                }
                tail.iter_mut().try_for_each(|tail| self.pattern(tail, expected))
            }
        }
    }

    pub(super) fn patterns(&mut self, patterns: &mut [Pattern], types: &[Type]) -> Checked {
        patterns.iter_mut().zip(types).try_for_each(|(pattern, own)| self.pattern(pattern, own))
    }

    /// The types of its fields, the type that it builds, and its context.
    fn constructor(
        &mut self,
        id: ConstructorId,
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
    fn any_list(&mut self, element: &Type, span: Span) -> Type {
        let class = self.scopes.standard_class("List");
        let constructor = self.unifier.fresh();
        let user = Reference::Member(self.definitions.classes[class].members[0]);
        self.want(
            vec![Predicate { class, types: vec![constructor.clone(), element.clone()] }],
            user,
            span,
        );
        constructor
    }
}
