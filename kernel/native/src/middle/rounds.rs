//! Finds the innermost loop of a function that counts.

use contractum_kernel::Builtin::{IAdd, ISub};
use hashbrown::HashSet;

use super::{Atom, Binding, Block, Function, FunctionId, Op, Var};

/// Tail calls of a function to itself that all add the same odd step to one parameter.
pub(crate) struct Rounds {
    /// The position of that parameter.
    pub(crate) counter: usize,
    calls: HashSet<Var>,
}

impl Rounds {
    /// Of several counters, the innermost is the one whose rounds leave most else as it is.
    pub(crate) fn of(function: &Function, id: FunctionId) -> Option<Rounds> {
        let tails = function.body.own_blocks().into_iter().filter_map(Block::tail);
        let calls: Vec<&Binding> = tails.filter(|call| call.op == Op::Call(id)).collect();
        if calls.is_empty() {
            return None;
        }
        let definitions = function.body.definitions();
        let step = |call: &Binding, counter: usize| {
            let sum = definitions.get(&call.arguments[counter].var()?)?.binding()?;
            match (sum.op, &sum.arguments[..]) {
                (Op::Compute(IAdd | ISub), &[Atom::Var(old), Atom::Int(step)]) => {
                    (old == function.parameters[counter] && step % 2 != 0).then_some((sum.op, step))
                }
                _ => None,
            }
        };
        let kept = |call: &Binding| call.arguments.len() - function.changed_by(call).count();
        let counted_by = |counter: usize| {
            let first = calls.iter().find_map(|call| step(call, counter))?;
            let alike = calls.iter().filter(|call| step(call, counter) == Some(first));
            let score: usize = alike.clone().map(|call| 1 + kept(call)).sum();
            Some((score, Rounds { counter, calls: alike.map(|call| call.var).collect() }))
        };
        (0..function.parameters.len())
            .filter_map(counted_by)
            .max_by_key(|pair| pair.0)
            .map(|pair| pair.1)
    }

    pub(crate) fn contains(&self, call: &Binding) -> bool {
        self.calls.contains(&call.var)
    }

    /// Whether one of them is within a block.
    pub(crate) fn are_in(&self, block: &Block) -> bool {
        block.own_blocks().into_iter().filter_map(Block::tail).any(|call| self.contains(call))
    }
}
