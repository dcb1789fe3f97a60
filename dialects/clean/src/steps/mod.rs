//! The steps of a program as its author would write them.
//!
//! The rules keep every function of the text, and `lower/looks.rs` says how each symbol is written. A call
//! of a library function is a node that holds both its arguments and the work on them. It is shown by the
//! former until the latter has its value, and only that last rewrite is a step.

pub(crate) mod form;
mod write;

use std::io;

use contractum_dialect::{Figure, Guard, Narration, Presentation, Style, breadth_first};
use contractum_kernel::{
    Action, Graph, NodeId, Operand, Outcome, PatternNode, Program, Rule, Span, SymbolId, Value,
    View,
};

use self::form::{Form, Look, Step};
use crate::{Clean, guards};

/// In a graph with more nodes to show than this, every call is taken to be in sight.
const MAX_IN_SIGHT: usize = 400;

/// How deep the builtins may be nested that are shown as their value.
const MAX_COMPUTED: usize = 6;

pub(crate) struct Steps {
    /// By symbol. One that has none, such as `True`, is written by its name.
    pub(crate) looks: Vec<Option<Look>>,
    /// The texts that are the user's.
    pub(crate) written: Vec<Span>,
}

impl Steps {
    fn look(&self, symbol: SymbolId) -> Option<&Look> {
        self.looks.get(symbol.index())?.as_ref()
    }

    fn form(&self, graph: &Graph, node: NodeId) -> Option<&Form> {
        Some(&self.look(graph.symbol(node)?)?.form)
    }

    fn skipping(&self, graph: &Graph, node: NodeId) -> NodeId {
        let next = |&node: &NodeId| match self.form(graph, node) {
            Some(&Form::Through(position)) => graph.successors(node).nth(position),
            _ => None,
        };
        // Those may form a cycle.
        let chain = std::iter::successors(Some(graph.resolve(node)), next);
        chain.take(MAX_IN_SIGHT).last().unwrap_or(node)
    }

    fn successor(&self, graph: &Graph, node: NodeId, position: usize) -> NodeId {
        self.skipping(graph, graph.arcs(node)[position].target())
    }

    /// The data value that a node is shown as.
    fn value(&self, graph: &Graph, node: NodeId, depth: usize) -> Option<Value> {
        match (graph.view(node), self.form(graph, node)) {
            (View::Value(value), _) => Some(value.clone()),
            (_, Some(Form::Computed(builtin, _)))
                if builtin.operands().len() == builtin.arity() =>
            {
                let below = depth.checked_sub(1)?;
                let values: Option<Vec<_>> =
                    graph.successors(node).map(|own| self.value(graph, own, below)).collect();
                match builtin.apply(&Vec::from_iter(values?.iter().map(Operand::from))) {
                    Ok(Outcome::Value(value)) => Some(value),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// What is shown below a node.
    fn successors(&self, graph: &Graph, node: NodeId) -> impl Iterator<Item = NodeId> {
        let arity = graph.arcs(node).len();
        let (listed, all) = match self.form(graph, node) {
            Some(_) if self.value(graph, node, MAX_COMPUTED).is_some() => (Vec::new(), 0),
            Some(form) => (form.shown(arity), 0),
            None if graph.symbol(node) == Some(SymbolId::TEXT) => (Vec::new(), 0),
            None => (Vec::new(), arity),
        };
        listed.into_iter().chain(0..all).map(move |position| self.successor(graph, node, position))
    }

    fn is_seen(&self, graph: &Graph, node: NodeId) -> bool {
        self.written.iter().any(|text| text.contains(graph.origin(node))) || {
            let root = self.skipping(graph, graph.root());
            let seen = breadth_first(root, MAX_IN_SIGHT, |node| self.successors(graph, node));
            seen.len() == MAX_IN_SIGHT || seen.contains_key(&node)
        }
    }
}

impl Presentation for Steps {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        out.write_all(write::expression(self, program, graph, node, style).as_bytes())
    }

    fn narrate(&self, _: &Program, graph: &Graph, redex: NodeId) -> Narration {
        match graph.symbol(redex).and_then(|symbol| self.look(symbol)).map(|look| look.step) {
            Some(Step::Always) => Narration::Rule,
            Some(Step::IfSeen) if self.is_seen(graph, redex) => Narration::Rule,
            _ => Narration::Silence,
        }
    }

    fn cite(&self, program: &Program, action: Action, usually: String) -> String {
        let symbol = match action {
            Action::Builtin(builtin) => {
                program.symbols().find(|&own| program[own].builtin == Some(builtin))
            }
            Action::Rule(rule) => match &program[rule].pattern[program[rule].pattern.root] {
                PatternNode::Node(label, _) => label.symbol(),
                _ => None,
            },
        };
        symbol.and_then(|symbol| self.look(symbol)?.citation).map_or(usually, str::to_owned)
    }

    fn stands_for(&self, _: &Program, graph: &Graph, node: NodeId) -> NodeId {
        self.skipping(graph, node)
    }

    fn figure(&self, program: &Program, graph: &Graph, node: NodeId) -> Option<Figure> {
        let label = match (self.form(graph, node), graph.view(node)) {
            (Some(form), _) if self.value(graph, node, MAX_COMPUTED).is_none() => form.label(),
            (None, View::Symbol(symbol, _)) if symbol.is_vector() && symbol != SymbolId::TEXT => {
                format!("{}…}}", write::opening(symbol))
            }
            _ => write::expression(self, program, graph, node, Style::Excerpt(1)),
        };
        Some(Figure {
            label,
            successors: self.successors(graph, node).take(MAX_IN_SIGHT).collect(),
        })
    }

    fn guards(&self, program: &Program, rule: &Rule) -> Option<Vec<Guard>> {
        rule.conditions.is_empty().then(|| guards::of(program, rule).unwrap_or_default())
    }

    fn goals_print(&self) -> bool {
        Clean.goals_print()
    }

    fn wraps_goal(&self, name: &str, is_given: bool) -> bool {
        Clean.wraps_goal(name, is_given)
    }
}
