//! How much memory the machine allows, and how much the process has used.

use std::sync::LazyLock;

use contractum_kernel::Limits;
use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// What is assumed of a system that does not say.
const UNKNOWN_MACHINE: u64 = 8 << 30;

/// Half of what the machine or its container allows.
pub(crate) fn default_limit() -> usize {
    static ALLOWED: LazyLock<Option<u64>> = LazyLock::new(|| {
        let mut system = System::new().ok()?;
        system.refresh_memory();
        let group = this_process(&mut system).and_then(Process::cgroup_limits);
        Some(group.map_or(system.total_memory(), |group| group.total_memory))
    });
    // The native engine reserves addresses for a stack and a heap that could each reach the limit.
    ALLOWED.unwrap_or(UNKNOWN_MACHINE).min(Limits::address_space() as u64 / 2) as usize / 2
}

/// What the process has resident now.
pub fn resident_memory() -> Option<usize> {
    Some(this_process(&mut System::new().ok()?)?.memory() as usize)
}

/// The most that it has had resident, which only Linux says.
#[allow(
    clippy::disallowed_methods,
    reason = "it asks the system about the process, and reads no user's file"
)]
pub(crate) fn peak() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<usize>().ok()? << 10)
}

fn this_process(system: &mut System) -> Option<&Process> {
    let id = sysinfo::get_current_pid().ok()?;
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, wanted);
    system.process(id)
}
