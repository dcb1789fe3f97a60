//! Which rules have machine code. A run starts with none, and those that it turns out to use are compiled
//! once it has spent about as long without that code as making it takes.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

use super::Options;
use super::compile::{Code, compile};
use super::plan::{Function, Plan};
use crate::Unsupported;

/// The last of these compilations takes in every rule.
const MAX_TIERS: usize = 12;
/// How many misses are worth a compilation: these, and so many for each byte of the code so far.
const LEAST_MISSES: u64 = 12_000;
const MISSES_PER_BYTE: u64 = 2;
/// How many polls a run keeps its plain code for.
const PLAIN_POLLS: u64 = 256;
/// The first compilations leave out rules that have been used less often than this, and make stubs.
const CHOOSY_TIERS: usize = 5;
const LEAST_USES: u64 = 12;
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
pub(super) struct Tiers {
    /// Plain code for every rule, which a run may start with. It counts nothing, so a long run
    /// gives it up.
    plain: Option<Code>,
    has_given_up_plain: AtomicBool,
    tuned: [OnceLock<Code>; MAX_TIERS],
}

impl Tiers {
    pub(super) fn with_plain_code(plan: &Plan, options: &Options) -> Result<Tiers, Unsupported> {
        plan.functions().flat_map(usages).for_each(|usage| usage.warm(Heat::Cold));
        Ok(Tiers { plain: Some(compile(plan, options, "none")?), ..Tiers::default() })
    }

    pub(super) fn newest(&self) -> Option<&Code> {
        self.plain().or_else(|| self.tuned.iter().map_while(OnceLock::get).last())
    }

    fn plain(&self) -> Option<&Code> {
        self.plain.as_ref().filter(|_| !self.has_given_up_plain.load(Relaxed))
    }

    pub(super) fn tolerated_misses(&self, options: &Options) -> u64 {
        if options.is_restless {
            0
        } else {
            LEAST_MISSES + MISSES_PER_BYTE * self.newest().map_or(0, Code::size)
        }
    }

    /// The most polls before the next review.
    pub(super) fn review_interval(&self) -> u64 {
        if self.plain().is_some() { PLAIN_POLLS } else { u64::MAX }
    }

    /// Changes the code if the run has outgrown it, and says whether it has.
    pub(super) fn review(&self, plan: &Plan, options: &Options, polls: u64, misses: u64) -> bool {
        if self.plain().is_some() && polls >= PLAIN_POLLS {
            for usage in plan.functions().flat_map(usages) {
                usage.heat.store(Heat::Unused as u8, Relaxed);
            }
            self.has_given_up_plain.store(true, Relaxed);
            return true;
        }
        let is_due = misses > self.tolerated_misses(options);
        if is_due && let Some(tier) = self.tuned.iter().position(|tier| tier.get().is_none()) {
            plan.functions().for_each(|function| rate(function, tier, misses));
            // Should this fail, the run goes on with the code that it has.
            if let Ok(code) = compile(plan, options, "speed") {
                _ = self.tuned[tier].set(code);
            }
        }
        is_due
    }
}

fn usages<'f>(function: &'f Function) -> impl Iterator<Item = &'f Usage> {
    function.rules.iter().map(|rule| &rule.usage)
}

/// Turns counts into heat. `all_misses` are those that have led to this compilation.
fn rate(function: &Function, tier: usize, all_misses: u64) {
    let most = usages(function).map(|usage| usage.misses.load(Relaxed)).max().unwrap_or(0);
    for usage in usages(function) {
        usage.warm(match usage.misses.load(Relaxed) {
            0 if tier + 1 == MAX_TIERS => Heat::Cold,
            0 => Heat::Unused,
            ..LEAST_USES if tier < CHOOSY_TIERS => Heat::Unused,
            count if count * HOT_FRACTION >= most => Heat::Hot,
            _ => Heat::Cold,
        });
    }
    for usage in [&function.detours, &function.stub] {
        if usage.misses.swap(0, Relaxed) * HOT_FRACTION > all_misses {
            usage.warm(Heat::Hot);
        }
    }
    if tier >= CHOOSY_TIERS {
        function.stub.warm(Heat::Hot);
    }
}
