//! Gives each delayed block a function of its own. Blocks that differ only in names share one.

use contractum_kernel::Origin;
use hashbrown::HashMap;

use crate::Unsupported;
use crate::middle::{
    Atom, Block, Function, FunctionId, Ids, Module, Op, Rep, Role, Statement, Var,
};

pub(super) fn run(module: &mut Module) -> Result<(), Unsupported> {
    let mut lifted: HashMap<(Vec<Rep>, Origin, Block), FunctionId> = HashMap::new();
    for id in module.reachable().concat() {
        module.poll()?;
        let mut body = module.functions[id].body.take();
        body.rewrite_blocks(&mut |block| {
            for statement in &mut block.statements {
                let Statement::Delay(var, origin, delayed) = statement else { continue };
                // Only a value that depends on itself is reported by where it was delayed.
                let origin = if module.has_cycles { *origin } else { Origin::default() };
                let captured = captured(delayed);
                let (parameters, ids) = canonicalise(&captured, delayed);
                let key = (parameters.iter().map(|var| var.rep).collect(), origin, delayed.take());
                let function = *lifted.entry(key).or_insert_with_key(|(.., body)| {
                    let name = format!("{}.{}", module.functions[id].name, module.functions.len());
                    module.functions.push(Function::new(
                        name,
                        Role::Thunk(origin),
                        parameters,
                        body.clone(),
                        ids,
                    ))
                });
                *statement = Statement::bind(
                    *var,
                    Op::Suspend(function),
                    captured.into_iter().map(Atom::from).collect::<Vec<_>>(),
                );
            }
        });
        module.functions[id].body = body;
    }
    Ok(())
}

/// The free variables in order of use, words ahead of raw numbers.
fn captured(block: &Block) -> Vec<Var> {
    let mut free = block.free_variables();
    let mut captured = Vec::new();
    block.for_each_use(&mut |var| captured.extend(free.remove(&var).then_some(var)));
    captured.sort_by_key(|var| !var.rep.is_word());
    captured
}

/// Numbers the variables of a block from zero, those that it captures first.
fn canonicalise(captured: &[Var], block: &mut Block) -> (Vec<Var>, Ids) {
    let mut ids = Ids::default();
    let mut new = HashMap::new();
    let mut renumber = |id| *new.entry(id).or_insert_with(|| ids.number());
    let parameters = captured.iter().map(|var| Var { id: renumber(var.id), ..*var }).collect();
    block.renumber(&mut renumber);
    (parameters, ids)
}
