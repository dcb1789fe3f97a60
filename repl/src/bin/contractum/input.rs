//! Standard input.

use std::io::{self, BufRead, BufReader, Read};

use contractum::Limits;

/// It stops waiting once its limits are interrupted or out of time. A process has only one.
pub(crate) struct Stdin {
    /// As large as the standard library's own, which so stays empty. `poll` would not see into that.
    inner: BufReader<io::Stdin>,
    limits: Option<Limits>,
}

impl Stdin {
    pub(crate) fn new() -> Stdin {
        Stdin { inner: BufReader::with_capacity(1 << 16, io::stdin()), limits: None }
    }

    pub(crate) fn under(&mut self, limits: &Limits) -> &mut Stdin {
        self.limits = Some(limits.clone());
        self
    }

    /// Waits a little for something to read.
    #[cfg(unix)]
    fn is_ready(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let patience = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };
        let ready = poll(&mut [PollFd::new(self.inner.get_ref(), PollFlags::IN)], Some(&patience));
        !matches!(ready, Ok(0) | Err(rustix::io::Errno::INTR))
    }

    #[cfg(not(unix))]
    fn is_ready(&self) -> bool {
        true
    }
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Stdin {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.inner.buffer().is_empty() && !self.is_ready() {
            self.limits.as_ref().map_or(Ok(()), Limits::poll).map_err(io::Error::other)?;
        }
        self.inner.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.inner.consume(count);
    }
}
