//! Takes out of a loop what follows it, if that starts on a thunk which the loop has only carried along.
//!
//! A fold that has been fused with `++` runs over the front, and ends by folding the back. Once that end
//! is in the caller, it can be fused with whatever makes the back: `fold (fold start front) back`.

use hashbrown::{HashMap, HashSet};

use super::Specialiser;
use crate::middle::{Atom, Binding, Block, Exit, Function, FunctionId, Op, Rep, Statement, Var};
use crate::optimise::effects::Site;

/// The last statements of a loop.
struct Sequel {
    /// All that they need of its rounds.
    state: Var,
    block: Block,
}

impl Specialiser<'_> {
    /// Leaves a function only a call of its loop, which will have these parts, and the sequel. Says
    /// whether it could.
    pub(super) fn split_off_loop(&mut self, id: FunctionId, parts: Vec<FunctionId>) -> bool {
        let (inner, function) = (self.module.functions.next_idx(), &self.module.functions[id]);
        let Some(constant) = constant_parameters(function, id) else { return false };
        let mut rounds = Function { parts, result: Rep::Value, ..function.clone() };
        let Some(Sequel { state, mut block }) = take_sequel(&mut rounds.body, id, &constant) else {
            return false;
        };
        let kept = drop_unused(&mut rounds, id, inner, &constant);
        let arguments = Vec::from_iter(rounds.parameters.iter().copied().map(Atom::from));
        block.statements.insert(0, Statement::bind(state, Op::Call(inner), arguments));

        self.module.functions[id].body = block;
        self.module.functions.push(rounds);
        self.effects.add_function(
            self.module,
            inner,
            kept.iter().map(|&at| Site::Parameter(id, at)),
        );
        self.settle(inner);
        self.settle(id);
        true
    }
}

/// If a function calls itself, and only in tail position: the parameters that it always passes on.
fn constant_parameters(function: &Function, id: FunctionId) -> Option<HashSet<Var>> {
    let (mut constant, mut calls) = (HashSet::from_iter(function.parameters.iter().copied()), 0);
    function.body.for_each_binding(&mut |call| calls += usize::from(call.op == Op::Call(id)));
    let blocks = function.body.own_blocks();
    let rounds = Vec::from_iter(blocks.into_iter().filter_map(|block| block.tail_call(id)));
    for var in rounds.iter().flat_map(|call| function.changed_by(call)) {
        constant.remove(&var);
    }
    (calls > 0 && calls == rounds.len()).then_some(constant)
}

/// Makes a loop return its state instead, if all its ends have the same sequel.
fn take_sequel(body: &mut Block, id: FunctionId, constant: &HashSet<Var>) -> Option<Sequel> {
    let mut sequels = Vec::new();
    body.rewrite_own_blocks(&mut |block| {
        if matches!(block.exit, Exit::Return(_)) && block.tail_call(id).is_none() {
            sequels.push(Sequel::cut(block, constant));
        }
    });
    let last = sequels.pop()??;
    let form = last.form(constant);
    sequels.into_iter().all(|own| own.is_some_and(|own| own.form(constant) == form)).then_some(last)
}

/// Lets a copy of the function `id` call itself, without the constants that it only passes on. Gives
/// the positions of the other parameters.
fn drop_unused(
    copy: &mut Function,
    id: FunctionId,
    itself: FunctionId,
    constant: &HashSet<Var>,
) -> Vec<usize> {
    let (uses, mut calls) = (copy.use_counts(), 0);
    copy.body.for_each_binding(&mut |call| calls += u32::from(call.op == Op::Call(id)));
    let is_needed = |var: Var| !constant.contains(&var) || uses[var.index()] > calls;
    let kept =
        Vec::from_iter((0..copy.parameters.len()).filter(|&at| is_needed(copy.parameters[at])));
    copy.body.rewrite_own_blocks(&mut |block| {
        let bindings = block.statements.iter_mut().flat_map(Statement::bindings_mut);
        for call in bindings.filter(|call| call.op == Op::Call(id)) {
            call.op = Op::Call(itself);
            call.arguments = kept.iter().map(|&at| call.arguments[at]).collect();
        }
    });
    copy.arguments = kept.iter().map(|&at| copy.argument(at)).collect();
    copy.parameters = kept.iter().map(|&at| copy.parameters[at]).collect();
    kept
}

impl Sequel {
    /// The statements of a block from where it forces a constant, if they end in a call and need just
    /// one value besides. The block returns that.
    fn cut(end: &mut Block, constant: &HashSet<Var>) -> Option<Sequel> {
        let forces =
            |own: &Binding| own.op == Op::Force && own.uses().all(|var| constant.contains(&var));
        let first = end.statements.iter().position(|own| own.binding().is_some_and(forces))?;
        end.tail().filter(|tail| matches!(tail.op, Op::Call(_)) && end.joins().next().is_none())?;
        let block = Block { statements: end.statements.split_off(first), exit: end.exit.clone() };
        let mut others = block.free_variables().into_iter().filter(|var| !constant.contains(var));
        let state =
            others.next().filter(|state| state.rep == Rep::Value && others.next().is_none())?;
        end.exit = Exit::Return(state.into());
        Some(Sequel { state, block })
    }

    /// The same for any two that differ only in the names of their own variables.
    fn form(&self, constant: &HashSet<Var>) -> Block {
        let mut numbers: HashMap<u32, u32> = constant.iter().map(|var| (var.id, var.id)).collect();
        let mut block = self.block.clone();
        block.renumber(&mut |id| {
            let next = u32::MAX - numbers.len() as u32;
            *numbers.entry(id).or_insert(next)
        });
        block
    }
}
