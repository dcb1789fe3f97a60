//! The marks of strictness inside a tuple type, as in `(!Int, !(Int, !Int))`.

use crate::declare::Converter;
use crate::ids::{ModuleId, Namespace};
use crate::scope::Entity;
use crate::syntax::{Special, Type, TypeKind, TypeShape};

/// For each part of a tuple, whether it is evaluated with the tuple, and then which of its own parts
/// are. It is empty if none is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StrictParts(Vec<Option<StrictParts>>);

/// A newtype may have itself as a part.
const MAX_DEPTH: usize = 8;

impl Converter<'_, '_> {
    /// Of an argument or a field. The marks inside count only if it has one itself.
    pub(crate) fn strict_parts(&self, written: &Type) -> StrictParts {
        if written.is_strict { self.evaluated_parts(written) } else { StrictParts::default() }
    }

    /// Of a type whose value is evaluated, as a function's result is.
    pub(crate) fn evaluated_parts(&self, written: &Type) -> StrictParts {
        self.parts_within(written, self.module, MAX_DEPTH).unwrap_or_default()
    }

    fn parts_within(&self, written: &Type, module: ModuleId, depth: usize) -> Option<StrictParts> {
        match &written.kind {
            TypeKind::Apply(head, parts)
                if let TypeKind::Special(Special::Tuple(size)) = head.kind =>
            {
                let inner = |part| self.parts_within(part, module, depth).unwrap_or_default();
                (size == parts.len() && parts.iter().any(|part| part.is_strict)).then(|| {
                    StrictParts(
                        parts.iter().map(|part| part.is_strict.then(|| inner(part))).collect(),
                    )
                })
            }
            TypeKind::Apply(head, _) => self.parts_within(head, module, depth),
            TypeKind::Constructor(name) => {
                let Entity::Type(id) =
                    self.scopes.find(self.definitions, module, Namespace::Type, name).ok()??
                else {
                    return None;
                };
                let info = &self.definitions.types[id.0];
                let inner = match &info.source?.shape {
                    TypeShape::Synonym(body) => body,
                    TypeShape::Newtype(only) if let [field] = &only.fields[..] => field,
                    _ => return None,
                };
                self.parts_within(inner, info.module, depth.checked_sub(1)?)
            }
            _ => None,
        }
    }
}

impl StrictParts {
    /// The size of the tuple, if any part is strict.
    pub(crate) fn size(&self) -> Option<usize> {
        (!self.0.is_empty()).then_some(self.0.len())
    }

    /// The strict ones among a tuple's parts.
    pub(crate) fn among<T>(
        &self,
        parts: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = (T, &StrictParts)> {
        parts.into_iter().zip(&self.0).filter_map(|(part, own)| Some((part, own.as_ref()?)))
    }

    /// What either evaluates.
    pub(crate) fn union(&self, other: &StrictParts) -> StrictParts {
        if self.0.len() != other.0.len() {
            return if self.0.is_empty() { other } else { self }.clone();
        }
        let either = |pair: (&Option<StrictParts>, &Option<StrictParts>)| match pair {
            (Some(left), Some(right)) => Some(left.union(right)),
            (left, right) => left.as_ref().or(right.as_ref()).cloned(),
        };
        StrictParts(self.0.iter().zip(&other.0).map(either).collect())
    }
}
