//! Computes before a loop the numbers that are the same in every round.
//!
//! The function keeps those statements, and calls a copy of itself that takes their results too.

use contractum_kernel::Builtin;
use hashbrown::HashSet;

use super::tidy;
use crate::middle::{
    Atom, Binding, Block, Exit, Function, FunctionId, Module, Op, Rounds, Statement, Var,
};

/// Beyond this, reading a parameter from the stack costs what computing it did.
const MAX_PARAMETERS: usize = 10;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let Some(rounds) = Rounds::of(&module.functions[id], id) else { return };
    let invariants = invariants(&module.functions[id], &rounds);
    if !invariants.is_empty() {
        let inner = module.functions.next_idx();
        let copy = split(&mut module.functions[id], &rounds, inner, invariants);
        module.functions.push(copy);
        tidy(module, id);
        tidy(module, inner);
    }
}

/// The bindings that can go before the loop, each after those that it uses.
fn invariants(function: &Function, rounds: &Rounds) -> Vec<Binding> {
    let mut blocks = function.body.own_blocks();
    let mut same: HashSet<Var> = function.parameters.iter().copied().collect();
    for block in &blocks {
        // A word that is tested may be fit to read only after the test.
        if let Exit::Switch(Atom::Var(tested), ..) = block.exit
            && tested.rep.is_word()
        {
            same.remove(&tested);
        }
        if let Some(call) = block.tail().filter(|call| rounds.contains(call)) {
            for own in function.changed_by(call) {
                same.remove(&own);
            }
        }
    }

    blocks.retain(|block| rounds.are_in(block));
    let mut found = Vec::new();
    for block in blocks {
        for binding in block.statements.iter().filter_map(Statement::binding) {
            let is_safe = match binding.op {
                // More parameters would be more to save and restore.
                Op::Call(_) if !rounds.contains(binding) => return Vec::new(),
                Op::Compute(Builtin::IDiv | Builtin::IMod) => {
                    matches!(binding.arguments[1], Atom::Int(1..))
                }
                op => matches!(op, Op::Compute(_) | Op::Length),
            };
            // A branch costs no more with its comparison than without.
            let is_tested = block.exit.atoms() == [binding.var.into()];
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

/// Gives the loop, which is to have the id `inner`.
fn split(
    function: &mut Function,
    rounds: &Rounds,
    inner: FunctionId,
    invariants: Vec<Binding>,
) -> Function {
    let added: Vec<Var> = invariants.iter().map(|binding| binding.var).collect();
    let mut copy = function.clone();
    copy.parameters.extend(&added);
    copy.body.rewrite_own_blocks(&mut |block| {
        block.statements.retain(|statement| statement.defines().all(|var| !added.contains(&var)));
        if let Some(Statement::Let(call)) = block.statements.last_mut()
            && rounds.contains(call)
        {
            call.op = Op::Call(inner);
            call.arguments.extend(added.iter().copied().map(Atom::from));
        }
    });

    let result = function.ids.var(function.result);
    let arguments: Vec<Atom> = copy.parameters.iter().copied().map(Atom::from).collect();
    let call = Statement::bind(result, Op::Call(inner), arguments);
    let statements: Vec<_> = invariants.into_iter().map(Statement::Let).chain([call]).collect();
    function.body = Block::returning(result, statements);
    copy
}
