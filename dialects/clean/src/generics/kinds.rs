//! The kind of a type, from the uses of its parameters.

use hashbrown::HashSet;

use crate::ids::{Quantified, TypeId};
use crate::ir::Definitions;
use crate::syntax::Kind;
use crate::types::Type;

impl Definitions<'_> {
    pub(super) fn kind(&self, id: TypeId) -> Kind {
        Kind(Search { definitions: self, seen: HashSet::new() }.parameters(id, 0))
    }
}

/// A parameter that is never applied, here or in a type that it is passed to, has the kind `*`.
struct Search<'a> {
    definitions: &'a Definitions<'a>,
    seen: HashSet<Quantified>,
}

impl Search<'_> {
    fn parameters(&mut self, id: TypeId, first: usize) -> Vec<Kind> {
        let count = self.definitions.types[id.0].parameters.len();
        let kind = |position| {
            let before = self.seen.clone();
            let found = self.parameter(id, position).unwrap_or_default();
            self.seen = before;
            found
        };
        (first..count).map(kind).collect()
    }

    fn parameter(&mut self, id: TypeId, position: usize) -> Option<Kind> {
        let Definitions { types, constructors, .. } = self.definitions;
        let info = &types[id.0];
        let variable = *info.parameters.get(position).filter(|&&own| self.seen.insert(own))?;
        let fields = info.constructors.iter().flat_map(|&own| &constructors[own].fields);
        fields.chain(&info.expansion).find_map(|field| self.within(id, variable, field))
    }

    fn within(&mut self, owner: TypeId, variable: Quantified, whole: &Type) -> Option<Kind> {
        let (head, arguments) = whole.spine();
        match head {
            Type::Forall(scheme) => return self.within(owner, variable, &scheme.body),
            Type::Bound(own) if *own == variable && !arguments.is_empty() => {
                return Some(Kind(arguments.iter().map(|own| self.of(owner, own)).collect()));
            }
            _ => {}
        }
        arguments.iter().enumerate().find_map(|(position, argument)| {
            match (head, argument.unmarked().1) {
                (Type::Constructor(id), Type::Bound(own)) if *own == variable => {
                    crate::with_stack(|| self.parameter(*id, position))
                }
                _ => self.within(owner, variable, argument),
            }
        })
    }

    /// Of a type that stands in the definition of `owner`.
    fn of(&mut self, owner: TypeId, whole: &Type) -> Kind {
        let parameters = &self.definitions.types[owner.0].parameters;
        match whole.spine() {
            (Type::Constructor(id), given) => Kind(self.parameters(*id, given.len())),
            (Type::Bound(own), given) if given.is_empty() => {
                let position = parameters.iter().position(|other| other == own);
                position.and_then(|at| self.parameter(owner, at)).unwrap_or_default()
            }
            _ => Kind::default(),
        }
    }
}
