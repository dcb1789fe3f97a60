//! Computes before a loop the numbers that are the same in every round.
//!
//! The function keeps those statements, and calls a copy of itself that takes their results too.

use contractum_kernel::Builtin;
use hashbrown::HashSet;

use super::tidy;
use crate::middle::{Atom, Binding, Block, Exit, Function, FunctionId, Module, Op, Statement, Var};

/// Beyond this, reading a parameter from the stack costs what computing it did.
const MAX_PARAMETERS: usize = 8;

pub(super) fn run(module: &mut Module) {
    for id in module.reachable().concat() {
        let invariants = invariants(&module.functions[id], id);
        if !invariants.is_empty() {
            let inner = module.functions.len();
            let copy = split(&mut module.functions[id], id, inner, invariants);
            module.functions.push(copy);
            tidy(module, id);
            tidy(module, inner);
        }
    }
}

/// The bindings that can go before the loop, each after those that it uses.
fn invariants(function: &Function, id: FunctionId) -> Vec<Binding> {
    let blocks = function.body.own_blocks();
    let mut same: HashSet<Var> = function.parameters.iter().copied().collect();
    let mut is_loop = false;
    for block in &blocks {
        for call in block.statements.iter().filter_map(Statement::binding) {
            match call.op {
                // More parameters would be more to save and restore.
                Op::Call(_) if Some(call) != block.tail() => {
                    return Vec::new();
                }
                Op::Call(callee) if callee == id => {
                    is_loop = true;
                    let pairs = function.parameters.iter().zip(&call.arguments);
                    pairs
                        .filter(|(own, next)| next.var() != Some(**own))
                        .for_each(|(own, _)| _ = same.remove(own));
                }
                _ => {}
            }
        }
        // A word that is tested may be fit to read only after the test.
        if let Exit::Switch(Atom::Var(tested), ..) = block.exit
            && tested.rep.is_word()
        {
            same.remove(&tested);
        }
    }

    let mut found = Vec::new();
    for block in blocks.into_iter().filter(|block| is_loop && leads_round(block, id)) {
        for binding in block.statements.iter().filter_map(Statement::binding) {
            // A branch costs no more with its comparison than without.
            let is_tested = block.exit.atoms() == [binding.var.into()];
            let is_safe = match binding.op {
                Op::Compute(Builtin::IDiv | Builtin::IMod) => {
                    matches!(binding.arguments[1], Atom::Int(1..))
                }
                op => matches!(op, Op::Compute(_) | Op::Length),
            };
            if is_safe
                && !is_tested
                && binding.uses().all(|var| same.contains(&var))
                && function.parameters.len() + found.len() < MAX_PARAMETERS
            {
                same.insert(binding.var);
                found.push(binding.clone());
            }
        }
    }
    found
}

/// Whether a block may go on to the next round.
fn leads_round(block: &Block, id: FunctionId) -> bool {
    block.own_blocks().into_iter().any(|inner| {
        matches!(inner.exit, Exit::Jump(..))
            || inner.tail().is_some_and(|call| call.op == Op::Call(id))
    })
}

/// Gives the loop, which is to have the id `inner`.
fn split(
    function: &mut Function,
    id: FunctionId,
    inner: FunctionId,
    invariants: Vec<Binding>,
) -> Function {
    let added: Vec<Var> = invariants.iter().map(|binding| binding.var).collect();
    let mut copy = function.clone();
    copy.parameters.extend(&added);
    copy.body.rewrite_own_blocks(&mut |block| {
        block.statements.retain(|statement| statement.defines().all(|var| !added.contains(&var)));
        if let (true, Some(Statement::Let(call))) =
            (block.tail().is_some_and(|call| call.op == Op::Call(id)), block.statements.last_mut())
        {
            call.op = Op::Call(inner);
            call.arguments.extend(added.iter().copied().map(Atom::from));
        }
    });

    let result = function.ids.var(function.result);
    let arguments: Vec<Atom> = copy.parameters.iter().copied().map(Atom::from).collect();
    let call = Statement::bind(result, Op::Call(inner), arguments);
    let statements = invariants.into_iter().map(Statement::Let).chain([call]).collect();
    function.body = Block { statements, exit: Exit::Return(result.into()) };
    copy
}
