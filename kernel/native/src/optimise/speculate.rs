//! Cheap eagerness: a thunk that is a few instructions long is run at once, needed or not.
//!
//! If it would force something, that is only peeked at, and the thunk is built after all when there
//! is no value yet. So a counter or a selection costs no thunk as long as its inputs are values,
//! and flow analysis often goes on to show that they always are.

use contractum_kernel::Origin;
use hashbrown::HashSet;

use super::tidy;
use crate::middle::{
    Backwards, Binding, Block, Exit, FunctionId, Ids, Label, Module, Op, Rep, Statement, Var,
};
use crate::word::Tag;

const MAX_SIZE: usize = 40;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let function = &mut module.functions[id];
    let hopeless = hopeless(&function.body);
    function.body.rewrite_blocks(&mut |block| {
        let (mut rest, statements) = Backwards::over(block.take());
        for statement in statements {
            match statement {
                Statement::Delay(var, origin, body) if !hopeless.contains(&var) => {
                    rest.prepend_block(
                        var,
                        attempt(origin, body, &mut function.ids),
                        &mut function.ids,
                    );
                }
                _ => rest.prepend(statement),
            }
        }
        *block = rest.finish();
    });
    tidy(module, id);
}

/// The thunks that are not cheap, and those that force one such.
fn hopeless(body: &Block) -> HashSet<Var> {
    let mut hopeless = HashSet::new();
    body.for_each_block(&mut |block| {
        for statement in &block.statements {
            // Inner thunks count in full towards the size, since they are copied.
            if let Statement::Delay(var, _, body) = statement
                && (body.size() > MAX_SIZE || !is_cheap(body, &hopeless))
            {
                hopeless.insert(*var);
            }
        }
    });
    hopeless
}

fn is_cheap(block: &Block, hopeless: &HashSet<Var>) -> bool {
    let is_quick = |binding: &Binding| match binding.op {
        Op::Force => binding.uses().all(|var| !hopeless.contains(&var)),
        op => op.is_pure(),
    };
    block.statements.iter().flat_map(Statement::bindings).all(is_quick)
        && block.own_children().all(|inner| is_cheap(inner, hopeless))
}

/// A block that returns the value of `body`, or else a thunk for it.
fn attempt(origin: Origin, body: Block, ids: &mut Ids) -> Block {
    let thunk = ids.var(Rep::Lazy);
    let delayed = Block::returning(thunk, [Statement::Delay(thunk, origin, body.refreshed(ids))]);
    or_else(body, delayed, ids)
}

/// A block that runs `eager`, and goes on with `otherwise` where that would evaluate a thunk or fail.
pub(super) fn or_else(mut eager: Block, otherwise: Block, ids: &mut Ids) -> Block {
    let slow_path = ids.label();
    eager.rewrite_own_blocks(&mut |block| guard(block, slow_path, ids));
    eager.statements.insert(0, Statement::Join(slow_path, Vec::new(), otherwise));
    eager
}

/// Makes a block take the slow path where it would evaluate a thunk or fail.
fn guard(block: &mut Block, slow_path: Label, ids: &mut Ids) {
    let slow_path = Exit::Jump(slow_path, Vec::new());
    if let Exit::Fail(..) = block.exit {
        block.exit = slow_path.clone();
    }
    let is_force =
        |statement: &Statement| matches!(statement, Statement::Let(Binding { op: Op::Force, .. }));
    while let Some(position) = block.statements.iter().rposition(is_force) {
        let mut statements = block.statements.split_off(position);
        let force = &mut statements[0].bindings_mut()[0];
        let peeked: Var = ids.var(Rep::Lazy);
        block.statements.push(Statement::bind(
            peeked,
            Op::Peek,
            std::mem::replace(&mut force.arguments, vec![peeked.into()]),
        ));
        force.op = Op::Copy;
        let rest =
            Block { statements, exit: std::mem::replace(&mut block.exit, Exit::UNREACHABLE) };
        block.exit = Exit::Switch(
            peeked.into(),
            vec![(Tag::THUNK.key(), slow_path.clone().into())],
            Some(Box::new(rest)),
        );
    }
}
