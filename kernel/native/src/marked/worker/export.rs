//! From the engine's nodes to a graph of the kernel's, markings and all.

use contractum_kernel::strategy::{Marked, Schedule};
use contractum_kernel::{Goal, Graph, Label, Link, Marking, Ref, Stepper, Template, Term};
use hashbrown::HashMap;

use super::Worker;
use crate::marked::heap::{Header, Nodes, Protocol, Word};

/// The graph that `root` and the `detached` nodes reach, and whether a suspended node in it has a `^`
/// arc to a finished constructor. No other worker may be running.
pub(crate) fn export(worker: &Worker, root: Word, detached: &[Word]) -> (Graph, bool) {
    let (plan, mut words, mut positions) = (worker.plan, Vec::new(), HashMap::new());
    let mut position_of = |word, words: &mut Vec<Word>| {
        let (word, _) = worker.resolve(word);
        let next = words.len() as u32;
        let position = if word.is_node() { *positions.entry(word).or_insert(next) } else { next };
        if position == next {
            words.push(word);
        }
        position
    };
    position_of(root, &mut words);
    for &word in detached {
        position_of(word, &mut words);
    }

    let (mut terms, mut waits_for_data) = (Vec::new(), false);
    while let Some(&word) = words.get(terms.len()) {
        let header =
            word.key().map_or_else(|| worker.header(word), |key| Header::new(key.label(), 0));
        let label =
            worker.value(word).map_or_else(|| plan[header.label()].label.clone(), Label::Value);
        let link = |(position, target)| {
            let notifies = header.has(Header::waiting_arc(position));
            waits_for_data |=
                notifies && header.suspensions() > 0 && worker.resolve(target).1.is_none();
            Link { target: Ref::Built(position_of(target, &mut words)), notifies }
        };
        let links = worker
            .as_vector(word)
            .unwrap_or_else(|| worker.arcs(word))
            .iter()
            .enumerate()
            .map(link)
            .collect();
        let marking = match header.suspensions() {
            0 if header.is_idle() => Marking::Idle,
            0 => Marking::Active,
            count => Marking::Suspended(count),
        };
        terms.push(Term {
            label,
            links,
            marking,
            origin: plan.origin(header.site()),
            identifier: None,
        });
    }
    let goal = Goal { template: Template { terms }, root: 0 };
    let limits = worker.shared.limits.clone();
    let stepper = Stepper::new(plan.program, &goal, Marked::new(Schedule::Fair), limits);
    (stepper.into_graph(), waits_for_data)
}
