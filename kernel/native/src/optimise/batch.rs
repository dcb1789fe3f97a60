//! Lets the maker of a lazy list run some steps ahead, for as long as it needs to evaluate nothing.
//!
//! The cells of such a run need no thunks, and lie side by side. Whatever reads them can run ahead in its
//! turn, so a tree of merges goes to each of its nodes once for many elements. How long a run may be is
//! up to the run-time (`runtime/leads.rs`), which is shown the thunk at the end of each.

use contractum_kernel::{Builtin, Origin};
use hashbrown::HashMap;

use super::speculate::or_else;
use super::tidy;
use crate::middle::{
    Atom, Backwards, Block, Exit, Function, FunctionId, Ids, Label, Module, Op, Rep, Site,
    Statement, Var,
};
use crate::runtime::MAX_PRODUCERS;

/// The largest function that gets a copy for running ahead.
const MAX_SIZE: usize = 160;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    if module.producers == MAX_PRODUCERS {
        return;
    }
    let (ahead, number) = (module.functions.next_idx(), module.producers);
    let function = &mut module.functions[id];
    let Some(origin) = origin_if_producer(&function.body, id) else { return };
    let producer = Producer { id, ahead, number };
    let copy = producer.running_ahead(function, origin);
    producer.attempt_rests(&mut function.body, None, &mut function.ids);
    module.functions.push(copy);
    tidy(module, id);
    tidy(module, ahead);
    module.producers += 1;
}

/// A function that calls no other, and on each path itself at most once, so that a run does not
/// branch. Such a call that is delayed is its *rest*.
#[derive(Clone, Copy)]
struct Producer {
    id: FunctionId,
    /// Its copy, which also takes the steps that are left, and returns a thunk where it cannot go on.
    ahead: FunctionId,
    number: usize,
}

impl Producer {
    fn running_ahead(self, function: &Function, origin: Origin) -> Function {
        let Function { name, mut parameters, mut body, mut ids, .. } = function.clone();
        let (steps, result) = (ids.var(Rep::Int), ids.var(Rep::Value));
        let arguments: Vec<_> = parameters.iter().map(|&var| var.into()).collect();
        let resumption =
            Block::returning(result, [Statement::bind(result, Op::Call(self.id), arguments)]);
        parameters.push(steps);
        self.attempt_rests(&mut body, Some(steps), &mut ids);
        let body = self.attempt(body, (origin, resumption), Some(steps), &mut ids);
        Function {
            result: Rep::Lazy,
            ..Function::new(name + ".ahead", function.role, parameters, body, ids)
        }
    }

    /// Without `steps`, each rest starts a run.
    fn attempt_rests(self, body: &mut Block, steps: Option<Var>, ids: &mut Ids) {
        body.rewrite_own_blocks(&mut |block| {
            let (mut after, statements) = Backwards::over(block.take());
            for statement in statements {
                match statement {
                    Statement::Delay(var, origin, rest) if is_rest(&rest, self.id) => {
                        let lazy = (origin, rest.refreshed(ids));
                        after.prepend_block(var, self.attempt(rest, lazy, steps, ids), ids);
                    }
                    _ => after.prepend(statement),
                }
            }
            *block = after.finish();
        });
    }

    /// A block that goes on with the run by way of `eager`, or else ends it with a thunk for `lazy`.
    fn attempt(
        self,
        mut eager: Block,
        (origin, lazy): (Origin, Block),
        steps: Option<Var>,
        ids: &mut Ids,
    ) -> Block {
        eager.rewrite_own_blocks(&mut |block| self.take_step(block, steps, ids));
        let thunk = ids.var(Rep::Lazy);
        let show = Statement::bind(ids.var(Rep::Lazy), Op::EndRun(self.number), [thunk.into()]);
        or_else(eager, Block::returning(thunk, [Statement::Delay(thunk, origin, lazy), show]), ids)
    }

    /// Makes a last call of the function one of its copy. With no step left, the block fails instead.
    fn take_step(self, block: &mut Block, steps: Option<Var>, ids: &mut Ids) {
        let Some(call) = block.tail_call(self.id) else { return };
        let (left, result) = (ids.var(Rep::Int), ids.var(Rep::Lazy));
        let arguments = [&call.arguments[..], &[left.into()]].concat();
        block.statements.pop();
        let steps = steps.unwrap_or_else(|| {
            let lead = ids.var(Rep::Int);
            block.statements.push(Statement::bind(lead, Op::StartRun(self.number), []));
            lead
        });
        let step = [
            Statement::bind(left, Op::Compute(Builtin::ISub), [steps.into(), Atom::Int(1)]),
            Statement::bind(result, Op::Call(self.ahead), arguments),
        ];
        block.exit =
            Exit::branch(steps, Block::returning(result, step), Exit::Fail(0, Site::NONE).into());
    }
}

/// Where one of its rests was written.
fn origin_if_producer(body: &Block, id: FunctionId) -> Option<Origin> {
    if body.size() > MAX_SIZE
        || !is_step(body, id)
        || most_calls(body, id, &mut HashMap::new()) != 1
    {
        return None;
    }
    body.own_blocks().into_iter().find_map(|block| rests(block, id).next())
}

/// Whether a block only computes, builds and forces, before it perhaps ends in a call of `id`.
fn is_step(block: &Block, id: FunctionId) -> bool {
    block.own_blocks().into_iter().all(|block| {
        block.statements.iter().flat_map(Statement::bindings).all(|binding| {
            binding.op.is_pure() || binding.op == Op::Force || Some(binding) == block.tail_call(id)
        })
    })
}

fn is_rest(delayed: &Block, id: FunctionId) -> bool {
    let recurs = |block: &Block| block.tail_call(id).is_some();
    is_step(delayed, id) && delayed.own_blocks().into_iter().any(recurs)
}

/// The origins of the rests among a block's own statements.
fn rests(block: &Block, id: FunctionId) -> impl Iterator<Item = Origin> {
    block.statements.iter().filter_map(move |statement| match statement {
        Statement::Delay(_, origin, delayed) if is_rest(delayed, id) => Some(*origin),
        _ => None,
    })
}

/// The most rests and tail calls on any one path. `joins` has that for each join point in scope.
fn most_calls(block: &Block, id: FunctionId, joins: &mut HashMap<Label, usize>) -> usize {
    for statement in &block.statements {
        if let Statement::Join(label, _, body) = statement {
            let most = most_calls(body, id, joins);
            joins.insert(*label, most);
        }
    }
    let later = match &block.exit {
        Exit::Jump(label, _) => joins[label],
        exit => exit.arms().map(|arm| most_calls(arm, id, joins)).max().unwrap_or(0),
    };
    rests(block, id).count() + usize::from(block.tail_call(id).is_some()) + later
}
