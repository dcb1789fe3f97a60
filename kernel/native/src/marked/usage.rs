//! How often each rule has been used without machine code.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

/// What the compiler knows of a rule.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Heat {
    Unused,
    /// Worth code, but no inlining.
    Cold,
    Hot,
}

/// How much a rule has been used. Counts may be lost between threads, which does no harm.
#[derive(Default)]
pub(super) struct Usage {
    pub(super) misses: AtomicU64,
    pub(super) heat: AtomicU8,
}

impl Usage {
    pub(super) fn heat(&self) -> Heat {
        [Heat::Unused, Heat::Cold, Heat::Hot][usize::from(self.heat.load(Relaxed))]
    }

    /// Counts a use for which there was no machine code.
    pub(super) fn miss(&self) {
        self.misses.store(self.misses.load(Relaxed) + 1, Relaxed);
    }

    pub(super) fn warm(&self, heat: Heat) {
        self.heat.fetch_max(heat as u8, Relaxed);
    }
}
