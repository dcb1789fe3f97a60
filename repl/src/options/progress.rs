//! How far a run has come, for another thread to show.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use contractum_kernel::{Machine, NodeId, Observer, Redex};

use crate::Counts;

/// A count that a run keeps up to date where it can. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    latest: Mutex<Option<(u64, &'static str)>>,
    is_waiting: AtomicBool,
    is_compiling: AtomicBool,
}

impl Progress {
    /// The latest count, and what it counts. It is nothing until a run has made another.
    pub fn take(&self) -> Option<(u64, &'static str)> {
        self.0.latest.lock().ok()?.take()
    }

    /// Whether the run is waiting for its input.
    pub fn is_waiting(&self) -> bool {
        self.0.is_waiting.load(Ordering::Relaxed)
    }

    /// Whether the program is still being read or compiled.
    pub fn is_compiling(&self) -> bool {
        self.0.is_compiling.load(Ordering::Relaxed)
    }

    pub(crate) fn compiling<T>(&self, compile: impl FnOnce() -> T) -> T {
        self.0.is_compiling.store(true, Ordering::Relaxed);
        let compiled = compile();
        self.0.is_compiling.store(false, Ordering::Relaxed);
        compiled
    }

    pub(crate) fn set_waiting(&self, is_waiting: bool) {
        self.0.is_waiting.store(is_waiting, Ordering::Relaxed);
    }

    pub(crate) fn report(&self, count: u64, unit: &'static str) {
        if let Ok(mut latest) = self.0.latest.lock() {
            *latest = Some((count, unit));
        }
    }
}

/// The observer that counts, and now and then reports.
pub(crate) struct Counter<'a> {
    pub(crate) counts: &'a mut Counts,
    pub(crate) progress: &'a Progress,
}

impl Observer for Counter<'_> {
    #[inline]
    fn rewritten(&mut self, machine: &Machine, redex: &Redex, built: usize) {
        self.counts.rewritten(machine, redex, built);
        if self.counts.rewrites.is_multiple_of(1 << 16) {
            self.progress.report(self.counts.rewrites, "rewrites");
        }
    }

    #[inline]
    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        self.counts.unmatched(machine, node);
    }
}
