//! The protocol under every interleaving of two workers, by `loom`.

use loom::sync::atomic::Ordering::{AcqRel, Acquire, Release, SeqCst};
use loom::sync::atomic::{AtomicIsize, AtomicU64, fence};
use loom::sync::{Arc, Mutex};
use loom::thread;

use super::memory::Memory;
use super::{Address, Header, LabelId, Outcome, Protocol, WORD, Waiter, Word, WorkStealing};

const NODES: [Word; 2] = [Word(2 * WORD), Word(5 * WORD)];
const DONE: Word = Word::FILLER;

struct Model {
    memory: Arc<Vec<AtomicU64>>,
    next: u64,
    scheduled: Vec<Word>,
}

impl Memory for Model {
    fn get(&self, address: Address) -> u64 {
        self.memory[(address.0 / WORD) as usize].load(Acquire)
    }

    fn set(&self, address: Address, value: u64) {
        // A swap, since `loom` may order a plain store before an exchange that has come first.
        self.memory[(address.0 / WORD) as usize].swap(value, Release);
    }

    fn exchange(&self, address: Address, old: u64, new: u64) -> bool {
        self.memory[(address.0 / WORD) as usize].compare_exchange(old, new, AcqRel, Acquire).is_ok()
    }

    fn fence(&self) {
        fence(SeqCst);
    }

    fn relax(&self) {
        thread::yield_now();
    }

    fn allocate(&mut self, words: usize) -> Address {
        self.next += words as u64 * WORD;
        Address(self.next - words as u64 * WORD)
    }

    fn schedule(&mut self, node: Word) {
        self.scheduled.push(node);
    }
}

type Part = fn(&mut Model) -> bool;

/// Runs two parts side by side on the two [`NODES`], and checks what each says and has scheduled.
fn race(
    headers: [u64; 2],
    prepare: fn(&mut Model),
    parts: [Part; 2],
    holds: fn([bool; 2], usize) -> bool,
) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(3);
    builder.check(move || {
        let memory = Arc::new((0..25).map(|_| AtomicU64::new(0)).collect::<Vec<_>>());
        let [mut first, mut second] = [7, 16].map(|next| Model {
            memory: memory.clone(),
            next: next * WORD,
            scheduled: Vec::new(),
        });
        for (node, flags) in NODES.into_iter().zip(headers) {
            first.set(
                node.address(),
                Header::new(LabelId::new(1), 0).with(Header::MUTABLE | flags).0,
            );
        }
        prepare(&mut first);
        let other = thread::spawn(move || (parts[1](&mut second), second.scheduled.len()));
        let (own, (said, scheduled)) = (parts[0](&mut first), other.join().unwrap());
        assert!(
            holds([own, said], scheduled + first.scheduled.len()),
            "a signal is lost or doubled"
        );
    });
}

/// `r:AND[…] -> #r`, unless its child is done, which it then says. `checks` is whether it looks again.
fn wait_again(model: &mut Model, checks: bool) -> bool {
    let ([parent, child], mut held) = (NODES, Vec::new());
    loop {
        let (_, header) = model.resolve(child);
        if header.is_none() {
            return true;
        }
        if model.commit(&[parent], if checks { &NODES[1..] } else { &[] }, Some(parent), &mut held)
        {
            model.settle(held[0], 1);
            return false;
        }
        model.relax();
    }
}

fn bind_child(model: &mut Model) -> bool {
    model.lock(NODES[1]);
    let waiters = model.redirect(NODES[1], DONE, true);
    model.notify_all(waiters);
    true
}

fn child_is_awaited(model: &mut Model) {
    model.enlist(NODES[1], Waiter::new(NODES[0], 0));
}

#[test]
fn a_child_that_notifies_between_match_and_suspension_is_not_lost() {
    race(
        [Header::RUNNING, 0],
        child_is_awaited,
        [|model| wait_again(model, true), bind_child],
        |[saw, _], woken| usize::from(saw) + woken == 1,
    );
}

#[test]
#[should_panic = "a signal is lost"]
fn it_would_be_without_the_second_look() {
    race(
        [Header::RUNNING, 0],
        child_is_awaited,
        [|model| wait_again(model, false), bind_child],
        |[saw, _], woken| usize::from(saw) + woken == 1,
    );
}

#[test]
fn an_outcome_that_ends_before_it_is_followed_still_notifies() {
    let follow: Part = |model| {
        model.follow(Outcome::pending(NODES[1]), Waiter::new(NODES[0], 0));
        true
    };
    let complete: Part = |model| {
        model.complete(NODES[1], Outcome::done(DONE));
        true
    };
    race(
        [Header(0).suspended(1).0, Header::RUNNING],
        |_| {},
        [follow, complete],
        |_, woken| woken == 1,
    );
}

#[test]
fn a_match_that_is_put_off_is_taken_up_once() {
    let watch: Part = |model| {
        model.watch(NODES[1], NODES[0]);
        true
    };
    let complete: Part = |model| {
        model.complete(NODES[1], Outcome::pending(DONE));
        true
    };
    race([Header::ACTIVE, Header::RUNNING], |_| {}, [watch, complete], |_, woken| woken == 1);
}

/// Binds one of two variables, if neither is bound.
fn bind_if_both_are_free(model: &mut Model, own: usize) -> bool {
    let may = model.commit(&[NODES[own]], &NODES, None, &mut Vec::new());
    if may {
        model.redirect(NODES[own], DONE, true);
    }
    may
}

#[test]
fn two_rules_that_rule_each_other_out_do_not_both_fire() {
    race(
        [0, 0],
        |_| {},
        [|model| bind_if_both_are_free(model, 0), |model| bind_if_both_are_free(model, 1)],
        |fired, _| fired != [true; 2],
    );
}

struct Thief {
    busy: Arc<AtomicIsize>,
    queues: Arc<[Mutex<Vec<Word>>; 2]>,
    own: usize,
}

impl WorkStealing for Thief {
    fn count_busy(&self, change: isize) -> isize {
        if change == 0 {
            self.busy.load(SeqCst)
        } else {
            self.busy.fetch_add(change, SeqCst) + change
        }
    }

    fn has_task_to_steal(&self) -> bool {
        !self.queues[1 - self.own].lock().unwrap().is_empty()
    }

    fn steal(&self) -> Option<Word> {
        self.queues[1 - self.own].lock().unwrap().pop()
    }

    fn must_stop(&self) -> bool {
        false
    }

    fn rest(&self, _: u32) {
        thread::yield_now();
    }
}

#[test]
fn no_worker_leaves_while_a_task_is_queued_or_running() {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(2);
    builder.check(|| {
        // The task 1 makes the task 0.
        let busy = Arc::new(AtomicIsize::new(2));
        let queues = Arc::new([Mutex::new(vec![Word(1)]), Mutex::new(Vec::new())]);
        let finished = Arc::new(AtomicU64::new(0));
        let [first, second] = [0, 1].map(|own| {
            let thief = Thief { busy: busy.clone(), queues: queues.clone(), own };
            let finished = finished.clone();
            move || {
                let next = || thief.queues[own].lock().unwrap().pop();
                while let Some(task) = next().or_else(|| thief.find_work()) {
                    thief.queues[own].lock().unwrap().extend((task.0 > 0).then_some(Word(0)));
                    finished.fetch_add(1, SeqCst);
                }
                assert_eq!(finished.load(SeqCst), 2);
            }
        });
        let other = thread::spawn(second);
        first();
        other.join().unwrap();
    });
}
