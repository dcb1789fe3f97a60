//! Whether a call can be matched while an argument that its rules need is still a call.

use contractum_kernel::matching::{Candidate, Matcher, Place, Question, Step, StepId};
use contractum_kernel::{Label, Link, Marking, Program, Ref, Rule, SymbolId, Term};
use hashbrown::{HashMap, HashSet};

pub(super) struct Readiness<'p> {
    program: &'p Program,
    /// The answers of [`Readiness::goes_wrong`].
    known: HashMap<(SymbolId, usize, SymbolId), bool>,
}

impl<'p> Readiness<'p> {
    pub(super) fn new(program: &'p Program) -> Readiness<'p> {
        Readiness { program, known: HashMap::new() }
    }

    /// The position of the first argument of a marked call that may be looked at too early.
    pub(super) fn first_unready(&mut self, rule: &Rule, term: &Term) -> Option<usize> {
        let program = self.program;
        let function = term
            .label
            .symbol()
            .filter(|&own| program.is_function(own) && term.marking != Marking::Idle)?;
        let mut finished = None;
        term.targets().enumerate().position(|(position, argument)| {
            let call = argument.built().and_then(|index| rule.template.terms[index].label.symbol());
            call.is_some_and(|call| {
                program.is_function(call)
                    && !(term.links[position].notifies && term.waits_for_all())
                    && *self
                        .known
                        .entry((function, position, call))
                        .or_insert_with(|| goes_wrong(program, function, position, call))
                    && !is_left_to_others(rule, term, position)
                    && !finished
                        .get_or_insert_with(|| finished_before(rule, term))
                        .contains(&argument)
            })
        })
    }
}

/// Whether a term waits for a node in which another, that waits for the argument, may leave word.
fn is_left_to_others(rule: &Rule, term: &Term, position: usize) -> bool {
    let own = term.links[position];
    let waits = |other: &Term| {
        let shares = |link: &Link| link.notifies && other.targets().any(|part| part == link.target);
        other.links.contains(&Link { notifies: true, ..own }) && term.links.iter().any(shares)
    };
    !own.notifies && rule.template.terms.iter().any(waits)
}

/// The nodes that have notified by the time that a term wakes.
fn finished_before(rule: &Rule, term: &Term) -> HashSet<Ref> {
    let (mut finished, mut pending) = (HashSet::new(), vec![term]);
    while let Some(term) = pending.pop() {
        for link in term.links.iter().filter(|link| link.notifies && term.waits_for_all()) {
            if finished.insert(link.target) {
                pending.extend(link.target.built().map(|index| &rule.template.terms[index]));
            }
        }
    }
    finished
}

/// Whether a match that finds a node of `call` at this argument can fail for that, or take a rule that
/// mistakes the node for a value.
fn goes_wrong(program: &Program, function: SymbolId, position: usize, call: SymbolId) -> bool {
    let matcher = program.matcher(function);
    let arguments = matcher.places.arguments(Place::ROOT);
    let Some(&(_, argument)) = arguments.iter().find(|pair| pair.0 == position) else {
        return false;
    };
    let label = Label::Symbol(call);
    // With each step comes whether a test has turned the argument down on the way.
    let (mut pending, mut seen) = (vec![(matcher.start, false)], HashSet::new());
    let mut fired = Vec::new();
    while let Some((step, has_missed)) = pending.pop() {
        match &matcher.steps[step.index()] {
            _ if !seen.insert((step, has_missed)) => {}
            Step::Fail if has_missed => return true,
            &Step::Fire(rule) if has_missed => fired.push(&matcher.candidates[rule as usize]),
            Step::Switch { place, cases, default } if *place == argument => {
                let own =
                    cases.iter().find(|case| case.0 == label).map(|case| (case.1, has_missed));
                let wants_data = cases.iter().any(|case| !program.can_change(&case.0));
                pending.push(own.unwrap_or((*default, has_missed || wants_data)));
            }
            &Step::Ask { question: Question::In(place, class), yes, no } if place == argument => {
                pending.push(if program.in_class(&label, class) {
                    (yes, has_missed)
                } else {
                    (no, true)
                });
            }
            // What has some other symbol than the rules know of would fail by itself.
            Step::Switch { cases, default, .. }
                if cases.iter().all(|case| case.0.symbol().is_some())
                    && fails_always(matcher, *default, argument) =>
            {
                pending.extend(cases.iter().map(|case| (case.1, has_missed)))
            }
            step => pending.extend(step.successors().map(|next| (next, has_missed))),
        }
    }
    let argument = Ref::Input(argument.0);
    let is_operand = |term: &Term| {
        let count = program.builtin_of(&term.label).map_or(0, |builtin| builtin.operands().len());
        term.targets().take(count).any(|operand| operand == argument)
    };
    let mistakes = |own: &&Candidate| {
        program[own.rule].is_irrefutable() || own.contractum.terms.iter().any(is_operand)
    };
    !fired.iter().any(|own| waits_again(own, argument)) && fired.iter().any(mistakes)
}

/// Whether no rule matches from this step on, if the argument is of no use to any.
fn fails_always(matcher: &Matcher, mut step: StepId, argument: Place) -> bool {
    loop {
        match matcher.steps[step.index()] {
            Step::Switch { place, default, .. } if place == argument => step = default,
            ref last => return matches!(last, Step::Fail),
        }
    }
}

/// Whether a rule waits for an unfinished argument, or leaves its callers to.
fn waits_again(candidate: &Candidate, argument: Ref) -> bool {
    let mut links = candidate.contractum.terms.iter().flat_map(|term| &term.links);
    links.any(|link| link.notifies && link.target == argument)
        || candidate.redirections.iter().all(|pair| pair.0 != Place::ROOT)
        || candidate.result() == Some(argument)
}
