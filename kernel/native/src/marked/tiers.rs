//! Tiered compilation. A run starts by interpreting, and counts a *miss* for each rewrite by a rule
//! without machine code. It compiles once interpreting has cost 25–50% of the compile time.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use super::Options;
use super::code::Code;
use super::compile::compile;
use super::plan::{Function, Plan};
use super::usage::{Heat, Usage};
use crate::Unsupported;

/// The last of these compilations takes in every rule.
const MAX_TIERS: usize = 12;
/// How many misses are worth a compilation: these, and so many for each byte of the code so far.
const LEAST_MISSES: u64 = 3_000;
const MISSES_PER_BYTE: u64 = 2;
/// How many polls a run keeps its plain code for.
const PLAIN_POLLS: u64 = 256;
/// The first compilations leave out rules that have been used less often than this, and make stubs.
const SELECTIVE_TIERS: usize = 5;
const LEAST_USES: u64 = 12;
/// A rule is hot if it has been used at least this fraction as often as any other of its function.
const HOT_FRACTION: u64 = 16;

/// Every compilation so far. Each replaces the one before at a safepoint, when no stack refers to that.
#[derive(Default)]
pub(super) struct Tiers {
    /// Plain code for every rule, which a run may start with. It gathers no profile, so a long run
    /// drops it.
    plain: Option<Code>,
    has_dropped_plain: AtomicBool,
    tuned: [OnceLock<Tier>; MAX_TIERS],
    /// Held while code is made, so that no heat changes in the meantime.
    compile_lock: Mutex<()>,
}

/// Testing whether a lock is needed slows a tight loop by a tenth. So a run that may do without a team
/// has code for a worker alone, and gets the same for a team when it wants to try one.
struct Tier {
    first: Code,
    is_for_team: bool,
    for_team: OnceLock<Option<Code>>,
}

impl Tier {
    fn code(&self, is_shared: bool) -> Option<&Code> {
        if is_shared && !self.is_for_team {
            self.for_team.get()?.as_ref()
        } else {
            Some(&self.first)
        }
    }
}

impl Tiers {
    pub(super) fn with_plain_code(plan: &Plan, options: &Options) -> Result<Tiers, Unsupported> {
        plan.functions().flat_map(usages).for_each(|usage| usage.warm(Heat::Cold));
        let threads = options.threads.get();
        Ok(Tiers { plain: Some(compile(plan, threads > 1, threads, "none")?), ..Tiers::default() })
    }

    pub(super) fn code(&self, is_shared: bool) -> Option<&Code> {
        self.plain().or_else(|| self.newest()?.code(is_shared))
    }

    fn newest(&self) -> Option<&Tier> {
        self.tuned.iter().map_while(OnceLock::get).last()
    }

    /// Whether a team would have code, if a worker alone has.
    pub(super) fn serves_team(&self) -> bool {
        self.code(false).is_none() || self.code(true).is_some()
    }

    /// Compiles the newest tier with locks. The leader goes on alone in the meantime.
    pub(super) fn compile_for_team(&self, plan: &Plan, options: &Options) {
        let _guard = self.compile_lock.lock();
        if let Some(tier) = self.newest() {
            tier.for_team
                .get_or_init(|| compile(plan, true, options.threads.get() - 1, "speed").ok());
        }
    }

    /// As [`Code::slack`], for whichever code is run.
    pub(super) fn slack(&self) -> u64 {
        [false, true]
            .into_iter()
            .filter_map(|is_shared| self.code(is_shared))
            .map(Code::slack)
            .max()
            .unwrap_or(0)
    }

    fn plain(&self) -> Option<&Code> {
        self.plain.as_ref().filter(|_| !self.has_dropped_plain.load(Relaxed))
    }

    pub(super) fn tolerated_misses(&self, options: &Options) -> u64 {
        if options.is_stressed {
            0
        } else {
            LEAST_MISSES + MISSES_PER_BYTE * self.code(false).map_or(0, Code::size)
        }
    }

    /// Whether so many misses call for a compilation.
    pub(super) fn is_due(&self, options: &Options, misses: u64) -> bool {
        misses > self.tolerated_misses(options)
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
            self.has_dropped_plain.store(true, Relaxed);
            return true;
        }
        let is_due = self.is_due(options, misses);
        if is_due && let Some(tier) = self.tuned.iter().position(|tier| tier.get().is_none()) {
            let _guard = self.compile_lock.lock();
            plan.functions().for_each(|function| rate(function, tier, misses));
            let threads = options.threads.get();
            let is_for_team = threads > 1 && !options.adapts;
            // Should this fail, the run goes on with the code that it has.
            if let Ok(first) = compile(plan, is_for_team, threads, "speed") {
                _ = self.tuned[tier].set(Tier { first, is_for_team, for_team: OnceLock::new() });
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
            ..LEAST_USES if tier < SELECTIVE_TIERS => Heat::Unused,
            count if count * HOT_FRACTION >= most => Heat::Hot,
            _ => Heat::Cold,
        });
    }
    for usage in [&function.mispredictions, &function.stub] {
        if usage.misses.swap(0, Relaxed) * HOT_FRACTION > all_misses {
            usage.warm(Heat::Hot);
        }
    }
    if tier >= SELECTIVE_TIERS {
        function.stub.warm(Heat::Hot);
    }
}
