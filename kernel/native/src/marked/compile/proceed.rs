//! Taking the active nodes of a sketch in turn. Any order is a schedule, and so is right.

use contractum_kernel::{Builtin, Marking};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emit::{Emitter, Snapshot};
use super::select::Scope;
use super::sketch::{Fact, Id, Node, Sketch, Term};
use crate::marked::service;
use crate::marked::word::{Header, Word};

impl Emitter<'_> {
    /// Writes the rest of a function.
    pub(super) fn proceed(&mut self, mut sketch: Sketch) {
        loop {
            let (started, result) = (sketch.started(), sketch.resolve(sketch.result));
            let is_active = |term: &&Term| term.marking == Marking::Active;
            let is_data = |&id: &Id| {
                sketch
                    .term(id)
                    .filter(is_active)
                    .is_some_and(|term| !term.is_call(self.plan) && !term.has_waiting_arcs())
            };
            if let Some(id) = started.iter().copied().find(is_data) {
                sketch.notify(id);
                continue;
            }
            let is_alone = started == [result];
            if let Some(id) = started.iter().copied().find(|&id| sketch.term(id).is_none()) {
                if self.activate(&mut sketch, id, is_alone) { continue } else { return }
            }
            if started.is_empty() && sketch.can_build_result() {
                let outcome = [
                    self.build(&mut sketch, &[result])[0],
                    self.constant(sketch.has_notified.into()),
                ];
                return self.give(outcome);
            }
            if sketch
                .term(result)
                .filter(is_active)
                .is_some_and(|term| self.inlines_result(&sketch, term, is_alone))
            {
                return self.inline(sketch, result, is_alone);
            }

            let is_ready = |&id: &Id| {
                sketch.term(id).filter(is_active).is_some_and(|term| {
                    !term.has_waiting_arcs()
                        && (self.chooses(term)
                            || sketch.can_build(term.arcs.iter().map(|arc| arc.0)))
                })
            };
            let Some(id) = started.iter().copied().filter(is_ready).min_by_key(|&id| id == result)
            else {
                return self.exit(&sketch, None);
            };
            if sketch.term(id).is_some_and(|term| self.inlines_step(&sketch, term)) {
                return self.inline(sketch, id, is_alone);
            }
            if !self.run(&mut sketch, id, is_alone) {
                return;
            }
        }
    }

    fn builtin(&self, term: &Term) -> Option<Builtin> {
        self.plan[term.key.label()].function.as_ref()?.builtin
    }

    /// Whether it is an `If`, whose branches need not be built for it.
    fn chooses(&self, term: &Term) -> bool {
        self.builtin(term) == Some(Builtin::If)
    }

    /// While other nodes have yet to run, only one rule is written out, and the rest with it once.
    fn inline(&mut self, sketch: Sketch, call: Id, is_alone: bool) {
        let term = sketch.term(call).expect("it is a call");
        self.agenda.note_inlining(term.key.label());
        let (give_up, size) = (self.block(0), self.size());
        let scope = if is_alone { Scope::All } else { Scope::OneHot };
        self.select(sketch.clone(), call, give_up, None, scope);
        if !self.is_reached(give_up, size) {
            return;
        }
        self.aside(give_up, |own| {
            let mut sketch = sketch.clone();
            let arguments: Vec<_> = term.arcs.iter().map(|arc| arc.0).collect();
            if is_alone && !term.has_waiting_arcs() && sketch.can_build(arguments.clone()) {
                own.run(&mut sketch, call, true);
            } else {
                own.exit(&sketch, Some(term.key.label()));
            }
        });
    }

    /// A block that leaves the sketch, as it now stands, to the run-time.
    pub(super) fn way_out(&mut self, sketch: &Sketch) -> Block {
        let block = self.block(0);
        self.aside(block, |own| own.exit(sketch, None));
        block
    }

    /// Runs an active call, and says whether the function goes on after that.
    fn run(&mut self, sketch: &mut Sketch, id: Id, is_alone: bool) -> bool {
        let term = sketch.term(id).expect("it is a call").clone();
        let arguments: Vec<_> = term.arcs.iter().map(|arc| arc.0).collect();
        if self.chooses(&term) {
            return self.choose(sketch, id, &arguments, is_alone);
        }
        if let Some(builtin) = self.builtin(&term)
            && let Some(result) = self.calculate(sketch, builtin, &arguments)
        {
            sketch[id] = result;
            sketch.notify(id);
            return true;
        }
        let untouched = sketch.untouched(self.plan, &arguments);
        let words = self.build(sketch, &arguments);
        let is_last = is_alone && sketch.awaited().count() == 1;
        let label = term.key.label();
        if !is_last && self.specialises(sketch, label, &untouched) {
            self.agenda.specialise(label, &untouched);
        }
        let callee = self.agenda.callee(label, &untouched);
        let outcome = if !self.has_code(label) {
            let header = self.constant(Header::new(label, term.site).0);
            self.ask(service::rewrite, header, &words)
        } else if is_last {
            self.tail_call(callee, &words);
            return false;
        } else if self.unrolls(sketch, callee) {
            let join = self.block(2);
            self.join = Some(join);
            let facts = arguments.iter().map(|&id| sketch[id].fact());
            self.body(&words, Sketch::of_call(label, &words, facts, &untouched));
            self.join = None;
            self.enter(join).try_into().expect("it has two parameters")
        } else {
            self.call(callee, &words)
        };
        self.take_outcome(sketch, id, outcome, is_last)
    }

    /// Acts on the `*` of a real node, and says whether the function goes on after that.
    fn activate(&mut self, sketch: &mut Sketch, id: Id, is_alone: bool) -> bool {
        let Node::Real { word, fact: Fact::Nothing | Fact::Untouched(_), .. } = sketch[id] else {
            sketch.notify(id);
            return true;
        };
        let (node, slow, joined) = (self.block(0), self.block(0), self.block(2));
        let (tag, done) = (self.and(word, Word::TAG), self.constant(1));
        self.jump_unless(tag, node, &[]);
        self.jump(joined, &[word, done]);
        self.aside(node, |own| {
            let Snapshot { word: found, header } = own.snapshot(word, slow);
            let can_change = own.and(header, Header::MUTABLE);
            own.jump_if(can_change, slow, &[]);
            own.jump(joined, &[found, done]);
            own.enter(slow);
            let outcome = own.ask(service::force, word, &[]);
            own.jump(joined, &outcome);
        });
        let outcome = self.enter(joined);
        let is_last = is_alone && !sketch.has_notified && sketch.awaited().count() == 1;
        self.take_outcome(sketch, id, [outcome[0], outcome[1]], is_last)
    }

    fn take_outcome(
        &mut self,
        sketch: &mut Sketch,
        id: Id,
        [word, has_notified]: [Value; 2],
        is_last: bool,
    ) -> bool {
        if is_last {
            self.give([word, has_notified]);
            return false;
        }
        sketch[id] = Node::real(word, Fact::Nothing);
        if sketch.awaited().any(|awaited| awaited == id) {
            let pending = self.way_out(sketch);
            self.jump_unless(has_notified, pending, &[]);
            self.outcomes.insert(word);
            sketch.notify(id);
        }
        true
    }

    /// `If`, which rewrites to the branch that it takes, activated.
    fn choose(&mut self, sketch: &mut Sketch, id: Id, arguments: &[Id], is_alone: bool) -> bool {
        let is_itself = arguments[1..].iter().any(|&branch| sketch.resolve(branch) == id);
        if is_itself || !is_alone && !sketch.can_build(arguments[1..].iter().copied()) {
            self.exit(sketch, None);
            return false;
        }
        let otherwise = self.way_out(sketch);
        let holds = self.truth(sketch, arguments[0], otherwise);
        if !is_alone {
            let branches = self.build(sketch, &arguments[1..]);
            sketch[id] = Node::Real {
                word: self.ins().select(holds, branches[0], branches[1]),
                fact: Fact::Nothing,
                is_activated: true,
            };
            return true;
        }
        let blocks = [self.block(0), self.block(0)];
        self.ins().brif(holds, blocks[0], &[], blocks[1], &[]);
        for (block, &branch) in blocks.into_iter().zip(&arguments[1..]) {
            self.enter(block);
            let mut sketch = sketch.clone();
            sketch[id] = Node::Redirected(branch);
            sketch.activate(branch);
            self.proceed(sketch);
        }
        false
    }
}
