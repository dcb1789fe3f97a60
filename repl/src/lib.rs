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

mod dialects;
mod error;
mod load;
mod memory;
mod options;
mod run;
mod statistics;
mod trace;

pub use contractum_kernel::strategy::Schedule;
pub use contractum_kernel::{Limit, Limits};
pub use contractum_native::Pass;
pub use error::{Error, ErrorKind};
pub use load::{Input, Program};
pub use options::{Engine, Inspection, Options, Strategy};
pub use run::{Report, Streams};
pub use statistics::Statistics;
