//! What a goal has ended with, as text: its result, its warnings, or the reason that it has none.

use std::io::Write;

use contractum_dialect::{Diagnostic, Severity, Style};
use contractum_kernel::{self as kernel, Failure, Graph, Marking, NodeId, Stop};

use super::writers::Watched;
use crate::error::Reporter;
use crate::narrator::shown;
use crate::{Error, ErrorKind, Options, Program};

impl Program {
    /// The error for a run that has stopped, perhaps at a file that it has loaded on the way.
    pub(crate) fn stopped(&self, stop: &Stop, options: &Options) -> Error {
        let runtime = &self.loaded.runtime;
        let sources = runtime.sources();
        let reporter = Reporter { sources: sources.as_ref().unwrap_or(&self.sources), options };
        runtime
            .refusal()
            .map_or_else(|| reporter.stopped(stop), |refusal| reporter.refused(&[refusal]))
    }

    /// The same, where the dialect may know better than the kernel why a goal has given up.
    pub(crate) fn explained(&self, stop: &Stop, graph: &Graph, options: &Options) -> Error {
        if let Stop::Failed { failure: failure @ Failure::Overflow(_), origin } = stop {
            let origin = self.dialect.presentation().locate(
                *origin,
                &self.loaded.program,
                graph,
                &self.sources,
            );
            return self.stopped(&failure.clone().at(origin), options);
        }
        let error = self.stopped(stop, options);
        if error.kind() != ErrorKind::Failed || self.has_policy {
            return error;
        }
        self.review(graph, self.reporter(options)).err().unwrap_or(error)
    }

    /// Writes what a goal has ended with, on a line of its own, unless it has done so itself.
    pub(crate) fn write_result(
        &self,
        result: &Graph,
        options: &Options,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let (program, reporter) = (&self.loaded.program, self.reporter(options));
        let mut watched = Watched::new(output, &options.limits);
        if let Some(printer) = &self.printer {
            return printer.print(self, result, options, &mut watched).map_err(|stop| {
                watched
                    .failure
                    .map_or_else(|| reporter.stopped(&stop), |own| reporter.unwritten(&own))
            });
        }
        if !self.dialect.presentation().has_result(program, result) {
            return Ok(());
        }
        let style = if options.sharing { Style::Sharing } else { Style::Term };
        let written =
            self.dialect.presentation().write(program, result, result.root(), style, &mut watched);
        // Past the watch, so that a result that is whole always gets its newline.
        written.and_then(|()| output.write_all(b"\n")).map_err(|error| reporter.unwritten(&error))
    }

    /// A graph in the dialect's notation.
    pub(crate) fn show(
        &self,
        program: &kernel::Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
    ) -> String {
        shown(self.dialect.presentation(), program, graph, node, style)
    }

    /// The warnings about the graph that a goal has ended with, unless it is no result.
    pub(crate) fn review(
        &self,
        result: &Graph,
        reporter: Reporter,
    ) -> Result<Vec<Diagnostic>, Error> {
        if self.has_policy && result.marking(result.root()) != Marking::Idle {
            let origin =
                result.stalls().first().map_or(result.origin(result.root()), |stall| stall.origin);
            return Err(reporter.stopped(&Failure::SelfDependent.at(origin)));
        }
        let diagnostics =
            self.dialect.presentation().review(&self.loaded.program, result, &self.sources);
        match diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error) {
            true => Err(reporter.failed(&diagnostics)),
            false => Ok(diagnostics),
        }
    }
}
