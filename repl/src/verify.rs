//! Properties of a program's rules: the restrictions of a target, and confluence.

use contractum_dialect::{Diagnostic, Order, Style, plural};
use contractum_kernel::Graph;
use contractum_kernel::confluence::{self, Confluence};
use contractum_kernel::transform::System;

use crate::load::Extent;
use crate::{Error, Options, Program, Target};

/// Whether a program has some property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it has been shown to.
    pub holds: bool,
    /// The answer and its grounds, in whole lines.
    pub text: String,
}

impl Program {
    /// Fails, naming each rule at fault, unless the rules keep to the restrictions of `target`.
    pub fn check_restrictions(&self, target: Target, options: &Options) -> Result<(), Error> {
        let to =
            options.dialects.destination(target.name()).map_err(|error| options.refused(error))?;
        if to.description.is_marked && self.loaded.order != Order::Markings {
            return Err(options.refusal(format!(
                "`--{}` is for marked programs, and this one has no markings",
                target.name()
            )));
        }
        let faults = to.writer.check(&self.checked_system(options)?);
        if faults.is_empty() { Ok(()) } else { Err(self.reporter(options).failed(&faults)) }
    }

    /// Whether every order of rewriting gives a term the same normal form.
    pub fn check_confluence(&self, options: &Options) -> Result<Finding, Error> {
        if self.loaded.order != Order::Free {
            let error = Diagnostic::error(
                "`--confluence` is for unmarked programs, whose rules may fire in any order",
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
