//! Which calls are rewritten in place, at compile time.

use contractum_kernel::matching::{Place, Question, Step};

use super::Part;
use super::emit::Emitter;
use super::select::can_compile;
use super::virtuals::{Id, Term, Virtuals};
use super::worklist::Untouched;
use crate::marked::heap::{LabelId, Piece};
use crate::marked::plan::{Blueprint, Function};
use crate::marked::registers::SCRATCH_WORDS;
use crate::marked::usage::Heat;

/// A function that has grown to this many instructions takes in no more rules of others.
const INLINING_SIZE: usize = 3000;
/// How many nodes the rules of a function may build in all, for it to be inlined once, or again and again.
const SMALL: usize = 32;
const TINY: usize = 6;
/// How often one path takes in the same function, and how many steps of its tree are tried for that.
const MAX_REPEATS: usize = 8;
const MAX_STEPS: usize = 100;

fn size(function: &Function) -> usize {
    function.rules.iter().filter(|rule| can_compile(rule)).map(|rule| rule.pieces.len()).sum()
}

impl<'a> Emitter<'a> {
    fn inlinable(&self, virtuals: &Virtuals, call: &Term) -> Option<&'a Function<'a>> {
        let has_room =
            !virtuals.is_cold && self.size() < INLINING_SIZE && virtuals.size() < SCRATCH_WORDS / 2;
        let label = call.key.label();
        self.plan[label]
            .function
            .as_ref()
            .filter(|function| has_room && self.has_code(label) && !function.is_rooted)
    }

    /// A function that only passes control on is inlined so that its arguments need no nodes, and so that
    /// a loop through it needs no stack.
    pub(super) fn inlines_result(&self, virtuals: &Virtuals, call: &Term, is_alone: bool) -> bool {
        self.inlinable(virtuals, call).is_some_and(|function| {
            let has_calls = call
                .arcs
                .iter()
                .any(|arc| virtuals.term(arc.0).is_some_and(|term| term.is_call(self.plan)));
            let may_wait_again = function.rules.iter().any(|rule| rule.uses_root);
            let is_new = !virtuals.history.contains(&call.key.label());
            let is_wanted = size(function) <= TINY && has_calls && (is_alone || !may_wait_again)
                || size(function) <= SMALL && is_alone && is_new;
            is_wanted
                && (is_alone || function.mispredictions.heat() < Heat::Hot)
                && !(may_wait_again && call.has_waiting_arcs())
        })
    }

    /// Whether a call that is ready has one way to go, so that what follows it is written only once.
    pub(super) fn inlines_step(&self, virtuals: &Virtuals, call: &Term) -> bool {
        let label = call.key.label();
        let repeats = virtuals.history.iter().filter(|&&other| other == label).count();
        let is_plain = |rule: &Blueprint| {
            let waits_blindly = rule.shared_waits().next().is_some();
            // That would only move the recursion, and write it out twice.
            let calls_back = rule.pieces.iter().any(
                |piece| matches!(piece, Piece::Node(header, _) if header.label() == self.label),
            );
            can_compile(rule) && rule.pieces.len() <= SMALL && !waits_blindly && !calls_back
        };
        let function =
            self.inlinable(virtuals, call).filter(|_| label != self.label && repeats < MAX_REPEATS);
        function
            .filter(|function| function.mispredictions.heat() < Heat::Hot)
            .and_then(|function| self.only_rule(virtuals, call, function))
            .is_some_and(is_plain)
    }

    /// Whether a function takes in a copy of itself at this call, which halves the number of calls.
    pub(super) fn unrolls(&self, virtuals: &Virtuals, callee: Part) -> bool {
        callee == self.part
            && self.is_worth_copying(virtuals)
            && self.join.is_none()
            && self.size() < INLINING_SIZE / 3
    }

    /// Whether a function that calls itself with new variables for its outputs gets a version for that.
    /// The gain is at the leaves, which are many only if the recursion branches.
    pub(super) fn specialises(
        &self,
        virtuals: &Virtuals,
        label: LabelId,
        untouched: &Untouched,
    ) -> bool {
        label == self.label
            && !untouched.is_empty()
            && virtuals.count(label) > 1
            && self.is_worth_copying(virtuals)
    }

    fn is_worth_copying(&self, virtuals: &Virtuals) -> bool {
        let function = self.plan[self.label].function.as_ref();
        !virtuals.is_cold && function.is_some_and(|function| size(function) <= SMALL)
    }

    /// The rule at the end of the one path to a hot rule that the virtual objects leave open.
    fn only_rule(
        &self,
        virtuals: &Virtuals,
        call: &Term,
        function: &'a Function<'a>,
    ) -> Option<&'a Blueprint> {
        let matcher = function.matcher;
        let mut places: Vec<Option<Id>> = vec![None; matcher.places.count()];
        let load = |places: &mut [Option<Id>], place, term: &Term| {
            for &(position, below) in matcher.places.arguments(place) {
                places[below.index()] = term.arcs.get(position).map(|arc| virtuals.resolve(arc.0));
            }
        };
        load(&mut places, Place::ROOT, call);
        let (mut pending, mut found) = (vec![matcher.start], None);
        for _ in 0..MAX_STEPS {
            let Some(step) = pending.pop() else { return found };
            let either = |answer: Option<bool>, yes, no| {
                [(true, yes), (false, no)]
                    .into_iter()
                    .filter(move |way| answer != Some(!way.0))
                    .map(|way| way.1)
            };
            match matcher.steps[step.index()] {
                Step::Switch { place, default, .. } => {
                    let (id, cases) = (places[place.index()], &function.cases[step.index()]);
                    let possible =
                        cases.iter().filter(|case| id.is_none_or(|id| virtuals[id].may_be(case.0)));
                    let (before, term) = (pending.len(), id.and_then(|id| virtuals.term(id)));
                    pending.extend(possible.map(|case| case.1));
                    if id.and_then(|id| virtuals[id].key()).is_none() || pending.len() == before {
                        pending.push(default);
                    }
                    if let Some(term) = term {
                        load(&mut places, place, term);
                    }
                }
                Step::Ask { question: Question::In(place, class), yes, no } => {
                    let example = places[place.index()].and_then(|id| virtuals[id].example());
                    pending.extend(either(example.map(|key| self.plan.is_in(key, class)), yes, no));
                }
                Step::Ask { question: Question::Same(left, right), yes, no } => {
                    let ids = places[left.index()].zip(places[right.index()]);
                    pending.extend(either(
                        ids.and_then(|ids| virtuals.are_same(ids.into())),
                        yes,
                        no,
                    ));
                }
                Step::Fire(position) => {
                    let rule = &function.rules[position as usize];
                    if rule.usage.heat() == Heat::Hot && found.replace(rule).is_some() {
                        return None;
                    }
                }
                _ => {}
            }
        }
        None
    }
}
