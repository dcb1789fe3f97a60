//! A thread that gets a worker's attention when it is interrupted, out of time or due for a sample.
//!
//! Loops that never allocate still compare the stack pointer with its limit. Raising that limit
//! sends them to the run-time, so they pay for no other check.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use contractum_kernel::Limits;

const INTERVAL: Duration = Duration::from_millis(20);
const SAMPLING_INTERVAL: Duration = Duration::from_millis(1);
const STACK_BYTES: usize = 1 << 16;

/// Dropping the sender wakes the thread, and ends it.
pub(super) struct Watchdog(Option<(Sender<()>, JoinHandle<()>)>);

impl Watchdog {
    /// # Safety
    ///
    /// `stack_limit` must be valid until the watchdog is dropped.
    pub(super) unsafe fn start(
        stack_limit: *const AtomicUsize,
        limits: Limits,
        profiles: bool,
    ) -> Option<Watchdog> {
        // SAFETY: by the caller's promise, since dropping the watchdog waits for the thread.
        let stack_limit: &'static AtomicUsize = unsafe { &*stack_limit };
        let (sender, receiver) = mpsc::channel();
        let watch = move || {
            while receiver.recv_timeout(if profiles { SAMPLING_INTERVAL } else { INTERVAL })
                == Err(RecvTimeoutError::Timeout)
            {
                if profiles || limits.poll().is_err() {
                    stack_limit.store(usize::MAX, Ordering::Relaxed);
                }
            }
        };
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(watch).ok()?;
        Some(Watchdog(Some((sender, thread))))
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            _ = thread.join();
        }
    }
}
