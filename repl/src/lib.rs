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
//! What is documented here keeps working from one version to the next. Types in [`kernel`] and [`dialect`]
//! may gain fields and variants, so build them with their constructors, and match them with `..` and `_`. The other `contractum-*` crates are
//! parts of this one, and promise nothing to other users.
//!
//! # A file, under limits
//!
//! ```
//! use std::sync::Arc;
//! use std::time::Duration;
//!
//! use contractum::{ErrorKind, Input, Limit, MemoryFiles, Options, Program};
//!
//! let mut options = Options::default();
//! // Without this line, files are those on the disk.
//! options.files = Arc::new(MemoryFiles::new([("loop.lean", "Start => Start;"), ("bad.lean", "Start => x;")]));
//! options.limits.memory = 100 << 20;
//! options.limits.set_timeout(Some(Duration::from_secs(60)));
//! options.limits.steps = Some(10_000);
//!
//! let program = Program::load(Input::file("loop.lean"), &options)?;
//! assert_eq!(program.results(&options).unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
//!
//! let error = Program::load(Input::file("bad.lean"), &options).err().unwrap();
//! let (span, _) = error.diagnostics()[0].labels()[0];
//! assert_eq!(error.sources().locate(span).map(|place| place.column), Some(10));
//! # Ok::<(), contractum::Error>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | Goals and results without text | [`Program::evaluate`], [`Program::values`] |
//! | Every error of a file, with its names and types | [`Analysis`] |
//! | The prompt | [`Session`] |
//! | Watching a run | [`Program::run_with`], [`Walk::advance`] |
//! | A dialect of your own | [`Dialects`], and `examples/embedding.rs` |
//!
//! Both features are on by default: `native` is machine code, and `cli` is the command.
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
mod narrator;
mod options;
mod run;
mod save;
mod search;
pub mod session;
mod system;
#[doc(hidden)]
pub mod test;
pub mod text;
mod translate;
mod verify;
mod walk;

pub use contractum_dialect::{
    Diagnostic, Disk, FileKind, FileSystem, MemoryFiles, Metadata, Place, Severity, Sources,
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
pub use options::{Engine, Marking, Notation, Options, Progress, Strategy};
pub use run::{Cost, Data, Node, NodeIndex, Profile, Report, Statistics, Streams};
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
