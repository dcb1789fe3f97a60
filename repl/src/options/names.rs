//! The choices that options make by name.

use contractum_kernel::MarkingPolicy;
use contractum_kernel::marking::{Eager, Lazy};
use contractum_kernel::strategy::Schedule;
#[cfg(feature = "native")]
use contractum_native::Pass;

use crate::text::{Named, named};

named! {
    /// Which redex is rewritten next in an unmarked program.
    pub enum Strategy {
        /// Lazy: a call is evaluated when a pattern or the result needs it
        Functional = "functional",
        /// Eager: arguments first, from left to right
        Innermost = "innermost",
        /// The leftmost redex that lies below no other
        Outermost = "outermost",
        /// Every redex that lies below no other, in rounds
        ParallelOutermost = "parallel-outermost",
        /// Any redex, by any rule that may fire there
        Random = "random",
    }
}

named! {
    /// What runs the program.
    #[derive(Default)]
    pub enum Engine {
        /// Native, unless an option or the program needs the stepper
        #[default]
        Auto = "auto",
        /// Machine code, or a refusal
        Native = "native",
        /// One rewrite at a time
        Stepper = "stepper",
    }
}

named! {
    /// How steps show the graph.
    #[derive(Default)]
    pub enum Notation {
        /// In the program's own language
        #[default]
        Source = "source",
        /// As a definition for each node, such as `@A =: Add @B @C`
        Graph = "graph",
        /// As the rules that a logic program is compiled to
        Dactl = "dactl",
    }
}

named! {
    /// A [`Schedule`], without its seed.
    pub enum ScheduleName {
        /// Depth first, in slices, so that no node starves
        Fair = "fair",
        /// Every active node in each cycle, as on a machine with no limit on processors
        Cycles = "cycles",
        /// Any active node
        Random = "random",
    }
}

impl ScheduleName {
    /// The schedule of this name.
    pub fn seeded(self, seed: u64) -> Schedule {
        match self {
            ScheduleName::Fair => Schedule::Fair,
            ScheduleName::Cycles => Schedule::Cycles,
            ScheduleName::Random => Schedule::Random(seed),
        }
    }
}

named! {
    /// The marking policies that are built in.
    pub enum Marking {
        /// All the arguments of a call first, side by side
        Eager = "eager",
        /// A call when it is needed, and the arguments that it is sure to need side by side
        Lazy = "lazy",
    }
}

impl Marking {
    /// The policy of this name.
    pub fn policy(self) -> &'static dyn MarkingPolicy {
        match self {
            Marking::Eager => &Eager,
            Marking::Lazy => &Lazy,
        }
    }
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
    /// Have a search try every order, even of independent rewrites
    EveryOrder,
    /// Write the names of compiled functions where Linux's perf looks for them
    PerfMap,
    /// Leave out one of the native engine's optimisations
    #[cfg(feature = "native")]
    Without(Pass),
}

impl Inspection {
    fn words(self) -> [&'static str; 2] {
        match self {
            Inspection::Middle => ["middle", "Log the native engine's middle language"],
            Inspection::NoOptimiser => ["no-optimiser", "Leave out the native engine's optimiser"],
            Inspection::ScantBudget => ["scant-budget", "Let the optimiser's budget run out"],
            Inspection::CollectAlways => ["collect-always", "Collect garbage at every opportunity"],
            Inspection::EveryOrder => {
                ["every-order", "Have a search try every order of independent rewrites"]
            }
            Inspection::PerfMap => [
                "perf-map",
                "Write the names of compiled functions where Linux's perf looks for them",
            ],
            #[cfg(feature = "native")]
            Inspection::Without(pass) => [pass.switch(), "Leave out that one optimisation"],
        }
    }
}

impl Named for Inspection {
    fn all() -> Vec<Inspection> {
        use Inspection::*;
        let all =
            [Middle, NoOptimiser, ScantBudget, CollectAlways, EveryOrder, PerfMap].into_iter();
        #[cfg(feature = "native")]
        let all = all.chain(Pass::ALL.iter().copied().map(Without));
        all.collect()
    }

    fn name(self) -> &'static str {
        self.words()[0]
    }

    fn summary(self) -> &'static str {
        self.words()[1]
    }
}
