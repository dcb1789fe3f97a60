//! What the checks of types and of uniqueness have shown, in the kernel's terms.

use contractum_kernel::{Argument, Class, Declarations, Effects, SymbolId};

use super::dispatch::Dispatcher;
use super::value::{Head, Shape};
use super::{Lowerer, Meaning, Specialisation};
use crate::ids::TypeId;
use crate::ir::Definitions;
use crate::types::Type;
use crate::typing::Typing;

impl Lowerer<'_> {
    pub(super) fn declare(&mut self, typing: &Typing) {
        self.program.declare(Declarations {
            updates_are_unique: true,
            failures_commute: true,
            vectors_are_uniform: true,
            cheap_rewrites_are_free: true,
            ..Declarations::default()
        });
        let Definitions { types, constructors, .. } = self.definitions;
        let is_closure = |meaning: &Meaning| matches!(meaning, Meaning::Boxed(Head::Closure(_), _));
        let closures = self.meanings.iter().filter(|pair| is_closure(&pair.0)).count();
        for (symbol, count) in [(SymbolId::FALSE, 2), (SymbolId::TRUE, 2), (SymbolId::HELD, 1)] {
            self.program.declare_alternatives(symbol, count);
        }
        for (meaning, symbol) in &self.meanings {
            let count = match meaning {
                Meaning::Constructor(id) => {
                    Some(types[constructors[*id].owner.0].constructors.len())
                }
                Meaning::Tuple(_) => Some(1),
                Meaning::Nil | Meaning::Cons => Some(2),
                _ => is_closure(meaning).then_some(closures),
            };
            count.into_iter().for_each(|count| self.program.declare_alternatives(*symbol, count));
            if !self.evades_types && *meaning != Meaning::Dispatcher(Dispatcher::Describe) {
                self.program.declare_typed(*symbol);
            }
            self.program.declare_arguments(*symbol, self.arguments(meaning, typing));
        }
    }

    /// Two arguments that are written side by side share no unique value. What a function captures may:
    /// it can read an array in a guard, and hold a graph that updates it.
    fn arguments(&self, meaning: &Meaning, typing: &Typing) -> Vec<Argument> {
        let written = |whole: Option<&Type>| {
            let id = whole
                .filter(|_| !self.evades_types)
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
