//! Lets a loop that counts look for an interrupt only now and then, which costs one instruction.

use contractum_kernel::Builtin;
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use hashbrown::HashMap;

use super::writer::Writer;
use crate::middle::{Atom, Binding, Block, Function, FunctionId, Op, Var};

/// A power of two, so that a counter with an odd step passes a multiple once in so many rounds.
const INTERVAL: i64 = 1 << 12;

/// The tail calls of a function to itself that add one same odd step to one same parameter, each
/// with the position of that.
pub(super) fn counting_calls(function: &Function, id: FunctionId) -> HashMap<Var, usize> {
    let tails = function.body.own_blocks().into_iter().filter_map(Block::tail);
    let calls: Vec<&Binding> = tails.filter(|call| call.op == Op::Call(id)).collect();
    if calls.is_empty() {
        return HashMap::new();
    }
    let definitions = function.body.definitions();
    let step = |call: &Binding, position: usize| {
        let sum = definitions.get(&call.arguments[position].var()?)?.binding()?;
        match (sum.op, &sum.arguments[..]) {
            (
                Op::Compute(builtin @ (Builtin::IAdd | Builtin::ISub)),
                &[Atom::Var(old), Atom::Int(step)],
            ) => (old == function.parameters[position] && step % 2 != 0).then_some((builtin, step)),
            _ => None,
        }
    };
    let counted_by = |position: usize| -> HashMap<Var, usize> {
        let first = calls.iter().find_map(|call| step(call, position));
        let alike = calls.iter().filter(|call| first.is_some() && step(call, position) == first);
        alike.map(|call| (call.var, position)).collect()
    };
    (0..function.parameters.len()).map(counted_by).max_by_key(HashMap::len).unwrap_or_default()
}

impl Writer<'_> {
    pub(super) fn check_stack_by(&mut self, counter: Value) {
        let phase = self.and(counter, INTERVAL - 1);
        let is_due = self.compare(IntCC::Equal, phase, 0);
        self.rarely(is_due, |writer, next| {
            writer.check_stack();
            writer.make_cold();
            writer.jump(next, &[]);
        });
    }
}
