//! Where the time comes from.

use std::fmt::Debug;
use std::time::Instant;

/// What deadlines and statistics are measured by.
pub trait Clock: Debug + Send + Sync {
    /// The present time. It must never go back.
    fn now(&self) -> Instant;
}

/// The machine's own clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct SystemClock;

impl Clock for SystemClock {
    #[allow(clippy::disallowed_methods, reason = "this is the interface")]
    fn now(&self) -> Instant {
        Instant::now()
    }
}
