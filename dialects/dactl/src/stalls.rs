//! The warnings for nodes that are left suspended.

use contractum_dialect::{Diagnostic, Sources};
use contractum_kernel::{Graph, Program, Stall};
use contractum_lean::show_label;

const MAX_WARNINGS: usize = 10;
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

    let maker = program.rules().iter().find(|rule| rule.span.contains(stall.origin));
    let maker = maker.map_or("the goal".to_owned(), |rule| {
        format!("the rule at {}", sources.place(rule.span.origin()))
    });
    let mut warning =
        Diagnostic::warning(format!("{subject} left suspended, waiting for {awaited}"))
            .label(sources.word_at(stall.origin), format!("made by {maker}"));
    for (label, origin) in stall.awaited.iter().take(MAX_AWAITED) {
        if *origin != stall.origin {
            let text = format!("this `{}` has not notified", show_label(program, label));
            warning = warning.label(sources.word_at(*origin), text);
        }
    }
    warning.help(if stall.circular {
        "the waiting is circular, so no node in the circle can go first"
    } else if stall.awaited.is_empty() {
        "it has more `#` marks than `^` arcs that can still notify"
    } else {
        "a node notifies when it is activated with `*` and matches no rule"
    })
}
