//! A decision tree as a function. A step with several parents becomes a join point.

use std::collections::{BTreeMap, BTreeSet};

use contractum_kernel::matching::{Matcher, Place, Question, Source, Step, StepId};
use contractum_kernel::{
    Builtin, Class, Label, Origin, Ref, Stuck, SymbolId, Value, strongly_connected,
};

use super::{Builder, Key, Lowering};
use crate::Unsupported;
use crate::middle::{self, Atom, Block, Exit, Function, Op, Rep, Role, Statement};
use crate::word::Tag;

/// The optimiser recurses on the nesting of blocks, and some passes are quadratic in it.
const MAX_NESTING: usize = 2000;

/// The atom for each place that is available.
type Places = BTreeMap<Place, Atom>;

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        symbol: SymbolId,
        origin: Origin,
    ) -> Result<Function, Unsupported> {
        let program = self.program;
        let matcher = program.matcher(symbol);
        let name = &program[symbol].name;
        let mut builder = Builder::default();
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
            joins: BTreeMap::new(),
        };
        let shared = tree.plan(&mut builder).ok_or_else(|| Unsupported::TooDeep(name.clone()))?;
        for step in shared {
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
    /// For each shared step, its label and the places that it needs.
    joins: BTreeMap<StepId, (middle::Label, Vec<Place>)>,
}

impl Tree<'_, '_> {
    /// Finds the shared steps, each after those that it leads to, unless the tree is too deep.
    fn plan(&mut self, builder: &mut Builder) -> Option<Vec<StepId>> {
        let steps = &self.matcher.steps;
        let successors = |id: usize| steps[id].successors().map(|next| next as usize);
        let order: Vec<usize> =
            strongly_connected(steps.len(), [self.matcher.start as usize], successors).concat();
        let mut parents = vec![0; steps.len()];
        let mut depth = vec![0; steps.len()];
        let mut live = vec![BTreeSet::new(); steps.len()];
        for &id in &order {
            for next in successors(id) {
                parents[next] += 1;
            }
            let mut levels = 1;
            // Values are told apart in two switches or more, and each of them has the default.
            if let Step::Switch { cases, default, .. } = &steps[id] {
                parents[*default as usize] +=
                    cases.iter().filter(|case| case.0.symbol().is_none()).count();
                levels += cases
                    .iter()
                    .filter(|case| matches!(case.0, Label::Value(Value::Str(_))))
                    .count();
            }
            // A question can be answered yes in several ways.
            if let Step::Ask { yes, .. } = steps[id] {
                parents[yes as usize] += 1;
            }
            depth[id] = levels + successors(id).map(|next| depth[next]).max().unwrap_or(0);
            live[id] = self.live(&steps[id], &live);
        }
        let shared: Vec<_> =
            order.into_iter().filter(|&id| parents[id] > 1).map(|id| id as StepId).collect();
        for &id in &shared {
            let passed = live[id as usize]
                .iter()
                .copied()
                .filter(|place| !self.untested.contains_key(place));
            self.joins.insert(id, (builder.ids.label(), passed.collect()));
        }
        (depth[self.matcher.start as usize] + shared.len() <= MAX_NESTING).then_some(shared)
    }

    /// The places that must be available when `step` starts.
    fn live(&self, step: &Step, live: &[BTreeSet<Place>]) -> BTreeSet<Place> {
        let after = |next: StepId| live[next as usize].iter().copied();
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
        builder.block(|builder| self.go_to(builder, step, places.clone()))
    }

    fn step(
        &mut self,
        builder: &mut Builder,
        step: StepId,
        mut places: Places,
    ) -> Result<Exit, Unsupported> {
        let matcher = self.matcher;
        let step = &matcher.steps[step as usize];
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
            for tag in self.lowering.tags(symbol)? {
                let arm = builder.block(|builder| {
                    let mut places = places.clone();
                    let arguments = self.matcher.places.arguments(place);
                    for &(position, argument) in arguments.iter().filter(|pair| pair.0 < arity) {
                        let field = builder.bind(Rep::Lazy, Op::Field(tag, position), [node]);
                        places.insert(argument, field);
                    }
                    self.go_to(builder, *next, places)
                })?;
                arms.push((tag.key(), arm));
            }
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

        let types = [
            (Class::Int, Tag::INT),
            (Class::Real, Tag::REAL),
            (Class::Char, Tag::CHAR),
            (Class::Str, Tag::STRING),
        ];
        let mut tags: Vec<Tag> =
            types.into_iter().filter(|&(data, _)| class.covers(data)).map(|pair| pair.1).collect();
        let mut members = self.lowering.reachable.clone();
        members.retain(|&symbol| self.lowering.program.in_class(&Label::Symbol(symbol), class));
        for symbol in members {
            tags.extend(self.lowering.tags(symbol)?);
        }
        let cases = tags.into_iter().map(|tag| (tag.key(), yes.clone())).collect();
        Ok(Exit::Switch(builder.force(node), cases, Some(Box::new(no))))
    }
}
