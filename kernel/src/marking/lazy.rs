//! The lazy policy: an activated node notifies once it is in root normal form.

use hashbrown::HashMap;

use super::MarkingPolicy;
use crate::transform::{Needs, Refusal, Sketch, Sorts, StuckCalls, System};
use crate::{Label, Marking, Origin, PatternId, PatternNode, Program, Ref, Rule, SymbolId, Term};

/// A call is evaluated when it is needed. The arguments that it is sure to need go side by side,
/// unless the program has effects whose order must be kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lazy;

struct Marker {
    needs: Needs,
    /// For each function, the one that stands for a call whose needs have yet to be met.
    delayed: HashMap<SymbolId, SymbolId>,
}

impl MarkingPolicy for Lazy {
    fn notifies_once(&self) -> bool {
        true
    }

    fn mark(&self, system: &mut System) -> Result<(), Refusal> {
        system.forbid_side_effects()?;
        if system.must_keep_order() {
            system.sequence_operands()?;
        }
        let mut marker = Marker { needs: system.pre_evaluate()?, delayed: HashMap::new() };
        system.prune()?;
        system.fail_at_deadlock();
        let sorts = Sorts::of(system, StuckCalls::Everywhere);
        let compounds = sorts.compounds(system.program(), system.starts());
        let driver = (!compounds.is_empty()).then(|| system.add_function("Out", 1));
        marker.needs.extend(driver.map(|driver| (driver, vec![true])));
        system.change_rules(|system, function, rule| {
            if let Some(driver) = driver.filter(|_| system.starts().contains(&function)) {
                rule.redirections[0].1 =
                    rule.template.call(driver, rule.result(), rule.span.origin());
            }
            marker.mark(system, function, rule, driver)
        })?;
        driver.map_or(Ok(()), |driver| add_driver(system, driver, &compounds))
    }
}

/// The output driver takes a root normal form to normal form, all its arguments side by side.
fn add_driver(
    system: &mut System,
    driver: SymbolId,
    compounds: &[SymbolId],
) -> Result<(), Refusal> {
    let span =
        system.starts().first().map_or_else(Default::default, |&start| system.span_of(start));
    let out = |argument| Sketch::call(driver, [argument]);
    for &symbol in compounds {
        let arity = system.program()[symbol].arity;
        let arguments = (0..arity)
            .map(|position| out(Sketch::Variable(position).started().awaited()).awaited());
        system.add_rule(
            out(Sketch::general(symbol, arity)).gives(Sketch::call(symbol, arguments), span),
        )?;
    }
    system.add_rule(out(Sketch::Variable(0)).gives(Sketch::Variable(0).started(), span))
}

/// Marks the result of a rule to run, and so on down the arcs that wait.
fn start_result(rule: &mut Rule, waits: &[Vec<bool>]) {
    let mut pending = Vec::from_iter(rule.result());
    while let Some(target) = pending.pop() {
        match target {
            Ref::Input(id) if rule.activations.iter().any(|&(node, _)| node == PatternId(id)) => {}
            Ref::Input(id) => rule.activations.push((PatternId(id), Marking::Active)),
            Ref::Built(index) => {
                let term = &mut rule.template.terms[index as usize];
                if term.marking == Marking::Idle {
                    term.start(|position, _| waits[index as usize][position]);
                    let awaited = term.links.iter().filter(|link| link.notifies);
                    pending.extend(awaited.rev().map(|link| link.target));
                }
            }
        }
    }
}

impl Marker {
    fn needs(&self, program: &Program, symbol: SymbolId, position: usize) -> bool {
        match program[symbol].builtin {
            Some(builtin) => position < builtin.operands().len(),
            None => self.needs.get(&symbol).is_some_and(|needs| needs[position]),
        }
    }

    /// Starts the result, and all that it needs. Every other call is left for later.
    fn mark(
        &mut self,
        system: &mut System,
        function: SymbolId,
        rule: &mut Rule,
        driver: Option<SymbolId>,
    ) -> Result<(), Refusal> {
        let waits = self.waits(system.program(), function, rule, driver);
        start_result(rule, &waits);
        for (term, waits) in rule.template.terms.iter_mut().zip(waits) {
            if let Label::Symbol(symbol) = &mut term.label
                && term.marking == Marking::Idle
                && waits.contains(&true)
            {
                *symbol = self.delayed(system, *symbol, term.origin)?;
            }
        }
        Ok(())
    }

    /// For each arc of each term, whether it leads to a node that is needed and may be unevaluated.
    fn waits(
        &self,
        program: &Program,
        function: SymbolId,
        rule: &Rule,
        driver: Option<SymbolId>,
    ) -> Vec<Vec<bool>> {
        let Rule { pattern, template, .. } = rule;
        let is_call = |term: &Term| {
            term.label
                .symbol()
                .is_some_and(|symbol| program.is_function(symbol) || Some(symbol) == driver)
        };
        let mut is_evaluated_input: Vec<_> =
            pattern.nodes.iter().map(|node| *node != PatternNode::Any).collect();
        is_evaluated_input[pattern.root.index()] = false;
        for (position, argument) in pattern.arguments().unwrap_or_default().iter().enumerate() {
            is_evaluated_input[argument.index()] |= self.needs(program, function, position);
        }
        let is_evaluated = |target: Ref| match target {
            Ref::Input(id) => is_evaluated_input[id as usize],
            Ref::Built(index) => !is_call(&template.terms[index as usize]),
        };
        let waits_of = |term: &Term| {
            let is_needed = |position| {
                term.label.symbol().is_some_and(|symbol| self.needs(program, symbol, position))
            };
            let arcs = term.targets().enumerate();
            arcs.map(|(position, target)| is_needed(position) && !is_evaluated(target)).collect()
        };
        template.terms.iter().map(waits_of).collect()
    }

    fn delayed(
        &mut self,
        system: &mut System,
        function: SymbolId,
        origin: Origin,
    ) -> Result<SymbolId, Refusal> {
        let program = system.program();
        // A builtin that can fail says where it was written, so each of its calls has its own.
        let is_shared = program[function].builtin.is_none_or(|builtin| !builtin.can_fail());
        if let Some(&known) = self.delayed.get(&function).filter(|_| is_shared) {
            return Ok(known);
        }
        let arity = program[function].arity;
        let argument = |position| match Sketch::Variable(position) {
            argument if self.needs(program, function, position) => argument.started().awaited(),
            argument => argument,
        };
        let call = Sketch::call(function, (0..arity).map(argument));
        let delayed = system.add_helper(function, "Later", arity);
        system.add_rule(Sketch::general(delayed, arity).gives(call, origin.span()))?;
        self.delayed.insert(function, delayed);
        Ok(delayed)
    }
}
