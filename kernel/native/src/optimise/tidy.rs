//! Cleaning up after another pass, which may leave copies, dead code and repeated variables.

use super::{simplify, sink, spread, thread};
use crate::Pass;
use crate::middle::{FunctionId, Module};

/// How often a function is simplified in a row, if each time leaves more to do.
const MAX_ROUNDS: usize = 6;

/// This is where most of the time goes, and so where a function's budget is charged.
pub(super) fn tidy(module: &mut Module, id: FunctionId) {
    // Most passes leave most functions alone.
    if module.functions[id].tidied.is_some_and(|old| old == module.fingerprint(id)) {
        return;
    }
    let spreads = module.runs(Pass::Spread) && !module.identity_matters;
    simplify::run(module, id);
    let mut size = module.functions[id].body.size();
    for _ in 0..MAX_ROUNDS {
        let function = &mut module.functions[id];
        let allowance = module.budget.for_size(size);
        function.spent += size;
        function.is_plain |= function.spent >= allowance;
        if function.is_plain {
            return;
        }
        let changed = spreads && spread::run(function, &module.data) || thread::run(function);
        if changed {
            module.debug_verify(id, "spread or thread");
        }
        sink::run(&mut module.functions[id], allowance);
        module.debug_verify(id, "sink");
        simplify::run(module, id);
        let before = std::mem::replace(&mut size, module.functions[id].body.size());
        if !changed && size == before {
            module.functions[id].tidied = Some(module.fingerprint(id));
            break;
        }
    }
}
