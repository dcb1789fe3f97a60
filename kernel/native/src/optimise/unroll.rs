//! Inlines a small recursive function into itself, once.
//!
//! Half of its calls go, and with them those that would only have found the base case.

use hashbrown::HashSet;

use super::{inline, tidy};
use crate::middle::{Block, Module, Op, Statement};

/// The most that the copies may add to a function.
const MAX_GROWTH: usize = 90;

pub(super) fn run(module: &mut Module) {
    for id in module.reachable().concat() {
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
        {
            inline::calls(module, id, |call| nested.contains(&call.var));
            tidy(module, id);
        }
    }
}
