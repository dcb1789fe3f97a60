//! Why a program was not loaded, or did not run to its end.

use std::fmt::{self, Debug, Display, Formatter};
use std::io;

use contractum_dialect::{Diagnostic, Sources, plural};
use contractum_kernel::{Failure, Fault, Limit, Limits, Stop};
use thiserror::Error;

use crate::Options;

/// An error. It displays as the command line would show it.
#[derive(Clone, Error)]
#[error("{}", render(diagnostics, sources, *colour))]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
    colour: bool,
}

/// Its sources would bury the message.
impl Debug for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

fn render(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    Vec::from_iter(diagnostics.iter().map(|own| own.render(sources, colour))).join("\n\n")
}

/// What sort of error it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program or the options were refused.
    Refused,
    /// The program failed, or its output could not be written.
    Failed,
    /// A limit was reached.
    Limit(Limit),
    /// The run was interrupted.
    Interrupted,
    /// Whoever was reading the output has stopped.
    OutputClosed,
}

impl Error {
    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What is wrong, and any warnings beside it. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The texts that the spans of those lie in.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The same, followed by what has gone wrong since, which has no place.
    pub(crate) fn and(mut self, later: Error) -> Error {
        if self.kind == ErrorKind::OutputClosed {
            self.kind = later.kind;
        }
        self.diagnostics.extend(later.diagnostics);
        self
    }

    /// The same, with more said in its first diagnostic.
    pub(crate) fn annotated(mut self, annotate: impl FnOnce(Diagnostic) -> Diagnostic) -> Error {
        self.diagnostics[0] = annotate(self.diagnostics[0].clone());
        self
    }

    pub(crate) fn refusal_as_failure(self) -> Error {
        Error {
            kind: if self.kind == ErrorKind::Refused { ErrorKind::Failed } else { self.kind },
            ..self
        }
    }
}

/// Turns each cause of an error into its message.
#[derive(Clone, Copy)]
pub(crate) struct Reporter<'a> {
    pub(crate) sources: &'a Sources,
    pub(crate) options: &'a Options,
}

impl Reporter<'_> {
    fn worded(self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        let word = |own: &Diagnostic| {
            if self.options.is_at_prompt { own.reworded(for_prompt) } else { own.clone() }
        };
        diagnostics.iter().map(word).collect()
    }

    fn error(self, kind: ErrorKind, diagnostics: &[Diagnostic]) -> Error {
        Error {
            kind,
            diagnostics: self.worded(diagnostics),
            sources: self.sources.clone(),
            colour: self.options.colour,
        }
    }

    pub(crate) fn render(self, diagnostics: &[Diagnostic]) -> String {
        render(&self.worded(diagnostics), self.sources, self.options.colour)
    }

    pub(crate) fn refused(self, diagnostics: &[Diagnostic]) -> Error {
        self.error(ErrorKind::Refused, diagnostics)
    }

    pub(crate) fn failed(self, diagnostics: &[Diagnostic]) -> Error {
        self.error(ErrorKind::Failed, diagnostics)
    }

    pub(crate) fn stopped(self, stop: &Stop) -> Error {
        let (kind, diagnostic) = match stop {
            // A write that was cut short by a limit reaches the kernel as a failure of its host.
            Stop::Failed { failure: Failure::Builtin { fault: Fault::Host(..), .. }, .. }
                if let Err(cause) = self.options.limits.poll() =>
            {
                return self.stopped(&cause);
            }
            Stop::Failed { failure, origin } => {
                let word = self.sources.word_at(*origin);
                let error = match failure {
                    // A builtin's name means nothing to someone whose language spells it otherwise.
                    Failure::Builtin { builtin, fault }
                        if self.sources.text(word) != builtin.name() =>
                    {
                        Diagnostic::error(fault)
                    }
                    _ => Diagnostic::error(stop),
                };
                (ErrorKind::Failed, error.at(word))
            }
            Stop::Limit(limit) => {
                (ErrorKind::Limit(*limit), limit_reached(*limit, &self.options.limits))
            }
            _ => (ErrorKind::Interrupted, Diagnostic::error(stop)),
        };
        self.error(kind, &[diagnostic])
    }

    pub(crate) fn out_of_states(self, count: usize) -> Error {
        let error =
            Diagnostic::error(format!("stopped at the limit of {}", plural(count, "state")));
        let error = error.help("to search further, raise the limit with `--max-states`");
        self.error(ErrorKind::Limit(Limit::Steps), &[error])
    }

    pub(crate) fn unwritten(self, error: &io::Error) -> Error {
        if let Err(stop) = self.options.limits.poll() {
            return self.stopped(&stop);
        }
        let kind = if error.kind() == io::ErrorKind::BrokenPipe {
            ErrorKind::OutputClosed
        } else {
            ErrorKind::Failed
        };
        self.error(kind, &[Diagnostic::error(format!("cannot write the output: {error}"))])
    }
}

/// A message with the prompt's words for the options that it names.
fn for_prompt(text: &str) -> String {
    const SETTINGS: [&str; 8] = [
        "engine",
        "marking",
        "max-memory",
        "max-states",
        "max-steps",
        "schedule",
        "strategy",
        "timeout",
    ];
    let text = (text.replace("leave out `--engine native`", "enter `:set engine default`"))
        .replace("give a goal with `-e EXPRESSION`", "enter an expression");
    let settings = SETTINGS.map(|name| ("set", name));
    let checks = ["confluence", "monstr"].map(|name| ("check", name));
    settings.iter().chain(&checks).fold(text, |text, (command, name)| {
        text.replace(&format!("`--{name}"), &format!("`:{command} {name}"))
    })
}

fn limit_reached(limit: Limit, limits: &Limits) -> Diagnostic {
    let (message, option) = match limit {
        Limit::Steps => (
            format!(
                "stopped at the limit of {}",
                plural(limits.steps.unwrap_or(0) as usize, "rewrite")
            ),
            "--max-steps",
        ),
        Limit::Memory => (
            format!("stopped at the memory limit of {}", crate::text::show_bytes(limits.memory)),
            "--max-memory",
        ),
        _ => ("stopped at the time limit".to_owned(), "--timeout"),
    };
    Diagnostic::error(message)
        .help(format!("if the program is meant to go further, raise the limit with `{option}`"))
}

impl Options {
    /// The error for a refusal that has no place in a program.
    pub(crate) fn refused(&self, diagnostic: Diagnostic) -> Error {
        Reporter { sources: &self.sources(), options: self }.refused(&[diagnostic])
    }

    /// The error for what cannot be done as it was asked.
    pub fn refusal(&self, message: impl Display) -> Error {
        self.refused(Diagnostic::error(message))
    }

    pub(crate) fn failure(&self, message: impl Display) -> Error {
        self.refusal(message).refusal_as_failure()
    }

    /// The error for output that could not be written.
    pub fn unwritten(&self, error: &io::Error) -> Error {
        Reporter { sources: &self.sources(), options: self }.unwritten(error)
    }

    /// The error for a run under these options that has been interrupted or is out of time.
    pub fn overdue(&self) -> Option<Error> {
        let stop = self.limits.poll().err()?;
        Some(Reporter { sources: &self.sources(), options: self }.stopped(&stop))
    }
}
