//! Strictness analysis: the arguments that a call is sure to evaluate.

use std::collections::BTreeSet;

use super::{Sorts, System};
use crate::matching::{Matcher, Place, Question, Source, Step};
use crate::{Builtin, Label, Program, Ref, Rule, Stuck, SymbolId, Template, strongly_connected};

/// Some places, or with `None` all of them: a path that fails may evaluate anything first.
type Places = Option<BTreeSet<Place>>;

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
        let is_open_test = |symbol: SymbolId| {
            program[symbol].builtin == Some(Builtin::If) && sorts.is_partial(symbol)
        };
        let mut strictness = Strictness {
            is_strict: program.symbols().map(assumed).collect(),
            has_effects: effects(system),
            decides: program.stuck() == Stuck::Fails || !program.symbols().any(is_open_test),
        };
        let (functions, mut has_changed) = (system.functions(), true);
        while std::mem::take(&mut has_changed) {
            for &function in &functions {
                let matcher = program.matcher(function);
                let Some(demanded) =
                    strictness.demands(program, function).swap_remove(matcher.start as usize)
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
    pub(super) fn demands(&self, program: &Program, function: SymbolId) -> Vec<Places> {
        let matcher = program.matcher(function);
        let is_pure = !self.has_effects[function.index()];
        let mut demands: Vec<Places> = vec![None; matcher.steps.len()];
        for index in successors_first(matcher) {
            let step = &matcher.steps[index];
            let later =
                step.successors().map(|next| demands[next as usize].clone()).reduce(both).flatten();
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
                    if let (true, Source::Built(Label::Symbol(symbol), arguments)) =
                        (places.remove(&place), matcher.places.source(place))
                    {
                        places.extend(
                            arguments
                                .iter()
                                .zip(&self.is_strict[symbol.index()])
                                .filter(|pair| *pair.1)
                                .map(|pair| *pair.0),
                        );
                    }
                    places
                }),
                Step::Switch { place, .. } => later.map(|mut places| {
                    matcher
                        .places
                        .arguments(*place)
                        .iter()
                        .for_each(|(_, argument)| _ = places.remove(argument));
                    places.insert(*place);
                    places
                }),
                Step::Ask { question, .. } => {
                    later.map(|places| places.into_iter().chain(inspected(*question)).collect())
                }
            };
        }
        demands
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
            let strict = term.targets().zip(&self.is_strict[symbol.index()]).filter(|pair| *pair.1);
            let mut own: BTreeSet<_> =
                strict.flat_map(|(target, _)| of(&demands, target)).collect();
            if self.decides && program[symbol].builtin == Some(Builtin::If) {
                own.extend(
                    &of(&demands, term.links[1].target) & &of(&demands, term.links[2].target),
                );
            }
            demands[index] = own;
        }
        of(&demands, root)
    }
}

fn both(left: Places, right: Places) -> Places {
    match (left, right) {
        (Some(left), Some(right)) => Some(&left & &right),
        (left, right) => left.or(right),
    }
}

pub(super) fn inspected(question: Question) -> [Place; 2] {
    match question {
        Question::In(place, _) => [place; 2],
        Question::Same(left, right) | Question::Equal(left, right) => [left, right],
    }
}

pub(super) fn successors_first(matcher: &Matcher) -> impl Iterator<Item = usize> + use<> {
    let successors = |index: usize| matcher.steps[index].successors().map(|next| next as usize);
    strongly_connected(matcher.steps.len(), [matcher.start as usize], successors)
        .into_iter()
        .flatten()
}

/// For each symbol, whether a call of it may read, write or update. What only makes the message of a
/// failure does not count.
fn effects(system: &System) -> Vec<bool> {
    let program = system.program();
    let mut callers = vec![Vec::new(); program.symbols().len()];
    for (caller, Rule { template, .. }) in system.rules() {
        let is_abort = |label: &Label| {
            label.symbol().is_some_and(|symbol| program[symbol].builtin == Some(Builtin::Abort))
        };
        let messages: Vec<_> = template
            .terms
            .iter()
            .filter(|term| is_abort(&term.label))
            .flat_map(|term| term.targets())
            .collect();
        let calls =
            (0..).zip(&template.terms).filter(|&(index, _)| !messages.contains(&Ref::Built(index)));
        calls
            .filter_map(|(_, term)| term.label.symbol())
            .for_each(|callee| callers[callee.index()].push(caller));
    }
    let mut has_effects = vec![false; callers.len()];
    let mut pending: Vec<_> = program
        .symbols()
        .filter(|&symbol| program[symbol].builtin.is_some_and(Builtin::has_effect))
        .collect();
    while let Some(symbol) = pending.pop() {
        if !std::mem::replace(&mut has_effects[symbol.index()], true) {
            pending.extend(&callers[symbol.index()]);
        }
    }
    has_effects
}
