//! A decision tree as a function. A step with several parents becomes a join point.
//!
//! A large tree becomes many functions, so that no pass has to go over all of it for the sake of one
//! rule. The inliner joins them again as far as it sees fit.

use std::collections::{BTreeMap, BTreeSet};

use contractum_kernel::matching::{Matcher, Place, Question, Source, Step, StepId};
use contractum_kernel::{
    Builtin, Class, Label, Origin, Ref, Stuck, Symbol, SymbolId, Value, strongly_connected,
};

use super::{Builder, Key, Lowering};
use crate::Unsupported;
use crate::middle::{self, Atom, Block, Exit, Function, FunctionId, Op, Rep, Role, Statement};
use crate::word::Tag;

/// Strings are told apart one by one, in blocks that nest. Passes recurse on that.
const MAX_STRINGS: usize = 20_000;
/// In a large tree, a subtree gets a function at this fraction of the largest size, and one case of
/// many at this.
const PART_DIVISOR: usize = 4;
const CASE_DIVISOR: usize = 100;

/// The atom for each place that is available.
type Places = BTreeMap<Place, Atom>;

impl Lowering<'_> {
    /// The tests of a function's patterns count as written at its first rule.
    fn builder(&mut self, symbol: SymbolId) -> Builder {
        let first =
            self.program.rules_of(symbol).first().map(|&rule| self.program[rule].span.origin());
        Builder { site: self.module.sites.at(first.unwrap_or_default()), ..Builder::default() }
    }

    pub(super) fn call(
        &mut self,
        symbol: SymbolId,
        origin: Origin,
    ) -> Result<Function, Unsupported> {
        let program = self.program;
        let matcher = program.matcher(symbol);
        let name = &program[symbol].name;
        let mut builder = self.builder(symbol);
        let parameters: Vec<_> =
            (0..program[symbol].arity).map(|_| builder.ids.var(Rep::Lazy)).collect();
        let arguments: Vec<_> = matcher
            .places
            .arguments(Place::ROOT)
            .iter()
            .take(parameters.len())
            .map(|pair| pair.1)
            .collect();
        let places: Places =
            arguments.iter().copied().zip(parameters.iter().map(|&var| var.into())).collect();

        let untested = untested(matcher, places.clone());
        let mut tree = Tree {
            lowering: self,
            symbol,
            origin,
            matcher,
            arguments,
            untested,
            live: Vec::new(),
            sizes: Vec::new(),
            is_large: false,
            joins: BTreeMap::new(),
            parts: BTreeMap::new(),
        };
        let shared = tree.plan(&mut builder);
        for step in shared {
            if tree.is_large {
                let live = Vec::from_iter(tree.live[step.index()].iter().copied());
                let part =
                    tree.part(&live, |tree, builder, places| tree.step(builder, step, places))?;
                tree.parts.insert(step, part);
                continue;
            }
            let (label, live) = tree.joins[&step].clone();
            let parameters: Vec<_> = live.iter().map(|_| builder.ids.var(Rep::Lazy)).collect();
            let places = live
                .into_iter()
                .zip(parameters.iter().map(|&var| var.into()))
                .chain(tree.untested.clone())
                .collect();
            let body = builder.block(|builder| tree.step(builder, step, places))?;
            builder.statements.push(Statement::Join(label, parameters, body));
        }
        let exit = tree.go_to(&mut builder, matcher.start, places)?;
        let role = if program[symbol].builtin.is_some() { Role::Builtin } else { Role::Called };
        let arguments = program[symbol].arguments.clone();
        Ok(Function { arguments, ..builder.function(name.clone(), role, parameters, exit) })
    }
}

/// Those of `places` that no step looks at.
fn untested(matcher: &Matcher, mut places: Places) -> Places {
    for step in &matcher.steps {
        match *step {
            Step::Switch { place, .. } => _ = places.remove(&place),
            Step::Ask { question, .. } => {
                for place in question.places() {
                    places.remove(&place);
                }
            }
            _ => {}
        }
    }
    places
}

struct Tree<'a, 'p> {
    lowering: &'a mut Lowering<'p>,
    symbol: SymbolId,
    origin: Origin,
    matcher: &'p Matcher,
    /// The places of the call's arguments.
    arguments: Vec<Place>,
    /// The arguments that no step looks at. No jump passes them, so their thunks can move to their uses.
    untested: Places,
    /// For each step, the places that it needs.
    live: Vec<BTreeSet<Place>>,
    /// For each shared step, its label and the places that it needs.
    joins: BTreeMap<StepId, (middle::Label, Vec<Place>)>,
    /// For each step, how much code it makes, leaving out what gets a function.
    sizes: Vec<usize>,
    is_large: bool,
    /// In a large tree, the steps that have functions, which take the places that they need.
    parts: BTreeMap<StepId, FunctionId>,
}

impl Tree<'_, '_> {
    /// Finds the steps that are written apart, each after those that it leads to.
    fn plan(&mut self, builder: &mut Builder) -> Vec<StepId> {
        let steps = &self.matcher.steps;
        let successors = |id: usize| steps[id].successors().map(|next| next.index());
        let order: Vec<usize> =
            strongly_connected(steps.len(), [self.matcher.start.index()], successors).concat();
        let mut parents = vec![0; steps.len()];
        let mut live = vec![BTreeSet::new(); steps.len()];
        for &id in &order {
            for next in successors(id) {
                parents[next] += 1;
            }
            // Values are told apart in two switches or more, and each of them has the default.
            if let Step::Switch { cases, default, .. } = &steps[id] {
                parents[default.index()] +=
                    cases.iter().filter(|case| case.0.symbol().is_none()).count();
            }
            // A question can be answered yes in several ways.
            if let Step::Ask { yes, .. } = steps[id] {
                parents[yes.index()] += 1;
            }
            live[id] = self.live(&steps[id], &live);
        }
        self.sizes = steps.iter().map(|step| self.size(step)).collect();
        self.is_large = self.sizes.iter().sum::<usize>() > self.largest();
        let mut is_apart = vec![false; steps.len()];
        for &id in &order {
            let inner = successors(id).filter(|&next| !is_apart[next]);
            self.sizes[id] += inner.map(|next| self.sizes[next]).sum::<usize>();
            is_apart[id] =
                parents[id] > 1 || self.is_large && self.sizes[id] > self.largest() / PART_DIVISOR;
        }
        let apart: Vec<_> = order.into_iter().filter(|&id| is_apart[id]).map(StepId::new).collect();
        for &id in apart.iter().filter(|_| !self.is_large) {
            let passed =
                live[id.index()].iter().copied().filter(|place| !self.untested.contains_key(place));
            self.joins.insert(id, (builder.ids.label(), passed.collect()));
        }
        self.live = live;
        apart
    }

    fn largest(&self) -> usize {
        self.lowering.module.budget.largest_function
    }

    fn size(&self, step: &Step) -> usize {
        match *step {
            Step::Fire(position) => {
                let terms = &self.matcher.candidates[position as usize].contractum.terms;
                1 + terms
                    .iter()
                    .map(|term| 1 + term.links.len())
                    .sum::<usize>()
                    .min(self.largest() / PART_DIVISOR)
            }
            _ => 1 + step.successors().count(),
        }
    }

    /// A function that takes the nodes at some places.
    fn part(
        &mut self,
        taken: &[Place],
        write: impl FnOnce(&mut Self, &mut Builder, Places) -> Result<Exit, Unsupported>,
    ) -> Result<FunctionId, Unsupported> {
        self.lowering.module.poll()?;
        let mut builder = self.lowering.builder(self.symbol);
        let parameters: Vec<_> = taken.iter().map(|_| builder.ids.var(Rep::Lazy)).collect();
        let places = taken.iter().zip(&parameters).map(|(&place, &var)| (place, var.into()));
        let exit = write(self, &mut builder, places.collect())?;
        let function = builder.function(self.name(), Role::Called, parameters, exit);
        self.lowering.module.functions.push(function);
        Ok(self.lowering.module.functions.last_idx())
    }

    /// The places that must be available when `step` starts.
    fn live(&self, step: &Step, live: &[BTreeSet<Place>]) -> BTreeSet<Place> {
        let after = |next: StepId| live[next.index()].iter().copied();
        let places = &self.matcher.places;
        let mut needed: BTreeSet<Place> = match *step {
            Step::Switch { place, ref cases, default } => {
                let is_loaded = |label: &Label, other| match *places.source(other) {
                    Source::Argument(parent, position) => {
                        parent == place && position < self.lowering.program.arity(label)
                    }
                    _ => false,
                };
                let in_cases = cases.iter().flat_map(|(label, next)| {
                    after(*next).filter(|&other| !is_loaded(label, other))
                });
                in_cases.chain(after(default)).chain([place]).collect()
            }
            Step::Ask { question, yes, no } => {
                let (Question::In(left @ right, _)
                | Question::Same(left, right)
                | Question::Equal(left, right)) = question;
                after(yes).chain(after(no)).chain([left, right]).collect()
            }
            Step::Build(place, next) => after(next)
                .filter(|&other| other != place)
                .chain(self.built(place).1.iter().copied())
                .collect(),
            Step::Fire(position) => {
                let candidate = &self.matcher.candidates[position as usize];
                let targets = candidate
                    .contractum
                    .terms
                    .iter()
                    .flat_map(|term| term.targets())
                    .chain(candidate.result());
                targets
                    .filter_map(|target| {
                        if let Ref::Input(place) = target { Some(Place(place)) } else { None }
                    })
                    .collect()
            }
            Step::Fail if self.lowering.program.stuck() == Stuck::Fails => BTreeSet::new(),
            Step::Apply(_) | Step::Fail => self.arguments.iter().copied().collect(),
        };
        needed.remove(&Place::ROOT);
        needed
    }

    fn built(&self, place: Place) -> (&Label, &[Place]) {
        let Source::Built(label, arguments) = self.matcher.places.source(place) else {
            unreachable!("only built places have a step that builds them")
        };
        (label, arguments)
    }

    /// The redex itself is not in the heap, so it has no atom.
    fn atom(&self, places: &Places, place: Place) -> Result<Atom, Unsupported> {
        places.get(&place).copied().ok_or_else(|| Unsupported::TestsRoot(self.name()))
    }

    fn atoms(&self, places: &Places, wanted: &[Place]) -> Result<Vec<Atom>, Unsupported> {
        wanted.iter().map(|&place| self.atom(places, place)).collect()
    }

    fn name(&self) -> String {
        self.lowering.program[self.symbol].name.clone()
    }

    fn go_to(
        &mut self,
        builder: &mut Builder,
        step: StepId,
        places: Places,
    ) -> Result<Exit, Unsupported> {
        if let Some(&part) = self.parts.get(&step) {
            let live = Vec::from_iter(self.live[step.index()].iter().copied());
            let arguments = self.atoms(&places, &live)?;
            return Ok(Exit::Return(builder.bind(Rep::Value, Op::Call(part), arguments)));
        }
        match self.joins.get(&step) {
            Some((label, live)) => Ok(Exit::Jump(*label, self.atoms(&places, live)?)),
            None => self.step(builder, step, places),
        }
    }

    fn arm(
        &mut self,
        builder: &mut Builder,
        step: StepId,
        places: &Places,
    ) -> Result<Block, Unsupported> {
        builder.block(|builder| self.go_to(builder, step, self.needed(step, places)))
    }

    /// Those of `places` that `step` needs.
    fn needed(&self, step: StepId, places: &Places) -> Places {
        let live = self.live[step.index()].iter();
        live.filter_map(|place| Some((*place, *places.get(place)?))).collect()
    }

    fn step(
        &mut self,
        builder: &mut Builder,
        step: StepId,
        mut places: Places,
    ) -> Result<Exit, Unsupported> {
        let matcher = self.matcher;
        let step = &matcher.steps[step.index()];
        if self.lowering.module.counts && matches!(step, Step::Fire(_) | Step::Apply(_)) {
            builder.bind(Rep::Int, Op::Count, []);
        }
        match *step {
            Step::Switch { place, ref cases, default } => {
                self.switch(builder, place, cases, default, &places)
            }
            Step::Ask { question, yes, no } => {
                let (yes, no) = (self.arm(builder, yes, &places)?, self.arm(builder, no, &places)?);
                let atom = |place| self.atom(&places, place);
                match question {
                    Question::In(place, class) => {
                        let node = atom(place)?;
                        self.class_test(builder, node, class, yes, no)
                    }
                    Question::Same(left, right) => {
                        Ok(builder.same([atom(left)?, atom(right)?], yes, no))
                    }
                    Question::Equal(left, right) => {
                        let nodes = [atom(left)?, atom(right)?];
                        let equal_nodes = self.lowering.request(Key::EqualNodes);
                        Ok(builder.equal(equal_nodes, nodes, yes, no))
                    }
                }
            }
            Step::Build(place, next) => {
                let (label, arguments) = self.built(place);
                let (label, arguments) = (label.clone(), self.atoms(&places, arguments)?);
                places.insert(
                    place,
                    self.lowering.node(builder, &label, arguments, matcher.places.origin(place))?,
                );
                self.go_to(builder, next, places)
            }
            Step::Fire(position) => {
                let candidate = &matcher.candidates[position as usize];
                let result =
                    candidate.result().ok_or_else(|| Unsupported::Redirection(self.name()))?;
                self.lowering.contractum(builder, candidate, result, &|place| places[&Place(place)])
            }
            Step::Apply(builtin) => {
                let arguments = self.atoms(&places, &self.arguments)?;
                self.lowering.builtin(builder, builtin, self.origin, &arguments)
            }
            // The test of an operand stays, for flow analysis to go by, but gets no instructions.
            Step::Fail
                if let Symbol { is_typed: true, builtin: Some(_), .. } =
                    self.lowering.program[self.symbol] =>
            {
                Ok(Exit::UNREACHABLE)
            }
            Step::Fail if self.lowering.program.stuck() == Stuck::Fails => {
                Ok(self.lowering.fail(self.lowering.program.no_match(self.symbol)))
            }
            Step::Fail => {
                let mut arguments = self.atoms(&places, &self.arguments)?;
                let Lowering { program, eager, module, .. } = &mut *self.lowering;
                if *eager || program.stuck() == Stuck::EvaluatesArguments {
                    for argument in arguments.iter_mut() {
                        *argument = builder.force(*argument);
                    }
                }
                let tag = module.data.tag(program, self.symbol)?;
                Ok(Exit::Return(builder.construct(tag, arguments)))
            }
        }
    }

    fn switch(
        &mut self,
        builder: &mut Builder,
        place: Place,
        cases: &[(Label, StepId)],
        default: StepId,
        places: &Places,
    ) -> Result<Exit, Unsupported> {
        let node = builder.force(self.atom(places, place)?);
        let mut arms = Vec::new();
        let mut values: BTreeMap<Tag, Vec<(&Value, StepId)>> = BTreeMap::new();
        for (label, next) in cases {
            let symbol = match label {
                Label::Symbol(symbol) => *symbol,
                Label::Value(value) => {
                    let tag = self.lowering.module.data.value(value).tag();
                    values.entry(tag).or_default().push((value, *next));
                    continue;
                }
            };
            let arity = self.lowering.program[symbol].arity;
            let source = |&other: &Place| match *self.matcher.places.source(other) {
                Source::Argument(parent, at) if parent == place && at < arity => Some((at, other)),
                _ => None,
            };
            let fields: Vec<_> = self.live[next.index()].iter().filter_map(source).collect();
            for tag in self.lowering.tags(symbol)? {
                let case = |tree: &mut Self, builder: &mut Builder, mut places: Places, node| {
                    for &(position, argument) in &fields {
                        let field = builder.bind(Rep::Lazy, Op::Field(tag, position), [node]);
                        places.insert(argument, field);
                    }
                    tree.go_to(builder, *next, places)
                };
                let mut places = self.needed(*next, places);
                let size = self.sizes[next.index()] + fields.len();
                let arm = builder.block(|builder| {
                    if !self.is_large || cases.len() == 1 || size <= self.largest() / CASE_DIVISOR {
                        return case(self, builder, places, node);
                    }
                    places.insert(place, node);
                    let (taken, arguments): (Vec<_>, Vec<_>) = places.into_iter().unzip();
                    let part = self.part(&taken, |tree, builder, places| {
                        let node = builder.force(places[&place]);
                        case(tree, builder, places, node)
                    })?;
                    Ok(Exit::Return(builder.bind(Rep::Value, Op::Call(part), arguments)))
                })?;
                arms.push((tag.key(), arm));
            }
        }
        if self.is_exhaustive(cases) {
            return Ok(Exit::Switch(node, arms, None));
        }
        let otherwise = self.arm(builder, default, places)?;
        for (tag, cases) in values {
            let arm = builder.block(|builder| {
                self.value_switch(builder, node, tag, &cases, otherwise.clone(), places)
            })?;
            arms.push((tag.key(), arm));
        }
        Ok(Exit::Switch(node, arms, Some(Box::new(otherwise))))
    }

    /// Whether the cases are all the constructors of the type that the node is declared to have.
    fn is_exhaustive(&self, cases: &[(Label, StepId)]) -> bool {
        let program = self.lowering.program;
        let is_one_of_all = |(label, _): &(Label, StepId)| {
            label.symbol().is_some_and(|own| program[own].alternatives == Some(cases.len()))
        };
        program[self.symbol].is_typed && !cases.is_empty() && cases.iter().all(is_one_of_all)
    }

    /// Tells apart values of the one type that `node` is known to have.
    fn value_switch(
        &mut self,
        builder: &mut Builder,
        node: Atom,
        tag: Tag,
        cases: &[(&Value, StepId)],
        mut otherwise: Block,
        places: &Places,
    ) -> Result<Exit, Unsupported> {
        if tag == Tag::STRING && cases.len() > MAX_STRINGS {
            return Err(Unsupported::TooManyStrings(self.name(), MAX_STRINGS));
        }
        let mut arms = Vec::new();
        for &(value, next) in cases {
            let arm = self.arm(builder, next, places)?;
            match *value {
                Value::Int(int) => arms.push((int, arm)),
                Value::Real(real) if real.is_nan() => {
                    otherwise = builder.plain_block(|builder| {
                        let own = builder.bind(Rep::Real, Op::Unbox(tag), [node]);
                        let is_number =
                            builder.bind(Rep::Int, Op::Compute(Builtin::REq), [own, own]);
                        Exit::branch(is_number, otherwise, arm)
                    });
                }
                Value::Real(real) => arms.push((real.to_bits() as i64, arm)),
                Value::Char(character) => arms.push((character as i64, arm)),
                _ => {
                    let wanted = Atom::Word(self.lowering.module.data.value(value));
                    otherwise = builder.plain_block(|builder| {
                        Exit::branch(
                            builder.bind(Rep::Int, Op::SameData, [node, wanted]),
                            arm,
                            otherwise,
                        )
                    });
                }
            }
        }
        let key = match tag {
            Tag::STRING => Atom::Int(0),
            Tag::REAL => {
                let real = builder.bind(Rep::Real, Op::Unbox(tag), [node]);
                builder.bind(Rep::Int, Op::Bits, [real])
            }
            _ => builder.bind(Rep::Int, Op::Unbox(tag), [node]),
        };
        Ok(Exit::Switch(key, arms, Some(Box::new(otherwise))))
    }

    fn class_test(
        &mut self,
        builder: &mut Builder,
        node: Atom,
        class: Class,
        yes: Block,
        no: Block,
    ) -> Result<Exit, Unsupported> {
        if class == Class::Any {
            return Ok(Exit::Switch(builder.force(node), Vec::new(), Some(Box::new(yes))));
        }
        let tags = self.lowering.class_tags(class)?;
        let cases = tags.into_iter().map(|tag| (tag.key(), yes.clone())).collect();
        Ok(Exit::Switch(builder.force(node), cases, Some(Box::new(no))))
    }
}
