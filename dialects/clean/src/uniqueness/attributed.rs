//! Types with an attribute at every level, and offering one where another is expected.

use super::Inference;
use super::graph::Attribute;
use super::reason::Reason;
use crate::ids::{Quantified, TypeId};
use crate::types::{Substitution, Type};

/// Past this many parts, the rest of a type counts as shared.
const MAX_PARTS: usize = 2000;

#[derive(Clone)]
pub(super) struct Attributed {
    pub(super) attribute: Attribute,
    /// A constructor, or a variable of any sort.
    pub(super) head: Type,
    pub(super) arguments: Vec<Attributed>,
}

impl Attributed {
    /// A type about which nothing is known but that nothing in it is unique.
    pub(super) const OPAQUE: Attributed = Attributed {
        attribute: Attribute::SHARED,
        head: Type::Bound(Quantified::from_usize_unchecked(Quantified::MAX_INDEX)),
        arguments: Vec::new(),
    };

    pub(super) fn constructor(&self) -> Option<TypeId> {
        self.head.constructor()
    }

    /// Numbers, characters and truth values are copied freely, so their attributes mean nothing.
    pub(super) fn is_basic(&self) -> bool {
        self.constructor().is_some_and(TypeId::is_basic)
    }

    pub(super) fn argument(&self, position: usize) -> Attributed {
        self.arguments.get(position).cloned().unwrap_or(Attributed::OPAQUE)
    }

    pub(super) fn for_each<'t>(&'t self, visit: &mut impl FnMut(&'t Attributed)) {
        visit(self);
        for argument in &self.arguments {
            argument.for_each(visit);
        }
    }
}

impl Inference<'_> {
    /// The type with a new variable for each attribute.
    pub(super) fn decorate(&mut self, whole: &Type) -> Attributed {
        self.decorate_within(whole, &mut { MAX_PARTS })
    }

    fn decorate_within(&mut self, whole: &Type, budget: &mut usize) -> Attributed {
        let Some(left) = budget.checked_sub(1) else { return Attributed::OPAQUE };
        *budget = left;
        let (head, arguments) = self.typing.unifier.spine(whole);
        if let Some(inner) = self.definitions.inside(&head, &arguments) {
            return self.decorate_within(&inner, budget);
        }
        let arguments =
            arguments.iter().map(|argument| self.decorate_within(argument, budget)).collect();
        let attribute = self.graph.fresh();
        self.assemble(attribute, head, arguments)
    }

    /// What holds something unique is unique itself.
    pub(super) fn assemble(
        &mut self,
        attribute: Attribute,
        head: Type,
        arguments: Vec<Attributed>,
    ) -> Attributed {
        for held in self.data.held(&head, &arguments) {
            self.graph.imply(held, attribute, None);
        }
        Attributed { attribute, head, arguments }
    }

    pub(super) fn decorate_all(&mut self, types: &Substitution) -> Vec<(Quantified, Attributed)> {
        types.iter().map(|(variable, own)| (*variable, self.decorate(own))).collect()
    }

    /// A copy with types for its type variables, and other attributes.
    pub(super) fn substitute(
        &mut self,
        whole: &Attributed,
        types: &[(Quantified, Attributed)],
        rename: &impl Fn(Attribute) -> Attribute,
    ) -> Attributed {
        let own = types.iter().find(|pair| whole.head == Type::Bound(pair.0));
        let (head, mut arguments) = own.map_or((whole.head.clone(), Vec::new()), |(_, own)| {
            (own.head.clone(), own.arguments.clone())
        });
        arguments.extend(
            whole.arguments.iter().map(|argument| self.substitute(argument, types, rename)),
        );
        self.assemble(rename(whole.attribute), head, arguments)
    }

    /// Something unique may be offered as shared, unless it is, or may be, a function that holds
    /// something unique.
    pub(super) fn offer(&mut self, offered: &Attributed, expected: &Attributed, reason: Reason) {
        if offered.is_basic() || expected.is_basic() {
            return;
        }
        self.graph.imply(expected.attribute, offered.attribute, Some(reason));
        if self.data.keeps_attribute(offered) {
            self.graph.imply(offered.attribute, expected.attribute, Some(reason.reversed()));
        }
        for (position, (own, other)) in
            offered.arguments.iter().zip(&expected.arguments).enumerate()
        {
            match self.data.parameter(&offered.head, position, offered.arguments.len()) {
                // No value has a part of this type.
                role if role == Role::default() => {}
                role if role.is_taken && role.is_given => self.equate(own, other, reason),
                role if role.is_taken => self.offer(other, own, reason.inside_parameter()),
                _ => self.offer(own, other, reason),
            }
        }
    }

    fn equate(&mut self, left: &Attributed, right: &Attributed, reason: Reason) {
        if !left.is_basic() {
            self.graph.imply(left.attribute, right.attribute, Some(reason));
            self.graph.imply(right.attribute, left.attribute, Some(reason));
            for (left, right) in left.arguments.iter().zip(&right.arguments) {
                self.equate(left, right, reason);
            }
        }
    }

    /// The type of a function that takes its arguments one at a time. Once it holds something unique,
    /// be that one of `held` or an argument, it is unique.
    pub(super) fn curried(
        &mut self,
        held: &[Attributed],
        parameters: &[Attributed],
        result: Attributed,
        reason: Reason,
    ) -> Attributed {
        let mut arrows: Vec<Attribute> = Vec::new();
        for newly_held in [held].into_iter().chain(parameters.chunks(1)).take(parameters.len()) {
            let arrow = self.graph.fresh();
            let attributes =
                newly_held.iter().filter(|part| !part.is_basic()).map(|part| part.attribute);
            for attribute in attributes.chain(arrows.last().copied()) {
                self.graph.imply(attribute, arrow, Some(reason));
            }
            arrows.push(arrow);
        }
        let arrow = |result, (attribute, parameter): (Attribute, &Attributed)| Attributed {
            attribute,
            head: TypeId::ARROW.into(),
            arguments: vec![parameter.clone(), result],
        };
        arrows.into_iter().zip(parameters).rfold(result, arrow)
    }
}

/// Where a part stands in a value.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Role {
    /// It is kept in the value, and not behind an arrow.
    pub(super) is_held: bool,
    pub(super) is_given: bool,
    /// It is a parameter of some function in the value.
    pub(super) is_taken: bool,
    /// It stands in the type of some function in the value, or may do so.
    pub(super) is_computed: bool,
    /// It is a type constructor, whose attribute is that of the types that it makes.
    pub(super) is_applied: bool,
}
