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

/// The most output that is kept, of a walk or of one move of a search.
const MAX_CAPTURED: usize = 64 << 20;

/// Output that is kept. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Captured(Rc<RefCell<Vec<u8>>>);

impl Captured {
    pub(crate) fn take(&self) -> Vec<u8> {
        self.0.take()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.0.borrow_mut();
        if kept.len() + bytes.len() > MAX_CAPTURED {
            let limit = MAX_CAPTURED >> 20;
            return Err(io::Error::other(format!(
                "it is cut off at the limit of {limit} MB; `run` has none"
            )));
        }
        kept.write(bytes)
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
