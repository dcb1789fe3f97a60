//! The variables of the alternative that is being lowered.

use contractum_kernel::{Origin, Ref, Span};
use hashbrown::HashMap;

use super::Specialisation;
use super::value::Value;
use crate::ids::{FunctionId, VariableId};
use crate::ir::{Graph, Group};

/// The variables of one alternative.
pub(super) struct Frame<'a> {
    pub(super) function: FunctionId,
    /// Where all its nodes count as written, if not in its own text.
    pub(super) caller: Option<Origin>,
    pub(super) slots: HashMap<VariableId, Slot<'a>>,
    /// The call of the remaining alternatives.
    pub(super) fallback: Option<(Specialisation, Vec<Value>)>,
}

/// A local graph is built when it is first used, so that as much as possible is known about it.
pub(super) enum Slot<'a> {
    Waiting(&'a Graph),
    /// With the node that stands for it meanwhile, if it has turned out to be cyclic.
    Building(Option<Ref>),
    Ready(Value),
}

impl<'a> Frame<'a> {
    pub(super) fn new(function: FunctionId, caller: Option<Origin>) -> Self {
        Frame { function, caller, slots: HashMap::new(), fallback: None }
    }

    /// Each graph is built when one of its variables is first used.
    pub(super) fn wait_for(&mut self, group: &'a Group) {
        for graph in &group.graphs {
            for variable in graph.variables() {
                self.slots.insert(variable, Slot::Waiting(graph));
            }
        }
    }

    pub(super) fn bind(&mut self, variable: VariableId, value: Value) {
        self.slots.insert(variable, Slot::Ready(value));
    }

    pub(super) fn origin(&self, span: Span) -> Origin {
        self.caller.unwrap_or(span.origin())
    }
}
