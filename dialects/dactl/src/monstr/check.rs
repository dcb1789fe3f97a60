//! Finding the rules that break a restriction of MONSTR.

use std::collections::BTreeSet;

use contractum_dialect::{Diagnostic, plural};
use contractum_kernel::transform::System;
use contractum_kernel::{Marking, Rule, SymbolId, Term};
use contractum_lean::show_label;

use super::state_positions;

/// An error for each rule and each restriction that it breaks.
pub fn check(system: &System) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    for function in system.functions() {
        let own = system.rules_of(function).filter_map(|rule| unbalanced(system, function, rule));
        for fault in own.chain(second_stateholders(system, function)) {
            // Many rules may come from one clause of a logic program.
            if !faults.contains(&fault) {
                faults.push(fault);
            }
        }
    }
    faults
}

fn unbalanced(system: &System, function: SymbolId, rule: &Rule) -> Option<Diagnostic> {
    let program = system.program();
    let is_unbalanced = |term: &&Term| term.marking.suspensions() != term.notifying_arcs();
    let built = rule.template.terms.iter().find(is_unbalanced).map(|term| {
        let marks = plural(term.marking.suspensions(), "`#` mark");
        let arcs = plural(term.notifying_arcs(), "`^` arc");
        format!("its `{}` has {marks} and {arcs}", show_label(program, &term.label))
    });
    let suspends =
        rule.activations.iter().any(|activation| matches!(activation.1, Marking::Suspended(_)));
    let detail = built.or(suspends.then(|| {
        "it puts `#` on a node that it has matched, whatever `^` arcs that has".to_owned()
    }))?;
    let error = Diagnostic::error(format!(
        "a rule of `{}` makes an unbalanced node: {detail}",
        program[function].name
    ));
    Some(error.at(rule.span).help("in MONSTR a node has as many `#` marks as it has `^` arcs"))
}

fn second_stateholders(system: &System, function: SymbolId) -> Vec<Diagnostic> {
    let program = system.program();
    let rules: Vec<_> =
        system.rules_of(function).map(|rule| (rule, state_positions(program, rule))).collect();
    let all: BTreeSet<_> = rules.iter().flat_map(|pair| pair.1.iter().copied()).collect();
    let list = |positions: &BTreeSet<usize>| {
        let mut numbers: Vec<_> =
            positions.iter().map(|position| (position + 1).to_string()).collect();
        let last = numbers.pop().unwrap_or_default();
        if numbers.is_empty() { last } else { format!("{} and {last}", numbers.join(", ")) }
    };
    let fault = |(rule, own): &(&Rule, BTreeSet<usize>)| {
        let name = &program[function].name;
        let error = Diagnostic::error(format!(
            "the rules of `{name}` refer to an overwritable in more than one argument position: {}",
            list(&all)
        ));
        error
            .label(rule.span, format!("this one refers to one in {}", list(own)))
            .help("in MONSTR the rules of a symbol look for a stateholder in one position at most")
    };
    rules.iter().filter(|pair| all.len() > 1 && !pair.1.is_empty()).map(fault).collect()
}
