//! Which rules have machine code. A run starts with none, and those that it turns out to use are compiled
//! once it has spent about as long without that code as making it takes.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

use super::Options;
use super::compile::{Code, compile};
use super::plan::Plan;
use crate::Unsupported;

/// The last of these compilations takes in every rule.
const MAX_TIERS: usize = 12;
/// How many misses are worth a compilation: these, and one for each byte of the code so far.
const LEAST_MISSES: u64 = 12_000;
/// A rule is hot if it has been used at least this fraction as often as any other of its function.
const HOT_FRACTION: u64 = 16;

/// What the compiler knows of a rule.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Heat {
    Unused,
    /// Worth code, but no inlining.
    Cold,
    Hot,
}

/// How much a rule has been used. Counts may be lost between threads, which does no harm.
#[derive(Default)]
pub(super) struct Usage {
    misses: AtomicU64,
    heat: AtomicU8,
}

impl Usage {
    pub(super) fn heat(&self) -> Heat {
        [Heat::Unused, Heat::Cold, Heat::Hot][usize::from(self.heat.load(Relaxed))]
    }

    /// Counts a use that the present code has not foreseen.
    pub(super) fn miss(&self) {
        self.misses.store(self.misses.load(Relaxed) + 1, Relaxed);
    }

    fn warm(&self, heat: Heat) {
        self.heat.fetch_max(heat as u8, Relaxed);
    }
}

/// Every compilation so far. Each replaces the one before at a meeting, when no stack refers to that.
#[derive(Default)]
pub(super) struct Tiers([OnceLock<Code>; MAX_TIERS]);

impl Tiers {
    pub(super) fn newest(&self) -> Option<&Code> {
        self.0.iter().map_while(OnceLock::get).last()
    }

    pub(super) fn tolerated_misses(&self, options: &Options) -> u64 {
        if options.is_restless { 0 } else { LEAST_MISSES + self.newest().map_or(0, Code::size) }
    }

    /// Compiles the rules that have been used, or all of them.
    pub(super) fn advance(
        &self,
        plan: &Plan,
        options: &Options,
        takes_all: bool,
    ) -> Result<(), Unsupported> {
        let Some(tier) = self.0.iter().position(|tier| tier.get().is_none()) else { return Ok(()) };
        let least = if takes_all {
            Heat::Hot
        } else if tier + 1 == MAX_TIERS {
            Heat::Cold
        } else {
            Heat::Unused
        };
        for function in plan.entries().iter().flat_map(|entry| &entry.function) {
            let usages = || function.rules.iter().map(|rule| &rule.usage);
            let most = usages().map(|usage| usage.misses.load(Relaxed)).max().unwrap_or(0);
            for usage in usages() {
                usage.warm(match usage.misses.load(Relaxed) {
                    0 => least,
                    count if count * HOT_FRACTION >= most => Heat::Hot,
                    _ => Heat::Cold,
                });
            }
            if function.detours.misses.swap(0, Relaxed) > self.tolerated_misses(options) / 8 {
                function.detours.warm(Heat::Hot);
            }
        }
        compile(plan, options).map(|code| _ = self.0[tier].set(code))
    }
}
