//! Which moves of a marked graph are independent of all that can happen without them.
//!
//! For each of up to 64 active nodes it works out what the others could see or set going, were that one
//! held back. Its move is independent if it looks at and changes none of that, and is itself not seen.

use hashbrown::HashMap;

use crate::matching::Place;
use crate::{
    Access, Action, Builtin, Class, Goal, Graph, Label, Machine, Marking, NodeId, PatternNode,
    Program, Redex, Ref, Term,
};

/// A bit for each node that might be held back.
type Mask = u64;
pub(super) const BATCH: usize = Mask::BITS as usize;

/// What the rules of a program can do to a node from outside.
#[derive(Debug)]
pub(super) struct Independence {
    /// For each symbol, whether it is a function that no rule tells from another, looks into or redirects.
    is_opaque: Vec<bool>,
    /// Whether whoever waits for a finished constructor also activates it. It then does not matter
    /// when one notifies.
    is_orderly: bool,
}

/// For each node, the nodes without which it can be looked at, and can be matched or notify.
struct Reach {
    seen: HashMap<NodeId, Mask>,
    runs: HashMap<NodeId, Mask>,
}

/// What the rest of the graph can do while one node is held back.
struct Others<'a> {
    reach: &'a Reach,
    bit: Mask,
}

impl Others<'_> {
    fn see(&self, node: NodeId) -> bool {
        self.reach.seen.get(&node).is_some_and(|mask| mask & self.bit != 0)
    }

    fn touch(&self, node: NodeId) -> bool {
        self.see(node) || self.reach.runs.get(&node).is_some_and(|mask| mask & self.bit != 0)
    }
}

impl Independence {
    /// Nothing, if a rule may redirect anything but a stateholder, or suspend what it has matched.
    pub(super) fn of(program: &Program, goal: &Goal) -> Option<Independence> {
        let mut is_opaque: Vec<_> = (program.symbols())
            .map(|symbol| {
                program.is_function(symbol) && program[symbol].access == Access::Rewritable
            })
            .collect();
        let start = goal.template.terms[goal.root as usize].label.symbol();
        let reachable = program.reachable(goal.template.symbols());
        let is_called = |symbol| {
            reachable
                .iter()
                .flat_map(|&own| program.rules_of(own))
                .any(|&id| program[id].template.symbols().any(|own| own == symbol))
        };
        let unawaited = start.filter(|&start| goal.template.terms.len() == 1 && !is_called(start));
        let mut is_orderly = !goal.as_rule().awaits_data(program, false);
        for &symbol in &reachable {
            // Such a service is shown all that lies below its argument.
            if matches!(program[symbol].builtin, Some(own @ Builtin::Host(_)) if own.arity() > own.operands().len())
            {
                is_opaque.fill(false);
            }
            for rule in program.rules_of(symbol).iter().map(|&id| &program[id]) {
                let at_root = rule.pattern.at_root();
                let is_stateholder = |node: &PatternNode| match node {
                    PatternNode::Node(label @ Label::Symbol(own), _) => {
                        program.can_change(label) && program[*own].access != Access::Rewritable
                    }
                    _ => *node == PatternNode::Class(Class::Access(Access::Overwritable)),
                };
                let mut sources =
                    rule.redirections.iter().map(|pair| pair.0).filter(|id| !at_root[id.index()]);
                let suspends = rule
                    .activations
                    .iter()
                    .any(|&(id, marking)| marking != Marking::Active && !at_root[id.index()]);
                if suspends || !sources.all(|id| rule.pattern.always(id, &is_stateholder)) {
                    return None;
                }
                rule.pattern.symbols_below_root().for_each(|own| is_opaque[own.index()] = false);
                is_orderly &= !rule.awaits_data(program, unawaited != Some(symbol));
            }
        }
        Some(Independence { is_opaque, is_orderly })
    }

    /// Those of the first [`BATCH`] active nodes whose one move is independent.
    pub(super) fn among(&self, machine: &mut Machine, active: &[NodeId]) -> Vec<NodeId> {
        let reach = self.reach(machine, active);
        let batch = active.iter().take(BATCH).zip(0..);
        let independent = batch.filter(|&(&node, bit)| {
            self.is_independent(machine, node, &Others { reach: &reach, bit: 1 << bit })
        });
        independent.map(|(&node, _)| node).collect()
    }

    fn reach(&self, machine: &Machine, active: &[NodeId]) -> Reach {
        let graph = machine.graph();
        let mut reach = Reach { seen: HashMap::new(), runs: HashMap::new() };
        let all_but = |position: usize| if position < BATCH { !(1 << position) } else { Mask::MAX };
        let mut running: Vec<_> =
            active.iter().enumerate().map(|(position, &node)| (node, all_but(position))).collect();
        let mut seeing: Vec<_> =
            machine.globals.values().map(|&node| (graph.resolve(node), Mask::MAX)).collect();
        let grows = |masks: &mut HashMap<NodeId, Mask>, node, more: Mask| {
            let mask = masks.entry(node).or_default();
            Some(*mask | more).filter(|all| all != mask).inspect(|all| *mask = *all)
        };
        loop {
            if let Some((node, more)) = running.pop() {
                let Some(mask) = grows(&mut reach.runs, node, more) else { continue };
                seeing.extend(graph.successors(node).map(|successor| (successor, mask)));
                running.extend(
                    graph
                        .waiting_for(node)
                        .map(|parent| (parent, wakes(graph, parent, &reach.runs))),
                );
            } else if let Some((node, more)) = seeing.pop() {
                let Some(mask) = grows(&mut reach.seen, node, more) else { continue };
                // What is busy can be neither activated nor, if it is opaque, looked into or redirected.
                if graph.marking(node) == Marking::Idle || !self.is_opaque_at(graph, node) {
                    running.push((node, mask));
                }
            } else {
                return reach;
            }
        }
    }

    fn is_opaque_at(&self, graph: &Graph, node: NodeId) -> bool {
        graph.symbol(node).is_some_and(|symbol| self.is_opaque[symbol.index()])
    }

    /// Whether a node is a finished constructor, whose notifications may come at any time.
    fn is_inert(&self, machine: &Machine, node: NodeId) -> bool {
        let graph = machine.graph();
        self.is_orderly
            && !machine.program().can_change(&graph.view(node).label())
            && !matches!(graph.marking(node), Marking::Suspended(_))
    }

    fn is_independent(&self, machine: &mut Machine, node: NodeId, others: &Others) -> bool {
        let mut tested = Vec::new();
        let redexes = machine.matches(node, &mut tested);
        let graph = machine.graph();
        let is_steady = |&own: &NodeId| {
            own == node
                || !others.touch(own)
                || !machine.program().can_change(&graph.view(own).label())
        };
        match redexes[..] {
            _ if !tested.iter().all(is_steady) => false,
            [] if others.see(node) => {
                self.is_inert(machine, node)
                    && graph.waiting_for(node).all(|parent| needs_all(graph, parent))
            }
            [] => true,
            [redex] => self.is_independent_rewrite(machine, redex, others),
            _ => false,
        }
    }

    fn is_independent_rewrite(&self, machine: &mut Machine, redex: Redex, others: &Others) -> bool {
        let node = redex.node();
        let Some((matcher, candidate)) = redex.candidate() else {
            let Action::Builtin(builtin) = redex.action() else { return false };
            let mut results = machine.graph().successors(node).skip(builtin.operands().len());
            return !others.see(node)
                && machine.effects_at(builtin, node).is_empty()
                && (builtin.effects() - crate::Effects::FAILS).is_empty()
                && results.all(|own| !others.touch(own) || self.is_inert(machine, own));
        };
        let terms = &candidate.contractum.terms;
        let is_opaque_and_busy = |term: &Term| {
            term.marking != Marking::Idle
                && term.label.symbol().is_some_and(|own| self.is_opaque[own.index()])
        };
        // One call that takes the place of another looks the same from outside.
        let looks_the_same = self.is_opaque_at(machine.graph(), node)
            && candidate
                .result()
                .and_then(Ref::built)
                .is_some_and(|index| is_opaque_and_busy(&terms[index]));
        let is_global =
            |term: &Term| term.label.symbol().is_some_and(|own| machine.program()[own].is_global);
        let graph = machine.graph();
        let stays = candidate.redirections.iter().all(|pair| pair.0 != Place::ROOT);
        let may_be_notified = graph
            .arcs(node)
            .iter()
            .any(|arc| arc.notifies() && others.touch(graph.resolve(arc.target())));
        // Two redirections below the root may turn out to have one source, which is a failure.
        if others.see(node) && !looks_the_same
            || terms.iter().any(is_global)
            || stays && may_be_notified
            || candidate.redirections.len() > 2 - usize::from(stays)
        {
            return false;
        }
        // Each matched node that it changes, and whether that does no harm if the node is inert.
        let mut changed: Vec<(Ref, bool)> = Vec::new();
        for &(source, target) in &candidate.redirections {
            changed.extend([(Ref::Input(source.0), false), (target, true)]);
        }
        changed.extend(candidate.activations.iter().map(|pair| (Ref::Input(pair.0.0), true)));
        for term in terms {
            let awaited = term.links.iter().filter(|link| link.notifies);
            changed.extend(awaited.map(|link| (link.target, term.waits_for_all())));
        }
        changed.into_iter().all(|(target, is_benign)| {
            let place = target.input().map(Place).filter(|&place| place != Place::ROOT);
            let own = place.map(|place| machine.node_at(matcher, node, place));
            own.is_none_or(|own| {
                own != node && (!others.touch(own) || is_benign && self.is_inert(machine, own))
            })
        })
    }
}

/// Whether a suspended node stays so until each of its `^` arcs has notified.
fn needs_all(graph: &Graph, node: NodeId) -> bool {
    let arcs = graph.arcs(node).iter().filter(|arc| arc.notifies()).count();
    graph.marking(node).suspensions() >= arcs
}

/// The nodes without which a suspended one can have all the notifications that it waits for.
fn wakes(graph: &Graph, node: NodeId, runs: &HashMap<NodeId, Mask>) -> Mask {
    let Marking::Suspended(count) = graph.marking(node) else { return 0 };
    // The mask at `n` is for having had at least so many.
    let mut at_least = vec![0; usize::from(count) + 1];
    at_least[0] = Mask::MAX;
    for arc in graph.arcs(node).iter().filter(|arc| arc.notifies()) {
        let mask = runs.get(&graph.resolve(arc.target())).copied().unwrap_or(0);
        (1..at_least.len()).rev().for_each(|had| at_least[had] |= at_least[had - 1] & mask);
    }
    at_least[usize::from(count)]
}
