//! Why a run ends without a result, and the limits that can end it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use thiserror::Error;

use crate::{Builtin, Clock, Fault, Origin, RuleError, SystemClock};

/// Why a run ended without a result.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum Stop {
    /// The program failed.
    #[error("{failure}")]
    Failed {
        /// What went wrong.
        failure: Failure,
        /// Where the node or rule at fault was written.
        origin: Origin,
    },
    /// A limit was reached.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The host asked the run to end.
    #[error("interrupted")]
    Interrupted,
}

/// A way for a program to fail.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum Failure {
    /// A builtin has no result for its arguments.
    #[error("{}: {fault}", builtin.name())]
    Builtin {
        /// The builtin that was applied.
        builtin: Builtin,
        /// Why it has no result.
        fault: Fault,
    },
    /// The program has asked to stop, with this message.
    #[error("{0}")]
    Aborted(String),
    /// Exact arithmetic has overflowed. The fault says all, whatever the dialect calls the builtin.
    #[error(transparent)]
    Overflow(Fault),
    /// No rule matches a call of the function of this name, in a program where that is a failure.
    #[error("no alternative of `{0}` matches")]
    NoMatch(String),
    /// A call needs its own result.
    #[error("the value of this call depends on itself, in a cycle")]
    SelfDependent,
    /// Two redirections of one rule have the same source.
    #[error("two redirections of this rule start from the same node")]
    AmbiguousRedirection,
    /// The goal is no graph over the program's symbols.
    #[error("the goal cannot be run: {0}")]
    Goal(RuleError),
}

impl Failure {
    /// The failure for a builtin's fault.
    pub fn of(builtin: Builtin, fault: Fault) -> Failure {
        match fault {
            Fault::Aborted(message) => Failure::Aborted(message),
            Fault::Overflow(_) => Failure::Overflow(fault),
            fault => Failure::Builtin { builtin, fault },
        }
    }

    /// This failure as the end of a run.
    pub fn at(self, origin: Origin) -> Stop {
        Stop::Failed { failure: self, origin }
    }
}

/// What was being evaluated when a run stopped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backtrace {
    /// Where the calls were written, the innermost first. Of a deep stack it has only the top.
    pub places: Vec<Origin>,
    /// How many calls were waiting for a result.
    pub depth: usize,
}

impl Backtrace {
    /// How many calls of a deep stack have their places in one.
    pub const MAX_CALLS: usize = 1000;
}

/// A limit that was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::steps`].
    #[error("the limit on rewrites was reached")]
    Steps,
    /// [`Limits::memory`].
    #[error("the memory limit was reached")]
    Memory,
    /// [`Limits::deadline`].
    #[error("the time limit was reached")]
    Time,
}

/// What a run may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most rewrites, over all goals.
    pub steps: Option<u64>,
    /// The most bytes of graph and stack.
    pub memory: usize,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// Set this from any thread to end the run.
    pub interrupt: Arc<AtomicBool>,
    /// What says the time.
    pub clock: Arc<dyn Clock>,
}

impl Limits {
    /// No limit but one on memory, in bytes.
    pub fn with_memory(memory: usize) -> Limits {
        Limits {
            steps: None,
            memory,
            deadline: None,
            interrupt: Arc::default(),
            clock: Arc::new(SystemClock),
        }
    }

    /// Sets the deadline to so long from now, or to none.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.deadline = timeout.and_then(|timeout| self.clock.now().checked_add(timeout));
    }

    /// How many bytes of addresses the system allows the process.
    pub fn address_space() -> usize {
        #[cfg(unix)]
        if let Some(bytes) = rustix::process::getrlimit(rustix::process::Resource::As).current {
            return bytes.try_into().unwrap_or(usize::MAX);
        }
        usize::MAX
    }

    /// Checks the two things that change from outside a run: the interrupt and the clock.
    pub fn poll(&self) -> Result<(), Stop> {
        if self.interrupt.load(Ordering::Relaxed) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| self.clock.now() >= deadline) {
            Err(Limit::Time.into())
        } else {
            Ok(())
        }
    }
}
