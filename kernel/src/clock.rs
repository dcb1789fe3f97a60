//! Where the time comes from.

use std::fmt::Debug;
use std::time::{Instant, SystemTime};

/// What deadlines and statistics are measured by.
pub trait Clock: Debug + Send + Sync {
    /// The present time. It must never go back.
    fn now(&self) -> Instant;

    /// The date that programs are told. By default it is always the start of 1970.
    fn date(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH
    }
}

/// The machine's own clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct SystemClock;

#[allow(clippy::disallowed_methods, reason = "this is the interface")]
impl Clock for SystemClock {
    fn date(&self) -> SystemTime {
        SystemTime::now()
    }

    fn now(&self) -> Instant {
        Instant::now()
    }
}
