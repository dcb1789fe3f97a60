//! The dictionaries of `TC`, which are the codes of types, and the types that dynamics are given.

use super::Checker;
use super::classes::Wanted;
use crate::ids::VariableId;
use crate::ir::{Dictionary, MatchedVariable, Reference};
use crate::types::{Predicate, Type};

impl Checker<'_, '_> {
    /// Makes a code from those of the type's parts, which are then wanted. Nothing, if it is a variable.
    pub(super) fn assemble_code(&mut self, wanted: &Wanted) -> Option<Vec<Wanted>> {
        let (head, arguments) = self.unifier.spine(&wanted.predicate.types[0]);
        // A synonym that is abstract has one code, in its own module and elsewhere.
        let expansion = head.constructor().and_then(|_| self.definitions.inside(&head, &arguments));
        let of = |own: Type| Predicate { class: wanted.predicate.class, types: vec![own] };
        if let Some(expansion) = expansion {
            return Some(vec![Wanted { predicate: of(expansion), ..*wanted }]);
        }
        let (dictionary, parts) = match self.unifier.head(&wanted.predicate.types[0]) {
            Type::Constructor(id) => (Dictionary::TypeConstructor(id), Vec::new()),
            Type::Apply(parts) => {
                let parts = [&parts.0, &parts.1].map(|own| self.part_of(wanted, of(own.clone())));
                (
                    Dictionary::TypeApplication(parts.each_ref().map(|own| own.dictionary)),
                    parts.into(),
                )
            }
            _ => return None,
        };
        self.definitions.dictionaries[wanted.dictionary] = dictionary;
        Some(parts)
    }

    /// A variable of a type pattern is a rigid type, whose code is at hand.
    pub(super) fn introduce(
        &mut self,
        MatchedVariable { variable, open, closed }: MatchedVariable,
    ) {
        let name = &self.definitions.quantified[variable];
        let rigid =
            self.scoped.entry(variable).or_insert_with(|| self.unifier.rigid(name.clone())).clone();
        self.give_as(Predicate { class: self.type_codes, types: vec![rigid] }, closed, Some(open));
    }

    pub(super) fn takes_open_codes(&self, user: Reference) -> bool {
        user == self.scopes.standard("_packOpen")
    }

    /// The type that a graph has been given, or else an unknown one.
    pub(super) fn graph_type(&mut self, variable: VariableId) -> Type {
        let Some(own) = self.definitions.annotations.get(&variable) else {
            return self.unifier.fresh();
        };
        own.map(&mut |leaf| match leaf {
            Type::Bound(variable) => self.scoped.get(variable).unwrap_or(leaf).clone(),
            _ => leaf.clone(),
        })
    }
}
