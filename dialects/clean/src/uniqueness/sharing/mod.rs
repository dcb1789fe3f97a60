//! Sharing analysis: which mentions of a variable are not the only way to what they name.
//!
//! A variable that a pattern binds is a *location* inside the value that was matched. Two mentions
//! conflict if one location lies within the other, unless they are in different branches or one is
//! over before the other starts. A local graph's own mentions count where the graph is used.

mod locations;
mod uses;
mod walk;

use contractum_kernel::Span;
use hashbrown::HashMap;

use crate::ids::{ConstructorId, UseId, VariableId};

/// A variable, where it is named or where a local function that captures it is.
pub(super) type Mention = (UseId, VariableId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Field(ConstructorId, usize),
    Component(usize),
    Head,
    Tail,
    AnyElement,
}

/// A part of what is mentioned, and another mention that reaches it.
#[derive(Clone)]
pub(super) struct Conflict {
    pub(super) path: Vec<Step>,
    pub(super) other: Span,
}

#[derive(Default)]
pub(super) struct Sharing(HashMap<Mention, Vec<Conflict>>);

impl Sharing {
    pub(super) fn conflicts(&self, mention: Mention) -> &[Conflict] {
        self.0.get(&mention).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, mention: Mention, path: &[Step], other: Span) {
        let known = self.0.entry(mention).or_default();
        if known.iter().all(|conflict| !path.starts_with(&conflict.path)) {
            known.push(Conflict { path: path.to_vec(), other });
        }
    }

    fn is_wholly_shared(&self, mention: Mention) -> bool {
        self.conflicts(mention).iter().any(|conflict| conflict.path.is_empty())
    }
}
