//! Making a run that has failed once more, on the stepper, to see who has made the call at fault.
//!
//! A lazy call is evaluated long after its caller has returned, so the stack does not tell. Nothing is
//! kept for this in the first run but its input.

use std::io;
use std::time::Duration;

use contractum_dialect::{Console, Order, Style};
use contractum_kernel::{
    Action, Failure, Machine, NodeId, Observer, Origin, Redex, Ref, Stepper, Stop, Stuck,
};
use hashbrown::HashMap;

use super::Run;
use super::functions::Functions;
use crate::Engine;

/// The stepper makes so many in about a second, and machine code in far less than this time.
const MAX_REWRITES: u64 = 10_000_000;
const MAX_NATIVE_TIME: Duration = Duration::from_millis(250);
const SHOWN_NODES: usize = 24;

impl Run<'_> {
    /// The call that no rule matches, if that is the failure, and the places of the calls that have led to it.
    pub(super) fn replay(&self, failure: &Failure) -> Option<(Option<String>, Vec<Origin>)> {
        let (options, limits) = (self.options, &self.options.limits);
        let is_brief = self.statistics.stepper_reason.is_some()
            || self.stopwatch.elapsed(&*limits.clock)
                < self.statistics.compile_time + MAX_NATIVE_TIME;
        let is_free = self.program.loaded.order == Order::Free && self.plug_ins.is_none();
        if !(options.replays_failures && is_brief && is_free && self.files.borrow().is_repeatable())
        {
            return None;
        }
        let stepped = self.program.stepped(options).ok()?;
        let program = stepped.as_ref().unwrap_or(self.program);
        let mut limits = limits.clone();
        limits.steps = (options.engine != Engine::Stepper).then_some(MAX_REWRITES);
        let mut host = program.host(Console {
            input: Box::new(self.input.so_far()?),
            process: options.process(),
            ..Console::writing_to(io::sink(), &options.files, &limits)
        });
        let goal = &program.loaded.goals[self.goal];
        let mut stepper =
            Stepper::new(&program.loaded.program, goal, program.strategy(options), limits);
        let mut callers = Callers::new(Functions::of(program));
        // Where failures commute, the stepper may meet another.
        match stepper.run(&mut *host, &mut callers) {
            Err(Stop::Failed { failure: own, .. }) if own.to_string() == failure.to_string() => {}
            _ => return None,
        }
        let (machine, graph) = (stepper.machine(), stepper.machine().graph());
        let is_stuck = |&node: &NodeId| {
            graph.symbol(node).is_some_and(|own| machine.program().is_function(own))
                && !machine.is_pending(node)
        };
        let stuck =
            graph.nodes().find(is_stuck).filter(|_| machine.program().stuck() == Stuck::Fails);
        let show = |node| {
            program.narrator(options).show(
                machine.program(),
                graph,
                node,
                Style::Excerpt(SHOWN_NODES),
            )
        };
        let chain = stuck.map_or(callers.latest, |node| callers.chain_to(machine, node));
        Some((stuck.map(show), callers.places(chain)))
    }
}

/// A position in [`Callers::links`], or nothing for the goal.
type Chain = Option<u32>;

/// The observer that knows, for each node, the calls whose rewrites have built it.
struct Callers<'p> {
    functions: Functions<'p>,
    /// The place of a call, and what has led to that.
    links: Vec<(Origin, Chain)>,
    known: HashMap<(Origin, Chain), Chain>,
    /// By the index of a node.
    makers: Vec<Chain>,
    /// That of the last redex, with itself.
    latest: Chain,
    pending: Vec<(usize, NodeId)>,
}

impl<'p> Callers<'p> {
    fn new(functions: Functions<'p>) -> Callers<'p> {
        let (links, known, makers, pending) = Default::default();
        Callers { functions, links, known, makers, latest: None, pending }
    }

    fn links(&self, chain: Chain) -> impl Iterator<Item = u32> {
        std::iter::successors(chain, |&link| self.links[link as usize].1)
    }

    fn places(&self, chain: Chain) -> Vec<Origin> {
        self.links(chain).map(|link| self.links[link as usize].0).collect()
    }

    /// A recursion goes back to the chain that it had the last time round, so that none grows for ever.
    fn chain_to(&mut self, machine: &Machine, call: NodeId) -> Chain {
        let link = (machine.graph().origin(call), self.makers.get(call.index()).copied().flatten());
        if let Some(&known) = self.known.get(&link) {
            return known;
        }
        let earlier = self.links(link.1).find(|&own| self.links[own as usize].0 == link.0);
        let chain = match earlier {
            _ if self.functions.at(link.0).is_none() => link.1,
            Some(_) => earlier,
            None => {
                self.links.push(link);
                Some(self.links.len() as u32 - 1)
            }
        };
        self.known.insert(link, chain);
        chain
    }
}

impl Observer for Callers<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        self.latest = self.chain_to(machine, redex.node());
    }

    /// The new nodes are found by following the rule's right side in the graph.
    fn rewritten(&mut self, machine: &Machine, redex: &Redex, _: usize) {
        let Action::Rule(rule) = redex.action() else { return };
        let (graph, rule) = (machine.graph(), &machine.program()[rule]);
        let Some(&(_, Ref::Built(root))) = rule.redirections.first() else { return };
        self.makers.resize(graph.capacity(), None);
        let mut is_seen = vec![false; rule.template.terms.len()];
        self.pending.push((root as usize, graph.resolve(redex.node())));
        while let Some((index, node)) = self.pending.pop() {
            let term = &rule.template.terms[index];
            // A global may have been built long ago.
            if !std::mem::replace(&mut is_seen[index], true)
                && graph.symbol(node) == term.label.symbol()
            {
                self.makers[node.index()] = self.latest;
                let targets = term.targets().zip(graph.successors(node));
                self.pending
                    .extend(targets.filter_map(|(target, node)| Some((target.built()?, node))));
            }
        }
    }
}
