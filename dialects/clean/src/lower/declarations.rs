//! What the checks of types and of uniqueness have shown, in the kernel's terms.

use contractum_kernel::{Argument, Class, Declarations, Effects};

use super::value::Shape;
use super::{Lowerer, Meaning, Specialisation};
use crate::ids::TypeId;
use crate::types::Type;
use crate::typing::Typing;

impl Lowerer<'_> {
    pub(super) fn declare(&mut self, typing: &Typing) {
        self.program.declare(Declarations {
            updates_are_unique: true,
            failures_commute: true,
            vectors_are_uniform: true,
            cheap_rewrites_are_free: true,
            notifies_once: false,
        });
        for (meaning, symbol) in &self.meanings {
            self.program.declare_arguments(*symbol, self.arguments(meaning, typing));
        }
    }

    /// Two arguments that are written side by side share no unique value. What a function captures may:
    /// it can read an array in a guard, and hold a graph that updates it.
    fn arguments(&self, meaning: &Meaning, typing: &Typing) -> Vec<Argument> {
        let written = |whole: Option<&Type>| {
            let id = whole
                .filter(|_| !self.has_unset_elements)
                .and_then(|whole| typing.unifier.spine(whole).0.constructor());
            let class = match id {
                Some(TypeId::INT) => Class::Int,
                Some(TypeId::REAL) => Class::Real,
                Some(TypeId::CHAR) => Class::Char,
                Some(TypeId::BOOL) => Class::Bool,
                _ => Class::Any,
            };
            Argument { class, pending: Effects::all() - Effects::WRITES }
        };
        match meaning {
            Meaning::Tuple(size) => vec![written(None); *size],
            Meaning::Cons => vec![written(None); 2],
            Meaning::Constructor(id) => {
                let constructor = &self.definitions.constructors[*id];
                let dictionaries = constructor.context.iter().map(|_| written(None));
                dictionaries.chain(constructor.fields.iter().map(Some).map(written)).collect()
            }
            Meaning::Specialised(Specialisation { function, shapes, .. }) => {
                // The function that takes the dictionaries of an overloaded argument has no type of its own.
                let types = typing.functions.get(function).map_or(&[][..], |own| &own.0);
                let hidden = shapes.len() - types.len();
                let of = |(position, shape): (usize, &Shape)| match (
                    shape,
                    position.checked_sub(hidden),
                ) {
                    (Shape::Node(()), Some(own)) => vec![written(Some(&types[own]))],
                    _ => vec![Argument::UNKNOWN; shape.leaves().len()],
                };
                shapes.iter().enumerate().flat_map(of).collect()
            }
            _ => Vec::new(),
        }
    }
}
