//! The eager policy: an activated node notifies once it is in normal form.

use super::MarkingPolicy;
use crate::transform::{Refusal, Sorts, StuckCalls, System};
use crate::{Marking, PatternId, Ref, Rule, SymbolId, Term};

/// All the arguments of a call are evaluated first, side by side. Conditionals stay lazy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Eager;

impl MarkingPolicy for Eager {
    fn notifies_once(&self) -> bool {
        true
    }

    fn mark(&self, system: &mut System) -> Result<(), Refusal> {
        system.forbid_side_effects()?;
        system.forbid_effects()?;
        system.remove_conditions(false, StuckCalls::Everywhere)?;
        let sorts = Sorts::of(system, StuckCalls::Everywhere);
        let may_be_stuck = sorts.keeps_stuck_tests(system.program());
        system.abort_stuck_calls(&sorts)?;
        system.lift_branches(false, may_be_stuck)?;
        system.change_rules(mark)
    }
}

/// What was matched is in normal form already, and so is a term of constructors over that.
fn mark(system: &mut System, function: SymbolId, rule: &mut Rule) -> Result<(), Refusal> {
    let Some(result) = rule.result() else { return Ok(()) };
    let at_root = rule.pattern.at_root();
    let mut runs = vec![false; rule.template.terms.len()];
    for component in rule.template.components([result]) {
        let is_running = |target: Ref| match target {
            Ref::Input(id) => at_root[id as usize],
            Ref::Built(index) => runs[index as usize],
        };
        let terms = || component.iter().map(|&index| &rule.template.terms[index]);
        let targets = || terms().flat_map(Term::targets);
        let is_call = terms().any(|term| system.program().is_call(&term.label));
        if !is_call && !targets().any(is_running) {
            continue;
        }
        let names_redex = targets().filter_map(Ref::input).any(|id| at_root[id as usize]);
        if names_redex || rule.template.is_cycle(&component) {
            let reason = "builds a cycle through a call, which would wait for itself";
            return Err(system.refuse(function, rule, reason));
        }
        rule.template.terms[component[0]].start(|_, target| is_running(target));
        runs[component[0]] = true;
    }
    match result {
        Ref::Input(id) => rule.activations.push((PatternId(id), Marking::Active)),
        Ref::Built(index) if !runs[index as usize] => {
            rule.template.terms[index as usize].marking = Marking::Active
        }
        Ref::Built(_) => {}
    }
    Ok(())
}
