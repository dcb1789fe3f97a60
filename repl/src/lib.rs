//! Contractum as a library: load a program in any dialect, run it, or step through it.
//!
//! ```
//! use contractum::{Input, Options, Program};
//!
//! let rules = "Double[x] => IAdd[x x]; Start => Double[21];";
//! let options = Options::default();
//! let program = Program::load(Input::text("lean", rules), &options)?;
//! assert_eq!(program.results(&options)?, "42\n");
//!
//! let mut walk = program.walk(&options)?;
//! walk.step()?;
//! assert_eq!(walk.graph(), "Double[21]");
//! assert_eq!(walk.finish()?, "42\n");
//! # Ok::<(), contractum::Error>(())
//! ```
//!
//! What is documented here keeps working from one version to the next. The other `contractum-*` crates
//! are its parts, and promise nothing to other users.
//!
//! # A strategy and a marking policy of your own
//!
//! Each is one type. This strategy takes the last redex that it finds, and this policy is the eager
//! one, after it has put the result of every rule in a `Traced` node.
//!
//! ```
//! use contractum::kernel::{Access, MarkingPolicy, Refusal, System, marking};
//! use contractum::kernel::{Choice, Machine, Stop, Strategy, Verdict};
//! use contractum::{Input, Options, Program};
//!
//! struct Rightmost;
//!
//! impl Strategy for Rightmost {
//!     fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
//!         for node in machine.graph().live_nodes().into_iter().rev() {
//!             if let Verdict::Redexes(redexes) = machine.verdict(node) {
//!                 return Ok(Choice::Rewrite(redexes[0]));
//!             }
//!         }
//!         Ok(Choice::Done)
//!     }
//! }
//!
//! struct Tracing;
//!
//! impl MarkingPolicy for Tracing {
//!     fn mark(&self, system: &mut System) -> Result<(), Refusal> {
//!         let traced = system.add_symbol("Traced", 1, Access::Creatable);
//!         system.change_rules(|_, _, rule| {
//!             let result = rule.template.call(traced, rule.result(), rule.span.origin());
//!             rule.redirections[0].1 = result;
//!             Ok(())
//!         })?;
//!         marking::Eager.mark(system)
//!     }
//! }
//!
//! let options = Options::default();
//! let program = Program::load(Input::text("lean", "Start => Pair[IAdd[1 2] IAdd[3 4]];"), &options)?;
//!
//! let mut walk = program.walk_with(&options, || Rightmost)?;
//! walk.step()?;
//! walk.step()?;
//! assert_eq!(walk.graph(), "Pair[IAdd[1 2] 7]");
//!
//! assert_eq!(program.marked(&Tracing, &options)?.results(&options)?, "Traced[Pair[3 7]]\n");
//! # Ok::<(), contractum::Error>(())
//! ```

#![forbid(unsafe_code)]

mod agree;
mod dialects;
mod draw;
mod error;
mod load;
mod options;
mod run;
mod save;
mod search;
pub mod session;
mod system;
#[doc(hidden)]
pub mod text;
mod translate;
mod verify;
mod walk;

pub use contractum_dialect::{
    Diagnostic, Disk, FileKind, FileSystem, MemoryFiles, Place, Severity, Sources,
};
pub use contractum_kernel::strategy::Schedule;
pub use contractum_kernel::{Clock, Limit, Limits, Span, Statistics as Counts, SystemClock};
// For the project's own command and tests. These may change in any version.
#[cfg(feature = "native")]
#[doc(hidden)]
pub use contractum_native::Pass;
pub use dialects::{Dialects, Target};
pub use draw::Medium;
pub use error::{Error, ErrorKind};
pub use load::{Analysis, Input, Program};
pub use options::{Engine, Marking, Options, Progress, Strategy};
pub use run::{Data, Node, NodeIndex, Report, Statistics, Streams};
pub use search::Exploration;
pub use session::Session;
pub use verify::Finding;
pub use walk::Walk;
#[doc(hidden)]
pub use {
    options::Inspection, options::ScheduleName, run::Capped, save::save, system::resident_memory,
};

/// What a dialect of one's own is written with.
pub mod dialect {
    pub use contractum_dialect::*;
}

/// What a strategy, an observer, a marking policy or a dialect is written with.
pub mod kernel {
    pub use contractum_kernel::strategy::Choice;
    pub use contractum_kernel::transform::{Refusal, System};
    pub use contractum_kernel::*;
}
