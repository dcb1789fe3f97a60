//! The generic representation of a type: a balanced sum of balanced products.

use std::ops::Range;

use hashbrown::HashSet;

use super::Generics;
use crate::error::Underivable;
use crate::ids::{ConstructorId, ModuleId, TypeId};
use crate::ir::Definitions;
use crate::syntax::{ListKind, TypeShape};
use crate::types::Type;

/// A constructor of representations. Those of `OBJECT` and `FIELD` are newtypes, and so leave no trace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Layer {
    Unit,
    Pair,
    Left,
    Right,
    Cons,
    Record,
}

/// A constructor of any type that has a representation.
#[derive(Clone, Copy)]
pub(crate) enum Variant {
    Constructor(ConstructorId),
    Cons(ListKind),
    Nil,
    Tuple(usize),
}

/// How a sum or a product of two or more is split.
pub(crate) fn halves(whole: Range<usize>) -> [Range<usize>; 2] {
    let middle = whole.start + whole.len() / 2;
    [whole.start..middle, middle..whole.end]
}

impl Layer {
    pub(crate) const NAMES: [&str; 6] = ["UNIT", "PAIR", "LEFT", "RIGHT", "CONS", "RECORD"];
    const ALL: [Layer; 6] =
        [Layer::Unit, Layer::Pair, Layer::Left, Layer::Right, Layer::Cons, Layer::Record];
}

impl Generics {
    pub(crate) fn layer(&self, id: ConstructorId) -> Option<Layer> {
        self.layers.iter().position(|&own| own == id).map(|position| Layer::ALL[position])
    }

    pub(crate) fn constructor(&self, layer: Layer) -> ConstructorId {
        self.layers[layer as usize]
    }
}

impl Definitions<'_> {
    /// Whether it is one of the types that representations are made of.
    pub(crate) fn is_layer(&self, id: TypeId) -> bool {
        let info = &self.types[id.0];
        let home = self.generics.layers.first().map(|&unit| self.constructors[unit].owner);
        home.is_some_and(|unit| self.types[unit.0].module == info.module)
            && info.name.bytes().all(|letter| letter.is_ascii_uppercase())
    }

    pub(crate) fn check_has_representation(
        &self,
        id: TypeId,
        user: ModuleId,
    ) -> Result<(), Underivable> {
        let info = &self.types[id.0];
        let hides_types = |&own: &ConstructorId| {
            !self.constructors[own].existentials.is_empty()
                || !self.constructors[own].context.is_empty()
        };
        match info.source.map(|source| &source.shape) {
            None if id.list_kind().is_some() || id.tuple_size().is_some() => Ok(()),
            None => Err(Underivable::Primitive),
            _ if info.is_abstract && info.module != user => Err(Underivable::Abstract),
            Some(TypeShape::Abstract) => Err(Underivable::Abstract),
            Some(TypeShape::Synonym(_)) => Err(Underivable::Synonym),
            Some(TypeShape::Extensible(_)) => Err(Underivable::Extensible),
            _ if info.constructors.iter().any(hides_types) => Err(Underivable::Existential),
            _ => Ok(()),
        }
    }

    /// Whether `derive` is the usual way to a case for it.
    pub(crate) fn is_derivable(&self, id: TypeId, user: ModuleId) -> bool {
        self.check_has_representation(id, user).is_ok() && !self.is_layer(id)
    }

    pub(crate) fn variant_count(&self, id: TypeId) -> usize {
        match id.list_kind() {
            Some(_) => 2,
            None => self.types[id.0].constructors.len().max(1),
        }
    }

    pub(crate) fn variant(&self, id: TypeId, index: usize) -> Variant {
        match (id.list_kind(), id.tuple_size()) {
            (Some(kind), _) => [Variant::Cons(kind), Variant::Nil][index],
            (_, Some(size)) => Variant::Tuple(size),
            _ => Variant::Constructor(self.types[id.0].constructors[index]),
        }
    }

    /// In terms of the type's parameters.
    pub(crate) fn variant_fields(&self, id: TypeId, index: usize) -> Vec<Type> {
        let parameters = self.types[id.0].parameters.iter().copied().map(Type::Bound);
        match self.variant(id, index) {
            Variant::Constructor(own) => self.constructors[own].fields.clone(),
            Variant::Cons(_) => parameters.clone().chain([Type::applied(id, parameters)]).collect(),
            Variant::Nil => Vec::new(),
            Variant::Tuple(_) => parameters.collect(),
        }
    }

    /// Whether a type is `goal`, or has that somewhere in its fields.
    pub(super) fn leads_to(&self, id: TypeId, goal: TypeId) -> bool {
        let (mut pending, mut seen) = (vec![id], HashSet::<_>::from([id]));
        while let Some(next) = pending.pop().filter(|_| !seen.contains(&goal)) {
            for field in self.types[next.0]
                .constructors
                .iter()
                .flat_map(|&own| &self.constructors[own].fields)
            {
                field.map(&mut |leaf| {
                    pending.extend(leaf.constructor().filter(|&own| seen.insert(own)));
                    leaf.clone()
                });
            }
        }
        seen.contains(&goal)
    }

    pub(crate) fn is_record(&self, id: TypeId) -> bool {
        matches!(self.types[id.0].constructors[..], [only] if !self.constructors[only].labels.is_empty())
    }

    pub(crate) fn is_newtype(&self, id: TypeId) -> bool {
        matches!(self.types[id.0].constructors[..], [only] if self.constructors[only].is_newtype)
    }
}

#[cfg(test)]
mod tests {
    use super::halves;

    #[test]
    fn the_left_half_is_the_smaller() {
        assert_eq!(halves(0..3), [0..1, 1..3]);
        assert_eq!(halves(2..7), [2..4, 4..7]);
    }
}
