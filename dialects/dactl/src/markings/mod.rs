//! Warnings about markings that are likely to be mistakes, each at the rule that has them.

mod flow;
mod readiness;

use contractum_dialect::{Diagnostic, Diagnostics, Sources, plural};
use contractum_kernel::{Access, Goal, Marking, Program, Ref, Rule, Span, Term};
use contractum_lean::show_label;
use hashbrown::HashSet;

use self::flow::Flow;
use self::readiness::Readiness;

struct Checker<'a> {
    program: &'a Program,
    sources: &'a Sources,
    flow: Flow<'a>,
    readiness: Readiness<'a>,
}

pub(crate) fn check(
    program: &Program,
    goals: &[Goal],
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) {
    let goals: Vec<_> = goals.iter().map(Goal::as_rule).collect();
    let rules: Vec<_> = program.rules().iter().chain(&goals).collect();
    let mut checker = Checker {
        program,
        sources,
        flow: Flow::of(program, &rules),
        readiness: Readiness::new(program),
    };
    for rule in rules {
        let silent = checker.flow.silent_nodes(rule);
        let mut terms = rule.template.terms.iter();
        // One slip often shows in several ways, so a rule gets one warning.
        let warning = (terms.find_map(|term| checker.term(rule, term, &silent)))
            .or_else(|| checker.result(rule, &silent))
            .or_else(|| checker.idle_call(rule));
        warning.into_iter().for_each(|warning| diagnostics.report(warning));
    }
}

/// What takes the place of the redex, unless that is an idle copy of a call, as MONSTR has for a redex
/// that stays.
fn result_of(rule: &Rule) -> Option<Ref> {
    let at_root = rule.pattern.at_root();
    let &(_, result) = rule.redirections.iter().find(|pair| at_root[pair.0.index()])?;
    let (terms, arguments) = (&rule.template.terms, rule.pattern.arguments().unwrap_or_default());
    let is_copy = |own: &Term| {
        let is_alike = |other: &Term| other.label == own.label && other.targets().eq(own.targets());
        let has_other_work = terms.len() + rule.redirections.len() > 2;
        own.marking == Marking::Idle
            && (has_other_work && own.targets().eq(arguments.iter().map(|own| own.matched()))
                || terms.iter().any(|other| other.marking != Marking::Idle && is_alike(other)))
    };
    Some(result).filter(|own| !own.built().is_some_and(|index| is_copy(&terms[index])))
}

impl Checker<'_> {
    fn name(&self, rule: &Rule, node: Ref) -> String {
        match (node.built().map(|index| &rule.template.terms[index]), rule.identifier(node)) {
            (Some(term), _) => format!("`{}`", show_label(self.program, &term.label)),
            (None, Some(identifier)) => format!("`{identifier}`"),
            (None, None) => "a matched node".to_owned(),
        }
    }

    fn place(&self, rule: &Rule, node: Ref) -> Span {
        node.built()
            .map_or(rule.span, |index| self.sources.word_at(rule.template.terms[index].origin))
    }

    fn result(&self, rule: &Rule, is_silent: &impl Fn(Ref) -> bool) -> Option<Diagnostic> {
        let result = result_of(rule).filter(|&result| is_silent(result))?;
        let (function, caller) = self.flow.awaiting(rule)?;
        let name = self.name(rule, result);
        let message =
            format!("the result {name} is neither active nor suspended, so it never notifies");
        let waits = format!("this waits for `{}`", self.program[function].name);
        let warning = Diagnostic::warning(message).at(self.place(rule, result));
        Some(
            warning
                .label(self.sources.word_at(caller), waits)
                .help(format!("mark {name} with `*`")),
        )
    }

    /// A call that is no argument can be activated by no other rule.
    fn idle_call(&self, rule: &Rule) -> Option<Diagnostic> {
        let stored =
            rule.redirections.iter().map(|pair| pair.1).filter(|&own| Some(own) != result_of(rule));
        let handed: HashSet<_> = rule.template.targets().chain(stored).collect();
        let is_lost = |&(node, term): &(Ref, &Term)| {
            let is_function = |symbol| {
                self.program.is_function(symbol)
                    && self.program[symbol].access == Access::Rewritable
            };
            term.marking == Marking::Idle
                && term.label.symbol().is_some_and(is_function)
                && !handed.contains(&node)
        };
        // A goal of which nothing is active has a warning of its own.
        let (node, _) = (0..)
            .map(Ref::Built)
            .zip(&rule.template.terms)
            .find(is_lost)
            .filter(|_| rule.span != Span::default())?;
        let name = self.name(rule, node);
        let warning = Diagnostic::warning(format!("nothing activates this call of {name}"));
        Some(warning.at(self.place(rule, node)).help(format!("mark {name} with `*`")))
    }

    fn term(
        &mut self,
        rule: &Rule,
        term: &Term,
        is_silent: &impl Fn(Ref) -> bool,
    ) -> Option<Diagnostic> {
        let (name, place) =
            (show_label(self.program, &term.label), self.sources.word_at(term.origin));
        let (count, arcs) = (term.marking.suspensions(), term.notifying_arcs());
        let warning =
            |message: String, help: String| Some(Diagnostic::warning(message).at(place).help(help));
        if count > arcs {
            let marks = format!("{} and {}", plural(count, "`#` mark"), plural(arcs, "`^` arc"));
            let help =
                "put `^` on each argument that it is to wait for, and give it one `#` for each";
            return warning(format!("`{name}` has {marks}, so it never wakes"), help.to_owned());
        }
        if arcs > 0 && term.marking == Marking::Idle {
            let help = format!("give it one `#` for each `^`: `{}{name}`", "#".repeat(arcs));
            return warning(
                format!("`{name}` has a `^` arc but no `#`, so nothing wakes it"),
                help,
            );
        }
        let awaited = term.links.iter().filter(|link| link.notifies).map(|link| link.target);
        let silent: Vec<_> = awaited.filter(|&node| is_silent(node)).collect();
        if let Some(&node) = silent.first().filter(|_| count > arcs - silent.len()) {
            let other = self.name(rule, node);
            let help = format!("mark {other} with `*`, or else take away the `^` and one `#`");
            return warning(format!("`{name}` waits for {other}, which nothing activates"), help);
        }
        let position = self.readiness.first_unready(rule, term)?;
        let link = term.links[position];
        let other = self.name(rule, link.target);
        let is_idle = link
            .target
            .built()
            .is_some_and(|index| rule.template.terms[index].marking == Marking::Idle);
        let help = match (link.notifies, is_idle) {
            (true, _) => format!("give it one `#` for each `^`: `{}{name}`", "#".repeat(arcs)),
            (false, true) => {
                format!("put `^*` before {other}, and give `{name}` one `#` for each `^`")
            }
            (false, false) => {
                format!("put `^` before {other}, and give `{name}` one `#` for each `^`")
            }
        };
        warning(
            format!("`{name}` may be matched before {other} has a value, which its rules need"),
            help,
        )
    }
}
