//! Replaces calls of small functions, and of those called once, by their bodies.

use super::tidy;
use crate::middle::{
    Backwards, Binding, Function, FunctionId, Ids, Module, Op, Role, Statement, Var,
};

const SMALL: usize = 40;
/// The largest function that moves into its only caller.
const MOVABLE: usize = 400;
/// A function of this size takes in no more but builtins.
const FULL: usize = 1500;

pub(super) fn run(module: &mut Module) {
    let order = module.reachable().concat();
    let mut calls = vec![0_usize; module.functions.len()];
    order
        .iter()
        .flat_map(|&caller| module.references(caller))
        .for_each(|callee| calls[callee] += 1);

    // Callees come first, so each is inlined in its final form. Round a cycle of functions, the
    // last to be reached ends up calling itself, and stays.
    let mut sizes: Vec<Option<usize>> = vec![None; module.functions.len()];
    for caller in order {
        let mut body = module.functions[caller].body.take();
        let mut ids = module.functions[caller].ids;
        let mut size = body.size();
        let mut wanted = |callee: FunctionId| {
            let Some(added) = sizes[callee] else { return false };
            let fits = added <= if calls[callee] == 1 { MOVABLE } else { SMALL } && size < FULL;
            let is_wanted = fits || module.functions[callee].role == Role::Builtin;
            size += if is_wanted { added } else { 0 };
            is_wanted
        };
        body.rewrite_blocks(&mut |block| {
            let (mut rest, statements) = Backwards::over(block.take());
            for statement in statements {
                match statement {
                    Statement::Let(call @ Binding { op: Op::Call(callee), .. })
                        if wanted(callee) =>
                    {
                        expand(&module.functions[callee], &call, &mut rest, &mut ids);
                    }
                    _ => rest.prepend(statement),
                }
            }
            *block = rest.finish();
        });
        (module.functions[caller].body, module.functions[caller].ids) = (body, ids);
        tidy(module, caller);
        if !module.references(caller).contains(&caller) {
            sizes[caller] = Some(module.functions[caller].body.size());
        }
    }
}

fn expand(callee: &Function, call: &Binding, rest: &mut Backwards, ids: &mut Ids) {
    let offset = ids.0;
    ids.0 += callee.ids.0;
    let mut body = callee.body.clone();
    body.renumber(&mut |id| id + offset);
    rest.prepend_block(call.var, body, ids);
    for (parameter, &argument) in callee.parameters.iter().zip(&call.arguments) {
        rest.prepend(Statement::bind(
            Var { id: parameter.id + offset, ..*parameter },
            Op::Copy,
            [argument],
        ));
    }
}
