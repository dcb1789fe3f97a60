//! A session on the terminal, or on a pipe.

mod editor;
mod lines;
mod terminal;

use std::io;
use std::path::Path;
use std::sync::atomic::Ordering;

use contractum::session::{Frontend, Session};
use contractum::{Error, ErrorKind, Limits, Options, Streams};

use self::lines::Lines;
use crate::arguments::Repl;
use crate::output::Output;
use crate::{exit_status, log, progress, report, signals, wants_colour};

struct Console {
    lines: Lines,
    output: Output,
    log: progress::Log,
}

pub(crate) fn run(arguments: &Repl) -> Result<u8, Error> {
    let mut options = Options::default();
    options.import_folders = arguments.import_folders.clone();
    options.allow_meta = arguments.allow_meta;
    options.colour = wants_colour();
    let console = Console {
        lines: Lines::new(options.limits.clone()),
        output: Output::new(true),
        log: progress::Log,
    };
    let is_interactive = console.is_interactive();
    let mut session = Session::new(arguments.dialect.as_deref(), options.clone(), console)?;
    signals::watch(&options, || ());
    progress::watch(options.progress.clone());
    if is_interactive {
        log(&format!(
            "Contractum {}. `:help` lists the commands, and `:quit` leaves.",
            env!("CARGO_PKG_VERSION")
        ));
    }
    if let Some(path) = &arguments.file {
        session.load(path, arguments.dialect.as_deref());
    }
    let mut status = None;
    while !session.is_over() {
        let dialect = session.prompting();
        let is_typed = !session.frontend().lines.has_more();
        if is_typed {
            session.flush();
        }
        progress::end();
        let request = is_typed.then(|| (session.prompt(), session.completer()));
        let entry = session.frontend().lines.entry(dialect, request);
        let is_interrupted = options.limits.interrupt.swap(false, Ordering::Relaxed);
        if is_interrupted && !is_interactive || signals::is_terminated() {
            return Ok(if is_interactive { 0 } else { signals::INTERRUPTED });
        }
        progress::begin();
        match entry {
            Some(entry) => session.enter_part(&entry),
            None => {
                session.quit();
                let unread =
                    |error| options.refusal(format!("cannot read standard input: {error}"));
                status =
                    session.frontend().lines.failure.take().map(|error| report(&unread(error)));
            }
        }
    }
    Ok(session.first_failure().map(exit_status).or(status).filter(|_| !is_interactive).unwrap_or(0))
}

impl Frontend for Console {
    fn streams(&mut self, limits: &Limits) -> Streams<'_> {
        Streams {
            input: self.lines.stdin.under(limits),
            output: &mut self.output,
            log: &mut self.log,
        }
    }

    fn report(&mut self, error: &Error) {
        report(error);
        if error.kind() == ErrorKind::Interrupted {
            self.lines.discard();
        }
    }

    fn is_interactive(&self) -> bool {
        self.lines.is_interactive()
    }

    fn confirm(&mut self, question: &str) -> bool {
        progress::end();
        self.lines.confirm(question)
    }

    fn edit(&mut self, path: &Path) -> io::Result<()> {
        progress::end();
        editor::edit(path)
    }

    fn edit_copy(&mut self, bytes: &[u8], extension: &str) -> io::Result<Vec<u8>> {
        progress::end();
        editor::edit_copy(bytes, extension)
    }
}
