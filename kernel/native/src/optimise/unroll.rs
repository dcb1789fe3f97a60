//! Inlines a small recursive function into itself, once.
//!
//! Half of its calls go, and with them those that would only have found the base case. If it recurses
//! through a thunk, as the maker of a lazy list does, it is inlined there, and all of those calls go.

use hashbrown::HashSet;

use super::{inline, tails, tidy};
use crate::Pass;
use crate::middle::{Block, FunctionId, Module, Op, Role, Statement};

/// The most that the copies may add to a function.
const MAX_GROWTH: usize = 90;
/// The largest function that is copied into its thunks.
const MAX_PRODUCER: usize = 40;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let body = &module.functions[id].body;
    // A tail call is a jump already, and a delayed call has a frame whatever is done here.
    let mut nested = HashSet::new();
    for block in body.own_blocks() {
        let calls = block.statements.iter().filter_map(Statement::binding);
        let calls = calls.filter(|call| call.op == Op::Call(id) && Some(*call) != block.tail());
        nested.extend(calls.map(|call| call.var));
    }
    let has_thunks = |block: &Block| {
        block.statements.iter().any(|statement| matches!(statement, Statement::Delay(..)))
    };
    if (1..=MAX_GROWTH).contains(&(nested.len() * body.size()))
        && !body.own_blocks().into_iter().any(has_thunks)
        && !(module.runs(Pass::Tails) && tails::applies(&module.functions[id], id))
    {
        inline::calls(module, id, |call| nested.contains(&call.var));
        tidy(module, id);
    }
}

/// Thunks must have been lifted, so that the copy suspends the very thunk that it is in.
pub(super) fn into_thunks(module: &mut Module, id: FunctionId) {
    let Role::Thunk(_) = module.functions[id].role else { return };
    let Some(call) = module.functions[id].body.tail().cloned() else { return };
    if let Op::Call(callee) = call.op
        && module.functions[callee].ids.count() <= 2 * MAX_PRODUCER
        && module.functions[callee].body.size() <= MAX_PRODUCER
        && module.references(callee).contains(&id)
    {
        inline::calls(module, id, |other| other.var == call.var);
        tidy(module, id);
    }
}
