//! Committing to a rule that has matched: its fuel, its lock, and the variable that it binds.

use std::mem::offset_of;

use contractum_kernel::Marking;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::emit::{Emitter, Snapshot};
use super::select::{Attempt, Progress, Seen};
use super::virtuals::{Fact, Id, Node, Virtuals};
use crate::marked::heap::{Header, Piece, WORD};
use crate::marked::plan::Blueprint;
use crate::marked::registers::{Registers, SCRATCH_WORDS, Service};
use crate::marked::usage::Heat;

impl<'a> Emitter<'a> {
    /// Applies a rule to the virtual objects, and writes what that does to real nodes. A rule that needs
    /// more than one lock goes to the slow path.
    pub(super) fn fire(
        &mut self,
        attempt: &mut Attempt<'a>,
        Progress { mut virtuals, places, seen, .. }: Progress,
        rule: &Blueprint,
    ) {
        if let Some(place) = rule.successor().filter(|_| attempt.refuel.is_some()) {
            let successor = self.word(&virtuals, places[place.index()]);
            return self.forward(attempt, successor, &seen);
        }
        let node = self.instantiate(&mut virtuals, rule, &places);
        let result = rule.result.map(&node);
        if virtuals.size() > SCRATCH_WORDS
            || result
                .is_some_and(|result| virtuals.resolve(result) == virtuals.resolve(attempt.call))
        {
            return self.jump(attempt.slow_path, &[]);
        }
        match (result, &mut virtuals[attempt.call]) {
            (None, Node::Term(redex)) => redex.marking = Marking::Idle,
            (result, redex) => *redex = Node::Redirected(result.expect("a redex is a term")),
        }
        let binding = rule.redirections.first().map(|&(source, target)| {
            (virtuals.resolve(places[source as usize]), virtuals.resolve(node(target)))
        });
        // To wait for a node that exists, and not to activate it, takes its lock.
        let needs_lock_to_wait = virtuals.awaited().any(|id| {
            matches!(virtuals[id], Node::Real { is_activated: false, .. })
                || binding.is_some_and(|pair| pair.0 == id)
        });
        if needs_lock_to_wait
            || binding.is_some_and(|(source, target)| !self.can_bind(&virtuals, source, target))
        {
            return self.jump(attempt.slow_path, &[]);
        }
        attempt.rules_left -= 1;
        virtuals.is_cold |= rule.usage.heat() == Heat::Cold;

        if let Some(refuel) = attempt.refuel
            && costs_fuel(rule)
        {
            self.spend_fuel(refuel);
        }
        // A rule that binds nothing is linearised at its last read, so only the earlier ones are validated.
        let reads = seen.len().saturating_sub(usize::from(binding.is_none()));
        let read_set = read_set(&seen[..reads], binding.map(|(source, _)| source));
        if let Some((source, target)) = binding
            && let Node::Real { word, .. } = virtuals[source]
        {
            let seen = seen.iter().find(|seen| seen.id == source).map(|seen| seen.snapshot);
            self.bind(attempt, &mut virtuals, (word, seen), target, &read_set);
        } else {
            self.validate(attempt, None, &read_set);
        }
        if let Some((source, target)) = binding {
            virtuals[source] = Node::Redirected(target);
        }
        self.proceed(virtuals);
    }

    /// Ends a function with an old node that it does not activate, and that its caller is to follow. One
    /// that has notified before must not seem to have done so now, which the run-time sees to.
    fn forward(&mut self, attempt: &Attempt, successor: Value, seen: &[Seen]) {
        let Snapshot { word, header } = self.snapshot(successor, attempt.slow_path);
        let has_notified = self.and(header, Header::NOTIFIED);
        self.jump_if(has_notified, attempt.slow_path, &[]);
        self.validate(attempt, None, &read_set(seen, None));
        let pending = self.constant(0);
        self.give([word, pending]);
    }

    /// Counts a rewrite, and goes to `refuel` if there is no fuel for it.
    fn spend_fuel(&mut self, refuel: Block) {
        let fuel = self.read(offset_of!(Registers, fuel));
        let fuel = self.plus(fuel, -1);
        self.write(offset_of!(Registers, fuel), fuel);
        let is_out = self.compare(IntCC::SignedLessThan, fuel, 0);
        self.jump_if(is_out, refuel, &[]);
    }

    /// Whether a redirection needs no more than the lock of its source.
    fn can_bind(&self, virtuals: &Virtuals, source: Id, target: Id) -> bool {
        match (&virtuals[source], &virtuals[target]) {
            _ if source == target || virtuals[source].is_started() => false,
            (Node::Term(_), _) => true,
            (_, Node::Real { is_activated, .. }) => *is_activated,
            (_, Node::Term(term))
                if term.is_call(self.plan) || matches!(term.marking, Marking::Suspended(_)) =>
            {
                false
            }
            (_, target_node) => {
                let mut after = virtuals.clone();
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
        virtuals: &mut Virtuals,
        (variable, seen): (Value, Option<Snapshot>),
        target: Id,
        read_set: &[Snapshot],
    ) {
        let notifies = virtuals[target].is_started();
        // A target that stays idle and can change takes over the waiters. They are in the word before a node.
        let inherits = !notifies
            && virtuals
                .term(target)
                .is_some_and(|term| term.key.is_node() && self.plan[term.key.label()].is_mutable);
        if let Node::Real { word, fact: Fact::Nothing | Fact::Untouched(_), .. } = virtuals[target]
        {
            let Snapshot { word, header } = self.snapshot(word, attempt.slow_path);
            let can_change = self.and(header, Header::MUTABLE);
            self.jump_if(can_change, attempt.slow_path, &[]);
            virtuals[target] = Node::real(word, Fact::Finished);
        }
        if notifies {
            virtuals.notify(target);
        }
        let word = self.build(virtuals, &[target])[0];
        self.validate(attempt, seen, read_set);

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
            self.cold_block(wake, |own| {
                own.ask(Service::Wake, waiters, &[]);
                own.jump(next, &[]);
            });
            self.enter(next);
        }
    }

    /// [`Protocol::commit`](crate::marked::heap::Protocol::commit), while other workers are running.
    fn validate(&mut self, attempt: &Attempt, changed: Option<Snapshot>, read_set: &[Snapshot]) {
        if !self.may_share {
            return;
        }
        if let Some(changed) = changed {
            self.lock(changed, attempt.slow_path);
        }
        if read_set.is_empty() {
            return;
        }
        let (done, undo) = (self.block(0), self.block(0));
        let is_shared = self.read(offset_of!(Registers, is_shared));
        self.jump_unless(is_shared, done, &[]);
        for &Snapshot { word, header } in read_set {
            let (next, can_change) = (self.block(0), self.and(header, Header::MUTABLE));
            self.jump_unless(can_change, next, &[]);
            let now = self.ins().atomic_load(I64, MemFlagsData::trusted(), word);
            let is_unsteady = self.and(now, Header::UNSTEADY);
            self.ins().brif(is_unsteady, undo, &[], next, &[]);
            self.enter(next);
        }
        self.jump(done, &[]);
        self.cold_block(undo, |own| {
            if let Some(Snapshot { word, header }) = changed {
                own.store(header, word, 0);
            }
            own.jump(attempt.slow_path, &[]);
        });
        self.enter(done);
    }

    /// Locks a node unless it is private, and goes to `otherwise` if it has changed.
    fn lock(&mut self, Snapshot { word, header }: Snapshot, otherwise: Block) {
        let (public, done) = (self.block(0), self.block(0));
        let registers = self.registers();
        let end = self.load(registers, Registers::END as i64);
        let distance = self.ins().isub(end, word);
        let private = self.load(registers, offset_of!(Registers, private) as i64);
        let is_private = self.ins().icmp(IntCC::UnsignedLessThan, distance, private);
        self.ins().brif(is_private, done, &[], public, &[]);
        self.cold_block(public, |own| {
            // Others will see the target, and so perhaps all that has been built.
            let end = own.read(Registers::END);
            let next = own.read(Registers::NEXT);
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
        || !rule.pieces.iter().all(|piece| matches!(piece, Piece::Constant(_)))
        || rule.activations.iter().any(|&own| rule.is_shared(own))
}

/// The mutable nodes that a match has read, which must be validated. The variable that it binds is locked instead.
fn read_set(seen: &[Seen], bound: Option<Id>) -> Vec<Snapshot> {
    seen.iter()
        .filter(|seen| seen.can_change && Some(seen.id) != bound)
        .map(|seen| seen.snapshot)
        .collect()
}
