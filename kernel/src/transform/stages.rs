//! A decision tree as rules: a function for each stage of the match, with simple patterns.
//!
//! This is the "pre-evaluation of needed arguments" of the paper of 1988. It also rids a program of
//! conditions and pattern operators, since the tree has neither.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::strictness::Demand;
use super::{Refusal, Sorts, Strictness, StuckCalls, System};
use crate::matching::{Candidate, Formula, Matcher, Place, Question, Source, Step, StepId};
use crate::{
    Builtin, Class, Identifier, Label, Pattern, PatternId, PatternNode, Program, Ref, Rule, Span,
    SymbolId, Template, Term,
};

/// For each function, the arguments that must be evaluated before it is matched.
pub type Needs = HashMap<SymbolId, Vec<bool>>;

struct Stager<'a> {
    system: &'a mut System,
    function: SymbolId,
    matcher: Matcher,
    /// For each step, the places that it or a later one uses.
    live: Vec<BTreeSet<Place>>,
    /// For each step, the places that are evaluated when a stage starts there. Without this, patterns
    /// do the evaluating, from left to right.
    demands: Option<Vec<Demand>>,
    is_shared: Vec<bool>,
    /// What each candidate calls its places.
    identifiers: Vec<Vec<(Place, Identifier)>>,
    /// What the first that has a name for a place calls it.
    common_identifiers: Vec<(Place, Identifier)>,
    /// Whether a call can find no rule, which is then a failure.
    aborts: bool,
    equal: Option<SymbolId>,
    stages: HashMap<StepId, SymbolId>,
    unwritten: Vec<(SymbolId, Draft)>,
    needs: &'a mut Needs,
}

/// A rule on its way down the tree.
#[derive(Clone)]
struct Draft {
    step: StepId,
    pattern: Pattern,
    template: Template,
    nodes: HashMap<Place, Ref>,
    /// The places that the pattern may still test, from left to right.
    testable: Vec<Place>,
    is_first_step: bool,
}

/// What one step of the tree makes of a draft.
enum Advance {
    Finished(Rule),
    /// In order of priority.
    Drafts(Vec<Draft>),
}

impl System {
    /// Gives rules without conditions to each function that has some, and rules without pattern
    /// operators too if `and_operators`. Stuck calls stay as `stuck_calls` says.
    pub fn remove_conditions(
        &mut self,
        and_operators: bool,
        stuck_calls: StuckCalls,
    ) -> Result<(), Refusal> {
        let is_complex = |system: &System, function| {
            system.rules_of(function).any(|rule| {
                !rule.conditions.is_empty() || and_operators && rule.pattern.has_operators()
            })
        };
        let complex: Vec<_> =
            self.functions().into_iter().filter(|&function| is_complex(self, function)).collect();
        if complex.is_empty() {
            return Ok(());
        }
        self.forbid_side_effects()?;
        self.construct_stuck_calls(&Sorts::of(self, stuck_calls), is_complex)?;
        let equal = self.add_equality(stuck_calls)?;
        let sorts = Sorts::of(self, stuck_calls);
        for function in complex {
            let aborts = sorts.is_partial(function);
            Stager::run(self, function, None, aborts, equal, &mut Needs::new())?;
        }
        self.prune()
    }

    /// Splits every function into stages that look only at arguments which have been evaluated.
    pub fn pre_evaluate(&mut self) -> Result<Needs, Refusal> {
        self.remove_conditions(false, StuckCalls::Everywhere)?;
        self.construct_stuck_calls(&Sorts::of(self, StuckCalls::Everywhere), |_, _| true)?;
        let sorts = Sorts::of(self, StuckCalls::Everywhere);
        let strictness = Strictness::of(self, &sorts);
        let mut needs = Needs::new();
        for function in self.functions() {
            let demands = strictness.demands(&self.program, function);
            let aborts = sorts.is_partial(function);
            Stager::run(self, function, Some(demands), aborts, None, &mut needs)?;
        }
        Ok(needs)
    }
}

impl Stager<'_> {
    fn run(
        system: &mut System,
        function: SymbolId,
        demands: Option<Vec<Demand>>,
        aborts: bool,
        equal: Option<SymbolId>,
        needs: &mut Needs,
    ) -> Result<(), Refusal> {
        let mut matcher = system.program.matcher(function).clone();
        let identifiers = identifiers(&system.program, &mut matcher);
        let common: BTreeMap<_, _> = identifiers.iter().flatten().rev().cloned().collect();
        let mut stager = Stager {
            identifiers,
            common_identifiers: common.into_iter().collect(),
            system,
            function,
            live: liveness(&matcher),
            is_shared: shared_steps(&matcher),
            matcher,
            demands,
            aborts,
            equal,
            stages: HashMap::new(),
            unwritten: Vec::new(),
            needs,
        };
        let arguments: Vec<_> =
            stager.matcher.places.arguments(Place::ROOT).iter().map(|pair| pair.1).collect();
        let first = stager.begin(function, stager.matcher.start, &arguments, 0);
        stager.unwritten.push((function, first));

        let span = stager.system.span_of(function);
        let mut rules = Vec::new();
        while let Some((symbol, draft)) = stager.unwritten.pop() {
            let mut drafts = vec![draft];
            while let Some(draft) = drafts.pop() {
                match stager.advance(symbol, draft, span) {
                    Advance::Finished(rule) => rules.push(rule),
                    Advance::Drafts(next) => drafts.extend(next.into_iter().rev()),
                }
            }
        }
        system.replace_rules(function, rules)
    }

    /// The draft for a stage whose arguments are `places`, after `extra` of its own.
    fn begin(&mut self, symbol: SymbolId, step: StepId, places: &[Place], extra: usize) -> Draft {
        let pattern = Pattern::of_call(symbol, extra + places.len());
        let arguments = places.iter().copied().zip((extra as u32..).map(Ref::Input));
        let nodes = arguments.chain([(Place::ROOT, pattern.root.matched())]).collect();
        let demanded = self.demands.as_ref().and_then(|demands| demands[step.index()].as_ref());
        let is_ready = |place: &Place| demanded.is_none_or(|demanded| demanded.contains(place));
        self.needs.insert(symbol, places.iter().map(is_ready).collect());
        let testable = places.iter().copied().filter(is_ready).collect();
        Draft { step, pattern, template: Template::default(), nodes, testable, is_first_step: true }
    }

    fn advance(&mut self, symbol: SymbolId, mut draft: Draft, span: Span) -> Advance {
        let step = self.matcher.steps[draft.step.index()].clone();
        let is_first_step = std::mem::take(&mut draft.is_first_step);
        let may_go_on =
            is_first_step || !self.is_shared[draft.step.index()] && draft.template.terms.is_empty();
        let may_test =
            |place: &Place| may_go_on && (*place == Place::ROOT || draft.testable.contains(place));
        let at = |step, draft: &Draft| Draft { step, ..draft.clone() };
        let drafts = match step {
            Step::Fire(position) => return Advance::Finished(self.fire(draft, position)),
            Step::Fail if self.aborts => return Advance::Finished(self.abort(draft, span)),
            Step::Fail | Step::Apply(_) => Vec::new(),
            Step::Build(place, next) => {
                let Source::Built(label, arguments) = self.matcher.places.source(place) else {
                    unreachable!("only such places are built")
                };
                let arguments = arguments.iter().map(|argument| draft.nodes[argument]);
                let term = Term::new(label.clone(), arguments, self.matcher.places.origin(place));
                draft.nodes.insert(place, draft.template.push(term));
                vec![Draft { step: next, ..draft }]
            }
            Step::Switch { place, cases, default } if may_test(&place) => {
                self.note_test(&mut draft, place);
                let case = |(label, step)| self.case(at(step, &draft), place, label);
                let mut next: Vec<_> = cases.into_iter().map(case).collect();
                next.push(Draft { step: default, ..draft });
                next
            }
            Step::Ask { question: Question::Equal(..), yes, no }
                if is_first_step && symbol != self.function =>
            {
                let mut holds = at(yes, &draft);
                holds.pattern.nodes[0] =
                    PatternNode::Node(Label::Symbol(SymbolId::TRUE), Vec::new());
                vec![holds, Draft { step: no, ..draft }]
            }
            Step::Ask { question: Question::In(place, class), yes, no } if may_test(&place) => {
                self.note_test(&mut draft, place);
                let mut holds = at(yes, &draft);
                if class != Class::Any || self.demands.is_none() {
                    holds.pattern.constrain(draft.id(place), PatternNode::Class(class));
                }
                match class {
                    Class::Any => vec![holds],
                    _ => vec![holds, Draft { step: no, ..draft }],
                }
            }
            Step::Ask { question: Question::Same(left, right), yes, no }
                if may_test(&left) && may_test(&right) =>
            {
                let (left, right) =
                    if right == Place::ROOT { (right, left) } else { (left, right) };
                let mut holds = at(yes, &draft);
                let same = PatternNode::Intersection(vec![draft.id(left)]);
                holds.pattern.constrain(draft.id(right), same);
                vec![holds, Draft { step: no, ..draft }]
            }
            Step::Switch { .. } | Step::Ask { .. } => {
                return Advance::Finished(self.hand_over(draft, span));
            }
        };
        Advance::Drafts(drafts)
    }

    /// The rule that gives the result of the candidate at this position.
    fn fire(&self, draft: Draft, position: u32) -> Rule {
        let identifiers = draft.identifiers(&self.identifiers[position as usize]);
        let Draft { pattern, mut template, nodes, .. } = draft;
        let candidate = &self.matcher.candidates[position as usize];
        let result = candidate.result().expect("side effects have been refused");
        let known = |target: Ref| target.input().map(|place| nodes[&Place(place)]);
        let result = template.include(&candidate.contractum, &[result], known)[0];
        let span = self.system.program[candidate.rule].span;
        Rule { identifiers, ..Rule::new(pattern, template, result, span) }
    }

    /// The rule that fails the run, because none has matched.
    fn abort(&mut self, draft: Draft, span: Span) -> Rule {
        let Draft { pattern, mut template, .. } = draft;
        let message = Label::Value(self.system.no_match(self.function));
        let message = template.push(Term::new(message, [], span.origin()));
        let result = template.call(self.system.builtin(Builtin::Abort), [message], span.origin());
        Rule::new(pattern, template, result, span)
    }

    /// A pattern evaluates from left to right, so it can test nothing to the left of `place` afterwards.
    fn note_test(&self, draft: &mut Draft, place: Place) {
        if self.demands.is_none() {
            let position = draft.testable.iter().position(|&other| other == place);
            draft.testable.drain(..position.map_or(0, |position| position + 1));
        }
    }

    fn case(&self, mut draft: Draft, place: Place, label: Label) -> Draft {
        let parts: Vec<_> = (0..self.system.program.arity(&label))
            .map(|_| draft.pattern.add(PatternNode::Any))
            .collect();
        let mut below = self.matcher.places.arguments(place).to_vec();
        below.retain(|&(position, _)| position < parts.len());
        below.sort_unstable();
        for &(position, argument) in &below {
            draft.nodes.insert(argument, parts[position].matched());
        }
        if self.demands.is_none() {
            draft.testable.splice(..0, below.iter().map(|&(_, argument)| argument));
        }
        let id = draft.id(place);
        if let PatternNode::Class(class) = draft.pattern[id]
            && self.system.program.in_class(&label, class)
        {
            draft.pattern.nodes[id.index()] = PatternNode::Any;
        }
        draft.pattern.constrain(id, PatternNode::Node(label, parts));
        draft
    }

    /// The rule that leaves the step of `draft` to a stage of its own.
    fn hand_over(&mut self, mut draft: Draft, span: Span) -> Rule {
        let (step, origin) = (draft.step, span.origin());
        let mut live = self.live[step.index()].clone();
        let mut comparison = None;
        let mut first = Vec::new();
        match self.matcher.steps[step.index()] {
            Step::Ask { question: Question::Equal(left, right), yes, no } => {
                let equal = self.equal.expect("it is added if a step compares");
                let sides = [draft.nodes[&left], draft.nodes[&right]];
                comparison = Some(draft.template.call(equal, sides, origin));
                live = &self.live[yes.index()] | &self.live[no.index()];
            }
            Step::Switch { place, .. } | Step::Ask { question: Question::In(place, _), .. } => {
                first.extend(live.take(&place))
            }
            _ => {}
        }
        let places: Vec<_> = first.into_iter().chain(live).collect();
        let extra = usize::from(comparison.is_some());
        if !self.stages.contains_key(&step) {
            let number = (self.stages.len() + 1).to_string();
            let symbol = self.system.add_helper(self.function, &number, extra + places.len());
            let first = self.begin(symbol, step, &places, extra);
            self.unwritten.push((symbol, first));
            self.stages.insert(step, symbol);
        }
        let arguments = comparison.into_iter().chain(places.iter().map(|place| draft.nodes[place]));
        let result = draft.template.call(self.stages[&step], arguments, origin);
        let identifiers = draft.identifiers(&self.common_identifiers);
        Rule { identifiers, ..Rule::new(draft.pattern, draft.template, result, span) }
    }
}

impl Draft {
    fn identifiers(&self, of_places: &[(Place, Identifier)]) -> Vec<(PatternId, Identifier)> {
        let named = |(place, name): &(Place, Identifier)| {
            Some((PatternId(self.nodes.get(place)?.input()?), name.clone()))
        };
        of_places.iter().filter_map(named).collect()
    }

    fn id(&self, place: Place) -> PatternId {
        let Ref::Input(id) = self.nodes[&place] else {
            unreachable!("a built node is tested by the next stage")
        };
        PatternId(id)
    }
}

fn identifiers(program: &Program, matcher: &mut Matcher) -> Vec<Vec<(Place, Identifier)>> {
    let of_candidate = |candidate: &Candidate| {
        let rule = &program[candidate.rule];
        let (_, homes) = Formula::of_pattern(&rule.pattern, &mut matcher.places)
            .expect("checked when the rule was added");
        let placed =
            |(id, name): &(PatternId, Identifier)| Some((homes[id.index()]?, name.clone()));
        rule.identifiers.iter().filter_map(placed).collect()
    };
    matcher.candidates.iter().map(of_candidate).collect()
}

fn liveness(matcher: &Matcher) -> Vec<BTreeSet<Place>> {
    let mut live = vec![BTreeSet::new(); matcher.steps.len()];
    for index in matcher.successors_first() {
        let step = &matcher.steps[index];
        let mut own: BTreeSet<Place> =
            step.successors().flat_map(|next| live[next.index()].iter().copied()).collect();
        match step {
            Step::Switch { place, default, .. } => {
                for (_, argument) in matcher.places.arguments(*place) {
                    own.remove(argument);
                }
                own.extend(live[default.index()].iter().chain([place]));
            }
            Step::Ask { question, .. } => own.extend(question.places()),
            Step::Build(place, _) => {
                own.remove(place);
                if let Source::Built(_, arguments) = matcher.places.source(*place) {
                    own.extend(arguments);
                }
            }
            &Step::Fire(position) => {
                let candidate = &matcher.candidates[position as usize];
                let used = candidate.contractum.targets().chain(candidate.result());
                own.extend(used.filter_map(Ref::input).map(Place));
            }
            Step::Apply(_) | Step::Fail => {}
        }
        // Each stage takes the place of the redex, and so has that at hand.
        own.remove(&Place::ROOT);
        live[index] = own;
    }
    live
}

/// The steps that two paths lead to. A test there starts a stage, so that it is written once.
fn shared_steps(matcher: &Matcher) -> Vec<bool> {
    let mut arrivals = vec![0; matcher.steps.len()];
    for index in matcher.successors_first() {
        for next in matcher.steps[index].successors() {
            arrivals[next.index()] += 1;
        }
    }
    arrivals.into_iter().map(|count| count > 1).collect()
}
