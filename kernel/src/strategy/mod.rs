//! Strategies: which redex comes next.

mod demand;
mod marked;
mod outermost;
mod random;
mod survey;

pub use demand::{Functional, Innermost};
pub use marked::{Marked, Schedule};
pub use outermost::{Outermost, ParallelOutermost};
pub use random::{Random, Rng};
pub(crate) use survey::{Extent, survey};

pub use crate::stepper::{Choice, Strategy};
