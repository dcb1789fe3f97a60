//! The warnings for nodes that are left suspended.

use contractum_dialect::{Diagnostic, Sources};
use contractum_kernel::{Graph, Marking, Origin, Program, Stall};
use contractum_lean::show_label;

pub(crate) const MAX_WARNINGS: usize = 10;
const MAX_AWAITED: usize = 4;

pub(crate) fn warnings(program: &Program, result: &Graph, sources: &Sources) -> Vec<Diagnostic> {
    let stalls = result.stalls();
    let mut warnings: Vec<_> =
        stalls.iter().take(MAX_WARNINGS).map(|stall| warning(program, stall, sources)).collect();
    if stalls.len() > MAX_WARNINGS {
        let others = stalls.len() - MAX_WARNINGS;
        warnings.push(Diagnostic::warning(format!(
            "nodes from {others} more places are left suspended"
        )));
    }
    if program.declarations().deadlock_fails && result.marking(result.root()) != Marking::Idle {
        warnings.push(Diagnostic::deadlock("nothing can run, and the root is still waiting"));
    }
    warnings
}

fn warning(program: &Program, stall: &Stall, sources: &Sources) -> Diagnostic {
    let name = show_label(program, &stall.label);
    let subject = if stall.count == 1 {
        format!("`{name}` is")
    } else {
        format!("{} `{name}` nodes are", stall.count)
    };
    let mut awaited: Vec<_> = stall
        .awaited
        .iter()
        .map(|(label, _)| format!("`{}`", show_label(program, label)))
        .collect();
    if awaited.len() > MAX_AWAITED {
        awaited.splice(MAX_AWAITED.., ["others".to_owned()]);
    }
    let awaited = if awaited.is_empty() { "nothing".to_owned() } else { awaited.join(" and ") };

    let maker = maker(program, stall.origin, sources);
    let mut warning =
        Diagnostic::warning(format!("{subject} left suspended, waiting for {awaited}"))
            .label(sources.word_at(stall.origin), format!("made by {maker}"));
    for (label, origin) in stall.awaited.iter().take(MAX_AWAITED) {
        if *origin != stall.origin {
            let mut text = format!("this `{}` has not notified", show_label(program, label));
            let other = self::maker(program, *origin, sources);
            text.extend((other != maker).then(|| format!("; it was made by {other}")));
            warning = warning.label(sources.word_at(*origin), text);
        }
    }
    for &cause in stall.causes.iter().take(MAX_AWAITED) {
        let text =
            format!("the rule at {} has put that in place, and left it idle", sources.place(cause));
        warning = warning.label(sources.word_at(cause), text);
    }
    warning.help(if stall.circular {
        "the waiting is circular, so no node in the circle can go first"
    } else if stall.awaited.is_empty() {
        "it has more `#` marks than `^` arcs that can still notify"
    } else {
        "a node notifies when it is activated with `*` and matches no rule"
    })
}

/// The rule or the goal in which a node was written.
pub(crate) fn maker(program: &Program, origin: Origin, sources: &Sources) -> String {
    let rule = program.rules().iter().find(|rule| rule.span.contains(origin));
    rule.map_or("the goal".to_owned(), |rule| {
        format!("the rule at {}", sources.place(rule.span.origin()))
    })
}
