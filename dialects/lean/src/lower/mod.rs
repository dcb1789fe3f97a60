//! From the syntax of a rule or goal to the kernel's form.

mod access;
mod contractum;
mod pattern;

use contractum_dialect::{Diagnostic, Diagnostics};
use contractum_kernel::{Goal, Rule, Span};

use self::contractum::Contractum;
pub(crate) use self::pattern::{CLASSES, root_names};
use crate::error::Error;
use crate::scope::{Names, ScopeId};
use crate::syntax::{self, Side};

/// What to make of control markings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Markings {
    Kept,
    Refused,
    Dropped,
}

pub(crate) struct Lowering<'a> {
    pub(crate) names: &'a mut Names,
    pub(crate) scope: ScopeId,
    pub(crate) markings: Markings,
    pub(crate) diagnostics: &'a mut Diagnostics,
}

impl Lowering<'_> {
    /// Adds a rule to the program, or reports its first error.
    pub(crate) fn rule(&mut self, rule: &syntax::Rule) {
        if !self.diagnostics.is_full() {
            let added = self.add_rule(rule);
            self.diagnostics.accept(added);
        }
    }

    /// Reports what is wrong with a `PATTERN`, whether or not a rule uses it.
    pub(crate) fn check_definition(&mut self, pattern: &Side) {
        let lowered = self.pattern(pattern).map(drop);
        self.diagnostics.accept(lowered);
    }

    pub(crate) fn goal(&mut self, side: &Side) -> Option<Goal> {
        let goal =
            self.contractum(side, None, true).map(|Contractum { template, result, .. }| {
                let root = result.and_then(|root| root.built()).expect("a goal has no inputs");
                Goal { template, root: root as u32 }
            });
        self.diagnostics.accept(goal)
    }

    fn add_rule(&mut self, rule: &syntax::Rule) -> Result<(), Diagnostic> {
        let left = self.pattern(&rule.pattern)?;
        let right = self.contractum(&rule.contractum, Some(&left), rule.redirects_root)?;
        self.check_access(&left, &right.redirections)?;

        let root = right.result.map(|result| (left.pattern.root, result));
        let others =
            right.redirections.iter().map(|redirection| (redirection.source, redirection.target));
        let mut written: Vec<_> =
            left.identifiers.iter().filter(|(_, own)| own.1 != Span::default()).collect();
        written.sort_by_key(|(_, own)| own.1.origin());
        let lowered = Rule {
            identifiers: written.iter().map(|(name, own)| (own.0, name.as_str().into())).collect(),
            redirections: root.into_iter().chain(others).collect(),
            pattern: left.pattern,
            conditions: Vec::new(),
            template: right.template,
            activations: right.activations,
            continues_group: rule.continues_group,
            span: rule.span,
        };
        self.names
            .program
            .add_rule(lowered)
            .map(drop)
            .map_err(|error| Error::Kernel(error).at(rule.span))
    }
}
