//! The optimiser: small passes over the middle language, and the order in which they run.

mod batch;
mod bulk;
mod effects;
mod facts;
mod flow;
mod heads;
mod hoist;
mod inline;
mod lift;
mod simplify;
mod sink;
mod specialise;
mod speculate;
mod spread;
mod strictness;
mod thread;
mod unbox;
mod unroll;

use contractum_kernel::Builtin;

use crate::Pass;
use crate::middle::{FunctionId, Module};

/// How often a function is simplified in a row, if each time leaves more to do.
const MAX_ROUNDS: usize = 6;
/// How often the program is specialised, if each time finds something.
const MAX_SPECIALISATIONS: usize = 2;

pub(crate) fn optimise(module: &mut Module) {
    let closures = specialise::closure_tags(module);
    // Much of what has been lowered is never reached, and is not worth copying about.
    if module.runs(Pass::Flow) {
        flow::prune(module);
    }
    clarify(module);
    clarify(module);
    for _ in 0..MAX_SPECIALISATIONS {
        if !specialise::run(module, &closures) {
            break;
        }
        clarify(module);
    }
    // A write that waited for a read can follow it, now that the read is in place.
    if module.applications.iter().any(|pair| pair.0 == Builtin::VGet) {
        apply(module, Pass::Strictness, strictness::run);
    }
    if !module.counts {
        apply(module, Pass::Speculate, speculate::run);
    }
    apply(module, Pass::Flow, |module| {
        let flow = flow::prune(module);
        if module.runs(Pass::Unbox) {
            unbox::run(module, &flow);
        }
    });
    if module.runs(Pass::Bulk) {
        bulk::run(module);
    }
    if module.runs(Pass::Hoist) {
        hoist::run(module);
    }
    if module.runs(Pass::Unroll) {
        unroll::run(module);
    }
    if module.runs(Pass::Batch) && !module.counts && !module.identity_matters {
        batch::run(module);
    }
}

/// Leaves no delayed blocks, which the code generator cannot take.
pub(crate) fn finish(module: &mut Module) {
    lift::run(module);
    if module.runs(Pass::Unroll) {
        unroll::into_thunks(module);
    }
}

/// The passes that each give the others more to work on.
fn clarify(module: &mut Module) {
    if module.runs(Pass::Inline) {
        inline::run(module);
    } else {
        tidy_all(module);
    }
    apply(module, Pass::Flow, |module| _ = flow::prune(module));
    apply(module, Pass::Strictness, strictness::run);
}

fn apply(module: &mut Module, pass: Pass, run: impl FnOnce(&mut Module)) {
    if module.runs(pass) {
        run(module);
        tidy_all(module);
    }
}

fn tidy_all(module: &mut Module) {
    for function in module.reachable().into_iter().flatten() {
        tidy(module, function);
    }
}

/// Cleans up after another pass, which may leave copies, dead code and repeated variables.
fn tidy(module: &mut Module, id: FunctionId) {
    // Most passes leave most functions alone.
    if module.tidied.get(&id) == Some(&module.fingerprint(id)) {
        return;
    }
    let spreads = module.runs(Pass::Spread) && !module.identity_matters;
    simplify::run(module, id);
    for _ in 0..MAX_ROUNDS {
        let function = &mut module.functions[id];
        let size = function.body.size();
        let changed = spreads && spread::run(function, &module.data) || thread::run(function);
        sink::run(&mut function.body);
        simplify::run(module, id);
        if !changed && module.functions[id].body.size() == size {
            module.tidied.insert(id, module.fingerprint(id));
            break;
        }
    }
}
