//! Worker and wrapper: numbers pass between functions and join points raw, in registers.
//!
//! The caller unboxes and the callee boxes again. The simplifier then cancels the pairs that meet.

use hashbrown::HashMap;
use index_vec::index_vec;

use super::flow::Flow;
use crate::middle::{
    Atom, Binding, Block, Exit, Function, Ids, Module, Op, PerFunction, Rep, Role, Statement, Var,
};

/// For each parameter, its raw form if it is to have one.
type Raw = Vec<Option<Rep>>;

pub(super) fn run(module: &mut Module, flow: &Flow) {
    let reachable = module.reachable().concat();
    let mut parameters: PerFunction<Raw> = index_vec![Vec::new(); module.functions.len()];
    let mut results = index_vec![None; module.functions.len()];
    for &id in reachable.iter().filter(|&&id| !matches!(module.functions[id].role, Role::Thunk(_)))
    {
        parameters[id] =
            module.functions[id].parameters.iter().map(|&var| flow.number(id, var)).collect();
        results[id] = flow.result_number(id);
    }
    // To unbox the result of a tail call would make it an ordinary one.
    let mut tail_callers = index_vec![Vec::new(); module.functions.len()];
    let mut boxed = Vec::new();
    for &id in &reachable {
        for tail in module.functions[id].body.own_blocks().into_iter().filter_map(Block::tail) {
            match tail.op {
                Op::Call(callee) if results[callee].is_some() => tail_callers[callee].push(id),
                Op::Call(_) | Op::Force => boxed.push(id),
                _ => {}
            }
        }
    }
    while let Some(id) = boxed.pop() {
        results[id] = None;
        boxed.append(&mut tail_callers[id]);
    }

    for id in reachable {
        let Function { parameters: own, result, body, ids, .. } = &mut module.functions[id];
        let mut joins: HashMap<_, Raw> = HashMap::new();
        body.for_each_block(&mut |block| {
            for statement in &block.statements {
                if let Statement::Join(label, parameters, _) = statement {
                    joins.insert(
                        *label,
                        parameters.iter().map(|&var| flow.number(id, var)).collect(),
                    );
                }
            }
        });
        body.rewrite_blocks(&mut |block| {
            for mut statement in std::mem::take(&mut block.statements) {
                let mut boxed = Vec::new();
                match &mut statement {
                    Statement::Let(Binding { var, op: Op::Call(callee), arguments }) => {
                        block.statements.extend(unbox(arguments, &parameters[*callee], ids));
                        boxed = rebox(std::slice::from_mut(var), &[results[*callee]], ids);
                    }
                    Statement::Join(label, parameters, body) => {
                        _ = body.statements.splice(0..0, rebox(parameters, &joins[&*label], ids))
                    }
                    _ => {}
                }
                block.statements.push(statement);
                block.statements.extend(boxed);
            }
            if let Exit::Jump(label, arguments) = &mut block.exit {
                block.statements.extend(unbox(arguments, &joins[&*label], ids));
            }
        });
        body.rewrite_own_blocks(&mut |block| {
            if let Exit::Return(atom) = &mut block.exit {
                block.statements.extend(unbox(std::slice::from_mut(atom), &[results[id]], ids));
            }
        });
        body.statements.splice(0..0, rebox(own, &parameters[id], ids));
        *result = results[id].unwrap_or(Rep::Value);
    }
}

/// Replaces words by raw numbers, and gives the statements that get those.
fn unbox(atoms: &mut [Atom], raw: &[Option<Rep>], ids: &mut Ids) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (atom, &rep) in atoms.iter_mut().zip(raw) {
        let Some(rep) = rep else { continue };
        let number = ids.var(rep);
        statements.push(Statement::bind(number, Op::Unbox(rep.box_tag()), [*atom]));
        *atom = number.into();
    }
    statements
}

/// Replaces variables by raw ones, and gives the statements that define the old from the new.
fn rebox(vars: &mut [Var], raw: &[Option<Rep>], ids: &mut Ids) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (var, &rep) in vars.iter_mut().zip(raw) {
        let Some(rep) = rep else { continue };
        let number = Var { site: var.site, ..ids.var(rep) };
        statements.push(Statement::bind(*var, Op::Box(rep.box_tag()), [number.into()]));
        *var = number;
    }
    statements
}
