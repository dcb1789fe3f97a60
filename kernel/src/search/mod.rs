//! Every way that a run can go: a breadth-first search over graphs, up to isomorphism.

mod canonical;
mod moves;

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use self::canonical::Vertex;
pub use self::moves::Single;
use crate::{
    Action, Goal, Graph, Host, Label, Limit, Limits, Link, Machine, Marking, NodeId, Observer,
    Origin, Program, Ref, Stepper, Stop, SymbolId, Template, Term,
};

/// A [`Host`] whose only effect is output, which is then a part of the state.
pub trait Recorder: Host {
    /// What has been written since it was last asked.
    fn take_output(&mut self) -> Vec<u8> {
        Vec::new()
    }
}

impl Recorder for () {}

/// A search from one goal.
pub struct Search<'p> {
    program: &'p Program,
    is_marked: bool,
    limits: Limits,
    /// Calls of these are never rewritten, and never known to be stuck.
    pub(crate) unknowns: Vec<SymbolId>,
    kinds: Table<Kind>,
    outputs: Table<Rc<[u8]>>,
    seen: HashSet<Rc<[u8]>>,
    start: State,
    /// For each state, the one before it and the move from there.
    ways: Vec<(u32, u32)>,
    unexplored: VecDeque<(usize, State)>,
    endings: VecDeque<Ending>,
    bytes: usize,
}

/// One way for a run to end.
#[non_exhaustive]
pub struct Ending {
    /// The graph as it is left.
    pub graph: Graph,
    /// What has been written on the way.
    pub output: Rc<[u8]>,
    /// What has gone wrong, if anything.
    pub failure: Option<Stop>,
    /// Whether nodes are left suspended, be they within the root's reach or not.
    pub is_stalled: bool,
    /// The state, and the move that failed there.
    place: (usize, Option<usize>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Kind {
    label: Label,
    arity: usize,
    marking: Marking,
    is_settled: bool,
}

#[derive(Clone, Default)]
struct State {
    /// The output, whether a suspended node has been lost, and the nodes: all as packed numbers.
    code: Rc<[u8]>,
    origins: Box<[Origin]>,
}

/// Numbers for things.
struct Table<T> {
    items: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T: Clone + Eq + std::hash::Hash> Table<T> {
    fn new() -> Table<T> {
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
#[derive(Clone)]
struct Past {
    output: Rc<[u8]>,
    has_lost_waiter: bool,
}

impl<'p> Search<'p> {
    /// Sets out from `goal`. The limit on steps bounds the conditions of one move.
    pub fn new(
        program: &'p Program,
        goal: &Goal,
        is_marked: bool,
        limits: Limits,
    ) -> Result<Search<'p>, Stop> {
        let stepper = Stepper::new(program, goal, Single::new(is_marked, 0), limits.clone());
        let (unknowns, seen, start, ways, unexplored, endings) = Default::default();
        let (kinds, outputs) = (Table::new(), Table::new());
        let mut search = Search {
            program,
            is_marked,
            limits,
            unknowns,
            kinds,
            outputs,
            seen,
            start,
            ways,
            unexplored,
            endings,
            bytes: 0,
        };
        search.start = search
            .capture(stepper.machine(), Past { output: Rc::default(), has_lost_waiter: false })?;
        search.admit(search.start.clone(), (0, 0));
        Ok(search)
    }

    /// How many distinct states have been found.
    pub fn states(&self) -> usize {
        self.ways.len()
    }

    /// Whether every state that was found has been explored.
    pub fn is_complete(&self) -> bool {
        self.unexplored.is_empty()
    }

    /// Explores one state, and gives the endings that this brings to light.
    pub fn advance(
        &mut self,
        host: &mut dyn Recorder,
    ) -> Result<impl Iterator<Item = Ending>, Stop> {
        self.limits.poll()?;
        if self.bytes > self.limits.memory {
            return Err(Limit::Memory.into());
        }
        if let Some((number, state)) = self.unexplored.front().cloned() {
            self.explore(number, &state, host)?;
            self.bytes -= size_of_val(&state.origins[..]);
            self.unexplored.pop_front();
        }
        Ok(self.endings.drain(..))
    }

    /// Makes the moves of a shortest run to `ending` again, for `observer` to see.
    pub fn replay(
        &mut self,
        ending: &Ending,
        host: &mut dyn Recorder,
        mut observer: impl Observer,
    ) -> Result<(), Stop> {
        let states =
            std::iter::successors(Some(ending.place.0), |&state| Some(self.ways[state].0 as usize))
                .take_while(|&state| state > 0);
        let moves: Vec<_> = ending
            .place
            .1
            .into_iter()
            .chain(states.map(|state| self.ways[state].1 as usize))
            .collect();
        let mut state = self.start.clone();
        for wanted in moves.into_iter().rev() {
            let (mut stepper, past) = self.restore(&state, wanted);
            let outcome = stepper.run(host, &mut observer);
            host.take_output();
            if outcome.is_ok() {
                state = self.capture(stepper.machine(), past)?;
            }
        }
        Ok(())
    }

    fn explore(
        &mut self,
        number: usize,
        state: &State,
        host: &mut dyn Recorder,
    ) -> Result<(), Stop> {
        let (mut lister, past) = self.restore(state, usize::MAX);
        lister.run(host, ())?;
        let graph = lister.machine().graph();
        let is_known =
            |node| graph.symbol(node).is_none_or(|symbol| !self.unknowns.contains(&symbol));
        let offered: &[(NodeId, Option<Action>)] = lister.strategy().offered();
        let moves: Vec<_> =
            (0..offered.len()).filter(|&position| is_known(offered[position].0)).collect();
        if moves.is_empty() {
            let is_stalled = past.has_lost_waiter
                || graph.nodes().any(|node| graph.marking(node) != Marking::Idle);
            let (graph, output) = (lister.into_graph(), past.output);
            self.endings.push_back(Ending {
                graph,
                output,
                failure: None,
                is_stalled,
                place: (number, None),
            });
        }
        for wanted in moves {
            let (mut stepper, mut past) = self.restore(state, wanted);
            let (outcome, written) = (stepper.run(host, ()), host.take_output());
            if !written.is_empty() {
                past.output = [&past.output, &written[..]].concat().into();
                self.bytes += past.output.len();
            }
            match outcome {
                Ok(()) => {
                    let next = self.capture(stepper.machine(), past)?;
                    self.admit(next, (number as u32, wanted as u32));
                }
                Err(failure @ Stop::Failed { .. }) => {
                    let (graph, output, failure) =
                        (stepper.into_graph(), past.output, Some(failure));
                    self.endings.push_back(Ending {
                        graph,
                        output,
                        failure,
                        is_stalled: false,
                        place: (number, Some(wanted)),
                    });
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn admit(&mut self, state: State, way: (u32, u32)) {
        const OVERHEAD: usize = 96;
        if self.seen.insert(state.code.clone()) {
            self.bytes += OVERHEAD + state.code.len() + size_of_val(&state.origins[..]);
            self.unexplored.push_back((self.ways.len(), state));
            self.ways.push(way);
        }
    }

    fn capture(&mut self, machine: &Machine, past: Past) -> Result<State, Stop> {
        let (graph, program) = (machine.graph(), self.program);
        let nodes = graph.live_nodes();
        let mut positions = vec![usize::MAX; graph.capacity()];
        nodes.iter().enumerate().for_each(|(position, node)| positions[node.index()] = position);
        let is_lost = |node: NodeId| {
            positions[node.index()] == usize::MAX && graph.marking(node) != Marking::Idle
        };
        let has_lost_waiter = past.has_lost_waiter || graph.nodes().any(is_lost);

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

    fn restore(&self, state: &State, wanted: usize) -> (Stepper<'p, Single>, Past) {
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
            terms.push(Term { label, links, marking, origin });
            settled.extend(is_settled.then_some(position));
        }
        let (goal, strategy) = (
            Goal { template: Template { terms }, root: 0 },
            Single::new(self.is_marked, wanted).knowing(settled),
        );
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
