//! What an expression that is being generated may use, and what it should.

use crate::effects::{Type, Variable};

pub(super) type Typed = (Variable, Type);

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) shared: Vec<Typed>,
    /// Those of them that have yet to be used. Only what is needed on every path is evaluated early.
    pub(super) unused: Vec<Typed>,
    /// Each is a unique value, and then the local graphs that would use it up. A path may use one of
    /// those, and may look at the first before it does.
    pub(super) owned: Vec<Vec<Typed>>,
    /// The arrays that may be read, since this is over before they are used.
    pub(super) readable: Vec<Typed>,
    pub(super) recursion: Recursion,
}

/// A recursive function counts its first parameter down.
#[derive(Clone, Copy, Default)]
pub(super) enum Recursion {
    #[default]
    None,
    Untested(Variable),
    Allowed(Variable),
}

impl Scope {
    pub(super) fn with(mut self, variable: Variable, ty: &Type) -> Scope {
        let typed = (variable, ty.clone());
        if ty.is_unique() {
            self.owned.push(vec![typed]);
        } else {
            self.shared.push(typed.clone());
            self.unused.push(typed);
        }
        self
    }

    /// What any number of expressions may use.
    pub(super) fn common(&self) -> Scope {
        Scope { shared: self.shared.clone(), readable: self.readable.clone(), ..Scope::default() }
    }

    /// What an expression may use that is over before the rest starts.
    pub(super) fn observing(&self) -> Scope {
        let mut scope = self.common();
        let arrays = self.owned.iter().map(|group| &group[0]);
        scope.readable.extend(arrays.filter(|(_, ty)| matches!(ty, Type::Array(_))).cloned());
        scope
    }
}
