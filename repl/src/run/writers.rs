//! What stands between a run and its output.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use contractum_kernel::Limits;

/// Output that fails once the run is interrupted or out of time. A small graph can print for ever.
pub(crate) struct Watched<'a> {
    pub(crate) inner: &'a mut dyn Write,
    limits: &'a Limits,
    /// Why a write has failed, which is no fault of the rule that made it.
    pub(crate) failure: Option<io::Error>,
}

impl<'a> Watched<'a> {
    pub(crate) fn new(inner: &'a mut dyn Write, limits: &'a Limits) -> Watched<'a> {
        Watched { inner, limits, failure: None }
    }

    fn note(&mut self, error: &io::Error) {
        if error.kind() != io::ErrorKind::Interrupted {
            self.failure.get_or_insert_with(|| io::Error::new(error.kind(), error.to_string()));
        }
    }
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.limits.poll().map_err(io::Error::other)?;
        self.inner.write(bytes).inspect_err(|error| self.note(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().inspect_err(|error| self.note(error))
    }
}

/// Output that takes only so many bytes, and knows whether its last line is finished.
pub struct Capped<W> {
    inner: W,
    room: usize,
    /// Why it takes no more.
    excuse: &'static str,
    is_mid_line: bool,
}

impl<W: Write> Capped<W> {
    /// A write past `room` bytes fails, with `excuse` for its message.
    pub fn new(inner: W, room: usize, excuse: &'static str) -> Capped<W> {
        Capped { inner, room, excuse, is_mid_line: false }
    }

    /// Whether it has taken all that it will.
    pub fn is_full(&self) -> bool {
        self.room == 0
    }

    /// Ends a line that a failure or the cap has cut short, and flushes.
    pub fn finish_line(&mut self) {
        if std::mem::take(&mut self.is_mid_line) {
            _ = writeln!(self.inner);
        }
        _ = self.inner.flush();
    }
}

impl<W: Write> Write for Capped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_full() {
            return Err(io::Error::other(self.excuse));
        }
        let count = self.inner.write(&bytes[..bytes.len().min(self.room)])?;
        self.room -= count;
        self.is_mid_line = bytes[..count].last().map_or(self.is_mid_line, |&last| last != b'\n');
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// The output of a walk, or of one move of a search. Clones share it.
#[derive(Clone)]
pub(crate) struct Captured(Rc<RefCell<Capped<Vec<u8>>>>);

impl Captured {
    fn empty() -> Capped<Vec<u8>> {
        Capped::new(Vec::new(), 64 << 20, "it is cut off at the limit of 64 MB; `run` has none")
    }

    pub(crate) fn take(&self) -> Vec<u8> {
        self.0.replace(Captured::empty()).inner
    }
}

impl Default for Captured {
    fn default() -> Captured {
        Captured(Rc::new(RefCell::new(Captured::empty())))
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The log, which a trace and the program may both write to.
#[derive(Clone)]
pub(crate) struct SharedLog<'a>(Rc<RefCell<&'a mut dyn Write>>);

impl<'a> SharedLog<'a> {
    pub(crate) fn new(log: &'a mut dyn Write) -> SharedLog<'a> {
        SharedLog(Rc::new(RefCell::new(log)))
    }
}

impl Write for SharedLog<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}
