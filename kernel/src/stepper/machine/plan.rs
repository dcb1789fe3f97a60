//! Decision trees, restated in the form that is quickest to walk. Each is planned on first use.

use super::By;
use super::recipe::Recipe;
use crate::graph::Content;
use crate::matching::{Matcher, Place, Question, Source, Step, StepId};
use crate::{Label, Program, Ref, SymbolId, Template};

/// A table of cases may have this many entries for each case, and `TABLE_SLACK` more.
const TABLE_SPREAD: usize = 8;
const TABLE_SLACK: usize = 256;

/// The plans of one run. The steps of all its trees are numbered together.
pub(in crate::stepper) struct Plans<'p> {
    program: &'p Program,
    entries: Vec<Option<Entry>>,
    pub(in crate::stepper) steps: Vec<Planned<'p>>,
    pub(super) recipes: Vec<Recipe<'p>>,
    /// Markings rule recipes out, because the waiters of a node tell an old parent by its address.
    follows_markings: bool,
    /// Whether the goal, or a rule that has been planned, can put a node below itself.
    pub(super) has_cycles: bool,
}

/// How a match begins.
pub(in crate::stepper) struct Entry {
    pub(in crate::stepper) registers: usize,
    pub(in crate::stepper) loads: Loads,
    pub(in crate::stepper) start: StepId,
}

/// The successors of a node that are used later, each with the position of its arc.
pub(in crate::stepper) type Loads = Box<[(usize, Place)]>;

/// A [`Step`], with all that it needs at hand.
pub(in crate::stepper) enum Planned<'p> {
    Switch { place: Place, cases: Cases<'p>, loads: Loads, default: StepId },
    Ask { question: Question, yes: StepId, no: StepId },
    Build(&'p Matcher, Place, StepId),
    Rewrite(By<'p>),
    Fail,
}

pub(in crate::stepper) enum Cases<'p> {
    /// The step for each symbol from the one with index `first`.
    Table { first: usize, steps: Box<[StepId]> },
    /// Values, or symbols that lie far apart, with steps that count from `base`.
    List { cases: &'p [(Label, StepId)], base: StepId },
}

impl<'p> Plans<'p> {
    pub(super) fn new(program: &'p Program, goal: &Template, follows_markings: bool) -> Self {
        Plans {
            program,
            entries: program.symbols().map(|_| None).collect(),
            steps: Vec::new(),
            recipes: Vec::new(),
            follows_markings,
            has_cycles: is_cyclic(goal),
        }
    }

    #[inline(always)]
    pub(in crate::stepper) fn entry(&mut self, symbol: SymbolId) -> &Entry {
        if self.entries[symbol.index()].is_none() {
            self.plan(symbol);
        }
        self.entries[symbol.index()].as_ref().expect("it has just been planned")
    }

    #[cold]
    fn plan(&mut self, symbol: SymbolId) {
        let matcher = self.program.matcher(symbol);
        let base = StepId::new(self.steps.len());
        let (is_tested, is_kept) = (tested(matcher), kept(matcher));
        self.has_cycles |= is_kept[Place::ROOT.index()]
            || matcher.candidates.iter().any(|candidate| is_cyclic(&candidate.contractum));
        let loads = |place| {
            let is_used = |&(_, own): &(_, Place)| is_tested[own.index()] || is_kept[own.index()];
            matcher.places.arguments(place).iter().copied().filter(is_used).collect()
        };
        let rules: Vec<By> = (matcher.candidates.iter())
            .map(|candidate| match Recipe::of(self.program, matcher, candidate) {
                Some(recipe) if !self.follows_markings => {
                    self.recipes.push(recipe);
                    By::Recipe(candidate.rule, self.recipes.len() as u32 - 1)
                }
                _ => By::Rule(matcher, candidate),
            })
            .collect();
        self.steps.extend(matcher.steps.iter().map(|step| match *step {
            Step::Switch { place, ref cases, default } => Planned::Switch {
                place,
                cases: Cases::new(cases, default, base),
                loads: loads(place),
                default: default.offset_by(base),
            },
            Step::Ask { question, yes, no } => {
                Planned::Ask { question, yes: yes.offset_by(base), no: no.offset_by(base) }
            }
            Step::Build(place, next) => Planned::Build(matcher, place, next.offset_by(base)),
            Step::Fire(position) => Planned::Rewrite(rules[position as usize]),
            Step::Apply(builtin) => Planned::Rewrite(By::Builtin(builtin)),
            Step::Fail => Planned::Fail,
        }));
        self.entries[symbol.index()] = Some(Entry {
            registers: matcher.places.count(),
            loads: loads(Place::ROOT),
            start: matcher.start.offset_by(base),
        });
    }
}

impl<'p> Cases<'p> {
    fn new(cases: &'p [(Label, StepId)], default: StepId, base: StepId) -> Self {
        // Symbols come first, in order.
        let (first, last) = match (cases.first(), cases.last()) {
            (Some((Label::Symbol(first), _)), Some((Label::Symbol(last), _)))
                if last.index() - first.index() < cases.len() * TABLE_SPREAD + TABLE_SLACK =>
            {
                (first.index(), last.index())
            }
            _ => return Cases::List { cases, base },
        };
        let mut steps = vec![default.offset_by(base); last - first + 1];
        for (symbol, next) in cases.iter().filter_map(|(label, next)| Some((label.symbol()?, next)))
        {
            steps[symbol.index() - first] = next.offset_by(base);
        }
        Cases::Table { first, steps: steps.into() }
    }

    /// The step for a node. Where it has no case, that is the default step or none.
    #[inline(always)]
    pub(in crate::stepper) fn find(&self, found: &Content) -> Option<StepId> {
        match (self, found) {
            (
                Cases::Table { first, steps },
                Content::Narrow { symbol, .. } | Content::Wide { symbol, .. },
            ) => steps.get(symbol.index().wrapping_sub(*first)).copied(),
            (Cases::Table { .. }, _) => None,
            (Cases::List { cases, base }, _) => Some(search(cases, found)?.offset_by(*base)),
        }
    }
}

fn search(cases: &[(Label, StepId)], found: &Content) -> Option<StepId> {
    let case = match found {
        Content::Narrow { symbol, .. } | Content::Wide { symbol, .. } => {
            let is_earlier =
                |(label, _): &(Label, _)| label.symbol().is_some_and(|own| own < *symbol);
            cases
                .get(cases.partition_point(is_earlier))
                .filter(|(label, _)| label.symbol() == Some(*symbol))
        }
        Content::Value(value) => {
            cases.iter().find(|(label, _)| matches!(label, Label::Value(wanted) if wanted == value))
        }
        Content::Indirection(_) | Content::Free { .. } => None,
    };
    case.map(|&(_, next)| next)
}

/// For each place, whether a step looks at it or a rule changes it.
fn tested(matcher: &Matcher) -> Vec<bool> {
    let mut is_tested = vec![false; matcher.places.count()];
    let mut note = |place: Place| is_tested[place.index()] = true;
    for step in &matcher.steps {
        match *step {
            Step::Switch { place, .. } => note(place),
            Step::Ask { question, .. } => question.places().into_iter().for_each(&mut note),
            Step::Build(..) | Step::Fire(_) | Step::Apply(_) | Step::Fail => {}
        }
    }
    for candidate in &matcher.candidates {
        candidate.redirections.iter().for_each(|&(source, _)| note(source));
        candidate.activations.iter().for_each(|&(place, _)| note(place));
    }
    is_tested
}

/// For each place, whether a rule or a condition makes an arc to it.
fn kept(matcher: &Matcher) -> Vec<bool> {
    let mut is_kept = vec![false; matcher.places.count()];
    for candidate in &matcher.candidates {
        let targets = candidate.redirections.iter().map(|&(_, target)| target);
        for place in candidate.contractum.targets().chain(targets).filter_map(Ref::input) {
            is_kept[place as usize] = true;
        }
    }
    for place in (0..matcher.places.count() as u32).map(Place) {
        if let Source::Built(_, arguments) = matcher.places.source(place) {
            arguments.iter().for_each(|argument| is_kept[argument.index()] = true);
        }
    }
    is_kept
}

fn is_cyclic(template: &Template) -> bool {
    template.has_cycle((0..template.terms.len() as u32).map(Ref::Built))
}
