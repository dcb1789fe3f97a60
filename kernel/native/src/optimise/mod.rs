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

use contractum_kernel::{Builtin, Motion};

use self::effects::{Site, Summary};
use self::flow::Flow;
use crate::Pass;
use crate::middle::{FunctionId, Module};

/// How often a function is simplified in a row, if each time leaves more to do.
const MAX_ROUNDS: usize = 6;
/// How often the program is specialised, if each time finds something.
const MAX_SPECIALISATIONS: usize = 2;

pub(crate) fn optimise(module: &mut Module) {
    let closures = specialise::closure_tags(module);
    // Much of what has been lowered is never reached, and is not worth copying about.
    run(module, Pass::Flow, |module| _ = flow::prune(module));
    clarify(module);
    clarify(module);
    for _ in 0..MAX_SPECIALISATIONS {
        if !specialise::run(module, &closures) {
            break;
        }
        module.debug_verify_all(Pass::Specialise.name());
        clarify(module);
    }
    // A write that waited for a read can follow it, now that the read is in place.
    if module.applications.iter().any(|pair| pair.0 == Builtin::VGet) {
        run_and_tidy(module, Pass::Strictness, |module| {
            strictness::run(module, &Summary::of(module))
        });
    }
    if !module.counts {
        run_and_tidy(module, Pass::Speculate, speculate::run);
    }
    run_and_tidy(module, Pass::Flow, |module| {
        let flow = flow::prune(module);
        run(module, Pass::Unbox, |module| unbox::run(module, &flow));
    });
    run(module, Pass::Bulk, bulk::run);
    run(module, Pass::Hoist, hoist::run);
    run(module, Pass::Unroll, unroll::run);
    if !module.counts && !module.identity_matters {
        run(module, Pass::Batch, batch::run);
    }
}

/// Leaves no delayed blocks, which the code generator cannot take.
pub(crate) fn finish(module: &mut Module) {
    lift::run(module);
    module.debug_verify_all("lift");
    run(module, Pass::Unroll, unroll::into_thunks);
}

/// The passes that each give the others more to work on.
fn clarify(module: &mut Module) {
    if module.runs(Pass::Inline) {
        run(module, Pass::Inline, inline::run);
    } else {
        tidy_all(module);
    }
    let flow = module.runs(Pass::Flow).then(|| flow::prune(module));
    let effects = Summary::of(module);
    if let Some(flow) = flow {
        module.debug_verify_all(Pass::Flow.name());
        find_shareable(module, &flow, &effects);
        tidy_all(module);
    }
    run_and_tidy(module, Pass::Strictness, |module| strictness::run(module, &effects));
}

/// To share a structure could keep alive all of a lazy one that is consumed twice.
fn find_shareable(module: &mut Module, flow: &Flow, effects: &Summary) {
    for id in module.reachable().concat() {
        module.functions[id].is_shareable = !flow.returns_structure(id, &module.data)
            && module.declarations.allow(effects.get(Site::Call(id)), Motion::Sharing);
    }
}

fn run(module: &mut Module, pass: Pass, change: impl FnOnce(&mut Module)) {
    if module.runs(pass) {
        change(module);
        module.debug_verify_all(pass.name());
    }
}

fn run_and_tidy(module: &mut Module, pass: Pass, change: impl FnOnce(&mut Module)) {
    if module.runs(pass) {
        run(module, pass, change);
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
        if changed {
            module.debug_verify(id, "spread or thread");
        }
        sink::run(&mut module.functions[id].body);
        module.debug_verify(id, "sink");
        simplify::run(module, id);
        if !changed && module.functions[id].body.size() == size {
            module.tidied.insert(id, module.fingerprint(id));
            break;
        }
    }
}
