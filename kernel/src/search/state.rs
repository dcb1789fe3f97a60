//! The states of a search, packed so that isomorphic graphs have equal bytes.

use std::rc::Rc;

use hashbrown::HashMap;

use super::canonical::{self, Vertex};
use super::{Search, Single};
use crate::{
    Goal, Label, Link, Machine, Marking, NodeId, Origin, Ref, Stepper, Stop, Template, Term,
};

/// All about a node but where its arcs lead.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    label: Label,
    arity: usize,
    marking: Marking,
    is_settled: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// The output, whether a suspended node has been lost, and the nodes: all as packed numbers.
    pub(super) code: Rc<[u8]>,
    pub(super) origins: Box<[Origin]>,
}

/// Numbers for things.
pub(super) struct Table<T> {
    items: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T: Clone + Eq + std::hash::Hash> Table<T> {
    pub(super) fn new() -> Table<T> {
        Table { items: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }
}

/// What a state is made of, beside its graph.
#[derive(Clone, Default)]
pub(super) struct Past {
    pub(super) output: Rc<[u8]>,
    pub(super) has_lost_waiter: bool,
}

impl<'p> Search<'p> {
    /// The state that a machine is in.
    pub(super) fn capture(&mut self, machine: &Machine, past: Past) -> Result<State, Stop> {
        let graph = machine.graph();
        let program = self.program;
        let nodes = graph.live_nodes();
        let mut positions = vec![usize::MAX; graph.capacity()];
        for (position, node) in nodes.iter().enumerate() {
            positions[node.index()] = position;
        }
        let is_lost = |node: NodeId| {
            positions[node.index()] == usize::MAX && graph.marking(node) != Marking::Idle
        };
        let has_lost_waiter =
            past.has_lost_waiter || !graph.abandoned.is_empty() || graph.nodes().any(is_lost);

        // Only a condition finds a call stuck in a way that a look at the graph could not.
        let has_conditions = |symbol| {
            program.rules_of(symbol).iter().any(|&rule| !program[rule].conditions.is_empty())
        };
        let mut vertex = |&node: &NodeId| {
            let is_settled = graph
                .symbol(node)
                .is_some_and(|symbol| !machine.is_pending(node) && has_conditions(symbol));
            let kind = Kind {
                label: graph.view(node).label(),
                arity: graph.arcs(node).len(),
                marking: graph.marking(node),
                is_settled,
            };
            let arcs = graph
                .arcs(node)
                .iter()
                .map(|arc| (positions[graph.resolve(arc.target()).index()], arc.notifies()));
            Vertex { kind: self.kinds.number(kind), arcs: arcs.collect() }
        };
        let vertices: Vec<_> = nodes.iter().map(&mut vertex).collect();
        let (order, code) = canonical::arrange(&vertices, &self.limits)?;
        let header = [self.outputs.number(past.output), has_lost_waiter.into()];
        let origins = order.into_iter().map(|position| graph.origin(nodes[position])).collect();
        Ok(State { code: pack(header.into_iter().chain(code)).into(), origins })
    }

    /// A stepper in `state`, which will make the move at the position `wanted`.
    pub(super) fn restore(&self, state: &State, wanted: usize) -> (Stepper<'p, Single>, Past) {
        let mut numbers = unpack(&state.code);
        let mut next = || numbers.next().unwrap_or_default();
        let past = Past {
            output: self.outputs.items[next() as usize].clone(),
            has_lost_waiter: next() == 1,
        };
        let (mut terms, mut settled) = (Vec::new(), Vec::new());
        for (position, &origin) in (0..).zip(&state.origins) {
            let Kind { label, arity, marking, is_settled } =
                self.kinds.items[next() as usize].clone();
            let links = (0..arity)
                .map(|_| next())
                .map(|arc| Link { target: Ref::Built(arc >> 1), notifies: arc & 1 == 1 })
                .collect();
            terms.push(Term { label, links, marking, origin, identifier: None });
            settled.extend(is_settled.then_some(position));
        }
        let goal = Goal { template: Template { terms }, root: 0 };
        let strategy = Single::new(self.is_marked, wanted).knowing(settled, self.reduction.clone());
        (Stepper::new(self.program, &goal, strategy, self.limits.clone()), past)
    }
}

/// Seven bits to a byte, with the eighth set on all but the last of a number.
fn pack(numbers: impl Iterator<Item = u32>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for mut number in numbers {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes
}

fn unpack(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes
        .split_inclusive(|byte| byte & 0x80 == 0)
        .map(|own| own.iter().rfold(0, |high, byte| high << 7 | u32::from(byte & 0x7F)))
}
