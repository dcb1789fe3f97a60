//! From files and texts to a program that is ready to run.

mod analysis;
mod derive;
mod input;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use contractum_dialect::{Diagnostic, Diagnostics, Dialect, Loaded, Sources};
use contractum_kernel::{Rule, Stopwatch};

pub use self::analysis::Analysis;
use self::derive::Printer;
pub(crate) use self::derive::{Extent, MARKED_ALREADY};
pub(crate) use self::input::GOAL;
pub use self::input::Input;
use crate::error::Reporter;
use crate::{Error, Options};

/// A program that has been accepted.
pub struct Program {
    pub(crate) dialect: &'static dyn Dialect,
    pub(crate) sources: Sources,
    pub(crate) loaded: Loaded,
    pub(crate) load_time: Duration,
    /// What diagnostics call its own text.
    pub(crate) name: Option<String>,
    /// What writes its results, if a dialect's printer has been taken out of its goals.
    pub(crate) printer: Option<Arc<Printer>>,
    /// Whether its markings are a policy's, under which a node that is left waiting needs itself.
    pub(crate) has_policy: bool,
    /// Whether that policy has promised [to notify once](contractum_kernel::MarkingPolicy::notifies_once).
    pub(crate) notifies_once: bool,
    /// Whether its goal was given in place of its own.
    pub(crate) has_given_goal: bool,
    /// What it has been loaded from, if its dialect has other ways to load that.
    input: Option<Input>,
    warnings: String,
    diagnostics: Vec<Diagnostic>,
}

impl Program {
    /// Reads and checks a program.
    pub fn load(input: Input, options: &Options) -> Result<Program, Error> {
        Program::load_as(input, options, None)
    }

    /// The same, and if a grammar reads it, `trace` gets a line for each rule that starts or ends.
    pub fn load_with_trace(
        input: Input,
        options: &Options,
        trace: &dyn Fn(&str),
    ) -> Result<Program, Error> {
        Program::load_as(input, options, Some(trace))
    }

    fn load_as(
        input: Input,
        options: &Options,
        trace: Option<&dyn Fn(&str)>,
    ) -> Result<Program, Error> {
        let stopwatch = Stopwatch::start(&*options.limits.clock);
        let (mut sources, mut diagnostics) = (options.sources(), Diagnostics::default());
        let (dialect, name, loaded) =
            input.with_request(options, &mut sources, trace, |dialect, request, sources| {
                let name = request.file.as_ref().map(|file| file.name().to_owned());
                (dialect, name, dialect.load(request, sources, &mut diagnostics))
            })?;
        let reporter = Reporter { sources: &sources, options };
        options.limits.poll().map_err(|stop| reporter.stopped(&stop))?;
        let diagnostics = diagnostics.into_vec();
        let loaded = loaded.ok_or_else(|| reporter.refused(&diagnostics))?;
        Ok(Program {
            warnings: reporter.render(&diagnostics),
            diagnostics,
            dialect,
            sources,
            loaded,
            load_time: stopwatch.elapsed(&*options.limits.clock),
            name,
            printer: None,
            has_policy: false,
            notifies_once: false,
            has_given_goal: input.goal.is_some(),
            input: dialect.optimises().then_some(input),
        })
    }

    /// What is doubtful about it, as the command line would show it.
    pub fn warnings(&self) -> Option<&str> {
        Some(self.warnings.as_str()).filter(|text| !text.is_empty())
    }

    /// The same as data.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The texts that it has been read from.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The name of its dialect.
    pub fn dialect(&self) -> &'static str {
        self.dialect.name()
    }

    /// The files that it has been read from, its own first.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let linked = self.loaded.runtime.sources();
        linked.as_ref().unwrap_or(&self.sources).paths().map(Path::to_owned).collect()
    }

    /// Whether a rule was written by the program's author, and is no part of a standard module.
    pub(crate) fn is_users(&self, rule: &Rule) -> bool {
        self.sources
            .file_at(rule.span.origin())
            .is_some_and(|file| file.path().is_some() || Some(file.name()) == self.name.as_deref())
    }

    pub(crate) fn reporter<'a>(&'a self, options: &'a Options) -> Reporter<'a> {
        Reporter { sources: &self.sources, options }
    }
}
