//! Contractum as a library: load a program in any dialect, and run it.
//!
//! ```
//! use contractum::{Input, Options, Program};
//!
//! let rules = "Double[x] => IAdd[x x]; Start => Double[21];";
//! let options = Options::default();
//! let program = Program::load(Input::text("lean", rules), &options)?;
//! assert_eq!(program.results(&options)?, "42\n");
//! # Ok::<(), contractum::Error>(())
//! ```

#![forbid(unsafe_code)]

mod agree;
mod cli;
mod derive;
mod dialects;
mod draw;
mod error;
mod load;
mod memory;
mod options;
mod progress;
mod run;
mod search;
mod statistics;
mod trace;
mod translate;
mod verify;
mod walk;

#[doc(hidden)]
pub use cli::command_line;
/// What a strategy or a marking policy is written with.
pub use contractum_kernel as kernel;
pub use contractum_kernel::strategy::Schedule;
pub use contractum_kernel::{Limit, Limits};
pub use error::{Error, ErrorKind};
pub use load::{Input, Program};
pub use options::{Engine, Inspection, Options, Strategy};
pub use run::{Report, Streams};
pub use search::Exploration;
pub use statistics::Statistics;
pub use translate::{Marking, Target};
pub use verify::Finding;
pub use walk::Walk;
