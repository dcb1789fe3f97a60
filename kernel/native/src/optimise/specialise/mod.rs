//! Makes a version of a function for what a call shows about its arguments.
//!
//! | The argument is | The new function | So that |
//! |---|---|---|
//! | A constructor | Takes its fields | A loop keeps a record in registers |
//! | A closure | Has its code in place | A higher-order function calls directly |
//! | A call that gives a closure | Takes the arguments of both | Monadic code builds no closures |
//! | A call that gives a list or tree | Takes the arguments of both | The list or tree is never built |
//!
//! Each new function is remembered by its [`Request`], so a recursive call that makes the same
//! request becomes a call of the new function. A call or thunk moves only to its one use, so no work
//! is repeated.

mod build;
mod distribute;
mod sequel;
mod sites;
mod summaries;

use contractum_kernel::Origin;
use hashbrown::{HashMap, HashSet};

use self::summaries::Summaries;
pub(super) use self::summaries::closure_tags;
use super::effects::Summary;
use super::{inline, strictness, tidy};
use crate::Unsupported;
use crate::middle::{FunctionId, Module};
use crate::word::{Tag, Word};

/// The size of all that may be made for one function. What has been spent comes back as the pass
/// goes through the program, at this rate for each node, so a function fares alike in any program.
const BUDGET: usize = 3000;
const REFILL: usize = 8;
/// How many new functions may wait for each other.
const MAX_DEPTH: usize = 24;
/// How many functions may be joined in one, and how many of them may be the same. A function that
/// feeds on its own results would go on for ever.
const MAX_PARTS: usize = 6;
const MAX_REPEATS: usize = 2;
/// How often the calls of one function are looked at.
const MAX_ROUNDS: usize = 8;
/// A new function of this size goes into its caller, where more is known of its arguments.
const MAX_INLINED: usize = 80;
/// A caller takes those in up to twice its size and this. Each may bring more calls for the next round.
const MAX_GROWTH: usize = 400;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    consumer: FunctionId,
    known: Known,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Known {
    /// For each argument.
    Shapes(Vec<Shape>),
    /// The argument at this position is made by a call.
    Call(usize, Source),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Unknown,
    Static(Word),
    Built(Tag, Vec<Shape>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Source {
    producer: FunctionId,
    delivery: Delivery,
}

/// How the consumer gets what the producer gives.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Delivery {
    Value,
    /// The value of one of its fields.
    Field(Tag, usize),
    /// As a thunk, which first forces the arguments at these positions.
    Thunk(Vec<usize>, Origin),
}

struct Specialiser<'m> {
    module: &'m mut Module,
    summaries: Summaries<'m>,
    effects: Summary,
    /// `None` for a request that has been tried to no avail.
    made: HashMap<Request, Option<FunctionId>>,
    unfinished: Vec<FunctionId>,
    /// The loops that each producer has become part of.
    loops: HashMap<FunctionId, HashSet<FunctionId>>,
    /// The new functions that are to be inlined, and their sizes.
    small: HashMap<FunctionId, usize>,
    budget: usize,
}

/// Says whether it changed anything.
pub(super) fn run(module: &mut Module, closures: &HashSet<Tag>) -> Result<bool, Unsupported> {
    if module.identity_matters {
        return Ok(false);
    }
    let order = module.reachable().concat();
    let mut specialiser = Specialiser {
        effects: Summary::of(module)?,
        module,
        summaries: Summaries::new(closures),
        made: HashMap::new(),
        unfinished: Vec::new(),
        loops: HashMap::new(),
        small: HashMap::new(),
        budget: BUDGET,
    };
    let mut changed = false;
    for id in order {
        specialiser.module.poll()?;
        let size = specialiser.summaries.size(specialiser.module, id);
        specialiser.budget = BUDGET.min(specialiser.budget + REFILL * size);
        changed |= specialiser.improve(id);
    }
    Ok(changed)
}

impl Specialiser<'_> {
    /// Says whether it changed the function.
    fn improve(&mut self, id: FunctionId) -> bool {
        let ceiling = 2 * self.module.functions[id].body.size() + MAX_GROWTH;
        let mut rounds = 0;
        while rounds < MAX_ROUNDS
            && !self.module.functions[id].is_plain
            && (self.distribute(id) || self.redirect_calls(id))
        {
            let mut size = self.module.functions[id].body.size();
            inline::calls(self.module, id, |call| {
                self.small.get(&call.callee()).is_some_and(|added| {
                    size += added;
                    size <= ceiling
                })
            });
            self.settle(id);
            rounds += 1;
        }
        rounds > 0
    }

    /// Lets what has come together in a function cancel out.
    fn settle(&mut self, id: FunctionId) {
        tidy(self.module, id);
        if strictness::within(self.module, id, &self.effects) {
            tidy(self.module, id);
        }
        self.summaries.forget(id);
    }

    /// The original functions that are joined in one.
    fn originals(&self, id: FunctionId) -> Vec<FunctionId> {
        match &self.module.functions[id].parts[..] {
            [] => vec![id],
            parts => parts.to_vec(),
        }
    }

    /// The function for a request, unless it would be no gain.
    fn grant(&mut self, request: &Request) -> Option<FunctionId> {
        if let Some(&known) = self.made.get(request) {
            return known;
        }
        let mut parts = self.originals(request.consumer);
        let raises_arity = match &request.known {
            Known::Shapes(_) => true,
            Known::Call(_, source) => {
                parts.extend(self.originals(source.producer));
                self.summaries.gives_closure(self.module, source.producer)
            }
        };
        let repeats = |part: &FunctionId| parts.iter().filter(|&other| other == part).count();
        if self.budget == 0
            || self.unfinished.len() == MAX_DEPTH
            || parts.len() > MAX_PARTS
            || !raises_arity && parts.iter().any(|part| repeats(part) > MAX_REPEATS)
        {
            return None;
        }
        let id = self.build(request, parts);
        self.budget = self.budget.saturating_sub(self.module.functions[id].body.size());
        self.made.insert(request.clone(), Some(id));
        self.unfinished.push(id);
        self.improve(id);
        let is_loop =
            self.summaries.leads_to(self.module, id, |other| self.unfinished.contains(&other));
        self.unfinished.pop();

        let is_split = is_loop
            && matches!(request.known, Known::Call(..))
            && self.split_off_loop(id, self.originals(request.consumer));
        let size = self.module.functions[id].body.size();
        if (!is_loop || is_split) && size <= MAX_INLINED {
            self.small.insert(id, size);
        }
        // Unless it is a loop or the way into one, only the first cell of a list has been saved.
        let is_gain = match &request.known {
            Known::Shapes(_) => true,
            Known::Call(_, source) => {
                let loops = self.loops.entry(source.producer).or_default();
                if is_loop {
                    loops.insert(id);
                }
                is_loop
                    || self.summaries.leads_to(self.module, id, |other| loops.contains(&other))
                    || self.summaries.gives_closure(self.module, source.producer)
            }
        };
        self.made.insert(request.clone(), is_gain.then_some(id));
        is_gain.then_some(id)
    }
}
