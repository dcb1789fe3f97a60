//! Taking the active virtual objects in turn. Any order is a schedule, and so is right.

use contractum_kernel::{Builtin, Marking};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emit::{Emitter, Snapshot};
use super::select::Scope;
use super::virtuals::{Fact, Id, Node, Term, Virtuals};
use crate::marked::heap::{Header, Key};
use crate::marked::registers::Service;

impl Emitter<'_> {
    /// Writes the rest of a function.
    pub(super) fn proceed(&mut self, mut virtuals: Virtuals) {
        loop {
            let (started, result) = (virtuals.started(), virtuals.resolve(virtuals.result));
            let is_active = |term: &&Term| term.marking == Marking::Active;
            let is_data = |&id: &Id| {
                virtuals
                    .term(id)
                    .filter(is_active)
                    .is_some_and(|term| !term.is_call(self.plan) && !term.has_waiting_arcs())
            };
            if let Some(id) = started.iter().copied().find(is_data) {
                virtuals.notify(id);
                continue;
            }
            let is_alone = started == [result];
            if let Some(id) = started.iter().copied().find(|&id| virtuals.term(id).is_none()) {
                if self.activate(&mut virtuals, id, is_alone) { continue } else { return }
            }
            if started.is_empty() && virtuals.can_build_result() {
                let outcome = [
                    self.build(&mut virtuals, &[result])[0],
                    self.constant(virtuals.has_notified.into()),
                ];
                return self.give(outcome);
            }
            if virtuals
                .term(result)
                .filter(is_active)
                .is_some_and(|term| self.inlines_result(&virtuals, term, is_alone))
            {
                return self.inline(virtuals, result, is_alone);
            }

            let is_ready = |&id: &Id| {
                virtuals.term(id).filter(is_active).is_some_and(|term| {
                    !term.has_waiting_arcs()
                        && (self.chooses(term)
                            || virtuals.can_build(term.arcs.iter().map(|arc| arc.0)))
                })
            };
            let Some(id) = started.iter().copied().filter(is_ready).min_by_key(|&id| id == result)
            else {
                return self.exit(&virtuals, None);
            };
            if virtuals.term(id).is_some_and(|term| self.inlines_step(&virtuals, term)) {
                return self.inline(virtuals, id, is_alone);
            }
            if !self.run(&mut virtuals, id, is_alone) {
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
    fn inline(&mut self, virtuals: Virtuals, call: Id, is_alone: bool) {
        let term = virtuals.term(call).expect("it is a call");
        self.worklist.note_inlining(term.key.label());
        let (slow_path, size) = (self.block(0), self.size());
        let scope = if is_alone { Scope::All } else { Scope::OneHot };
        self.select(virtuals.clone(), call, slow_path, None, scope);
        if !self.is_reached(slow_path, size) {
            return;
        }
        self.cold_block(slow_path, |own| {
            let mut virtuals = virtuals.clone();
            let arguments: Vec<_> = term.arcs.iter().map(|arc| arc.0).collect();
            if is_alone && !term.has_waiting_arcs() && virtuals.can_build(arguments.clone()) {
                own.run(&mut virtuals, call, true);
            } else {
                own.exit(&virtuals, Some(term.key.label()));
            }
        });
    }

    /// A block that leaves the virtual objects, as they now stand, to the run-time.
    pub(super) fn way_out(&mut self, virtuals: &Virtuals) -> Block {
        let block = self.block(0);
        self.cold_block(block, |own| own.exit(virtuals, None));
        block
    }

    /// Runs an active call, and says whether the function goes on after that.
    fn run(&mut self, virtuals: &mut Virtuals, id: Id, is_alone: bool) -> bool {
        let term = virtuals.term(id).expect("it is a call").clone();
        let arguments: Vec<_> = term.arcs.iter().map(|arc| arc.0).collect();
        if self.chooses(&term) {
            return self.choose(virtuals, id, &arguments, is_alone);
        }
        if let Some(builtin) = self.builtin(&term)
            && let Some(result) = self.calculate(virtuals, builtin, &arguments)
        {
            virtuals[id] = result;
            virtuals.notify(id);
            return true;
        }
        let untouched = virtuals.untouched(self.plan, &arguments);
        let words = self.build(virtuals, &arguments);
        let is_last = is_alone && virtuals.awaited().count() == 1;
        let label = term.key.label();
        if !is_last && self.specialises(virtuals, label, &untouched) {
            self.worklist.specialise(label, &untouched);
        }
        let callee = self.worklist.callee(label, &untouched);
        let outcome = if !self.has_code(label) {
            let header = self.constant(Header::new(label, term.site).0);
            self.ask(Service::Rewrite, header, &words)
        } else if is_last {
            self.tail_call(callee, &words);
            return false;
        } else if self.unrolls(virtuals, callee) {
            let join = self.block(2);
            self.join = Some(join);
            let facts = arguments.iter().map(|&id| virtuals[id].fact());
            self.body(&words, Virtuals::of_call(label, &words, facts, &untouched));
            self.join = None;
            self.enter(join).try_into().expect("it has two parameters")
        } else {
            self.call(callee, &words)
        };
        self.take_outcome(virtuals, id, outcome, is_last)
    }

    /// Acts on the `*` of a real node, and says whether the function goes on after that.
    fn activate(&mut self, virtuals: &mut Virtuals, id: Id, is_alone: bool) -> bool {
        let Node::Real { word, fact: Fact::Nothing | Fact::Untouched(_), .. } = virtuals[id] else {
            virtuals.notify(id);
            return true;
        };
        let (node, slow, joined) = (self.block(0), self.block(0), self.block(2));
        let (tag, done) = (self.and(word, Key::TAG), self.constant(1));
        self.jump_unless(tag, node, &[]);
        self.jump(joined, &[word, done]);
        self.cold_block(node, |own| {
            let Snapshot { word: found, header } = own.snapshot(word, slow);
            let can_change = own.and(header, Header::MUTABLE);
            own.jump_if(can_change, slow, &[]);
            own.jump(joined, &[found, done]);
            own.enter(slow);
            let outcome = own.ask(Service::Force, word, &[]);
            own.jump(joined, &outcome);
        });
        let outcome = self.enter(joined);
        let is_last = is_alone && !virtuals.has_notified && virtuals.awaited().count() == 1;
        self.take_outcome(virtuals, id, [outcome[0], outcome[1]], is_last)
    }

    fn take_outcome(
        &mut self,
        virtuals: &mut Virtuals,
        id: Id,
        [word, has_notified]: [Value; 2],
        is_last: bool,
    ) -> bool {
        if is_last {
            self.give([word, has_notified]);
            return false;
        }
        virtuals[id] = Node::real(word, Fact::Nothing);
        if virtuals.awaited().any(|awaited| awaited == id) {
            let pending = self.way_out(virtuals);
            self.jump_unless(has_notified, pending, &[]);
            self.outcomes.insert(word);
            virtuals.notify(id);
        }
        true
    }

    /// `If`, which rewrites to the branch that it takes, activated.
    fn choose(
        &mut self,
        virtuals: &mut Virtuals,
        id: Id,
        arguments: &[Id],
        is_alone: bool,
    ) -> bool {
        let is_itself = arguments[1..].iter().any(|&branch| virtuals.resolve(branch) == id);
        if is_itself || !is_alone && !virtuals.can_build(arguments[1..].iter().copied()) {
            self.exit(virtuals, None);
            return false;
        }
        let otherwise = self.way_out(virtuals);
        let holds = self.truth(virtuals, arguments[0], otherwise);
        if !is_alone {
            let branches = self.build(virtuals, &arguments[1..]);
            virtuals[id] = Node::Real {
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
            let mut virtuals = virtuals.clone();
            virtuals[id] = Node::Redirected(branch);
            virtuals.activate(branch);
            self.proceed(virtuals);
        }
        false
    }
}
