//! Where the time comes from.

use std::fmt::Debug;
use std::time::{Duration, Instant, SystemTime};

/// What deadlines and statistics are measured by.
pub trait Clock: Debug + Send + Sync {
    /// The present time. It must never go back.
    fn now(&self) -> Instant;

    /// The date that programs are told. By default it is always the start of 1970.
    fn date(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH
    }

    /// The CPU time that all threads have used so far. If that is not known, statistics go by [`now`](Self::now).
    fn cpu_time(&self) -> Option<Duration> {
        None
    }
}

/// Measures CPU time by a clock, or real time if it knows no other.
#[derive(Debug)]
pub struct Stopwatch {
    cpu_time: Option<Duration>,
    instant: Instant,
}

impl Stopwatch {
    /// One that starts now.
    pub fn start(clock: &dyn Clock) -> Stopwatch {
        Stopwatch { cpu_time: clock.cpu_time(), instant: clock.now() }
    }

    /// The time since then, by the same clock.
    pub fn elapsed(&self, clock: &dyn Clock) -> Duration {
        match self.cpu_time.zip(clock.cpu_time()) {
            Some((start, end)) => end.saturating_sub(start),
            None => clock.now() - self.instant,
        }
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

    #[cfg(unix)]
    fn cpu_time(&self) -> Option<Duration> {
        rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().ok()
    }
}
