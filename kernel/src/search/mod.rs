//! Every way that a run can go: a breadth-first search over graphs, up to isomorphism.

mod canonical;
mod independence;
mod moves;
mod reduction;
mod state;

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashSet;

pub use self::moves::Single;
use self::reduction::Reduction;
use self::state::{Kind, Past, State, Table};
use crate::{
    Goal, Graph, Host, Limit, Limits, Marking, Observer, Program, Stepper, Stop, SymbolId,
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
    reduction: Option<Rc<Reduction>>,
    /// How many states have been passed on the way from one that is kept to the next.
    passed: usize,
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

impl<'p> Search<'p> {
    /// Sets out from `goal`, to try independent moves in one order only.
    pub fn reduced(
        program: &'p Program,
        goal: &Goal,
        is_marked: bool,
        limits: Limits,
    ) -> Result<Search<'p>, Stop> {
        let search = Search::new(program, goal, is_marked, limits)?;
        Ok(Search { reduction: Reduction::of(program, goal, is_marked).map(Rc::new), ..search })
    }

    /// Sets out from `goal`, to try every order. The limit on steps bounds the conditions of one move.
    pub fn new(
        program: &'p Program,
        goal: &Goal,
        is_marked: bool,
        limits: Limits,
    ) -> Result<Search<'p>, Stop> {
        let stepper = Stepper::new(program, goal, Single::new(is_marked, 0), limits.clone());
        let mut search = Search {
            program,
            is_marked,
            limits,
            reduction: None,
            passed: 0,
            unknowns: Vec::new(),
            kinds: Table::new(),
            outputs: Table::new(),
            seen: HashSet::new(),
            start: State::default(),
            ways: Vec::new(),
            unexplored: VecDeque::new(),
            endings: VecDeque::new(),
            bytes: 0,
        };
        search.start = search.capture(stepper.machine(), Past::default())?;
        search.admit(search.start.clone(), (0, 0), 0);
        Ok(search)
    }

    /// How many states have been found.
    pub fn states(&self) -> usize {
        self.ways.len() + self.passed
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

    /// Makes the moves of the run that has led to `ending` again, for `observer` to see.
    pub fn replay(
        &mut self,
        ending: &Ending,
        host: &mut dyn Recorder,
        mut observer: impl Observer,
    ) -> Result<(), Stop> {
        let (mut number, failed_move) = ending.place;
        let mut moves = Vec::from_iter(failed_move);
        while number > 0 {
            let (before, taken) = self.ways[number];
            moves.push(taken as usize);
            number = before as usize;
        }
        let mut state = self.start.clone();
        for wanted in moves.into_iter().rev() {
            let (mut stepper, past) = self.restore(&state, wanted);
            let outcome = make_moves(&mut stepper, host, &mut observer);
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
        let offered = lister.strategy().offered();
        let moves: Vec<_> =
            (0..offered.len()).filter(|&position| is_known(offered[position].0)).collect();
        if moves.is_empty() {
            let is_stalled = past.has_lost_waiter
                || graph.nodes().any(|node| graph.marking(node) != Marking::Idle);
            self.endings.push_back(Ending {
                graph: lister.into_graph(),
                output: past.output,
                failure: None,
                is_stalled,
                place: (number, None),
            });
        }
        for wanted in moves {
            let (mut stepper, mut past) = self.restore(state, wanted);
            let outcome = make_moves(&mut stepper, host, ());
            let written = host.take_output();
            if !written.is_empty() {
                past.output = [&past.output, &written[..]].concat().into();
                self.bytes += past.output.len();
            }
            match outcome {
                Ok(()) => {
                    let next = self.capture(stepper.machine(), past)?;
                    let passed = stepper.strategy().run_length().unwrap_or(0);
                    self.admit(next, (number as u32, wanted as u32), passed);
                }
                Err(failure @ Stop::Failed { .. }) => {
                    self.endings.push_back(Ending {
                        graph: stepper.into_graph(),
                        output: past.output,
                        failure: Some(failure),
                        is_stalled: false,
                        place: (number, Some(wanted)),
                    });
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn admit(&mut self, state: State, way: (u32, u32), passed: usize) {
        const OVERHEAD: usize = 96;
        if self.seen.insert(state.code.clone()) {
            self.bytes += OVERHEAD + state.code.len() + size_of_val(&state.origins[..]);
            self.unexplored.push_back((self.ways.len(), state));
            self.ways.push(way);
            self.passed += passed;
        }
    }
}

/// The limit on steps is for one move, and only cuts a run of them short.
fn make_moves(
    stepper: &mut Stepper<Single>,
    host: &mut dyn Host,
    observer: impl Observer,
) -> Result<(), Stop> {
    match stepper.run(host, observer) {
        Err(Stop::Limit(Limit::Steps)) if stepper.strategy().run_length().is_some() => Ok(()),
        outcome => outcome,
    }
}
