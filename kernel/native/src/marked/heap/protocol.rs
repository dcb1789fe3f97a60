//! How workers change shared nodes, and find work. `docs/marked-engine.md` says why that is right.
//!
//! It is written over traits, so that `model.rs` can check this very code under every interleaving.

use super::memory::Memory;
use super::{Address, Header, Outcome, Waiter, Waiters, Word};

/// A node that is locked, and the header that unlocking it will restore.
pub(crate) type Held = (Word, Header);

impl<M: Memory> Protocol for M {}

pub(crate) trait Protocol: Memory {
    fn header(&self, node: Word) -> Header {
        Header(self.get(node.address()))
    }

    /// The node that arcs to `word` now lead to, and its header if it can still change.
    fn resolve(&self, first: Word) -> (Word, Option<Header>) {
        let (mut word, mut hops, mut has_notified) = (first, 0, false);
        let header = loop {
            let header = word
                .is_node()
                .then(|| self.header(word))
                .filter(|header| header.has(Header::MUTABLE));
            let Some(passed) = header.filter(|header| header.has(Header::REDIRECTED)) else {
                break header;
            };
            // The link is read first, since whoever shortens it sets the flag first.
            let next = Word(self.get(word.link()));
            has_notified |= passed.has(Header::NOTIFIED) || self.header(word).has(Header::NOTIFIED);
            (word, hops) = (next, hops + 1);
        };
        if hops > 1 {
            if has_notified {
                self.set(first.address(), Header::redirected(true).0);
            }
            self.set(first.link(), word.0);
        }
        (word, header)
    }

    fn try_lock(&self, node: Word) -> Option<Header> {
        let header = self.header(node);
        (!header.has(Header::REDIRECTED | Header::LOCKED)
            && self.exchange(node.address(), header.0, header.with(Header::LOCKED).0))
        .then_some(header)
    }

    /// Nothing, if it has been redirected. Whoever waits here must hold no other lock.
    fn lock(&self, node: Word) -> Option<Header> {
        loop {
            match self.try_lock(node) {
                None if !self.header(node).has(Header::REDIRECTED) => self.relax(),
                outcome => return outcome,
            }
        }
    }

    fn unlock(&self, (node, header): Held) {
        self.set(node.address(), header.0);
    }

    /// The moment at which a rewrite happens. It locks every node that the rewrite will `change`, and
    /// then checks that all that the match has `seen` is still there. If not, nothing is held.
    fn commit(
        &self,
        change: &[Word],
        seen: &[Word],
        root: Option<Word>,
        held: &mut Vec<Held>,
    ) -> bool {
        held.clear();
        let mut has_all = change.iter().all(|&node| {
            held.iter().any(|own| own.0 == node)
                || self.try_lock(node).map(|header| held.push((node, header))).is_some()
        });
        if has_all && !seen.is_empty() {
            self.fence();
            let header = |node| {
                held.iter().find(|own| own.0 == node).map_or_else(|| self.header(node), |own| own.1)
            };
            has_all =
                seen.iter().all(|&node| Some(node) == root || !header(node).has(Header::UNSTEADY));
        }
        if !has_all {
            held.drain(..).for_each(|own| self.unlock(own));
        }
        has_all
    }

    /// Adds a waiter to a node that is locked, or that no other worker can see yet.
    fn enlist(&mut self, node: Word, waiter: Waiter) {
        let cell = self.allocate(2);
        self.set(cell, waiter.0);
        self.set(cell.plus(1), self.get(node.link()));
        self.set(node.link(), cell.0);
    }

    /// The first of a list of waiters, which then starts at the next.
    fn next_waiter(&self, cells: &mut Waiters) -> Option<Waiter> {
        let cell = Address(cells.0);
        if cell.0 == 0 {
            return None;
        }
        cells.0 = self.get(cell.plus(1));
        Some(Waiter(self.get(cell)))
    }

    /// Makes a locked node lead to `target`, which unlocks it, and gives its waiters.
    fn redirect(&self, node: Word, target: Word, has_notified: bool) -> Waiters {
        let cells = Waiters(self.get(node.link()));
        self.set(node.link(), target.0);
        self.set(node.address(), Header::redirected(has_notified).0);
        cells
    }

    /// Takes the `^` off one arc, and one `#` off its source.
    fn notify(&mut self, waiter: Waiter) {
        let parent = waiter.parent();
        if waiter.position() == Waiter::WATCHES {
            return self.schedule(parent);
        }
        let Some(header) = self.lock(parent) else { return };
        let count = header.suspensions();
        let header = header
            .without(Header::waiting_arc(waiter.position()))
            .suspended(count.saturating_sub(1))
            .with_if(count == 1, Header::ACTIVE);
        self.unlock((parent, header));
        if count == 1 {
            self.schedule(parent);
        }
    }

    fn notify_all(&mut self, mut cells: Waiters) {
        while let Some(waiter) = self.next_waiter(&mut cells) {
            self.notify(waiter);
        }
    }

    /// Makes a locked node idle, unlocks it, and has it notify.
    fn fail(&mut self, (node, header): Held) {
        let cells = Waiters(self.get(node.link()));
        self.set(node.link(), 0);
        self.unlock((
            node,
            header.without(Header::ACTIVE | Header::RUNNING).with(Header::NOTIFIED),
        ));
        self.notify_all(cells);
    }

    /// Waits for an outcome. It may have moved on, or notified, since it was given.
    fn follow(&mut self, outcome: Outcome, waiter: Waiter) {
        let mut word = outcome.word;
        let mut has_notified = outcome.is_done();
        // Nothing notifies for a node that cannot change and has not done so.
        while !has_notified && word.is_node() && self.header(word).has(Header::MUTABLE) {
            let Some(header) = self.lock(word) else {
                let next = Word(self.get(word.link()));
                (has_notified, word) = (self.header(word).has(Header::NOTIFIED), next);
                continue;
            };
            has_notified = header.has(Header::NOTIFIED);
            if !has_notified {
                self.enlist(word, waiter);
            }
            self.unlock((word, header));
            break;
        }
        if has_notified {
            self.notify(waiter);
        }
    }

    /// Shows what a running node has become.
    fn complete(&mut self, node: Word, outcome: Outcome) {
        let mut held = Vec::new();
        let mut cells = loop {
            // Two running nodes must not be made to lead to each other.
            let (target, header) =
                if outcome.is_done() { (outcome.word, None) } else { self.resolve(outcome.word) };
            if !header.is_some_and(|header| header.has(Header::RUNNING)) {
                self.lock(node);
                break self.redirect(node, outcome.word, outcome.is_done());
            }
            if !self.commit(&[node, target], &[], None, &mut held) {
                self.relax();
            } else if target == node {
                return self.settle(held[0], 1);
            } else {
                let cells = self.redirect(node, outcome.word, false);
                self.unlock(held[1]);
                break cells;
            }
        };
        while let Some(waiter) = self.next_waiter(&mut cells) {
            match waiter.position() {
                Waiter::WATCHES => self.schedule(waiter.parent()),
                _ if self.header(waiter.parent()).has(Header::REDIRECTED) => {}
                position => {
                    // That spares its match a chain of redirections.
                    self.set(waiter.parent().arc(position), outcome.word.0);
                    self.follow(outcome, waiter);
                }
            }
        }
    }

    /// Ends the run of a locked node that stays in its place, with so many `#` marks.
    fn settle(&mut self, (node, header): Held, suspensions: u16) {
        let mut cells = Waiters(self.get(node.link()));
        self.set(node.link(), 0);
        while let Some(waiter) = self.next_waiter(&mut cells) {
            if waiter.position() == Waiter::WATCHES {
                self.schedule(waiter.parent())
            } else {
                self.enlist(node, waiter)
            }
        }
        self.unlock((node, header.without(Header::RUNNING).suspended(suspensions)));
    }

    /// Has the active node `watcher` queued again once `node` is no longer running.
    fn watch(&mut self, node: Word, watcher: Word) {
        let header = self.lock(node);
        match header.filter(|header| header.has(Header::RUNNING)) {
            Some(_) => self.enlist(node, Waiter::new(watcher, Waiter::WATCHES)),
            None => self.schedule(watcher),
        }
        if let Some(header) = header {
            self.unlock((node, header));
        }
    }
}

/// The other workers, as one that has run out of tasks sees them.
pub(crate) trait WorkStealing {
    /// Changes the number of workers that have or may make tasks, and gives the new number.
    fn count_busy(&self, change: isize) -> isize;
    fn has_task_to_steal(&self) -> bool;
    fn steal(&self) -> Option<Word>;
    fn must_stop(&self) -> bool;
    fn rest(&self, rounds: u32);

    /// A task of another's. Without one, a safepoint is requested, or no worker has anything left.
    fn find_work(&self) -> Option<Word> {
        if let Some(task) = self.steal() {
            return Some(task);
        }
        self.count_busy(-1);
        for rounds in 0.. {
            if self.count_busy(0) == 0 || self.must_stop() {
                break;
            }
            // A thief counts as busy first, so that a task is never in the hands of an idle worker.
            if self.has_task_to_steal() {
                self.count_busy(1);
                match self.steal() {
                    Some(task) => return Some(task),
                    None => _ = self.count_busy(-1),
                }
            }
            self.rest(rounds);
        }
        None
    }
}
