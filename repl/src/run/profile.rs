//! What each of the user's functions has cost.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use contractum_dialect::legible;

use crate::text::show_bytes;

/// What stands for the user's function where the stack has none.
const NOBODY: &str = "(library)";

/// The time and the allocation of a run, by sampling. It displays as a table.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// By the names of the functions on the stack, the outermost first.
    stacks: BTreeMap<Vec<String>, Cost>,
}

/// What has been spent.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Cost {
    /// The time, with that of the collections that it has called for.
    pub time: Duration,
    /// The bytes allocated.
    pub bytes: u64,
}

impl Cost {
    fn add(&mut self, other: Cost) {
        *self = Cost { time: self.time + other.time, bytes: self.bytes + other.bytes };
    }
}

impl Profile {
    #[cfg(feature = "native")]
    pub(super) fn add<'n>(
        &mut self,
        outermost_first: impl Iterator<Item = &'n str>,
        time: Duration,
        bytes: u64,
    ) {
        // Each function is there once, where it was last entered, so that a recursion is one stack.
        let mut stack: Vec<String> = Vec::new();
        for name in outermost_first {
            stack.truncate(stack.iter().position(|own| own == name).unwrap_or(usize::MAX));
            stack.push(name.to_owned());
        }
        self.stacks.entry(stack).or_default().add(Cost { time, bytes });
    }

    /// What each function has spent itself, and in the library on its behalf. The dearest comes first.
    pub fn functions(&self) -> Vec<(&str, Cost)> {
        let mut costs = BTreeMap::<&str, Cost>::new();
        for (stack, &cost) in &self.stacks {
            costs.entry(stack.last().map_or(NOBODY, String::as_str)).or_default().add(cost);
        }
        let mut costs = Vec::from_iter(costs);
        costs.sort_by_key(|(_, cost)| std::cmp::Reverse(cost.time));
        costs
    }

    /// A line for each stack, with its microseconds, as viewers of flame graphs read them.
    pub fn folded(&self) -> String {
        let line = |(stack, cost): (&Vec<String>, &Cost)| {
            let names = Vec::from_iter(stack.iter().map(|name| name.replace([';', ' '], "_")));
            let names = if names.is_empty() { NOBODY.to_owned() } else { names.join(";") };
            format!("{} {}\n", legible(&names), cost.time.as_micros())
        };
        self.stacks.iter().map(line).collect()
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.stacks.is_empty() {
            return writeln!(out, "the run was over before the first sample");
        }
        let mut all = Cost::default();
        self.stacks.values().for_each(|&cost| all.add(cost));
        writeln!(out, "{:>6} {:>8} {:>6} {:>10}  function", "time", "seconds", "alloc", "bytes")?;
        for (name, Cost { time, bytes }) in self.functions() {
            let share = 100.0 * time.as_secs_f64() / all.time.as_secs_f64().max(f64::MIN_POSITIVE);
            let allocation = 100.0 * bytes as f64 / all.bytes.max(1) as f64;
            let (seconds, bytes) = (time.as_secs_f64(), show_bytes(bytes as usize));
            writeln!(
                out,
                "{share:>5.1}% {seconds:>8.3} {allocation:>5.1}% {bytes:>10}  {}",
                legible(name)
            )?;
        }
        Ok(())
    }
}
