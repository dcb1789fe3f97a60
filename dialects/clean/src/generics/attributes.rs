//! What keeps a derived case from passing something shared off as unique.
//!
//! Each case that is written out is checked. That covers a derived one, unless a field is shared where the
//! generic type makes every part as unique as the whole.

use super::Generic;
use crate::ids::{GenericId, TypeId};
use crate::ir::Definitions;
use crate::syntax::Mark;
use crate::types::Type;

impl Definitions<'_> {
    /// Whether a generic variable that is marked `*` stands in an argument.
    pub(super) fn takes_unique(&self, generic: GenericId) -> bool {
        let Generic { variables, marks, signature, .. } = &self.generics.functions[generic];
        let is_unique = |variable| {
            variables
                .iter()
                .zip(marks)
                .any(|own| *own.0 == variable && *own.1 == Some(Mark::Unique))
        };
        let mut arguments = signature.iter().flat_map(|own| taken(&own.scheme.body));
        arguments.any(|argument| argument.variables().into_iter().any(is_unique))
    }

    /// The part of a field of `owner` that may be shared though a case would take it to be unique.
    pub(super) fn shared_part<'t>(
        &self,
        generic: GenericId,
        owner: TypeId,
        field: &'t Type,
    ) -> Option<&'t Type> {
        let (head, arguments) = field.spine();
        let marks = &self.generics.functions[generic].marks;
        let is_at_risk = |id: TypeId| {
            let has_parameter = !field.variables().is_empty();
            if self.takes_unique(generic) {
                let holds_parameter =
                    has_parameter && (id.is_collection() || id.tuple_size().is_some());
                !holds_parameter && !id.is_basic() && !self.types[id.0].is_unique
            } else {
                // A map's result may be unique because its elements are, and so then are its other parts.
                has_parameter && marks.iter().flatten().count() > 1 && self.has_tied_array(id)
            }
        };
        if field.unmarked().0.is_none()
            && head.constructor().is_some_and(|id| id != owner && is_at_risk(id))
        {
            return Some(field);
        }
        arguments.into_iter().find_map(|argument| self.shared_part(generic, owner, argument))
    }

    /// Whether it has an array of fixed type that is unique just when the whole is.
    fn has_tied_array(&self, id: TypeId) -> bool {
        let mut fields =
            self.types[id.0].constructors.iter().flat_map(|&own| &self.constructors[own].fields);
        let mut found = false;
        fields.any(|field| {
            field.map_marks(&mut |mark, on| {
                found |= *mark != Mark::Unique
                    && on.constructor().is_some_and(TypeId::is_array)
                    && on.variables().is_empty();
                None
            });
            found
        })
    }
}

/// The parameters of all the arrows in a type.
fn taken(whole: &Type) -> Vec<&Type> {
    match whole.arrows().next() {
        Some((parameter, result)) => [vec![parameter], taken(result)].concat(),
        None => whole.spine().1.into_iter().flat_map(taken).collect(),
    }
}
