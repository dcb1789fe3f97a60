//! A program in the terms of the marked engine: numbered labels, tests on words, and blueprints.

use contractum_kernel::matching::{Candidate, Matcher, Place, Question, Step, StepId};
use contractum_kernel::{
    Builtin, Class, Goal, Label, Link, Marking, Origin, Program, Ref, SymbolId, Template, Value,
};
use hashbrown::HashMap;

use super::heap::{Header, Key, LabelId, Layout, PerLabel, Piece, Shapes, Wait};
use super::support::{self, Traits};
use super::usage::Usage;
use crate::Unsupported;

pub(super) struct Plan<'p> {
    pub(super) program: &'p Program,
    pub(super) traits: Traits,
    labels: PerLabel<Entry<'p>>,
    pub(super) shapes: Shapes,
    /// The data values that the program spells out, other than small integers. Each is a constant.
    constants: HashMap<Value, Key>,
    sites: Vec<Origin>,
    site_numbers: HashMap<Origin, u16>,
    pub(super) globals: Vec<LabelId>,
    pub(super) goals: Vec<Blueprint>,
}

pub(super) struct Entry<'p> {
    /// For a type of boxed values, one of those.
    pub(super) label: Label,
    pub(super) arity: usize,
    /// Whether its nodes are calls or stateholders.
    pub(super) is_mutable: bool,
    pub(super) function: Option<Function<'p>>,
}

pub(super) struct Function<'p> {
    pub(super) matcher: &'p Matcher,
    /// For each step that is a switch, its cases by key, in order.
    pub(super) cases: Vec<Vec<(Key, StepId)>>,
    pub(super) rules: Vec<Blueprint>,
    pub(super) builtin: Option<Builtin>,
    /// Whether a rule needs the redex itself, and not just its arguments.
    pub(super) is_rooted: bool,
    /// Whether the redex may outlive a rewrite, and with it the `^` arcs that have yet to notify.
    pub(super) may_stay: bool,
    /// How often code that has its hot rule inlined has needed another.
    pub(super) mispredictions: Usage,
    /// How often it has been entered with only a stub for its code.
    pub(super) stub: Usage,
}

/// All that a rewrite does once it has matched. Inputs are the places of the match.
#[derive(Default)]
pub(super) struct Blueprint {
    pub(super) pieces: Vec<Piece>,
    /// What takes the place of the redex. Without one, the redex stays, with `root_marking`.
    pub(super) result: Option<Ref>,
    pub(super) root_marking: Marking,
    pub(super) uses_root: bool,
    /// Those of other nodes.
    pub(super) redirections: Vec<(u32, Ref)>,
    /// What is to be activated, other than the calls that are built.
    pub(super) activations: Vec<Ref>,
    /// The inputs that must be locked, since waiters come to them or leave them.
    pub(super) changed: Vec<Ref>,
    /// Its `^` arcs, but for those that are in the layout.
    pub(super) waits: Vec<Wait>,
    pub(super) layout: Layout,
    /// The position of the result among the activations.
    pub(super) result_activation: Option<usize>,
    /// Where the rule was written.
    pub(super) origin: Origin,
    pub(super) usage: Usage,
}

const BOXED: [Value; 4] = [Value::Int(0), Value::Real(0.0), Value::Char('\0'), Value::Ptr(0)];

impl<'p> Plan<'p> {
    pub(super) fn new(
        program: &'p Program,
        goals: &[Goal],
        options: &super::Options,
    ) -> Result<Plan<'p>, Unsupported> {
        let fits = |labels: usize| match u16::try_from(labels) {
            Ok(_) => Ok(()),
            Err(_) => Err(Unsupported::TooManySymbols(u16::MAX.into())),
        };
        fits(1 + program.symbols().len())?;
        let (functions, traits) = support::check(program, goals, options)?;
        let entry = |label: Label| {
            let is_mutable = program.can_change(&label);
            Entry { arity: program.arity(&label), label, is_mutable, function: None }
        };
        let boxed = BOXED.into_iter().chain([Value::string("")]).map(Label::Value);
        let labels = [Label::Value(Value::Int(0))]
            .into_iter()
            .chain(program.symbols().map(Label::Symbol))
            .chain(boxed)
            .map(entry)
            .collect();
        let mut plan = Plan {
            program,
            traits,
            labels,
            shapes: Shapes::default(),
            constants: HashMap::new(),
            sites: vec![Origin::default()],
            site_numbers: HashMap::new(),
            globals: Vec::new(),
            goals: Vec::new(),
        };
        for symbol in functions {
            plan.labels[1 + symbol.index()].function = Some(plan.function_of(symbol));
        }
        plan.goals = goals
            .iter()
            .map(|goal| plan.blueprint(&goal.template, Some(Ref::Built(goal.root))))
            .collect();
        plan.shapes = Shapes {
            arities: plan.labels.iter().map(|entry| entry.arity).collect(),
            string: plan.boxed(&Value::string("")),
            vectors: Plan::label_of(SymbolId::VECTOR)..Plan::label_of(SymbolId::HELD),
        };
        fits(plan.labels.len()).map(|()| plan)
    }

    pub(super) fn label_of(symbol: SymbolId) -> LabelId {
        LabelId::new(1 + symbol.index())
    }

    pub(super) fn truth(truth: bool) -> Key {
        Key::constant(Plan::label_of(SymbolId::of_bool(truth)))
    }

    /// The label of the boxes for values like this one.
    pub(super) fn boxed(&self, value: &Value) -> LabelId {
        let position =
            BOXED.iter().position(|other| other.class() == value.class()).unwrap_or(BOXED.len());
        LabelId::new(1 + self.program.symbols().len() + position)
    }

    /// The word for a value that needs no box.
    pub(super) fn immediate(&self, value: &Value) -> Option<Key> {
        if let Value::Int(int) = value
            && let Some(word) = Key::int(*int)
        {
            Some(word)
        } else {
            self.constants.get(value).copied()
        }
    }

    pub(super) fn entries(&self) -> &PerLabel<Entry<'p>> {
        &self.labels
    }

    pub(super) fn functions(&self) -> impl Iterator<Item = &Function<'p>> {
        self.labels.iter().flat_map(|entry| &entry.function)
    }

    pub(super) fn origin(&self, site: u16) -> Origin {
        self.sites[usize::from(site)]
    }

    /// Whether `class` holds the words that have this key.
    pub(super) fn is_in(&self, key: Key, class: Class) -> bool {
        self.program.in_class(
            &self[if key.as_int().is_some() { LabelId::NONE } else { key.label() }].label,
            class,
        )
    }

    /// What a match looks up for a label.
    fn key(&mut self, label: &Label) -> Key {
        match label {
            &Label::Symbol(symbol)
                if self[Plan::label_of(symbol)].is_mutable
                    || self.program[symbol].arity > 0
                    || symbol.is_vector() =>
            {
                Key::node(Plan::label_of(symbol))
            }
            &Label::Symbol(symbol) => Key::constant(Plan::label_of(symbol)),
            Label::Value(value) => self.immediate(value).unwrap_or_else(|| {
                let word = Key::constant(self.labels.next_idx());
                self.labels.push(Entry {
                    label: label.clone(),
                    arity: 0,
                    is_mutable: false,
                    function: None,
                });
                self.constants.insert(value.clone(), word);
                word
            }),
        }
    }

    /// Past the last number, a node is not known to have been written anywhere.
    fn site(&mut self, origin: Origin) -> u16 {
        let Ok(next) = u16::try_from(self.sites.len()) else {
            return self.site_numbers.get(&origin).copied().unwrap_or(0);
        };
        *self.site_numbers.entry(origin).or_insert_with(|| {
            self.sites.push(origin);
            next
        })
    }

    /// The position of a label among the globals.
    fn global(&mut self, label: LabelId) -> usize {
        self.globals.iter().position(|&other| other == label).unwrap_or_else(|| {
            self.globals.push(label);
            self.globals.len() - 1
        })
    }

    fn function_of(&mut self, symbol: SymbolId) -> Function<'p> {
        let matcher = self.program.matcher(symbol);
        let mut cases_of = |step: &Step| {
            let Step::Switch { cases, .. } = step else { return Vec::new() };
            let mut cases: Vec<_> =
                cases.iter().map(|(label, next)| (self.key(label), *next)).collect();
            cases.sort_unstable_by_key(|case| case.0.0);
            cases
        };
        let cases = matcher.steps.iter().map(&mut cases_of).collect();
        let rules: Vec<_> =
            matcher.candidates.iter().map(|candidate| self.rule(candidate)).collect();
        let compares_root = |step: &Step| {
            matches!(
                step,
                Step::Ask {
                    question: Question::Same(Place::ROOT, _) | Question::Same(_, Place::ROOT),
                    ..
                }
            )
        };
        let is_rooted = matcher.steps.iter().any(compares_root);
        let may_stay = rules.iter().any(|rule| rule.uses_root) || can_fail(matcher);
        Function {
            matcher,
            cases,
            rules,
            builtin: self.program[symbol].builtin,
            is_rooted,
            may_stay,
            mispredictions: Usage::default(),
            stub: Usage::default(),
        }
    }

    fn rule(&mut self, candidate: &Candidate) -> Blueprint {
        let (own, others): (Vec<_>, Vec<_>) =
            candidate.redirections.iter().partition(|pair| pair.0 == Place::ROOT);
        let mut rule =
            self.blueprint(&candidate.contractum, own.first().map(|pair: &(Place, Ref)| pair.1));
        rule.redirections =
            others.iter().map(|&(source, target): &(Place, Ref)| (source.0, target)).collect();
        for &(place, marking) in &candidate.activations {
            match place {
                Place::ROOT if rule.root_marking == Marking::Idle => rule.root_marking = marking,
                Place::ROOT => {}
                _ => rule.activations.push(Ref::Input(place.0)),
            }
        }
        let root = Ref::Input(Place::ROOT.0);
        let mut uses = candidate
            .contractum
            .terms
            .iter()
            .flat_map(|term| term.targets())
            .chain(rule.redirections.iter().map(|pair| pair.1));
        rule.uses_root = rule.result.is_none() || uses.any(|target| target == root);
        rule.origin = self.program[candidate.rule].span.origin();
        rule.finish();
        rule
    }

    fn blueprint(&mut self, template: &Template, result: Option<Ref>) -> Blueprint {
        let mut blueprint = Blueprint { result, ..Blueprint::default() };
        let mut lengths = Vec::new();
        for term in &template.terms {
            let (key, site) = (self.key(&term.label), self.site(term.origin));
            if term.label.symbol().is_some_and(|symbol| self.program[symbol].is_global) {
                let position = self.global(key.label());
                blueprint.push(Piece::Global(position), term.marking == Marking::Active);
            } else if term.label.symbol().is_some_and(SymbolId::is_vector) {
                let length = Ref::Built((template.terms.len() + lengths.len()) as u32);
                lengths.extend(Key::int(term.links.len() as i64));
                let links = [&[Link { target: length, notifies: false }], &term.links[..]].concat();
                let header = Header::new(key.label(), site).with(Header::BOXED);
                blueprint.push(Piece::Node(header, links), term.marking == Marking::Active);
            } else {
                blueprint.add(self, key, site, term.links.clone(), term.marking);
            }
        }
        blueprint.pieces.extend(lengths.into_iter().map(Piece::Constant));
        blueprint.finish();
        blueprint
    }
}

fn can_fail(matcher: &Matcher) -> bool {
    matcher.successors_first().any(|step| matches!(matcher.steps[step], Step::Fail))
}

impl Entry<'_> {
    /// Whether its nodes are stateholders with no arcs.
    pub(super) fn is_variable(&self) -> bool {
        self.is_mutable && self.arity == 0 && self.function.is_none()
    }
}

impl Blueprint {
    /// Adds a node, or a word that needs none.
    pub(super) fn add(
        &mut self,
        plan: &Plan,
        key: Key,
        site: u16,
        links: Vec<Link>,
        marking: Marking,
    ) {
        if !key.is_node() {
            return self.push(Piece::Constant(key), marking == Marking::Active);
        }
        let entry = &plan[key.label()];
        let is_call = entry.label.symbol().is_some_and(|symbol| plan.program.is_function(symbol));
        let waits = links
            .iter()
            .enumerate()
            .filter(|pair| pair.1.notifies)
            .fold(0, |all, (position, _)| all | Header::waiting_arc(position));
        let header = match marking {
            Marking::Suspended(count) => {
                Header::new(key.label(), site).suspended(count).with(Header::MUTABLE)
            }
            Marking::Active if is_call => Header::new(key.label(), site).with(Header::ACTIVE),
            _ => Header::new(key.label(), site),
        };
        let header = header.with(waits).with_if(entry.is_mutable || waits != 0, Header::MUTABLE);
        self.push(Piece::Node(header, links), marking == Marking::Active && !is_call);
    }

    fn push(&mut self, piece: Piece, is_activated: bool) {
        if is_activated {
            self.activations.push(Ref::Built(self.pieces.len() as u32));
        }
        self.pieces.push(piece);
    }

    /// Whether other workers may have this node already.
    pub(super) fn is_shared(&self, node: Ref) -> bool {
        node.built().is_none_or(|index| matches!(self.pieces[index], Piece::Global(_)))
    }

    /// The old node that takes the place of the redex, if that is all that it does.
    pub(super) fn successor(&self) -> Option<Place> {
        let is_all =
            self.pieces.is_empty() && self.redirections.is_empty() && self.activations.is_empty();
        let Some(Ref::Input(place)) = self.result else { return None };
        Some(Place(place)).filter(|&place| is_all && place != Place::ROOT)
    }

    /// Its `^` arcs to such nodes that it does not activate.
    pub(super) fn shared_waits(&self) -> impl Iterator<Item = &Wait> {
        self.waits.iter().filter(|wait| wait.activation.is_none())
    }

    /// Works out what follows from its pieces, result, redirections and activations.
    pub(super) fn finish(&mut self) {
        let positions: HashMap<_, _> = self.activations.iter().copied().zip(0..).collect();
        let mut all_waits = Vec::new();
        for (piece, own) in self.pieces.iter().enumerate() {
            let Piece::Node(_, links) = own else { continue };
            let waits = links.iter().enumerate().filter(|pair| pair.1.notifies);
            all_waits.extend(waits.map(|(position, &Link { target, .. })| Wait {
                piece,
                position,
                target,
                activation: positions.get(&target).copied(),
            }));
        }
        let (own, others): (Vec<_>, _) = all_waits
            .into_iter()
            .partition(|wait| wait.activation.is_none() && !self.is_shared(wait.target));
        (self.layout, self.waits) = (Layout::new(&self.pieces, &own), others);
        self.result_activation = self.result.and_then(|result| positions.get(&result).copied());
        let awaited = self
            .waits
            .iter()
            .map(|wait| wait.target)
            .chain(self.result)
            .filter(|target| !positions.contains_key(target));
        let moved =
            self.redirections.iter().flat_map(|&(source, target)| [Ref::Input(source), target]);
        self.changed = awaited.chain(moved).filter(|&node| self.is_shared(node)).collect();
    }
}

impl<'p> std::ops::Index<LabelId> for Plan<'p> {
    type Output = Entry<'p>;

    fn index(&self, label: LabelId) -> &Entry<'p> {
        &self.labels[label]
    }
}
