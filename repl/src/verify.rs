//! Properties of a program's rules: MONSTR's restrictions, and confluence.

use contractum_dactl::monstr;
use contractum_dialect::{Control, Diagnostic, Style, plural};
use contractum_kernel::Graph;
use contractum_kernel::confluence::{self, Confluence};
use contractum_kernel::transform::System;

use crate::derive::Extent;
use crate::{Error, Options, Program};

/// Whether a program has some property.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// Whether it has been shown to.
    pub(crate) holds: bool,
    /// The answer and its grounds, in whole lines.
    pub(crate) text: String,
}

impl Program {
    /// Fails, naming each rule at fault, unless the rules keep to the restrictions of MONSTR.
    pub(crate) fn check_monstr(&self, options: &Options) -> Result<(), Error> {
        if self.loaded.control != Control::Markings {
            return Err(
                options.refusal("`--monstr` is for marked programs, and this one has no markings")
            );
        }
        let faults = monstr::check(&self.checked_system(options)?);
        if faults.is_empty() { Ok(()) } else { Err(self.reporter(options).failed(&faults)) }
    }

    /// Whether every order of rewriting gives a term the same normal form.
    pub(crate) fn check_confluence(&self, options: &Options) -> Result<Finding, Error> {
        if self.loaded.control != Control::Strategy {
            let error = Diagnostic::error(
                "`--confluence` is for Lean, REC and Clean, whose rules may fire in any order",
            );
            return Err(
                options.refused(error.help("`search` finds every result of a marked program"))
            );
        }
        let mut system = self.checked_system(options)?;
        let verdict = confluence::check(&mut system, &options.limits)
            .map_err(|stop| self.reporter(options).stopped(&stop))?;
        let show = |graph: &Graph| self.show(system.program(), graph, graph.root(), Style::Sharing);
        let (holds, text) = match verdict {
            Confluence::Orthogonal => (true, "confluent: the rules are orthogonal".to_owned()),
            Confluence::Ordered => (
                true,
                "confluent: some rules overlap, but the earlier of two has priority".to_owned(),
            ),
            Confluence::Joinable(count) => (
                true,
                format!(
                    "confluent: the rules terminate, and every critical pair joins ({})",
                    plural(count, "pair")
                ),
            ),
            Confluence::Refuted(graphs) => {
                let [term, first, second] = graphs.each_ref().map(show);
                (
                    false,
                    format!(
                        "not confluent: the term\n  {term}\nhas the two normal forms\n  {first}\n  {second}"
                    ),
                )
            }
            Confluence::Unknown(doubt) => (
                false,
                format!("unknown: {doubt}\n  at {}", self.sources.place(doubt.span.origin())),
            ),
            _ => (false, "unknown".to_owned()),
        };
        Ok(Finding { holds, text: text + "\n" })
    }

    fn checked_system(&self, options: &Options) -> Result<System, Error> {
        self.system(Extent::Written)
            .map_err(|refusal| self.cannot("check this program", refusal, options))
    }
}
