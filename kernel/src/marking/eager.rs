//! The eager policy: an activated node notifies once it is in normal form.

use super::MarkingPolicy;
use crate::transform::{Refusal, Sorts, StuckCalls, System};
use crate::{Builtin, Marking, PatternId, Ref, Rule, Stuck, SymbolId};

/// All the arguments of a call are evaluated first, side by side. Conditionals stay lazy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Eager;

impl MarkingPolicy for Eager {
    fn mark(&self, system: &mut System) -> Result<(), Refusal> {
        system.forbid_side_effects()?;
        system.forbid(|rule| {
            let has_effect = system.builtins_in(rule).any(Builtin::has_effect);
            has_effect.then_some(
                "has input, output or an update in place, which must not run side by side",
            )
        })?;
        system.remove_conditions(false, StuckCalls::Everywhere)?;
        let (sorts, program) = (Sorts::of(system, StuckCalls::Everywhere), system.program());
        let is_open_test = |symbol: SymbolId| {
            program[symbol].builtin == Some(Builtin::If) && sorts.is_partial(symbol)
        };
        let may_be_stuck = program.stuck() != Stuck::Fails && program.symbols().any(is_open_test);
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
        let is_call = terms()
            .filter_map(|term| term.label.symbol())
            .any(|symbol| system.program().is_function(symbol));
        if !is_call && !terms().flat_map(|term| term.targets()).any(is_running) {
            continue;
        }
        let names_redex = terms()
            .flat_map(|term| term.targets())
            .any(|target| target.built().is_none() && is_running(target));
        if names_redex || rule.template.is_cycle(&component) {
            return Err(system.refuse(
                function,
                rule,
                "builds a cycle through a call, which would wait for itself",
            ));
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
