//! How to load and run a program.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use contractum_kernel::Limits;
use contractum_kernel::strategy::Schedule;
use contractum_native::Pass;

use crate::progress::Progress;

/// How to load and run a program. Each field is an option of the command line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Where imports are found, after the folder of the file that asks for them.
    pub import_folders: Vec<PathBuf>,
    /// Whether the `META` blocks of a REC file may be run.
    pub allow_meta: bool,
    /// For an unmarked program. The default is the functional one.
    pub strategy: Option<Strategy>,
    /// For a marked program. The default is the fair one.
    pub schedule: Option<Schedule>,
    /// For [`Strategy::Random`].
    pub seed: u64,
    /// Which engine to use.
    pub engine: Engine,
    /// How many workers run a marked program. The default is one for each core, where that is faster.
    pub threads: Option<NonZero<usize>>,
    /// What a run may use.
    pub limits: Limits,
    /// Whether to log each step.
    pub trace: bool,
    /// Whether to name every shared node of a result, and not only cycles.
    pub sharing: bool,
    /// Whether messages are coloured for a terminal.
    pub(crate) colour: bool,
    /// Whether messages name settings of the prompt in place of options.
    pub(crate) is_at_prompt: bool,
    /// Aids to finding a fault in an engine.
    #[doc(hidden)]
    pub inspections: Vec<Inspection>,
    /// Where a run says how far it has come.
    pub(crate) progress: Progress,
    /// Whether what a run writes to files reaches the disk.
    pub(crate) writes_files: bool,
}

/// Which redex is rewritten next in an unmarked program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Strategy {
    /// Lazy: a call is evaluated when a pattern or the result needs it
    Functional,
    /// Eager: arguments first, from left to right
    Innermost,
    /// The leftmost redex that lies below no other
    Outermost,
    /// Every redex that lies below no other, in rounds
    ParallelOutermost,
    /// Any redex, by any rule that may fire there
    Random,
}

/// What runs the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Native, unless an option or the program needs the stepper
    #[default]
    Auto,
    /// Machine code, or a refusal
    Native,
    /// One rewrite at a time
    Stepper,
}

/// An aid to finding a fault in an engine. None changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inspection {
    /// Log the native engine's middle language
    Middle,
    /// Leave out the native engine's optimiser
    NoOptimiser,
    /// Give the optimiser so small a budget that it runs out
    ScantBudget,
    /// Collect garbage at every opportunity
    CollectAlways,
    /// Write the names of compiled functions where Linux's perf looks for them
    PerfMap,
    /// Leave out one of the native engine's optimisations
    Without(Pass),
}

impl ValueEnum for Inspection {
    fn value_variants<'a>() -> &'a [Inspection] {
        static ALL: LazyLock<Vec<Inspection>> = LazyLock::new(|| {
            use Inspection::*;
            let switches = Pass::ALL.iter().copied().map(Without);
            [Middle, NoOptimiser, ScantBudget, CollectAlways, PerfMap]
                .into_iter()
                .chain(switches)
                .collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Inspection::Middle => ("middle", "Log the native engine's middle language"),
            Inspection::NoOptimiser => ("no-optimiser", "Leave out the native engine's optimiser"),
            Inspection::ScantBudget => ("scant-budget", "Let the optimiser's budget run out"),
            Inspection::CollectAlways => ("collect-always", "Collect garbage at every opportunity"),
            Inspection::PerfMap => (
                "perf-map",
                "Write the names of compiled functions where Linux's perf looks for them",
            ),
            Inspection::Without(pass) => (pass.switch(), "Leave out that one optimisation"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            import_folders: Vec::new(),
            allow_meta: false,
            strategy: None,
            schedule: None,
            seed: 0,
            engine: Engine::Auto,
            threads: None,
            limits: Limits::with_memory(crate::memory::default_limit()),
            trace: false,
            sharing: false,
            colour: false,
            is_at_prompt: false,
            inspections: Vec::new(),
            progress: Progress::default(),
            writes_files: true,
        }
    }
}
