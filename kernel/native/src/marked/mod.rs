//! The engine for marked programs: machine code for the usual rules, on as many threads as are asked for.
//!
//! `support` and `plan` put a program in the engine's terms. A `worker` interprets that, and runs the
//! `code` that `compile` makes of it in `tiers`. The workers share a `heap` and form a `team`, whose
//! `leader` collects and compiles at safepoints. `docs/marked-engine.md` has the reasons.

mod code;
mod compile;
mod heap;
mod leader;
mod options;
mod pace;
mod plan;
mod registers;
mod support;
mod team;
mod tiers;
mod usage;
mod worker;

use contractum_kernel::{Goal, Graph, Host, Limits, Program, Stop};

pub use self::options::Options;
use self::plan::Plan;
use self::tiers::Tiers;
use crate::{Times, Unsupported, platform};

/// Ample for the depth at which a worker unwinds, and for the calls that it makes between two polls.
const WORKER_STACK_BYTES: usize = 16 << 20;

/// A marked program that is ready to run.
pub struct Engine<'p> {
    plan: Plan<'p>,
    tiers: Tiers,
    options: Options,
    limits: Limits,
}

/// How a run has ended.
#[non_exhaustive]
pub struct Ending {
    /// The graph, unless the run has met a limit or an interrupt.
    pub graph: Option<Graph>,
    /// Why it is no result, if it is none.
    pub stop: Option<Stop>,
    /// If not, a node is left waiting that the stepper might have woken. The run has then had no effects.
    pub is_certain: bool,
    /// What the first worker has spent at safepoints.
    pub times: Times,
}

impl<'p> Engine<'p> {
    /// Prepares what the goals can reach.
    pub fn new(
        program: &'p Program,
        goals: &[Goal],
        options: Options,
        limits: Limits,
    ) -> Result<Engine<'p>, Unsupported> {
        if !platform::IS_SUPPORTED {
            return Err(Unsupported::Platform);
        }
        goals.iter().try_for_each(|goal| goal.validate(program))?;
        let plan = Plan::new(program, goals, &options)?;
        let tiers = match options.compiles_at_once {
            true => with_stack(|| Tiers::with_plain_code(&plan, &options))??,
            false => Tiers::default(),
        };
        Ok(Engine { plan, tiers, options, limits })
    }

    /// Runs the goal at this position until no node is active.
    pub fn run(&self, goal: usize, host: &mut dyn Host) -> Result<Ending, Unsupported> {
        with_stack(|| leader::run(&self.plan, &self.tiers, goal, &self.options, &self.limits, host))
    }
}

fn with_stack<T>(work: impl FnOnce() -> T) -> Result<T, Unsupported> {
    let stack = corosensei::stack::DefaultStack::new(WORKER_STACK_BYTES)
        .map_err(|_| Unsupported::Memory)?;
    Ok(corosensei::on_stack(stack, work))
}
