//! Errors and warnings about source text, and the one place that renders them.

use std::fmt::Display;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use contractum_kernel::{Origin, Span};

use crate::decode::{advice_on, legible};
use crate::{File, Sources};

/// Past this many errors, more are unlikely to help.
const MAX_ERRORS: usize = 20;
/// Comparing two names is quadratic, so a longer one gets no hint.
const MAX_COMPARED_BYTES: usize = 100;

/// A message with its place, its cause and a likely fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    /// The first is the place of the fault.
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
    help: Vec<String>,
    is_deadlock: bool,
}

/// Whether a diagnostic stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// What one load has had to say.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostic {
    /// An error.
    pub fn error(message: impl Display) -> Diagnostic {
        let message = message.to_string();
        Diagnostic {
            severity: Severity::Error,
            message,
            labels: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            is_deadlock: false,
        }
    }

    /// A warning.
    pub fn warning(message: impl Display) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// The error for a run in which all that is left is waiting.
    pub fn deadlock(cause: impl Display) -> Diagnostic {
        Diagnostic { is_deadlock: true, ..Diagnostic::error(format!("deadlock: {cause}")) }
    }

    /// Whether it is such an error.
    pub fn is_deadlock(&self) -> bool {
        self.is_deadlock
    }

    /// Points at a place.
    pub fn at(self, span: Span) -> Diagnostic {
        self.label(span, "")
    }

    /// Points at a place, and says what is there.
    pub fn label(mut self, span: Span, text: impl Display) -> Diagnostic {
        self.labels.push((span, text.to_string()));
        self
    }

    /// Says more of how it came about.
    pub fn note(mut self, text: impl Display) -> Diagnostic {
        self.notes.push(text.to_string());
        self
    }

    /// Suggests a fix.
    pub fn help(mut self, text: impl Display) -> Diagnostic {
        self.help.push(text.to_string());
        self
    }

    /// Suggests a fix, if there is one.
    pub fn help_if(self, text: Option<impl Display>) -> Diagnostic {
        text.into_iter().fold(self, Diagnostic::help)
    }

    /// The same, with its message and its hints put in other words.
    pub fn reworded(&self, reword: impl Fn(&str) -> String) -> Diagnostic {
        let help = self.help.iter().map(|text| reword(text)).collect();
        Diagnostic { message: reword(&self.message), help, ..self.clone() }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The places that it points at, each with what is there. The first is that of the fault.
    pub fn labels(&self) -> &[(Span, String)] {
        &self.labels
    }

    /// What more it says of how it came about.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The fixes that it suggests.
    pub fn hints(&self) -> &[String] {
        &self.help
    }

    /// The text for a terminal or a log, without a final newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut labels: Vec<_> = (self.labels.iter().enumerate())
            .filter_map(|(index, (span, text))| {
                let kind =
                    if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                Some(Placed { file: sources.file_at(span.origin())?, span: *span, text, kind })
            })
            .collect();
        while let Some(&Placed { file, .. }) = labels.first() {
            let here: Vec<_> =
                labels.extract_if(.., |label| std::ptr::eq(label.file, file)).collect();
            group = group.element(snippet(file, &here));
        }
        group = group.elements(self.notes.iter().map(|text| Level::NOTE.message(printable(text))));
        let pasted = self.pasted_character(sources);
        group = group.elements(
            pasted.iter().chain(&self.help).map(|text| Level::HELP.message(printable(text))),
        );
        legible(&if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]))
    }

    /// Names what has come from a paper or a word processor, if an error starts with that.
    fn pasted_character(&self, sources: &Sources) -> Option<String> {
        let origin = self.labels.first().filter(|_| self.severity == Severity::Error)?.0.origin();
        let file = sources.file_at(origin)?;
        // It may be the second character of a sign such as `:-`.
        let start = file.text()[file.offset(origin)..].chars().take(2);
        start.take_while(|character| !matches!(character, '"' | '\'')).find_map(advice_on)
    }
}

/// A label, with the file that it points into.
struct Placed<'a> {
    file: &'a File,
    span: Span,
    text: &'a str,
    kind: AnnotationKind,
}

/// The lines of `file` from the first of its labels to the last.
fn snippet<'a>(file: &'a File, labels: &[Placed<'a>]) -> Snippet<'a, Annotation<'a>> {
    let starts = labels.iter().map(|label| file.offset(label.span.origin()));
    let (first_line, first) = file.line_at(starts.clone().min().unwrap_or(0));
    let (_, last) = file.line_at(starts.max().unwrap_or(0));
    let annotations = labels.iter().map(|&Placed { span, text, kind, .. }| {
        let start = file.offset(span.origin());
        // Only the first line of a long span is shown.
        let end = file.offset(Origin(span.end)).min(file.line_at(start).1.end);
        kind.span(start - first.start..end - first.start).label((!text.is_empty()).then_some(text))
    });
    let snippet = Snippet::source(&file.text()[first.start..last.end]);
    snippet.path(file.name()).line_start(first_line).annotations(annotations)
}

/// A hint may quote a user's text, which must not drive the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

impl Diagnostics {
    /// Adds one, unless there are plenty already.
    pub fn report(&mut self, diagnostic: impl Into<Diagnostic>) {
        let diagnostic = diagnostic.into();
        if self.kept.contains(&diagnostic) {
            return;
        }
        let is_error = diagnostic.severity == Severity::Error;
        self.errors += usize::from(is_error);
        let shown_so_far = if is_error { self.errors - 1 } else { self.kept.len() };
        if shown_so_far < MAX_ERRORS {
            self.kept.push(diagnostic);
        }
    }

    /// Adds all of `other`.
    pub fn absorb(&mut self, other: Diagnostics) {
        let unshown = other.errors.saturating_sub(MAX_ERRORS);
        for diagnostic in other.kept {
            self.report(diagnostic);
        }
        self.errors += unshown;
    }

    /// The value, or nothing once the error has been reported.
    pub fn accept<T>(&mut self, result: Result<T, impl Into<Diagnostic>>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Whether any is an error.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// How many are errors.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether further errors will go unshown, so that looking for them is wasted.
    pub fn is_full(&self) -> bool {
        self.errors > MAX_ERRORS
    }

    /// All of them, in the order of reporting.
    pub fn into_vec(mut self) -> Vec<Diagnostic> {
        if self.is_full() {
            self.kept.push(Diagnostic::error(format!("stopped after {MAX_ERRORS} errors")));
        }
        self.kept
    }
}

/// The hint that names the candidate most like a misspelt `name`, if one is near enough.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let name = name.to_lowercase();
    if name.len() > MAX_COMPARED_BYTES {
        return None;
    }
    let distance = |candidate: &str| strsim::osa_distance(&name, &candidate.to_lowercase());
    let near = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(name.len()) <= 3);
    let (distance, best) = near.map(|candidate| (distance(candidate), candidate)).min()?;
    (distance <= (name.len() / 3).max(1) && distance < name.len())
        .then(|| format!("did you mean `{best}`?"))
}

/// `1 argument`, `2 arguments`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
