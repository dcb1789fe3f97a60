//! Matching a virtual call.

use contractum_kernel::matching::{Place, Question, Step, StepId};
use contractum_kernel::{self as kernel, Class, Label, Marking};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;

use super::emit::{Emitter, Snapshot};
use super::virtuals::{Fact, Id, Node, Virtuals};
use crate::marked::heap::{Header, Key, Piece, WORD};
use crate::marked::plan::{Blueprint, Function, Plan};
use crate::marked::registers::{SCRATCH_WORDS, Service};
use crate::marked::usage::Heat;

/// The most instructions of a function, after which its other rules are left to the run-time.
const MAX_SIZE: usize = 6000;
/// The most nodes that a rule may build, or that may be virtual.
const MAX_PIECES: usize = 96;
/// How many tests deep the compiler goes.
const MAX_DEPTH: usize = 200;

/// Which rules of a call are written out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    All,
    OneHot,
}

/// One call that is being matched.
pub(super) struct Attempt<'a> {
    function: &'a Function<'a>,
    pub(super) call: Id,
    /// Where to go to have the call dealt with in another way.
    pub(super) slow_path: Block,
    /// Where the function's own call goes when it has no fuel.
    pub(super) refuel: Option<Block>,
    /// How many more rules may be written out.
    pub(super) rules_left: usize,
    /// By step, whether a rule that can be compiled lies that way.
    is_worthwhile: Vec<bool>,
}

/// How far one path through the tree has come.
#[derive(Clone)]
pub(super) struct Progress {
    pub(super) virtuals: Virtuals,
    pub(super) places: Vec<Id>,
    pub(super) seen: Vec<Seen>,
    depth: usize,
}

/// A real node that has been looked at.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub(super) id: Id,
    pub(super) snapshot: Snapshot,
    /// Whether it might be a call or a stateholder.
    pub(super) can_change: bool,
}

impl Progress {
    fn node_at(&self, place: Place) -> Id {
        self.virtuals.resolve(self.places[place.index()])
    }

    /// Whether it is a real node of which nothing is known, and which the match has not looked at.
    fn is_unseen(&self, id: Id) -> bool {
        matches!(self.virtuals[id], Node::Real { fact: Fact::Nothing, is_activated: false, .. })
            && self.seen.iter().all(|seen| seen.id != id)
    }

    fn learn_can_change(&mut self, id: Id, can_change: bool) {
        for seen in self.seen.iter_mut().filter(|seen| seen.id == id) {
            seen.can_change = can_change;
        }
    }
}

pub(super) fn can_compile(rule: &Blueprint) -> bool {
    let arcs = |piece: &Piece| if let Piece::Node(_, links) = piece { links.len() } else { 0 };
    let is_vector =
        |piece: &Piece| matches!(piece, Piece::Node(header, _) if header.has(Header::BOXED));
    rule.usage.heat() > Heat::Unused
        && !rule.pieces.iter().any(is_vector)
        && (!rule.uses_root || rule.result.is_none() && rule.root_marking == Marking::Idle)
        && rule.redirections.len() <= 1
        && rule.pieces.len() <= MAX_PIECES
        && rule.pieces.iter().map(arcs).sum::<usize>() <= SCRATCH_WORDS / 2
}

/// By step, whether a rule in `scope` that can be compiled lies that way.
fn worthwhile_steps(function: &Function, scope: Scope) -> Vec<bool> {
    let steps = &function.matcher.steps;
    let mut is_worthwhile = vec![false; steps.len()];
    for step in function.matcher.successors_first() {
        is_worthwhile[step] = match steps[step] {
            Step::Fire(position) => {
                let rule = &function.rules[position as usize];
                can_compile(rule) && (scope == Scope::All || rule.usage.heat() == Heat::Hot)
            }
            _ => steps[step].successors().any(|next| is_worthwhile[next.index()]),
        };
    }
    is_worthwhile
}

impl<'a> Emitter<'a> {
    pub(super) fn function(&mut self) {
        let parameters = self.begin(CallConv::Tail, self.plan[self.label].arity);
        let start = self.block(parameters.len());
        self.jump(start, &parameters);
        self.start = Some(start);
        let arguments = self.enter(start);
        let (facts, untouched) =
            (std::iter::repeat(Fact::Nothing), self.worklist.assumed(self.part));
        self.body(&arguments, Virtuals::of_call(self.label, &arguments, facts, untouched));
    }

    /// A function that leaves every rewrite to the run-time.
    pub(super) fn stub(&mut self) {
        let arguments = self.begin(CallConv::Tail, self.plan[self.label].arity);
        self.hand_over(Service::RewriteForStub, Header::new(self.label, 0).0, &arguments);
    }

    /// The function's own call, on these words, of which `virtuals` says what is known.
    pub(super) fn body(&mut self, arguments: &[Value], virtuals: Virtuals) {
        let slow_path = self.block(0);
        let refuel = self.block(0);
        self.select(virtuals.clone(), virtuals.result, slow_path, Some(refuel), Scope::All);
        for (block, service) in [(slow_path, Service::Rewrite), (refuel, Service::Refuel)] {
            self.cold_block(block, |own| {
                own.hand_over(service, Header::new(own.label, 0).0, arguments)
            });
        }
    }

    /// Matches an active call, and goes on with each of its rules that is in `scope`.
    pub(super) fn select(
        &mut self,
        mut virtuals: Virtuals,
        call: Id,
        slow_path: Block,
        refuel: Option<Block>,
        scope: Scope,
    ) {
        let term = virtuals.term(call).expect("it is a call").clone();
        let function = self.plan[term.key.label()].function.as_ref().expect("it is a call");
        let matcher = function.matcher;
        let is_worthwhile = worthwhile_steps(function, scope);
        let mut places = vec![call; matcher.places.count()];
        for &(position, place) in matcher.places.arguments(Place::ROOT) {
            places[place.index()] = term.arcs[position].0;
        }
        virtuals.history.push(term.key.label());
        let rules_left = if scope == Scope::All { usize::MAX } else { 1 };
        let mut attempt = Attempt { function, call, slow_path, refuel, rules_left, is_worthwhile };
        self.walk(
            &mut attempt,
            Progress { virtuals, places, seen: Vec::new(), depth: 0 },
            matcher.start,
        );
    }

    fn walk(&mut self, attempt: &mut Attempt<'a>, mut progress: Progress, step: StepId) {
        progress.depth += 1;
        if !attempt.is_worthwhile[step.index()]
            || attempt.rules_left == 0
            || self.size() > MAX_SIZE
            || progress.depth > MAX_DEPTH
        {
            return self.jump_cold(attempt.slow_path);
        }
        match attempt.function.matcher.steps[step.index()] {
            Step::Switch { place, default, .. } => self.switch(
                attempt,
                progress,
                place,
                &attempt.function.cases[step.index()],
                default,
            ),
            Step::Ask { question: Question::In(place, class), yes, no } => {
                self.test_class(attempt, progress, place, class, [yes, no])
            }
            Step::Ask { question: Question::Same(left, right), yes, no } => {
                self.test_identity(attempt, progress, [left, right], [yes, no])
            }
            Step::Fire(position) => {
                self.fire(attempt, progress, &attempt.function.rules[position as usize])
            }
            _ => self.jump(attempt.slow_path, &[]),
        }
    }

    fn look(
        &mut self,
        attempt: &Attempt,
        progress: &mut Progress,
        id: Id,
        expects_node: bool,
    ) -> Snapshot {
        let id = progress.virtuals.resolve(id);
        if let Some(known) = progress.seen.iter().find(|seen| seen.id == id) {
            return known.snapshot;
        }
        let word = self.word(&progress.virtuals, id);
        let Node::Real { fact: fact @ (Fact::Nothing | Fact::Finished), is_activated, .. } =
            progress.virtuals[id]
        else {
            return Snapshot { word, header: self.constant(0) };
        };
        let snapshot = if expects_node {
            self.snapshot(word, attempt.slow_path)
        } else {
            self.snapshot_of_constant(word, attempt.slow_path)
        };
        progress.virtuals[id] = Node::Real { word: snapshot.word, fact, is_activated };
        progress.seen.push(Seen { id, snapshot, can_change: fact == Fact::Nothing });
        snapshot
    }

    /// A shorter look, where the match takes the slow path unless it finds a word that [is expected](Self::expect).
    fn look_for(
        &mut self,
        attempt: &Attempt,
        progress: &mut Progress,
        id: Id,
        test: impl Fn(&mut Self, Value) -> Value,
    ) -> Value {
        let word = self.word(&progress.virtuals, id);
        let word = self.expect(word, test, attempt.slow_path);
        // It still counts as a look, since those before it must then be validated.
        let snapshot = Snapshot { word, header: self.constant(0) };
        progress.seen.push(Seen { id, snapshot, can_change: false });
        word
    }

    fn switch(
        &mut self,
        attempt: &mut Attempt<'a>,
        mut progress: Progress,
        place: Place,
        cases: &[(Key, StepId)],
        default: StepId,
    ) {
        let id = progress.node_at(place);
        let below = attempt.function.matcher.places.arguments(place);
        let next = |key| cases.iter().find(|case| case.0 == key).map_or(default, |case| case.1);
        match progress.virtuals[id].clone() {
            Node::Term(term) => {
                for &(position, place) in below {
                    if let Some(arc) = term.arcs.get(position) {
                        progress.places[place.index()] = arc.0;
                    }
                }
                self.walk(attempt, progress, next(term.key));
            }
            Node::Real { fact: Fact::Truth(holds), .. } => {
                let blocks = [self.block(0), self.block(0)];
                self.ins().brif(holds, blocks[0], &[], blocks[1], &[]);
                for (block, key) in blocks.into_iter().zip([true, false].map(Plan::truth)) {
                    self.enter(block);
                    let mut progress = progress.clone();
                    progress.virtuals[id] = Node::constant(key);
                    self.walk(attempt, progress, next(key));
                }
            }
            Node::Real { fact: Fact::Untouched(key), .. } => {
                self.walk(attempt, progress, next(key));
            }
            _ => self.switch_at_run_time(attempt, progress, id, below, cases, default),
        }
    }

    fn switch_at_run_time(
        &mut self,
        attempt: &mut Attempt<'a>,
        mut progress: Progress,
        id: Id,
        below: &[(usize, Place)],
        cases: &[(Key, StepId)],
        default: StepId,
    ) {
        let is_needed = |case: &&(Key, StepId)| {
            progress.virtuals[id].may_be(case.0)
                && (attempt.is_worthwhile[case.1.index()] || attempt.is_worthwhile[default.index()])
        };
        let cases: Vec<_> = cases.iter().filter(is_needed).collect();
        if let [&(key, step)] = cases[..]
            && !key.is_node()
            && !attempt.is_worthwhile[default.index()]
            && progress.is_unseen(id)
        {
            self.look_for(attempt, &mut progress, id, |own, word| {
                own.compare(IntCC::Equal, word, key.0)
            });
            progress.virtuals[id] = Node::constant(key);
            return self.walk(attempt, progress, step);
        }
        let cases: Vec<_> = cases.iter().map(|&&(key, step)| (key, step, self.block(0))).collect();
        let (mut labels, mut words) = (Vec::new(), Vec::new());
        let mut expects_node = false;
        for &(key, step, block) in &cases {
            if key.is_node() {
                labels.push((key.label().raw().into(), block));
                expects_node |= attempt.is_worthwhile[step.index()];
            } else {
                words.push((key.0, block));
            }
        }
        let Snapshot { word, header } = self.look(attempt, &mut progress, id, expects_node);
        let label = self.label_in(header);
        self.dispatch(label, &labels);
        self.dispatch(word, &words);
        let otherwise = self.block(0);
        self.jump(otherwise, &[]);
        for (key, step, block) in cases {
            self.enter(block);
            let mut progress = progress.clone();
            let entry = key.is_node().then(|| &self.plan[key.label()]);
            match entry {
                Some(entry) => {
                    for &(position, place) in below.iter().filter(|pair| pair.0 < entry.arity) {
                        let arc = self.load(word, (1 + position as i64) * WORD as i64);
                        progress.places[place.index()] =
                            progress.virtuals.add(Node::real(arc, Fact::Nothing));
                    }
                }
                None if progress.virtuals[id].is_started() => {}
                None => progress.virtuals[id] = Node::constant(key),
            }
            // A constructor is never redirected.
            progress.learn_can_change(id, entry.is_some_and(|entry| entry.is_mutable));
            self.walk(attempt, progress, step);
        }
        self.enter(otherwise);
        self.walk(attempt, progress, default);
    }

    fn test_class(
        &mut self,
        attempt: &mut Attempt<'a>,
        mut progress: Progress,
        place: Place,
        class: Class,
        [yes, no]: [StepId; 2],
    ) {
        let id = progress.node_at(place);
        let known =
            if class == Class::Any { Some(Key(Key::INT)) } else { progress.virtuals[id].example() };
        if let Some(key) = known {
            return self.walk(
                attempt,
                progress,
                if self.plan.is_in(key, class) { yes } else { no },
            );
        }
        if class == Class::Int && !attempt.is_worthwhile[no.index()] && progress.is_unseen(id) {
            let int = self.look_for(attempt, &mut progress, id, Self::is_int);
            progress.virtuals[id] = Node::real(int, Fact::SmallInt);
            return self.walk(attempt, progress, yes);
        }
        let Snapshot { word, header } = self.look(attempt, &mut progress, id, class != Class::Int);
        let holds = self.block(0);
        let mut sure = progress.clone();
        if class == Class::Int {
            let is_int = self.is_int(word);
            self.jump_if(is_int, holds, &[]);
            let is_boxed = self.and(header, Header::BOXED);
            self.jump_if(is_boxed, attempt.slow_path, &[]);
            self.leave_large_constants(attempt, word);
            if let Node::Real { fact, .. } = &mut sure.virtuals[id] {
                *fact = Fact::SmallInt;
            }
            sure.learn_can_change(id, false);
        } else {
            // Small integers have the label 0 in the table, as they have in their header.
            let constant = self.shift_right(word, 2);
            let own = self.label_in(header);
            let tag = self.and(word, Key::TAG);
            let is_constant = self.compare(IntCC::Equal, tag, Key::CONSTANT);
            let label = self.ins().select(is_constant, constant, own);
            let table = self.table_of(class);
            let table = self.constant(table);
            let address = self.ins().iadd(table, label);
            let is_in = self.ins().uload8(I64, MemFlagsData::trusted(), address, 0);
            self.jump_if(is_in, holds, &[]);
        }
        let fails = self.block(0);
        self.jump(fails, &[]);
        for (block, progress, step) in [(holds, sure, yes), (fails, progress, no)] {
            self.enter(block);
            self.walk(attempt, progress, step);
        }
    }

    /// The address of a byte for each label, which says whether the class holds it.
    fn table_of(&mut self, class: Class) -> u64 {
        let table = || {
            self.plan
                .entries()
                .iter()
                .map(|entry| self.plan.program.in_class(&entry.label, class))
                .collect()
        };
        self.data.classes.entry(class).or_insert_with(table).as_ptr().expose_provenance() as u64
    }

    /// An integer that the program spells out, and that is not small, is a constant.
    fn leave_large_constants(&mut self, attempt: &Attempt, word: Value) {
        let labels = self.plan.entries().iter_enumerated().filter(
            |pair| matches!(pair.1.label, Label::Value(kernel::Value::Int(int)) if int != 0),
        );
        self.dispatch(
            word,
            &labels.map(|pair| (Key::constant(pair.0).0, attempt.slow_path)).collect::<Vec<_>>(),
        );
    }

    fn test_identity(
        &mut self,
        attempt: &mut Attempt<'a>,
        mut progress: Progress,
        places: [Place; 2],
        [yes, no]: [StepId; 2],
    ) {
        let ids = places.map(|place| progress.node_at(place));
        if let Some(are_same) = progress.virtuals.are_same(ids) {
            return self.walk(attempt, progress, if are_same { yes } else { no });
        }
        let [left, right] = ids.map(|id| self.look(attempt, &mut progress, id, true));
        let same = self.block(0);
        let is_same = self.ins().icmp(IntCC::Equal, left.word, right.word);
        self.jump_if(is_same, same, &[]);
        let both = self.ins().band(left.header, right.header);
        let are_boxed = self.and(both, Header::BOXED);
        self.jump_if(are_boxed, attempt.slow_path, &[]);
        self.walk(attempt, progress.clone(), no);
        self.enter(same);
        self.walk(attempt, progress, yes);
    }
}
