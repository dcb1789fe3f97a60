//! Why rules do not match: for each, the first place where its pattern and the graph part.

use std::fmt::Write as _;

use contractum_dialect::{Control, Narration, Style};
use contractum_kernel::{
    self as kernel, Access, Action, Class, Goal, Graph, Label, Machine, Marking, NodeId, Observer,
    Origin, Pattern, PatternId, PatternNode, Redex, Ref, RuleId, Span, Symbol, Template, Term,
};
use hashbrown::HashMap;

use super::Walk;
use crate::{Error, Program};

const SHOWN_NODES: usize = 12;
const SHOWN_CALLS: usize = 3;
const SHOWN_RULES: usize = 30;

/// Where a pattern and a graph part.
struct Mismatch {
    wanted: PatternId,
    found: NodeId,
    /// The way there, last step first: each node passed, with the position of its arc.
    path: Vec<(NodeId, usize)>,
    /// The node that an identifier stands for already.
    earlier: Option<NodeId>,
}

struct Inquiry<'a, 'p> {
    owner: &'a Program,
    machine: &'a Machine<'p>,
}

impl Walk<'_> {
    /// The calls that no rule will rewrite, the deepest first.
    pub(crate) fn stuck_calls(&self) -> Vec<NodeId> {
        let (machine, control) = (self.machine(), self.program.loaded.control);
        let (graph, program) = (machine.graph(), machine.program());
        let is_call = |&node: &NodeId| {
            graph.symbol(node).is_some_and(|symbol| program.is_function(symbol))
                && matches!(self.program.dialect.narrate(program, graph, node), Narration::Rule)
        };
        let is_suspended = |node| matches!(graph.marking(node), Marking::Suspended(_));
        let is_stuck = |&node: &NodeId| match control {
            Control::Strategy => !machine.is_pending(node),
            Control::Markings => {
                self.has_ended()
                    && !graph
                        .arcs(node)
                        .iter()
                        .any(|arc| arc.notifies() && is_suspended(graph.resolve(arc.target())))
            }
            Control::Machine => false,
        };
        let mut nodes = graph.live_nodes();
        let detached: Vec<_> = graph
            .nodes()
            .filter(|&node| is_suspended(node))
            .take(SHOWN_CALLS)
            .filter(|node| !nodes.contains(node))
            .collect();
        nodes.extend(detached);
        nodes.into_iter().rev().filter(is_stuck).filter(is_call).take(SHOWN_CALLS).collect()
    }

    /// Explains the stuck calls, or where there are none, why a step has passed over earlier rules.
    pub(crate) fn why(&self) -> Result<String, Error> {
        if self.program.loaded.control == Control::Machine {
            return Err(self.options.refusal(
                "GENS has no patterns that could fail to match; `:step` shows where a term fails",
            ));
        }
        let inquiry = Inquiry { owner: self.program, machine: self.machine() };
        let stuck: String =
            self.stuck_calls().into_iter().map(|node| inquiry.stuck(node)).collect();
        let step = match &self.ending {
            None => Some(self.steps).filter(|&steps| steps > 0),
            Some(_) => self.notes.last_fallback,
        };
        let Some(step) = step.filter(|_| stuck.is_empty()) else {
            return Ok(if stuck.is_empty() { "no call is stuck\n".to_owned() } else { stuck });
        };
        let mut passed = PassedOver { owner: self.program, text: String::new() };
        self.replayed(step - 1)?.repeat(self, &mut passed)?;
        Ok(format!("no call is stuck; at step {step}, {}", passed.text))
    }
}

/// Explains the last rewrite that it sees.
struct PassedOver<'a> {
    owner: &'a Program,
    text: String,
}

impl Observer for PassedOver<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        let inquiry = Inquiry { owner: self.owner, machine };
        self.text = match redex.action() {
            Action::Rule(rule) => format!(
                "{} met these rules\n{}",
                inquiry.show(redex.node()),
                inquiry.rules(redex.node(), Some(rule))
            ),
            Action::Builtin(_) => {
                format!("{} was a call of a builtin\n", inquiry.show(redex.node()))
            }
        };
    }
}

impl Inquiry<'_, '_> {
    fn show(&self, node: NodeId) -> String {
        let (graph, program) = (self.machine.graph(), self.machine.program());
        format!("`{}`", self.owner.show(program, graph, node, Style::Excerpt(SHOWN_NODES)))
    }

    fn stuck(&self, node: NodeId) -> String {
        let (graph, program) = (self.machine.graph(), self.machine.program());
        let awaited: Vec<_> = graph
            .arcs(node)
            .iter()
            .filter(|arc| arc.notifies())
            .map(|arc| self.show(arc.target()))
            .collect();
        let state = match graph.marking(node) {
            Marking::Suspended(_) if awaited.is_empty() => {
                "is suspended, and has no `^` arc that could wake it".to_owned()
            }
            Marking::Suspended(_) => {
                format!("is suspended, and waits for {}", awaited.join(" and "))
            }
            _ if self.owner.loaded.control == Control::Markings => "is idle".to_owned(),
            _ => "is stuck".to_owned(),
        };
        let Some(builtin) = graph.symbol(node).and_then(|symbol| program[symbol].builtin) else {
            return format!("{} {state}\n{}", self.show(node), self.rules(node, None));
        };
        let mut operands = graph.successors(node).zip(builtin.operands()).zip(1..);
        let misfit = operands
            .find(|&((operand, &class), _)| !program.in_class(&graph.view(operand).label(), class));
        let why =
            misfit.map_or("its operands are ready".to_owned(), |((operand, &class), number)| {
                format!(
                    "argument {number}: it wants {}, and finds {}",
                    name_of(class),
                    self.show(operand)
                )
            });
        format!("{} {state}\n  builtin {}\n    {why}\n", self.show(node), builtin.name())
    }

    /// The rules of the call at `node`, up to the one that is `taken`.
    fn rules(&self, node: NodeId, taken: Option<RuleId>) -> String {
        let (graph, program) = (self.machine.graph(), self.machine.program());
        let rules = graph.symbol(node).map_or(&[][..], |symbol| program.rules_of(symbol));
        let mut text = String::new();
        let mut shown = Vec::<Span>::new();
        for &id in rules.iter().take_while(|&&id| taken.is_none_or(|taken| id <= taken)) {
            let rule = &program[id];
            // A clause of a logic program has many rules, and the first speaks for them.
            if self.owner.loaded.as_dactl.is_some()
                && shown.iter().any(|span| span.contains(rule.span.origin()))
            {
                continue;
            }
            if shown.len() == SHOWN_RULES {
                return text + "  … and more rules\n";
            }
            shown.push(rule.span);
            let verdict =
                match self.mismatch(&rule.pattern, rule.pattern.root, node, &mut HashMap::new()) {
                    Some(mismatch) => self.explain(&rule.pattern, &mismatch),
                    None if Some(id) == taken => "it matches, and is taken".to_owned(),
                    None if !rule.conditions.is_empty() => {
                        "the pattern matches, but a condition does not hold".to_owned()
                    }
                    None if self.owner.loaded.control == Control::Markings && taken.is_none() => {
                        "it matches, but the node is not active".to_owned()
                    }
                    None => "it matches".to_owned(),
                };
            _ = writeln!(text, "  {}\n    {verdict}", self.owner.describe(Action::Rule(id)));
        }
        text
    }

    /// The kernel limits the size of a pattern, and so the depth of this.
    fn mismatch(
        &self,
        pattern: &Pattern,
        id: PatternId,
        node: NodeId,
        bound: &mut HashMap<PatternId, NodeId>,
    ) -> Option<Mismatch> {
        let (graph, program) = (self.machine.graph(), self.machine.program());
        let here = |earlier| Mismatch { wanted: id, found: node, path: Vec::new(), earlier };
        if let Some(&earlier) = bound.get(&id) {
            return (!self.machine.identical(earlier, node)).then(|| here(Some(earlier)));
        }
        bound.insert(id, node);
        let label = graph.view(node).label();
        let matches =
            |part: &PatternId| self.mismatch(pattern, *part, node, &mut bound.clone()).is_none();
        let holds = match &pattern[id] {
            PatternNode::Any => true,
            PatternNode::Class(class) => program.in_class(&label, *class),
            PatternNode::Union(parts) => parts.iter().any(matches),
            PatternNode::Complement(part) => !matches(part),
            PatternNode::Intersection(parts) => {
                return parts.iter().find_map(|&part| self.mismatch(pattern, part, node, bound));
            }
            PatternNode::Node(wanted, _) if *wanted != label => false,
            PatternNode::Node(_, parts) => {
                return parts.iter().zip(graph.successors(node)).enumerate().find_map(
                    |(position, (&part, successor))| {
                        let mut mismatch = self.mismatch(pattern, part, successor, bound)?;
                        mismatch.path.push((node, position));
                        Some(mismatch)
                    },
                );
            }
        };
        (!holds).then(|| here(None))
    }

    fn explain(
        &self,
        pattern: &Pattern,
        Mismatch { wanted, found, path, earlier }: &Mismatch,
    ) -> String {
        let wanted = earlier.map_or_else(
            || self.wanted(pattern, *wanted),
            |earlier| format!("the very node {} again", self.show(earlier)),
        );
        // The rules of a logic program have arguments that its clauses have not.
        let place = match path.last().filter(|_| self.owner.loaded.as_dactl.is_none()) {
            Some((_, position)) if path.len() == 1 => format!("argument {}: ", position + 1),
            Some((_, position)) => format!(
                "argument {}, at position {} of {}: ",
                position + 1,
                path[0].1 + 1,
                self.show(path[0].0)
            ),
            None => String::new(),
        };
        let is_call = self.machine.is_pending(*found) && !path.is_empty();
        format!(
            "{place}it wants {wanted}, and finds {}{}",
            self.show(*found),
            if is_call { ", which has not been rewritten" } else { "" }
        )
    }

    fn wanted(&self, pattern: &Pattern, id: PatternId) -> String {
        let each = |parts: &[PatternId], word| {
            parts.iter().map(|&part| self.wanted(pattern, part)).collect::<Vec<_>>().join(word)
        };
        match &pattern[id] {
            PatternNode::Any => "anything".to_owned(),
            PatternNode::Class(class) => name_of(*class).to_owned(),
            PatternNode::Union(parts) if parts.is_empty() => "nothing at all".to_owned(),
            PatternNode::Union(parts) => each(parts, " or "),
            PatternNode::Intersection(parts) => each(parts, " and "),
            PatternNode::Complement(part) => {
                format!("anything but {}", self.wanted(pattern, *part))
            }
            PatternNode::Node(..) => format!("`{}`", self.as_term(pattern, id)),
        }
    }

    /// A part of a pattern in the dialect's notation, with `_` for all but its plain nodes.
    fn as_term(&self, pattern: &Pattern, id: PatternId) -> String {
        let mut program: kernel::Program = self.machine.program().clone();
        let hole = Label::Symbol(program.add_symbol(Symbol::new("_", 0, Access::Creatable)));
        let term = |node: &PatternNode| match node {
            PatternNode::Node(label, parts) => {
                let parts = parts.iter().map(|part| Ref::Built(part.0));
                Term::new(label.clone(), parts, Origin::default())
            }
            _ => Term::new(hole.clone(), [], Origin::default()),
        };
        let template = Template { terms: pattern.nodes.iter().map(term).collect() };
        let graph = Graph::of_goal(&Goal { template, root: id.0 });
        let text = self.owner.show(&program, &graph, graph.root(), Style::Excerpt(SHOWN_NODES));
        // A logic language takes the hole for an atom, and quotes it.
        if self.owner.loaded.as_dactl.is_some() { text.replace("'_'", "_") } else { text }
    }
}

fn name_of(class: Class) -> &'static str {
    match class {
        Class::Any => "a value",
        Class::Int => "an integer",
        Class::Real => "a real",
        Class::Bool => "a truth value",
        Class::Char => "a character",
        Class::Str => "a string",
        Class::Ptr => "a handle",
        Class::Vector | Class::Held => "a vector",
        Class::MutableVector => "a mutable vector",
        Class::Access(Access::Readable) => "a readable symbol",
        Class::Access(Access::Creatable) => "a constructor",
        Class::Access(Access::Overwritable) => "an overwritable symbol",
        Class::Access(Access::Rewritable) => "a call",
        Class::Access(Access::General) => "a general symbol",
    }
}
