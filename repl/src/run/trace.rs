//! The observer that describes each step, for `--trace` and for stepping.

use std::io::{self, Write};

use contractum_dialect::{Focus, Narration, Order};
use contractum_kernel::{
    Action, Identifier, Machine, NodeId, Observer, PatternId, PatternNode, Redex, Rule,
};
use hashbrown::HashMap;

use crate::narrator::Narrator;

/// Logs each rewrite, its rule, and the graph that it leaves.
pub(crate) struct Trace<'a> {
    narrator: Narrator<'a>,
    log: &'a mut dyn Write,
    pub(crate) steps: u64,
    pub(crate) shows_bindings: bool,
    /// What stands before and after the result of a step, if that is marked.
    emphasis: Option<[&'static str; 2]>,
    /// While a rewrite that is to be shown with its rule is under way.
    before: Option<Before>,
    /// The variables that the rewrite under way binds, with their names.
    bound: Vec<(NodeId, String)>,
    /// Whether the goal has yet to be shown, since a rule of the dialect's own must first unfold it.
    owes_goal: bool,
    pub(crate) error: Option<io::Error>,
}

struct Before {
    redex: String,
    bindings: String,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(narrator: Narrator<'a>, log: &'a mut dyn Write) -> Trace<'a> {
        Trace {
            narrator,
            log,
            steps: 0,
            shows_bindings: false,
            emphasis: None,
            before: None,
            bound: Vec::new(),
            owes_goal: false,
            error: None,
        }
    }

    /// The trace for a run that has made so many steps, which marks what each further one changes.
    pub(crate) fn going_on(self, steps: u64, colour: bool) -> Trace<'a> {
        Trace {
            steps,
            emphasis: Some(if colour { ["\x1b[1;4;32m", "\x1b[0m"] } else { ["«", "»"] }),
            ..self
        }
    }

    pub(crate) fn begin(&mut self, machine: &Machine) {
        self.owes_goal = self.narrator.is_at_wrapper(machine);
        if !self.owes_goal && !self.narrator.program.loaded.is_interpreted() {
            self.write(&format!("goal   {}\n", self.narrator.graph(machine, None)));
        }
    }

    fn show(&self, machine: &Machine, node: NodeId) -> String {
        self.narrator.excerpt(machine, node)
    }

    /// A line for each identifier of a rule that has matched at `root`.
    fn bindings(&self, machine: &Machine, rule: &Rule, root: NodeId) -> String {
        let nodes = matched(machine, rule, root);
        let line = |(id, name): &(PatternId, Identifier)| {
            Some(format!("  with {name} = {}\n", self.show(machine, *nodes.get(id)?)))
        };
        rule.identifiers.iter().filter_map(line).collect()
    }

    /// What has become of a redex that was shown so.
    fn outcome(&self, machine: &Machine, node: NodeId, before: &str) -> String {
        let (after, graph) = (self.show(machine, node), machine.graph());
        let awaited = graph.arcs(node).iter().filter(|arc| arc.notifies());
        let awaited =
            Vec::from_iter(awaited.filter_map(|arc| self.narrator.variable(machine, arc.target())));
        match after == before && self.narrator.program.loaded.is_compiled() {
            true if awaited.is_empty() => String::new(),
            true => format!(" suspends on {}", awaited.join(" and ")),
            false => format!(" → {after}"),
        }
    }

    fn write(&mut self, text: &str) {
        self.error = self.error.take().or_else(|| self.log.write_all(text.as_bytes()).err());
    }
}

/// The node for each part of the pattern of a rule that has matched at `root`.
fn matched(machine: &Machine, rule: &Rule, root: NodeId) -> HashMap<PatternId, NodeId> {
    let mut nodes = HashMap::from([(rule.pattern.root, root)]);
    for id in rule.pattern.walk() {
        match (nodes.get(&id).copied(), &rule.pattern[id]) {
            (Some(node), PatternNode::Node(_, parts)) => {
                nodes.extend(parts.iter().copied().zip(machine.graph().successors(node)))
            }
            (Some(node), PatternNode::Intersection(parts)) => {
                nodes.extend(parts.iter().map(|&part| (part, node)))
            }
            _ => {}
        }
    }
    nodes
}

impl Observer for Trace<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        if let Action::Rule(rule) = redex.action()
            && let rule @ Rule { redirections, .. } = &machine.program()[rule]
            && redirections.len() > 1
        {
            let nodes = matched(machine, rule, redex.node());
            let changed = redirections.iter().filter_map(|(source, _)| nodes.get(source).copied());
            self.bound = changed
                .filter_map(|node| Some((node, self.narrator.variable(machine, node)?)))
                .collect();
        }
        if self.owes_goal {
            return;
        }
        match self.narrator.narrate(machine, redex.node()) {
            Narration::Rule => {
                let bindings = match redex.action() {
                    Action::Rule(rule) if self.shows_bindings => {
                        self.bindings(machine, &machine.program()[rule], redex.node())
                    }
                    _ => String::new(),
                };
                self.before = Some(Before { redex: self.show(machine, redex.node()), bindings });
            }
            Narration::Step(text) => {
                self.steps += 1;
                self.write(&format!("{:<6} {text}\n", self.steps));
            }
            Narration::Silence => {}
        }
    }

    fn rewritten(&mut self, machine: &Machine, redex: &Redex, _: usize) {
        if self.owes_goal {
            return self.begin(machine);
        }
        let bound = std::mem::take(&mut self.bound).into_iter();
        let bound: String = bound
            .map(|(node, name)| format!("  bind {name} = {}\n", self.show(machine, node)))
            .collect();
        let Some(Before { redex: before, bindings }) = self.before.take() else {
            return self.write(&bound);
        };
        self.steps += 1;
        let outcome = self.outcome(machine, redex.node(), &before);
        let rule = self.narrator.describe(redex.action());
        let focus = Focus { node: redex.node(), marks: self.emphasis.unwrap_or_default() };
        let graph = self.narrator.graph(machine, Some(focus));
        self.write(&format!(
            "{:<6} {before}{outcome}\n  by   {rule}\n{bindings}{bound}  now  {graph}\n",
            self.steps
        ));
    }

    fn unmatched(&mut self, machine: &Machine, node: NodeId) {
        let is_marked = self.narrator.program.loaded.order == Order::Markings;
        if is_marked && matches!(self.narrator.narrate(machine, node), Narration::Silence) {
            return;
        }
        let (node, graph) = (self.show(machine, node), self.narrator.graph(machine, None));
        self.write(&if is_marked {
            format!("       *{node} matches no rule, and notifies\n  now  {graph}\n")
        } else {
            format!("       {node} matches no rule\n")
        });
    }
}
