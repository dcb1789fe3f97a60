//! Standard input.

use std::io::{self, BufRead, Read, StdinLock};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Limits;

/// How many bytes wait in the process's buffer, where `poll` does not see them.
static BUFFERED: AtomicUsize = AtomicUsize::new(0);

/// It stops waiting once its limits are interrupted or out of time.
pub(crate) struct Stdin<'l> {
    inner: StdinLock<'static>,
    limits: &'l Limits,
}

impl Stdin<'_> {
    pub(crate) fn new(limits: &Limits) -> Stdin<'_> {
        Stdin { inner: io::stdin().lock(), limits }
    }

    /// Waits a little for something to read.
    #[cfg(unix)]
    fn is_ready(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let patience = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };
        let ready = poll(&mut [PollFd::new(&self.inner, PollFlags::IN)], Some(&patience));
        !matches!(ready, Ok(0) | Err(rustix::io::Errno::INTR))
    }

    #[cfg(not(unix))]
    fn is_ready(&self) -> bool {
        true
    }
}

impl Read for Stdin<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Stdin<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while BUFFERED.load(Ordering::Relaxed) == 0 && !self.is_ready() {
            self.limits.poll().map_err(io::Error::other)?;
        }
        self.inner.fill_buf().inspect(|bytes| BUFFERED.store(bytes.len(), Ordering::Relaxed))
    }

    fn consume(&mut self, count: usize) {
        BUFFERED.fetch_sub(count, Ordering::Relaxed);
        self.inner.consume(count);
    }
}
