//! What lets a Clean program leave this dialect: its strings become the kernel's own.

use contractum_kernel::Builtin::{self, Host, VNew, VNewPacked};
use contractum_kernel::transform::{Refusal, System};

pub(crate) fn export(system: &mut System) -> Result<(), Refusal> {
    for symbol in system.program().symbols() {
        if system.program()[symbol].name == "_apply" {
            system.rename(symbol, "AP");
        }
    }
    system.bypass(|builtin| {
        matches!(builtin, Host(service) if service.name == "Readable").then_some(1)
    })?;
    // Arrays stay until a target is known, since an engine updates them in place.
    let makes_array = |builtin: Builtin| matches!(builtin, VNew | VNewPacked);
    if system.rules().any(|(_, rule)| system.builtins_in(rule).any(makes_array)) {
        return Ok(());
    }
    system.replace_vectors()
}
