//! The marks of strictness inside a tuple type, as in `(!Int, !(Int, !Int))`.

use crate::syntax::{Special, Type, TypeKind};

/// For each part of a tuple, whether it is evaluated with the tuple, and then which of its own parts
/// are. It is empty if none is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StrictParts(Vec<Option<StrictParts>>);

impl StrictParts {
    /// Of a type whose value is evaluated, as a function's result is.
    pub(crate) fn of_evaluated(written: &Type) -> StrictParts {
        let TypeKind::Apply(head, parts) = &written.kind else { return StrictParts::default() };
        match head.kind {
            _ if parts.is_empty() => StrictParts::of_evaluated(head),
            TypeKind::Special(Special::Tuple(size))
                if size == parts.len() && parts.iter().any(|part| part.is_strict) =>
            {
                StrictParts(
                    parts.iter().map(|part| part.is_strict.then(|| Self::of(part))).collect(),
                )
            }
            _ => StrictParts::default(),
        }
    }

    /// Of an argument or a field. The marks inside count only if it has one itself.
    pub(crate) fn of(written: &Type) -> StrictParts {
        if written.is_strict { StrictParts::of_evaluated(written) } else { StrictParts::default() }
    }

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
