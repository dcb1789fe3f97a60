//! Choosing the next step by hand.

use std::fmt::Write as _;
use std::io;

use contractum_dialect::{Console, Narration, Order, breadth_first};
use contractum_kernel::search::Single;
use contractum_kernel::strategy::Functional;
use contractum_kernel::{Action, Goal, Machine, NodeId, Observer, Redex, Stepper};

use super::Walk;
use crate::Error;
use crate::narrator::Narrator;
use crate::run::AnyStrategy;

/// Where one step is many rewrites: how many nodes are tried, and for how long each.
const MAX_TRIED: usize = 200;
const MAX_REWRITES: u64 = 100_000;

/// A node of a copy of the graph, what it looks like, and what rewrites it.
struct Offer {
    node: NodeId,
    redex: String,
    action: Option<Action>,
}

impl<'p> Walk<'p> {
    /// A line for each thing that could happen next.
    pub(crate) fn redexes(&self) -> Result<String, Error> {
        let mut text = String::new();
        for (number, Offer { redex, action, .. }) in (1..).zip(self.offers(&self.goal()?)?) {
            let how = match action {
                Some(action) => self.narrator().describe(action),
                None if self.program.loaded.order == Order::Markings => {
                    "matches no rule, and notifies".to_owned()
                }
                None => "its conditions, which are yet to be tested".to_owned(),
            };
            _ = writeln!(text, "{:<6} {redex}\n  by   {how}", format!("[{number}]"));
        }
        Ok(if text.is_empty() { "there is no redex\n".to_owned() } else { text })
    }

    /// Takes the redex at this position among [those on offer](Self::redexes), as one step.
    pub(crate) fn choose(
        &mut self,
        position: usize,
        observer: &mut impl Observer,
    ) -> Result<(), Error> {
        let goal = self.goal()?;
        let Some(&Offer { node, .. }) = self.offers(&goal)?.get(position) else {
            return Err(self.options.refusal("there is no such redex; `:redexes` lists them"));
        };
        let strategy =
            if self.hides_rewrites() { demanding(node) } else { Box::new(self.single(position)) };
        let mut stepper = self.stepper_on(&goal, strategy);
        self.notes.is_step = false;
        while !(self.hides_rewrites() && self.notes.is_step)
            && (stepper.step(&mut *self.host, (&mut self.notes, &mut *observer)))
                .map_err(|stop| self.program.stopped(&stop, &self.options))?
        {}
        self.stepper = self.stepper_on(&stepper.machine().graph().to_goal(), (self.strategy)());
        self.choices.push((self.steps, position));
        self.steps += 1;
        self.ending = None;
        Ok(())
    }

    /// A copy of the graph.
    fn goal(&self) -> Result<Goal, Error> {
        if self.program.loaded.is_interpreted() {
            return Err(self.options.refusal(format!(
                "in {} the next step is the only one that can be made",
                self.program.dialect.title()
            )));
        }
        Ok(self.machine().graph().to_goal())
    }

    fn hides_rewrites(&self) -> bool {
        self.program.loaded.presentation.is_some()
    }

    fn stepper_on<S: contractum_kernel::Strategy>(
        &self,
        goal: &Goal,
        strategy: S,
    ) -> Stepper<'p, S> {
        Stepper::new(&self.program.loaded.program, goal, strategy, self.options.limits.clone())
    }

    /// The strategy that takes only the redex at `position`, if there is one.
    fn single(&self, position: usize) -> Single {
        Single::new(self.program.loaded.order == Order::Markings, position)
    }

    fn offers(&self, goal: &Goal) -> Result<Vec<Offer>, Error> {
        let (narrator, mut lister) =
            (self.narrator(), self.stepper_on(goal, self.single(usize::MAX)));
        if self.hides_rewrites() {
            let machine = lister.machine();
            let successors = |node| narrator.figure(machine, node).successors.into_iter();
            let root = narrator.stand_in(machine, machine.graph().root());
            let mut shown = Vec::from_iter(breadth_first(root, MAX_TRIED, successors).into_keys());
            shown.sort_by_key(|node| node.index());
            shown.retain(|&node| machine.is_pending(node));
            return Ok(shown.into_iter().filter_map(|node| self.own_step(goal, node)).collect());
        }
        lister.run(&mut (), ()).map_err(|stop| self.program.stopped(&stop, &self.options))?;
        let offer = |&(node, action): &(NodeId, _)| Offer {
            node,
            redex: narrator.excerpt(lister.machine(), node),
            action,
        };
        Ok(lister.strategy().offered().iter().map(offer).collect())
    }

    /// The first step in the evaluation of a node, if that is at the node itself.
    fn own_step(&self, goal: &Goal, node: NodeId) -> Option<Offer> {
        let Walk { program, options, .. } = self;
        let mut host =
            program.host(Console::writing_to(io::sink(), &options.files, &options.limits));
        let mut stepper = self.stepper_on(goal, demanding(node));
        let mut first = First { narrator: self.narrator(), offer: None };
        for _ in 0..MAX_REWRITES {
            if !stepper.step(&mut *host, &mut first).ok()? || first.offer.is_some() {
                break;
            }
        }
        first.offer.filter(|offer| offer.node == node)
    }
}

/// The functional strategy, which starts with this node.
fn demanding(node: NodeId) -> AnyStrategy {
    let mut strategy = Functional::default();
    strategy.take_up(node);
    Box::new(strategy)
}

/// Notes a rewrite that is a step.
struct First<'p> {
    narrator: Narrator<'p>,
    offer: Option<Offer>,
}

impl Observer for First<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        let node = redex.node();
        if !matches!(self.narrator.narrate(machine, node), Narration::Silence) {
            self.offer = Some(Offer {
                node,
                redex: self.narrator.excerpt(machine, node),
                action: Some(redex.action()),
            });
        }
    }
}
