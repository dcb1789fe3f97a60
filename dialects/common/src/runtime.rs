//! What a loaded program needs while it runs.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use contractum_kernel::{Clock, Host, Limits};

use crate::diagnostic::Diagnostic;
use crate::files::{FileSystem, Files, MemoryFiles};
use crate::source::Sources;

/// A dialect's part in a run. `()` is that of one without input or output.
pub trait Runtime: Send + Sync {
    /// What carries out the input and output of one goal.
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c>;

    /// All that has been read so far, if the program reads more source files as it runs.
    fn sources(&self) -> Option<Sources> {
        None
    }

    /// What is wrong with such a file, if that is what has stopped the last run.
    fn refusal(&self) -> Option<Diagnostic> {
        None
    }
}

impl Runtime for () {
    fn host<'c>(&'c self, _: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(())
    }
}

/// What a program knows of the process that it runs in. What it changes here lasts only for its run.
#[derive(Clone, Debug, Default)]
pub struct Process {
    /// Its name, and then its arguments.
    pub arguments: Vec<OsString>,
    /// The variables that it can read.
    pub environment: BTreeMap<OsString, OsString>,
    /// Where its relative paths start, if it has moved.
    pub folder: PathBuf,
    /// The status that it has asked to end with.
    pub status: u8,
}

/// The standard input and output of a running program, and its files.
pub struct Console<'c> {
    /// What it reads.
    pub input: Box<dyn io::BufRead + 'c>,
    /// Where it writes, as its results do.
    pub output: Box<dyn io::Write + 'c>,
    /// Where it writes its errors.
    pub errors: Box<dyn io::Write + 'c>,
    /// Its files, which whoever runs it closes at the end.
    pub files: Rc<RefCell<Files>>,
    /// Its arguments, environment and status.
    pub process: Rc<RefCell<Process>>,
    /// What says the time.
    pub clock: Arc<dyn Clock>,
}

impl<'c> Console<'c> {
    /// A console without input, that writes nothing but this output. It changes none of `files`.
    pub fn writing_to(
        output: impl io::Write + 'c,
        files: &Arc<dyn FileSystem>,
        limits: &Limits,
    ) -> Console<'c> {
        let files = Arc::new(MemoryFiles::over(files.clone(), limits.memory));
        Console {
            input: Box::new(io::empty()),
            output: Box::new(output),
            errors: Box::new(io::sink()),
            files: Rc::new(RefCell::new(Files::new(files))),
            process: Rc::default(),
            clock: limits.clock.clone(),
        }
    }
}
