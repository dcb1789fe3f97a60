//! The warnings for calls that a result has in it because they were matched too early.

use contractum_dialect::{Diagnostic, Sources};
use contractum_kernel::strategy::{Marked, Schedule};
use contractum_kernel::{Graph, Limits, Marking, NodeId, Origin, Program, Stepper};
use contractum_lean::show_label;
use hashbrown::HashSet;

use crate::stalls::{MAX_WARNINGS, maker};

pub(crate) fn warnings(program: &Program, result: &Graph, sources: &Sources) -> Vec<Diagnostic> {
    let is_idle_call = |graph: &Graph, node: NodeId| {
        graph.marking(node) == Marking::Idle
            && graph.symbol(node).is_some_and(|own| program.is_function(own))
    };
    if !result.nodes().any(|node| is_idle_call(result, node)) {
        return Vec::new();
    }
    // A call that was built with a marking, and is idle, has been tried.
    let terms = program.rules().iter().flat_map(|rule| &rule.template.terms);
    let marked: HashSet<Origin> =
        terms.filter(|term| term.marking != Marking::Idle).map(|term| term.origin).collect();
    let stepper = Stepper::new(
        program,
        &result.to_goal(),
        Marked::new(Schedule::Fair),
        Limits::with_memory(usize::MAX),
    );
    let (machine, graph) = (stepper.machine(), stepper.machine().graph());
    let has_been_tried =
        |&node: &NodeId| is_idle_call(graph, node) && marked.contains(&graph.origin(node));
    let name = |node| show_label(program, &graph.view(node).label());
    let made = |node| {
        (
            sources.word_at(graph.origin(node)),
            format!("made by {}", maker(program, graph.origin(node), sources)),
        )
    };

    let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
    for call in graph.nodes().filter(has_been_tried) {
        let mut tested = Vec::new();
        let matches_now = !machine.matches(call, &mut tested).is_empty();
        let untried =
            tested.into_iter().find(|own| is_idle_call(graph, *own) && !has_been_tried(own));
        if (matches_now || untried.is_some())
            && seen.insert(graph.origin(call))
            && warnings.len() < MAX_WARNINGS
        {
            let (place, text) = made(call);
            let warning = Diagnostic::warning(format!(
                "`{}` was matched before its arguments had values",
                name(call)
            ));
            warnings.push(match untried.filter(|_| !matches_now) {
                Some(argument) => {
                    let (other, maker) = made(argument);
                    let warning = warning
                        .label(place, text)
                        .label(other, format!("never activated, and {maker}"));
                    warning.help(format!(
                        "mark `{}` with `*`, and wait for it with `^` and `#`",
                        name(argument)
                    ))
                }
                None => warning
                    .label(place, text)
                    .help("a rule would match it now; wait for each argument with `^` and `#`"),
            });
        }
    }
    warnings
}
