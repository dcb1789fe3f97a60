//! The Dactl functions that relations become.

use contractum_kernel::Span;

use super::tree::{Tree, flat};

/// A symbol whose nodes hold some context, and then the arguments of a goal.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) symbol: String,
    /// Of `result`, `k` and `m`: the stateholder, the kill signal and the metacall.
    pub(super) context: Vec<&'static str>,
    pub(super) module: usize,
    pub(super) arity: usize,
    pub(super) span: Span,
}

/// What a process comes to when nobody will ask why.
pub(super) fn given_up() -> Tree {
    flat("FAIL", &["STOP"])
}

/// Where the body of a clause goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// It takes the place of the goal.
    Root,
    /// Into the stateholder, if no rival has got there first.
    Stateholder,
}
