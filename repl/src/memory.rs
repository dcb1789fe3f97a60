//! How much memory the machine allows, and how much the process has used.

use std::fs;
use std::path::Path;

use contractum_kernel::Limits;

/// What is assumed of a system that does not say.
const UNKNOWN_MACHINE: usize = 8 << 30;

/// Half of what the machine or its container allows.
pub(crate) fn default_limit() -> usize {
    let machine = number_after("/proc/meminfo", "MemTotal:")
        .map_or(UNKNOWN_MACHINE, |kilobytes| kilobytes << 10);
    // The native engine reserves addresses for a stack and a heap that could each reach the limit.
    let addresses = Limits::address_space() / 2;
    container_limits().into_iter().chain([addresses]).fold(machine, usize::min) / 2
}

/// The most that the process has had resident, where the system says.
pub(crate) fn peak() -> Option<usize> {
    number_after("/proc/self/status", "VmHWM:").map(|kilobytes| kilobytes << 10)
}

/// What it has resident now.
pub(crate) fn resident() -> Option<usize> {
    number_after("/proc/self/status", "VmRSS:").map(|kilobytes| kilobytes << 10)
}

pub(crate) fn show_bytes(bytes: usize) -> String {
    let (shift, unit) = [(30, "GB"), (20, "MB"), (10, "kB")]
        .into_iter()
        .find(|(shift, _)| bytes >> shift > 0)
        .unwrap_or((0, "bytes"));
    let number = format!("{:.1}", bytes as f64 / (1_u64 << shift) as f64);
    format!("{} {unit}", number.trim_end_matches(".0"))
}

/// The limits of the process's control groups and of those above them, in either version.
fn container_limits() -> Vec<usize> {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut limits = Vec::new();
    for (controllers, group) in
        groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(":/"))
    {
        let (mount, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => continue,
        };
        limits.extend(
            Path::new(group)
                .ancestors()
                .filter_map(|group| number_after(Path::new(mount).join(group).join(file), "")),
        );
    }
    limits
}

fn number_after(path: impl AsRef<Path>, key: &str) -> Option<usize> {
    fs::read_to_string(path)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(key))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
