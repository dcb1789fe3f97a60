//! One rewrite in the general case: any rule, on nodes that other workers may be changing. Compiled
//! code comes here for whatever it has no short way for.

use contractum_kernel::matching::{Place, Question, Step};
use contractum_kernel::{Builtin, Ref};

use super::Worker;
use crate::marked::heap::{
    Arcs, Header, Held, Mutator, Nodes, Outcome, Piece, Protocol, Wait, Waiter, Waiters, Word,
};
use crate::marked::plan::{Blueprint, Function};
use crate::marked::usage::Heat;

/// Scratch buffers for one rewrite, which are kept for the next.
#[derive(Default)]
pub(super) struct Buffers {
    /// The nodes at the places of the match.
    pub(super) inputs: Vec<Word>,
    /// Those that the match has looked at, and that can change.
    seen: Vec<Word>,
    change: Vec<Word>,
    pub(super) held: Vec<Held>,
    /// The word for each piece.
    pub(super) built: Vec<Word>,
    pub(super) moves: Vec<(Word, Word)>,
    pub(super) notified: Vec<Waiters>,
    pub(super) outcomes: Vec<Outcome>,
}

/// What a match has come to.
#[derive(Clone, Copy)]
enum Verdict<'p> {
    Rule(&'p Blueprint),
    Builtin(Builtin),
    Fails,
    /// It has met this node, which is being rewritten.
    Blocked(Word),
    /// It needs the host, which only a worker on its own has.
    ForHost,
}

impl Buffers {
    pub(super) fn node(&self, node: Ref) -> Word {
        match node {
            Ref::Input(place) => self.inputs[place as usize],
            Ref::Built(index) => self.built[index as usize],
        }
    }

    pub(super) fn waiter(&self, wait: &Wait) -> Waiter {
        Waiter::new(self.built[wait.piece], wait.position)
    }
}

impl<'a> Worker<'a> {
    pub(super) fn with_buffers(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Buffers) -> Outcome,
    ) -> Outcome {
        let mut buffers = self.buffers.take().unwrap_or_default();
        let outcome = work(self, &mut buffers);
        self.buffers = Some(buffers);
        outcome
    }

    /// Rewrites the call with this header and these arguments. If it has a node, that
    /// must be running, and is seen to.
    pub(super) fn rewrite(&mut self, call: Header, arguments: Arcs, root: Option<Word>) -> Outcome {
        self.with_buffers(|worker, buffers| worker.rewrite_on(buffers, call, arguments, root))
    }

    fn rewrite_on(
        &mut self,
        buffers: &mut Buffers,
        call: Header,
        arguments: Arcs,
        mut root: Option<Word>,
    ) -> Outcome {
        let function = self.plan[call.label()].function.as_ref().expect("only calls are rewritten");
        let (verdict, stays) = loop {
            let verdict = self.find_rule(buffers, function, arguments, root);
            let (stays, needs_node) = match verdict {
                Verdict::Rule(rule) => (rule.result.is_none(), rule.uses_root),
                Verdict::Builtin(_) => (false, false),
                Verdict::Fails | Verdict::Blocked(_) | Verdict::ForHost => (true, true),
            };
            if needs_node && root.is_none() {
                let node = self.mutable_node(call.with(Header::RUNNING), arguments.iter());
                buffers.inputs[Place::ROOT.index()] = node;
                root = Some(node);
            }
            buffers.change.clear();
            buffers.change.extend(root.filter(|_| stays));
            if let Verdict::Rule(rule) = verdict {
                self.list_changes(buffers, rule);
            }
            let may_be_stale = self.is_shared() && !matches!(verdict, Verdict::Blocked(_));
            let seen = if may_be_stale { &buffers.seen[..] } else { &[] };
            if self.commit(&buffers.change, seen, root, &mut buffers.held) {
                break (verdict, stays);
            }
            std::thread::yield_now();
        };
        let outcome = match verdict {
            Verdict::Rule(rule) => {
                // Compiled code would leave a rule that waits for an old node to the run-time anyway.
                if rule.usage.heat() == Heat::Unused && rule.shared_waits().next().is_none() {
                    self.miss(&rule.usage);
                }
                self.fire(buffers, rule)
            }
            Verdict::Builtin(builtin) => self.apply(builtin, call, arguments),
            Verdict::Fails => {
                self.fail(buffers.held[0]);
                Outcome::done(buffers.held[0].0)
            }
            Verdict::Blocked(_) | Verdict::ForHost => {
                let (node, header) = buffers.held[0];
                self.settle((node, header.with(Header::ACTIVE)), 0);
                if let Verdict::Blocked(other) = verdict {
                    self.watch(other, node)
                } else {
                    self.leave_for_host(node)
                }
                Outcome::pending(node)
            }
        };
        if let Some(root) = root.filter(|_| !stays) {
            self.complete(root, outcome);
        }
        outcome
    }

    fn list_changes(&self, buffers: &mut Buffers, rule: &Blueprint) {
        for &node in &rule.changed {
            let (word, header) =
                self.resolve(match node.built().map(|index| &rule.pieces[index]) {
                    Some(&Piece::Global(position)) => self.global(position),
                    _ => buffers.node(node),
                });
            buffers.change.extend(header.map(|_| word));
        }
    }

    fn find_rule(
        &self,
        buffers: &mut Buffers,
        function: &'a Function,
        arguments: Arcs,
        root: Option<Word>,
    ) -> Verdict<'a> {
        let (matcher, Buffers { inputs, seen, .. }) = (function.matcher, buffers);
        inputs.clear();
        inputs.resize(matcher.places.count(), root.unwrap_or(Word::FILLER));
        seen.clear();
        let load = |inputs: &mut [Word], place, arcs: Arcs| {
            for &(position, argument) in matcher.places.arguments(place) {
                if let Some(word) = arcs.get(position) {
                    inputs[argument.index()] = word;
                }
            }
        };
        load(inputs, Place::ROOT, arguments);
        let mut inspect = |inputs: &mut [Word], place: Place| {
            let word = inputs[place.index()];
            if !word.is_node() {
                return Ok(word);
            }
            let (word, header) = self.resolve(word);
            inputs[place.index()] = word;
            seen.extend(header.map(|_| word));
            if header.is_some_and(|header| header.has(Header::RUNNING)) && Some(word) != root {
                Err(word)
            } else {
                Ok(word)
            }
        };

        let mut step = matcher.start.index();
        loop {
            let next = match matcher.steps[step] {
                Step::Switch { place, default, .. } => inspect(inputs, place).map(|word| {
                    let ((key, arcs), cases) = (self.view(word), &function.cases[step]);
                    let Ok(position) = cases.binary_search_by_key(&key.0, |case| case.0.0) else {
                        return default;
                    };
                    load(inputs, place, arcs);
                    cases[position].1
                }),
                Step::Ask { question: Question::In(place, class), yes, no } => {
                    inspect(inputs, place).map(|word| {
                        if self.plan.is_in(self.view(word).0, class) { yes } else { no }
                    })
                }
                Step::Ask { question: Question::Same(left, right), yes, no } => {
                    inspect(inputs, left).and_then(|left| {
                        Ok(if self.is_same(left, inspect(inputs, right)?) { yes } else { no })
                    })
                }
                Step::Fire(position) => return Verdict::Rule(&function.rules[position as usize]),
                Step::Apply(Builtin::Host(_)) if self.is_shared() => return Verdict::ForHost,
                Step::Apply(builtin) => return Verdict::Builtin(builtin),
                Step::Fail => return Verdict::Fails,
                Step::Ask { question: Question::Equal(..), .. } | Step::Build(..) => {
                    unreachable!("conditions are not supported")
                }
            };
            match next {
                Ok(next) => step = next.index(),
                Err(running) => return Verdict::Blocked(running),
            }
        }
    }

    fn is_same(&self, left: Word, right: Word) -> bool {
        let is_boxed = |word: Word| word.is_node() && self.header(word).has(Header::BOXED);
        let is_equal = || self.value(left).is_some_and(|own| self.value(right) == Some(own));
        left == right || is_boxed(left) && is_boxed(right) && is_equal()
    }
}
