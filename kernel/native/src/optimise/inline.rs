//! Replaces calls of small functions, and of those called once, by their bodies.

use hashbrown::HashSet;
use index_vec::index_vec;

use super::tidy;
use crate::Unsupported;
use crate::budget::LARGE_FUNCTION;
use crate::middle::{
    Atom, Backwards, Binding, Block, Exit, Function, FunctionId, Ids, Module, Op, PerFunction,
    Role, Site, Sites, Statement, Var,
};
use crate::word::Tag;

/// The largest function that is copied out of a cycle of functions, and the largest other one.
const WRAPPER: usize = 4;
const SMALL: usize = 40;
/// The largest function that moves into its only caller.
const MOVABLE: usize = 400;

pub(super) fn run(module: &mut Module) -> Result<(), Unsupported> {
    let groups = module.reachable();
    let mut uses = index_vec![0_usize; module.functions.len()];
    let mut cycle = index_vec![None; module.functions.len()];
    for (index, group) in groups.iter().enumerate() {
        for &caller in group {
            for callee in module.references(caller) {
                uses[callee] += 1;
            }
            cycle[caller] = (group.len() > 1).then_some(index);
        }
    }
    let order = callees_first(module, &groups, &uses);
    let is_builtin: PerFunction<bool> =
        module.functions.iter().map(|function| function.role == Role::Builtin).collect();

    // Callees come first, so each is inlined in its final form. Round a cycle of functions, the
    // last ends up calling itself, and stays.
    let mut sizes: PerFunction<Option<usize>> = index_vec![None; module.functions.len()];
    for caller in order {
        module.poll()?;
        let mut size = module.functions[caller].body.size();
        let is_plain = module.functions[caller].is_plain;
        calls(module, caller, |call| {
            let callee = call.callee();
            let Some(added) = sizes[callee] else { return false };
            let limit = match uses[callee] {
                1 => MOVABLE,
                // A copy of the first round of a loop would hide the loop from the specialiser.
                _ if cycle[callee].is_some() && cycle[callee] != cycle[caller] => WRAPPER,
                _ => SMALL,
            };
            let fits = added <= limit && size < LARGE_FUNCTION;
            let is_wanted = !is_plain && (fits || is_builtin[callee]);
            size += if is_wanted { added } else { 0 };
            is_wanted
        });
        tidy(module, caller);
        if !module.references(caller).contains(&caller) {
            sizes[caller] = Some(module.functions[caller].body.size());
        }
    }
    Ok(())
}

/// Each group is ordered by a search from its most used function, which so comes last.
fn callees_first(
    module: &Module,
    groups: &[Vec<FunctionId>],
    uses: &PerFunction<usize>,
) -> Vec<FunctionId> {
    let mut is_seen = index_vec![false; module.functions.len()];
    let mut order = Vec::new();
    for &root in groups.iter().filter_map(|group| group.iter().max_by_key(|&&id| uses[id])) {
        is_seen[root] = true;
        let mut path = vec![(root, module.references(root))];
        while let Some((caller, callees)) = path.last_mut() {
            match callees.pop() {
                Some(callee) if is_seen[callee] => {}
                Some(callee) => {
                    is_seen[callee] = true;
                    path.push((callee, module.references(callee)));
                }
                None => {
                    order.push(*caller);
                    path.pop();
                }
            }
        }
    }
    order
}

/// Inlines the calls in one function that are `wanted`. It may be calling itself.
pub(super) fn calls(module: &mut Module, id: FunctionId, mut wanted: impl FnMut(&Binding) -> bool) {
    let function = &module.functions[id];
    let (mut chosen, mut inlines_itself) = (HashSet::new(), false);
    function.body.for_each_binding(&mut |binding| {
        if matches!(binding.op, Op::Call(_)) && wanted(binding) {
            chosen.insert(binding.var);
            inlines_itself |= binding.callee() == id;
        }
    });
    if chosen.is_empty() {
        return;
    }
    let Function { body, ids, .. } = &mut module.functions[id];
    let (mut body, mut ids) = (if inlines_itself { body.clone() } else { body.take() }, *ids);
    let built = body.constructors();
    let tag = |atom: &Atom| match *atom {
        Atom::Word(word) => Some(word.tag()),
        _ => Some(built.get(&atom.var()?)?.0),
    };
    body.rewrite_blocks(&mut |block| {
        let mut calls = block.statements.iter().filter_map(Statement::binding);
        if !calls.any(|call| matches!(call.op, Op::Call(_)) && chosen.contains(&call.var)) {
            return;
        }
        let (mut rest, statements) = Backwards::over(block.take());
        for statement in statements {
            match statement {
                Statement::Let(call) if chosen.contains(&call.var) => {
                    let tags: Vec<_> = call.arguments.iter().map(tag).collect();
                    expand(
                        &module.functions[call.callee()],
                        &call,
                        &tags,
                        &mut rest,
                        &mut ids,
                        &mut module.sites,
                    );
                }
                _ => rest.prepend(statement),
            }
        }
        *block = rest.finish();
    });
    (module.functions[id].body, module.functions[id].ids) = (body, ids);
}

fn expand(
    callee: &Function,
    call: &Binding,
    tags: &[Option<Tag>],
    rest: &mut Backwards,
    ids: &mut Ids,
    sites: &mut Sites,
) {
    let offset = ids.0;
    ids.0 += callee.ids.0;
    let mut body = callee.body_knowing(tags);
    body.renumber(&mut |id| id + offset);
    if call.var.site != Site::NONE {
        move_to(&mut body, call.var.site, sites);
    }
    rest.prepend_block(call.var, body, ids);
    for (parameter, &argument) in callee.parameters.iter().zip(&call.arguments) {
        rest.prepend(Statement::bind(
            Var { id: parameter.id + offset, ..*parameter },
            Op::Copy,
            [argument],
        ));
    }
}

/// Notes that a body now stands at a call. A backtrace meets only what calls or fails.
fn move_to(body: &mut Block, call: Site, sites: &mut Sites) {
    body.rewrite_blocks(&mut |block| {
        for Binding { var, op, .. } in block.statements.iter_mut().flat_map(Statement::bindings_mut)
        {
            var.site = if sites.profiles || !op.is_pure() {
                sites.within(var.site, call)
            } else {
                Site::NONE
            };
        }
        if let Exit::Fail(_, site) = &mut block.exit {
            *site = sites.within(*site, call);
        }
    });
}
