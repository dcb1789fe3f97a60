//! What follows a match: building, redirecting and activating, by a blueprint.

use contractum_kernel::{Failure, Marking, Ref};

use super::Worker;
use super::rewrite::Buffers;
use crate::marked::heap::{Header, Instance, Mutator, Nodes, Outcome, Protocol, Waiters};
use crate::marked::plan::Blueprint;

impl Worker<'_> {
    /// Carries out a rule whose match has been committed to. If the redex stays, it is held first.
    pub(super) fn fire(&mut self, buffers: &mut Buffers, rule: &Blueprint) -> Outcome {
        let instance = self.build(buffers, rule);
        // Most rules touch no old node but their redex, which they replace.
        if let Some(result) = rule.result.filter(|_| rule.changed.is_empty()) {
            return self
                .launch(buffers, rule, instance)
                .unwrap_or(Outcome::pending(buffers.node(result)));
        }
        for wait in rule.shared_waits() {
            if let (target, Some(_)) = self.resolve(buffers.node(wait.target)) {
                self.enlist(target, buffers.waiter(wait));
            }
        }
        for &(_, target) in &rule.redirections {
            self.renew(buffers, target);
        }
        if let (Some(result), None) = (rule.result, rule.result_activation) {
            self.renew(buffers, result);
        }
        let result = rule.result.map(|result| self.resolve(buffers.node(result)).0);
        self.redirect_all(buffers, rule);

        let root = result.is_none().then(|| buffers.held.remove(0));
        buffers.held.drain(..).for_each(|held| self.unlock(held));
        if let Some((node, header)) = root {
            let count = if let Marking::Suspended(count) = rule.root_marking { count } else { 0 };
            let is_active = rule.root_marking == Marking::Active;
            self.settle((node, header.with_if(is_active, Header::ACTIVE)), count);
            if is_active {
                self.enqueue(node);
            } else if count > 0 {
                self.note_suspended([node]);
            }
        }
        buffers.notified.drain(..).for_each(|waiters| self.notify_all(waiters));
        self.launch(buffers, rule, instance).unwrap_or_else(|| {
            Outcome::pending(
                result.or(root.map(|root| root.0)).expect("the redex stays or is replaced"),
            )
        })
    }

    /// Builds the rest of a rule that compiled code has begun. What it waits for are outcomes.
    pub(super) fn take_over(
        &mut self,
        buffers: &mut Buffers,
        rest: &Blueprint,
        has_notified: bool,
    ) -> Outcome {
        let instance = self.build(buffers, rest);
        for wait in rest.shared_waits() {
            self.follow(Outcome::pending(buffers.node(wait.target)), buffers.waiter(wait));
        }
        let word = buffers.node(rest.result.expect("compiled rules replace their redexes"));
        self.launch(buffers, rest, instance)
            .unwrap_or(Outcome { word, has_notified: has_notified.into() })
    }

    /// Makes the nodes, and has them wait for each other.
    fn build<'b>(&mut self, buffers: &mut Buffers, blueprint: &'b Blueprint) -> Instance<'b> {
        let globals = &self.shared.globals;
        let instance = blueprint.layout.build(self, &buffers.inputs, globals, &mut buffers.built);
        self.note_suspended(instance.suspended());
        instance
    }

    /// Starts what is marked `*`, and gives the outcome of the result if that is among it.
    fn launch(
        &mut self,
        buffers: &mut Buffers,
        blueprint: &Blueprint,
        instance: Instance,
    ) -> Option<Outcome> {
        buffers.outcomes.clear();
        for &node in &blueprint.activations {
            buffers.outcomes.push(self.activate(buffers.node(node)));
        }
        for wait in &blueprint.waits {
            if let Some(activation) = wait.activation {
                self.follow(buffers.outcomes[activation], buffers.waiter(wait));
            }
        }
        for node in instance.active() {
            match self.calculate(node) {
                Some(result) => self.complete(node, Outcome::done(result)),
                None => self.enqueue(node),
            }
        }
        blueprint.result_activation.map(|activation| buffers.outcomes[activation])
    }

    /// A node that has notified before must not seem to have done so for the waiters that are about to
    /// come to it, so a copy takes its place.
    fn renew(&mut self, buffers: &mut Buffers, node: Ref) {
        let (node, _) = self.resolve(buffers.node(node));
        if let Some(held) =
            buffers.held.iter_mut().find(|held| held.0 == node && held.1.has(Header::NOTIFIED))
        {
            let header = held.1.without(Header::NOTIFIED);
            let copy = self.mutable_node(header.with(Header::LOCKED), self.arcs(node).iter());
            self.set_waiters(copy, self.waiters(node));
            self.redirect(node, copy, true);
            *held = (copy, header);
        }
    }

    /// Makes the redirections of other nodes than the redex, all at once. It lists the waiters that are
    /// to be notified.
    fn redirect_all(&mut self, buffers: &mut Buffers, rule: &Blueprint) {
        buffers.moves.clear();
        for &(source, target) in &rule.redirections {
            let source = self.resolve(buffers.inputs[source as usize]).0;
            let target = self.resolve(buffers.node(target)).0;
            if buffers.moves.iter().any(|earlier| earlier.0 == source) {
                buffers.moves.clear();
                return self.stop(Failure::AmbiguousRedirection.at(rule.origin));
            }
            buffers.moves.push((source, target));
        }
        for index in 0..buffers.moves.len() {
            // A target that is itself redirected means the node as it was.
            let source = buffers.moves[index].0;
            if buffers.moves.iter().any(|other| other.1 == source) {
                let old = self.header(source);
                let copy = self
                    .mutable_node(Header::new(old.label(), old.site()), self.arcs(source).iter());
                for other in buffers.moves.iter_mut().filter(|other| other.1 == source) {
                    other.1 = copy;
                }
            }
        }
        for &(source, target) in buffers.moves.iter().filter(|pair| pair.1.is_node()) {
            let mut cells = if self.header(target).has(Header::MUTABLE) {
                self.waiters(source)
            } else {
                Waiters::default()
            };
            while let Some(waiter) = self.next_waiter(&mut cells) {
                self.enlist(target, waiter);
            }
        }
        for index in 0..buffers.moves.len() {
            let (source, target) = buffers.moves[index];
            let is_finished = !target.is_node() || !self.header(target).has(Header::MUTABLE);
            let notifies = is_finished && rule.activations.contains(&rule.redirections[index].1);
            let waiters = self.redirect(source, target, notifies);
            buffers.notified.extend(notifies.then_some(waiters));
            buffers.held.retain(|held| held.0 != source);
        }
    }
}
