//! Strictness analysis: the arguments that a call is sure to evaluate.

use std::collections::BTreeSet;

use super::{Sorts, System};
use crate::matching::{Place, Source, Step};
use crate::{Builtin, Label, Program, Ref, SymbolId, Template};

/// Some places, or with `None` all of them: a path that fails may evaluate anything first.
pub(super) type Demand = Option<BTreeSet<Place>>;

/// For each function, which arguments may be evaluated before it is matched.
pub(crate) struct Strictness {
    is_strict: Vec<Vec<bool>>,
    /// Such a function evaluates nothing early, since its effects must keep their order.
    has_effects: Vec<bool>,
    /// Whether `If` is sure to take one of its branches.
    decides: bool,
}

impl Strictness {
    /// Starts from every function being strict in everything, and takes back what cannot be shown.
    pub(crate) fn of(system: &System, sorts: &Sorts) -> Strictness {
        let program = system.program();
        let assumed = |symbol: SymbolId| -> Vec<bool> {
            let count = match program[symbol].builtin {
                Some(builtin) => builtin.operands().len(),
                None if program.is_function(symbol) => program[symbol].arity,
                None => 0,
            };
            (0..program[symbol].arity).map(|position| position < count).collect()
        };

        let mut strictness = Strictness {
            is_strict: program.symbols().map(assumed).collect(),
            has_effects: effects(system),
            decides: !sorts.keeps_stuck_tests(program),
        };
        let functions = system.functions();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &function in &functions {
                let matcher = program.matcher(function);
                let Some(demanded) =
                    strictness.demands(program, function).swap_remove(matcher.start.index())
                else {
                    continue;
                };
                for &(position, place) in matcher.places.arguments(Place::ROOT) {
                    if !demanded.contains(&place) {
                        has_changed |=
                            std::mem::take(&mut strictness.is_strict[function.index()][position]);
                    }
                }
            }
        }
        strictness
    }

    /// For each step of the function's tree, the places that are sure to be evaluated from there on.
    pub(super) fn demands(&self, program: &Program, function: SymbolId) -> Vec<Demand> {
        let matcher = program.matcher(function);
        let is_pure = !self.has_effects[function.index()];
        let mut demands: Vec<Demand> = vec![None; matcher.steps.len()];
        for index in matcher.successors_first() {
            let step = &matcher.steps[index];
            let later =
                step.successors().map(|next| demands[next.index()].clone()).reduce(both).flatten();
            let later = if is_pure { later } else { Some(BTreeSet::new()) };
            demands[index] = match step {
                Step::Fail | Step::Apply(_) => later,
                &Step::Fire(position) if is_pure => {
                    let candidate = &matcher.candidates[position as usize];
                    Some(candidate.result().map_or_else(BTreeSet::new, |result| {
                        self.of_term(program, &candidate.contractum, result)
                    }))
                }
                Step::Fire(_) => later,
                &Step::Build(place, _) => later.map(|mut places| {
                    if places.remove(&place)
                        && let Source::Built(Label::Symbol(symbol), arguments) =
                            matcher.places.source(place)
                    {
                        places.extend(self.strict_among(*symbol, arguments.iter().copied()));
                    }
                    places
                }),
                Step::Switch { place, .. } => later.map(|mut places| {
                    for (_, argument) in matcher.places.arguments(*place) {
                        places.remove(argument);
                    }
                    places.insert(*place);
                    places
                }),
                Step::Ask { question, .. } => {
                    later.map(|places| places.into_iter().chain(question.places()).collect())
                }
            };
        }
        demands
    }

    /// Those of the arguments of a call that it is sure to evaluate.
    pub(super) fn strict_among<T>(
        &self,
        symbol: SymbolId,
        arguments: impl Iterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        let flagged = arguments.zip(&self.is_strict[symbol.index()]);
        flagged.filter_map(|(argument, is_strict)| is_strict.then_some(argument))
    }

    fn of_term(&self, program: &Program, template: &Template, root: Ref) -> BTreeSet<Place> {
        let mut demands = vec![BTreeSet::new(); template.terms.len()];
        let of = |demands: &[BTreeSet<Place>], target| match target {
            Ref::Input(place) => BTreeSet::from([Place(place)]),
            Ref::Built(index) => demands[index as usize].clone(),
        };
        for index in template.components([root]).into_iter().flatten() {
            let term = &template.terms[index];
            let Some(symbol) = term.label.symbol() else { continue };
            let strict = self.strict_among(symbol, term.targets());
            let mut own: BTreeSet<_> = strict.flat_map(|target| of(&demands, target)).collect();
            if self.decides && program[symbol].builtin == Some(Builtin::If) {
                let branch = |position: usize| of(&demands, term.links[position].target);
                own.extend(&branch(1) & &branch(2));
            }
            demands[index] = own;
        }
        of(&demands, root)
    }
}

fn both(left: Demand, right: Demand) -> Demand {
    match (left, right) {
        (Some(left), Some(right)) => Some(&left & &right),
        (left, right) => left.or(right),
    }
}

/// For each symbol, whether a call of it may meet an effect that lasts.
fn effects(system: &System) -> Vec<bool> {
    let program = system.program();
    // Any argument may then have one pending.
    let mut has_effects = vec![system.must_keep_order(); program.symbols().len()];
    let mut callers = vec![Vec::new(); has_effects.len()];
    let mut pending = Vec::new();
    for (caller, rule) in system.rules() {
        rule.template.symbols().for_each(|callee| callers[callee.index()].push(caller));
        pending.extend(system.has_effect(rule).then_some(caller));
    }
    while let Some(symbol) = pending.pop() {
        if !std::mem::replace(&mut has_effects[symbol.index()], true) {
            pending.extend(&callers[symbol.index()]);
        }
    }
    has_effects
}
