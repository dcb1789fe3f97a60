//! The optimiser: small passes over the middle language, and the order in which they run.

mod effects;
mod facts;
mod flow;
mod heads;
mod inline;
mod lift;
mod simplify;
mod sink;
mod speculate;
mod strictness;
mod thread;
mod unbox;

use contractum_kernel::Builtin;

pub(crate) use self::lift::lift;
use crate::middle::{FunctionId, Module};

/// How often a function is simplified in a row, if each time leaves more to do.
const MAX_ROUNDS: usize = 6;

pub(crate) fn optimise(module: &mut Module) {
    for _ in 0..2 {
        inline::run(module);
        flow::prune(module);
        tidy_all(module);
        strictness::run(module);
        tidy_all(module);
    }
    // A write that waited for a read can follow it, now that the read is in place.
    if module.applications.iter().any(|pair| pair.0 == Builtin::VGet) {
        strictness::run(module);
        tidy_all(module);
    }
    if !module.counts {
        speculate::run(module);
        tidy_all(module);
    }
    let flow = flow::prune(module);
    unbox::run(module, &flow);
    tidy_all(module);
}

fn tidy_all(module: &mut Module) {
    module.reachable().into_iter().flatten().for_each(|function| tidy(module, function));
}

/// Cleans up after another pass, which may leave copies, dead code and repeated variables.
fn tidy(module: &mut Module, id: FunctionId) {
    simplify::run(module, id);
    for _ in 0..MAX_ROUNDS {
        let function = &mut module.functions[id];
        let size = function.body.size();
        let threaded = thread::run(function);
        sink::run(&mut function.body);
        simplify::run(module, id);
        if !threaded && module.functions[id].body.size() == size {
            break;
        }
    }
}
