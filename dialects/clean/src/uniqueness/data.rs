//! What uniqueness needs to know about each data type, and the attributes of its fields.

use super::Inference;
use super::attributed::{Attributed, Role};
use super::graph::Attribute;
use crate::ids::{ConstructorId, Quantified, TypeId};
use crate::ir::{Definitions, TypeInfo};
use crate::syntax::Mark;
use crate::types::Type;
use crate::typing::Typing;

const ELEMENT: Role =
    Role { is_held: true, is_given: true, is_taken: false, is_computed: false, is_applied: false };

#[derive(Clone, Default, PartialEq)]
struct Properties {
    parameters: Vec<Role>,
    /// Without an attribute, it is unique: it is defined with `*`, or has such a field.
    is_unique: bool,
    /// Some part is unique just when the whole is.
    has_tied_parts: bool,
    /// Such a part is a function, or the parameter of one.
    keeps_attribute: bool,
    /// Being unique lets nothing in it be changed, but for what its parameters stand for.
    is_inert: bool,
    /// Its evaluated values refer to nothing.
    is_closed: bool,
}

pub(super) struct Data(Vec<Properties>);

impl Data {
    pub(super) fn of(definitions: &Definitions, typing: &Typing) -> Data {
        let initial = |(id, info): (usize, &TypeInfo)| {
            let id = TypeId(id);
            let parameters = if id == TypeId::ARROW {
                vec![
                    Role { is_taken: true, is_computed: true, ..Role::default() },
                    Role { is_given: true, is_computed: true, ..Role::default() },
                ]
            } else if id.is_collection() || id.tuple_size().is_some() || info.expansion.is_some() {
                vec![
                    Role { is_computed: info.expansion.is_some(), ..ELEMENT };
                    info.parameters.len()
                ]
            } else {
                vec![Role::default(); info.parameters.len()]
            };
            Properties {
                parameters,
                is_unique: info.is_unique,
                has_tied_parts: id.is_array(),
                keeps_attribute: id == TypeId::ARROW,
                is_inert: id.is_basic()
                    || id.list_kind().is_some()
                    || id.tuple_size().is_some()
                    || !info.constructors.is_empty() && !info.is_unique && !info.is_abstract,
                is_closed: id.is_basic(),
            }
        };
        let mut data = Data(definitions.types.iter().enumerate().map(initial).collect());
        let is_basic = |field: &Type| field.constructor().is_some_and(TypeId::is_basic);
        // The constructors of a type that has been extended do not stand together.
        for constructor in &definitions.constructors {
            data.0[constructor.owner.0].is_closed = true;
        }
        for constructor in &definitions.constructors {
            let mut fields = constructor.fields.iter().zip(&constructor.strict);
            data.0[constructor.owner.0].is_closed &=
                fields.all(|(field, &is_strict)| is_strict && is_basic(field));
        }
        // Types refer to each other in any order, so each is studied again until none changes. Going
        // both ways settles a long chain of them in two rounds.
        let mut order: Vec<_> = definitions.constructors.iter().collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for constructor in &order {
                let mut study = Study {
                    data: &data,
                    definitions,
                    typing,
                    owner: constructor.owner,
                    found: data.0[constructor.owner.0].clone(),
                };
                for field in &constructor.fields {
                    study.part(field, ELEMENT);
                }
                let constrained = constructor.context.iter().flat_map(|own| &own.types);
                let computed = Role { is_computed: true, ..Role::default() };
                constrained.for_each(|own| study.part(own, computed));
                let found = study.found;
                has_changed |= found != data.0[constructor.owner.0];
                data.0[constructor.owner.0] = found;
            }
            order.reverse();
        }
        data
    }

    /// A variable with one argument is taken to stand for a type like a list. Whether one with more
    /// holds them is found when it is replaced.
    pub(super) fn parameter(&self, head: &Type, position: usize, count: usize) -> Role {
        head.constructor()
            .and_then(|id| self.0[id.0].parameters.get(position))
            .copied()
            .unwrap_or(Role { is_held: count == 1, is_computed: true, ..ELEMENT })
    }

    /// Whether a value has nothing of the type of this parameter but what it holds.
    pub(super) fn only_stores(&self, head: &Type, position: usize) -> bool {
        !self.parameter(head, position, position + 1).is_computed
    }

    /// The arguments that a value holds.
    pub(super) fn contents<'t>(
        &self,
        head: &Type,
        arguments: &'t [Attributed],
    ) -> impl Iterator<Item = &'t Attributed> {
        (0..arguments.len())
            .filter(|&position| self.parameter(head, position, arguments.len()).is_held)
            .map(|position| &arguments[position])
    }

    /// The attributes that would make a value unique.
    pub(super) fn held(&self, head: &Type, arguments: &[Attributed]) -> Vec<Attribute> {
        let attributes = self
            .contents(head, arguments)
            .filter(|argument| !argument.is_basic())
            .map(|argument| argument.attribute);
        attributes.filter(|&attribute| attribute != Attribute::SHARED).collect()
    }

    pub(super) fn is_unique(&self, head: &Type) -> bool {
        head.constructor().is_some_and(|id| self.0[id.0].is_unique)
    }

    pub(super) fn is_closed(&self, head: &Type) -> bool {
        head.constructor().is_some_and(|id| self.0[id.0].is_closed)
    }

    pub(super) fn is_inert(&self, whole: &Attributed) -> bool {
        whole.constructor().is_some_and(|id| self.0[id.0].is_inert)
            && whole
                .arguments
                .iter()
                .all(|own| own.attribute == Attribute::SHARED || self.is_inert(own))
    }

    pub(super) fn keeps_attribute(&self, whole: &Attributed) -> bool {
        whole.constructor().map_or(whole.arguments.is_empty(), |id| self.0[id.0].keeps_attribute)
    }
}

/// A walk over the fields of one type.
struct Study<'a> {
    data: &'a Data,
    definitions: &'a Definitions<'a>,
    typing: &'a Typing,
    owner: TypeId,
    found: Properties,
}

impl Study<'_> {
    fn part(&mut self, part: &Type, role: Role) {
        let mark = part.unmarked().0;
        let (head, arguments) = self.typing.unifier.spine(part);
        if let Some(inner) = self.definitions.inside(&head, &arguments) {
            return self.part(&inner.marked(mark.cloned()), role);
        }
        let position = self.definitions.types[self.owner.0]
            .parameters
            .iter()
            .position(|&own| head == Type::Bound(own));
        if let Some(own) = position.map(|position| &mut self.found.parameters[position]) {
            // What a constructor holds is checked against its attribute once, so that may not change.
            let is_applied = role.is_applied || !arguments.is_empty();
            *own = Role {
                is_held: own.is_held || role.is_held,
                is_given: own.is_given || role.is_given || is_applied,
                is_taken: own.is_taken || role.is_taken || is_applied,
                is_computed: own.is_computed || role.is_computed,
                is_applied: own.is_applied || is_applied,
            };
            if arguments.is_empty() {
                return;
            }
        }
        let is_unique = mark.map_or(self.data.is_unique(&head), |mark| *mark == Mark::Unique);
        let is_hidden = matches!(head, Type::Bound(_)) && arguments.is_empty();
        let is_tied = if is_unique { role.is_held } else { mark.is_some() };
        if is_tied {
            self.found.is_inert &= head.constructor().is_some_and(|id| self.data.0[id.0].is_inert);
        }
        if is_tied && !is_hidden && !head.constructor().is_some_and(TypeId::is_basic) {
            self.found.is_unique |= is_unique;
            self.found.has_tied_parts = true;
            self.found.keeps_attribute |= role.is_taken
                || head.constructor().is_some_and(|id| self.data.0[id.0].keeps_attribute);
        }
        for (position, argument) in arguments.iter().enumerate() {
            let inner = self.data.parameter(&head, position, arguments.len());
            let is_given = role.is_given && inner.is_given || role.is_taken && inner.is_taken;
            let is_taken = role.is_given && inner.is_taken || role.is_taken && inner.is_given;
            let (is_held, is_computed) =
                (role.is_held && inner.is_held, role.is_computed || inner.is_computed);
            self.part(
                argument,
                Role { is_held, is_given, is_taken, is_computed, is_applied: inner.is_applied },
            );
        }
    }
}

/// A value of a data type, whose fields are wanted.
struct Owner<'a> {
    whole: &'a Attributed,
    parameters: Vec<(Quantified, Attributed)>,
    /// Nothing, if the value is taken apart and not built.
    existentials: Option<&'a [(Quantified, Attributed)]>,
}

impl Inference<'_> {
    /// The types of a constructor's fields in a value of the type `whole`. A field that is defined as
    /// unique is so only while the whole is.
    pub(super) fn fields(
        &mut self,
        id: ConstructorId,
        whole: &Attributed,
        existentials: Option<&[(Quantified, Attributed)]>,
    ) -> Vec<Attributed> {
        let constructor = &self.definitions.constructors[id];
        let parameters = self.definitions.types[constructor.owner.0]
            .parameters
            .iter()
            .enumerate()
            .map(|(position, &own)| (own, whole.argument(position)));
        let owner = Owner { whole, parameters: parameters.collect(), existentials };
        constructor.fields.iter().map(|field| self.field(field, true, &owner)).collect()
    }

    fn field(&mut self, part: &Type, is_held: bool, owner: &Owner) -> Attributed {
        let mark = part.unmarked().0;
        let (head, arguments) = self.typing.unifier.spine(part);
        if let Some(inner) = self.definitions.inside(&head, &arguments) {
            return self.field(&inner.marked(mark.cloned()), is_held, owner);
        }
        let is_head = |pair: &&(Quantified, Attributed)| head == Type::Bound(pair.0);
        let parameter = owner.parameters.iter().find(is_head);
        if let Some((_, parameter)) = parameter.filter(|_| arguments.is_empty()) {
            return parameter.clone();
        }
        let hidden = owner.existentials.unwrap_or_default().iter().find(is_head);
        if let Some((_, hidden)) = hidden.filter(|_| arguments.is_empty() && mark.is_some()) {
            self.graph.imply(
                hidden.attribute,
                if is_held { owner.whole.attribute } else { Attribute::UNIQUE },
                None,
            );
            return hidden.clone();
        }
        let known = parameter.or(hidden);
        let (own, mut parts) = known.map_or((head.clone(), Vec::new()), |(_, known)| {
            (known.head.clone(), known.arguments.clone())
        });
        for argument in &arguments {
            let is_held =
                is_held && self.data.parameter(&own, parts.len(), arguments.len()).is_held;
            parts.push(self.field(argument, is_held, owner));
        }
        if own.constructor() == Some(TypeId::ARROW)
            && let [parameter, result] = &mut parts[..]
            && result.constructor() == Some(TypeId::ARROW)
            && arguments.last().is_some_and(|result| result.unmarked().0.is_none())
            && !parameter.is_basic()
        {
            result.attribute = parameter.attribute;
        }
        if let (Some((_, constructor)), None) = (parameter, mark) {
            return match owner.existentials {
                Some(_) => self.assemble(constructor.attribute, own, parts),
                None => {
                    Attributed { attribute: constructor.attribute, head: own, arguments: parts }
                }
            };
        }
        let mut held = self.data.held(&own, &parts);
        held.dedup();
        let attribute = match (mark, &held[..]) {
            (Some(Mark::Unique), _) if !is_held => Attribute::UNIQUE,
            (None, _) if !is_held && self.data.is_unique(&head) => Attribute::UNIQUE,
            (Some(_), _) => owner.whole.attribute,
            _ if self.data.is_unique(&head) || is_held && head == owner.whole.head => {
                owner.whole.attribute
            }
            (None, []) => Attribute::SHARED,
            (None, &[only]) => only,
            _ if is_held && own.constructor().is_none_or(|id| self.data.0[id.0].has_tied_parts) => {
                owner.whole.attribute
            }
            // It cannot be updated itself, and what it holds has attributes of its own.
            _ => self.graph.fresh(),
        };
        self.assemble(attribute, own, parts)
    }
}
