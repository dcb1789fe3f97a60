//! Committing to a rule that has matched: its fuel, its lock, and the variable that it binds.

use std::mem::offset_of;

use contractum_kernel::Marking;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::emit::{Emitter, Snapshot};
use super::select::{Attempt, Progress, Seen};
use super::sketch::{Fact, Id, Node, Sketch};
use crate::marked::plan::{Blueprint, Piece};
use crate::marked::service;
use crate::marked::tiers::Heat;
use crate::marked::word::{Header, WORD};
use crate::marked::worker::{Registers, SCRATCH_WORDS};

impl<'a> Emitter<'a> {
    pub(super) fn fire(
        &mut self,
        attempt: &mut Attempt<'a>,
        Progress { mut sketch, places, seen, .. }: Progress,
        rule: &Blueprint,
    ) {
        if let Some(place) = rule.successor().filter(|_| attempt.refuel.is_some()) {
            let successor = self.word(&sketch, places[place.index()]);
            return self.give_way(attempt, successor, &seen);
        }
        let node = self.instantiate(&mut sketch, rule, &places);
        let result = rule.result.map(&node);
        if sketch.size() > SCRATCH_WORDS
            || result.is_some_and(|result| sketch.resolve(result) == sketch.resolve(attempt.call))
        {
            return self.jump(attempt.give_up, &[]);
        }
        match (result, &mut sketch[attempt.call]) {
            (None, Node::Term(redex)) => redex.marking = Marking::Idle,
            (result, redex) => *redex = Node::Redirected(result.expect("a redex is a term")),
        }
        let binding = rule.redirections.first().map(|&(source, target)| {
            (sketch.resolve(places[source as usize]), sketch.resolve(node(target)))
        });
        // To wait for a node that exists, and not to activate it, takes its lock.
        let waits_blindly = sketch.awaited().any(|id| {
            matches!(sketch[id], Node::Real { is_activated: false, .. })
                || binding.is_some_and(|pair| pair.0 == id)
        });
        if waits_blindly
            || binding.is_some_and(|(source, target)| !self.can_bind(&sketch, source, target))
        {
            return self.jump(attempt.give_up, &[]);
        }
        attempt.rules_left -= 1;
        sketch.is_cold |= rule.usage.heat() == Heat::Cold;

        if let Some(refuel) = attempt.refuel
            && costs_fuel(rule)
        {
            self.burn(refuel);
        }
        // A rule that changes nothing happens at its last look, if what it saw before is still there.
        let looks = seen.len().saturating_sub(usize::from(binding.is_none()));
        let doubtful = doubtful(&seen[..looks], binding.map(|(source, _)| source));
        if let Some((source, target)) = binding
            && let Node::Real { word, .. } = sketch[source]
        {
            let seen = seen.iter().find(|seen| seen.id == source).map(|seen| seen.snapshot);
            self.bind(attempt, &mut sketch, (word, seen), target, &doubtful);
        } else {
            self.confirm(attempt, None, &doubtful);
        }
        if let Some((source, target)) = binding {
            sketch[source] = Node::Redirected(target);
        }
        self.proceed(sketch);
    }

    /// Ends a function with an old node that it does not activate, and that its caller is to follow. One
    /// that has notified before must not seem to have done so now, which the run-time sees to.
    fn give_way(&mut self, attempt: &Attempt, successor: Value, seen: &[Seen]) {
        let Snapshot { word, header } = self.snapshot(successor, attempt.give_up);
        let has_notified = self.and(header, Header::NOTIFIED);
        self.jump_if(has_notified, attempt.give_up, &[]);
        self.confirm(attempt, None, &doubtful(seen, None));
        let pending = self.constant(0);
        self.give([word, pending]);
    }

    /// Counts a rewrite, and goes to `refuel` if there is no fuel for it.
    fn burn(&mut self, refuel: Block) {
        let fuel = self.read(offset_of!(Registers, fuel));
        let fuel = self.plus(fuel, -1);
        self.write(offset_of!(Registers, fuel), fuel);
        let is_out = self.compare(IntCC::SignedLessThan, fuel, 0);
        self.jump_if(is_out, refuel, &[]);
    }

    /// Whether a redirection needs no more than the lock of its source.
    fn can_bind(&self, sketch: &Sketch, source: Id, target: Id) -> bool {
        match (&sketch[source], &sketch[target]) {
            _ if source == target || sketch[source].is_started() => false,
            (Node::Term(_), _) => true,
            (_, Node::Real { is_activated, .. }) => *is_activated,
            (_, Node::Term(term))
                if term.is_call(self.plan) || matches!(term.marking, Marking::Suspended(_)) =>
            {
                false
            }
            (_, target_node) => {
                let mut after = sketch.clone();
                if target_node.is_started() {
                    after.notify(target);
                }
                after.can_build([target])
            }
        }
    }

    /// Redirects a variable that exists to `target`. One that the match has had no need to look at is
    /// untouched, and so has no waiters and needs no lock.
    fn bind(
        &mut self,
        attempt: &Attempt,
        sketch: &mut Sketch,
        (variable, seen): (Value, Option<Snapshot>),
        target: Id,
        doubtful: &[Snapshot],
    ) {
        let notifies = sketch[target].is_started();
        let inherits = !notifies
            && sketch
                .term(target)
                .is_some_and(|term| term.key.is_node() && self.plan[term.key.label()].is_mutable);
        if let Node::Real { word, fact: Fact::Nothing | Fact::Untouched(_), .. } = sketch[target] {
            let Snapshot { word, header } = self.snapshot(word, attempt.give_up);
            let can_change = self.and(header, Header::MUTABLE);
            self.jump_if(can_change, attempt.give_up, &[]);
            sketch[target] = Node::real(word, Fact::Finished);
        }
        if notifies {
            sketch.notify(target);
        }
        let word = self.build(sketch, &[target])[0];
        self.confirm(attempt, seen, doubtful);

        let waiters = seen.map(|_| self.load(variable, -(WORD as i64)));
        if let Some(waiters) = waiters.filter(|_| inherits) {
            self.store(waiters, word, -(WORD as i64));
        }
        self.store(word, variable, -(WORD as i64));
        let header = self.constant(Header::redirected(notifies).0);
        self.store(header, variable, 0);
        if let Some(waiters) = waiters.filter(|_| notifies) {
            let (wake, next) = (self.block(0), self.block(0));
            self.ins().brif(waiters, wake, &[], next, &[]);
            self.aside(wake, |own| {
                own.ask(service::wake, waiters, &[]);
                own.jump(next, &[]);
            });
            self.enter(next);
        }
    }

    /// [`Protocol::commit`](crate::marked::protocol::Protocol::commit), while other workers are running.
    fn confirm(&mut self, attempt: &Attempt, changed: Option<Snapshot>, doubtful: &[Snapshot]) {
        if !self.may_share {
            return;
        }
        if let Some(changed) = changed {
            self.lock(changed, attempt.give_up);
        }
        if doubtful.is_empty() {
            return;
        }
        let (done, undo) = (self.block(0), self.block(0));
        let is_shared = self.read(offset_of!(Registers, is_shared));
        self.jump_unless(is_shared, done, &[]);
        for &Snapshot { word, header } in doubtful {
            let (next, can_change) = (self.block(0), self.and(header, Header::MUTABLE));
            self.jump_unless(can_change, next, &[]);
            let now = self.ins().atomic_load(I64, MemFlagsData::trusted(), word);
            let is_unsteady = self.and(now, Header::UNSTEADY);
            self.ins().brif(is_unsteady, undo, &[], next, &[]);
            self.enter(next);
        }
        self.jump(done, &[]);
        self.aside(undo, |own| {
            if let Some(Snapshot { word, header }) = changed {
                own.store(header, word, 0);
            }
            own.jump(attempt.give_up, &[]);
        });
        self.enter(done);
    }

    /// Locks a node unless it is private, and goes to `otherwise` if it has changed.
    fn lock(&mut self, Snapshot { word, header }: Snapshot, otherwise: Block) {
        let (public, done) = (self.block(0), self.block(0));
        let registers = self.registers();
        let end = self.load(registers, offset_of!(Registers, end) as i64);
        let distance = self.ins().isub(end, word);
        let private = self.load(registers, offset_of!(Registers, private) as i64);
        let is_private = self.ins().icmp(IntCC::UnsignedLessThan, distance, private);
        self.ins().brif(is_private, done, &[], public, &[]);
        self.aside(public, |own| {
            // Others will see the target, and so perhaps all that has been built.
            let end = own.read(offset_of!(Registers, end));
            let next = own.read(offset_of!(Registers, next));
            let unused = own.ins().isub(end, next);
            own.write(offset_of!(Registers, private), unused);
            let locked = own.plus(header, Header::LOCKED as i64);
            let found = own.ins().atomic_cas(MemFlagsData::trusted(), word, header, locked);
            let has_changed = own.ins().icmp(IntCC::NotEqual, found, header);
            own.ins().brif(has_changed, otherwise, &[], done, &[]);
        });
        self.enter(done);
    }
}

/// Whether a rule may allocate, or lead to more rewrites.
fn costs_fuel(rule: &Blueprint) -> bool {
    rule.result.is_none()
        || !rule.pieces.iter().all(|piece| matches!(piece, Piece::Word(_)))
        || rule.activations.iter().any(|&own| rule.is_shared(own))
}

/// What a match has seen that must be looked at again. The variable that it binds is locked instead.
fn doubtful(seen: &[Seen], bound: Option<Id>) -> Vec<Snapshot> {
    seen.iter()
        .filter(|seen| seen.can_change && Some(seen.id) != bound)
        .map(|seen| seen.snapshot)
        .collect()
}
