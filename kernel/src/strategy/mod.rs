//! Strategies: which redex comes next. These use only what the kernel exports.

mod demand;
mod frontier;
mod marked;
mod outermost;
mod random;
mod survey;

pub use demand::{Functional, Innermost};
pub use marked::{Marked, Schedule};
pub use outermost::{Outermost, ParallelOutermost};
pub use random::{Random, Rng};
pub use survey::{Extent, rewrite_at, survey};

pub use crate::{Choice, Strategy};
