//! A graph as an expression. A node that is shared is named, and defined after `where`.

use contractum_dialect::{Focus, Style, nearest};
use contractum_kernel::{Graph, NodeId, Program, SymbolId, Value, View};
use hashbrown::{HashMap, HashSet};

use super::form::{APPLICATION, ATOM, Form, Head, Level, OPEN, Piece};
use super::{MAX_COMPUTED, Steps};
use crate::notation::literal;

/// Even the whole of a graph is cut off here. Results are printed by the program itself.
const MAX_NODES: usize = 500;
const MAX_CHARACTERS: usize = 100;

struct Writer<'a> {
    steps: &'a Steps,
    program: &'a Program,
    graph: &'a Graph,
    root: NodeId,
    shown: HashSet<NodeId>,
    shared: HashSet<NodeId>,
    /// Those of them that have been met, in order.
    named: Vec<NodeId>,
    focus: Option<Focus>,
}

/// A text, and how tightly it holds together.
type Written = (String, Level);

pub(super) fn expression(
    steps: &Steps,
    program: &Program,
    graph: &Graph,
    node: NodeId,
    style: Style,
) -> String {
    let root = steps.skipping(graph, node);
    let focus = style.focus().map(|own| Focus { node: steps.skipping(graph, own.node), ..own });
    let successors = |node| steps.successors(graph, node);
    let room = style.room().unwrap_or(MAX_NODES);
    let shown = nearest(root, room, focus.map(|own| own.node), successors);

    let mut uses = HashMap::<_, usize>::from([(root, 1)]);
    for successor in shown.iter().flat_map(|&node| successors(node).take(room)) {
        *uses.entry(successor).or_default() += 1;
    }
    let is_call = |node| {
        graph.symbol(node).is_some_and(|symbol| program.is_function(symbol))
            && steps.value(graph, node, MAX_COMPUTED).is_none()
    };
    let is_shared =
        |node: &NodeId| uses[node] > 1 && (is_call(*node) || successors(*node).next().is_some());
    let shared = shown.iter().copied().filter(is_shared).collect();

    let mut writer =
        Writer { steps, program, graph, root, shown, shared, named: Vec::new(), focus };
    let mut text = writer.operand(root, OPEN);
    let mut count = 0;
    while let Some(&node) = writer.named.get(count) {
        count += 1;
        let before = if count == 1 { " where" } else { ";" };
        text += &format!("{before} @{count} = {}", writer.marked(node, OPEN));
    }
    text
}

/// How an array of this kind starts.
pub(super) fn opening(symbol: SymbolId) -> &'static str {
    if symbol == SymbolId::PACKED_VECTOR { "{#" } else { "{" }
}

fn bracketed((text, own): Written, wanted: Level) -> String {
    if own < wanted { format!("({text})") } else { text }
}

impl Writer<'_> {
    fn operand(&mut self, node: NodeId, wanted: Level) -> String {
        if !self.shared.contains(&node) {
            return self.marked(node, wanted);
        }
        if !self.named.contains(&node) {
            self.named.push(node);
        }
        format!("@{}", 1 + self.named.iter().take_while(|&&other| other != node).count())
    }

    fn marked(&mut self, node: NodeId, wanted: Level) -> String {
        let (text, level) = self.node(node);
        let [open, close] =
            self.focus.filter(|own| own.node == node).map_or([""; 2], |own| own.marks);
        bracketed((format!("{open}{text}{close}"), level), wanted)
    }

    /// The form of a node that may become a part of the text of its parent.
    fn joinable(&self, node: NodeId) -> Option<&Form> {
        let is_apart =
            self.shared.contains(&node) || self.focus.is_some_and(|own| own.node == node);
        let is_shown = self.shown.contains(&node) || self.graph.arcs(node).is_empty();
        self.steps.form(self.graph, node).filter(|_| is_shown && !is_apart)
    }

    fn successor(&self, node: NodeId, position: usize) -> NodeId {
        self.steps.successor(self.graph, node, position)
    }

    fn node(&mut self, node: NodeId) -> Written {
        let Writer { steps, graph, .. } = *self;
        match (steps.form(graph, node), graph.view(node)) {
            (_, View::Value(value)) => constant(value),
            _ if let Some(value) = steps.value(graph, node, MAX_COMPUTED) => constant(&value),
            _ if !self.shown.contains(&node) && steps.successors(graph, node).next().is_some() => {
                ("…".to_owned(), ATOM)
            }
            (Some(form), _) => self.form(form, node, Vec::new()),
            (None, View::Symbol(SymbolId::TEXT, _)) => {
                let character = |element| match graph.view(element) {
                    View::Value(Value::Char(character)) => *character,
                    _ => '?',
                };
                let start = graph.successors(node).take(MAX_CHARACTERS + 1);
                constant(&Value::string(start.map(character).collect::<String>()))
            }
            (None, View::Symbol(symbol, arcs)) if symbol.is_vector() => {
                let elements = Vec::from_iter(steps.successors(graph, node).take(self.shown.len()));
                let mut texts =
                    Vec::from_iter(elements.into_iter().map(|own| self.operand(own, OPEN)));
                texts.extend((texts.len() < arcs.len()).then(|| "…".to_owned()));
                (format!("{}{}}}", opening(symbol), texts.join(",")), ATOM)
            }
            (None, View::Symbol(symbol, arcs)) => {
                self.form(&Form::name(&self.program[symbol].name, 0..arcs.len()), node, Vec::new())
            }
        }
    }

    /// `more` are the arguments that the node is applied to.
    fn form(&mut self, form: &Form, node: NodeId, more: Vec<NodeId>) -> Written {
        let Writer { steps, graph, .. } = *self;
        match form {
            Form::Applied(head, given) => {
                let given = given.iter().map(|&position| self.successor(node, position));
                self.applied(head, node, &Vec::from_iter(given.chain(more)))
            }
            Form::Apply => {
                let mut arguments = Vec::from_iter(steps.successors(graph, node).chain(more));
                let function = arguments.remove(0);
                match self.joinable(function).cloned() {
                    Some(inner @ (Form::Applied(..) | Form::Apply)) => {
                        self.form(&inner, function, arguments)
                    }
                    _ => {
                        let head = (self.operand(function, APPLICATION), APPLICATION);
                        self.prefix(head, &arguments)
                    }
                }
            }
            Form::Through(_) => ("…".to_owned(), ATOM),
            Form::Nil => ("[]".to_owned(), ATOM),
            Form::Cons => self.list(node),
            Form::Array(open, list) => {
                let list = self.operand(self.successor(node, *list), ATOM);
                let inside = list.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
                (format!("{open}{}}}", inside.unwrap_or(&list)), ATOM)
            }
            Form::Computed(_, call) => self.form(call, node, more),
            Form::Rest(call) if node == self.root => self.form(call, node, more),
            Form::Rest(call) => (format!("<{}…>", self.form(call, node, more).0), ATOM),
        }
    }

    fn applied(&mut self, head: &Head, node: NodeId, arguments: &[NodeId]) -> Written {
        match (head, arguments) {
            (Head::Name(name, Some(fixity)), [left, right, more @ ..]) => {
                let [before, own, after] = fixity.levels();
                let (left, right) = (self.operand(*left, before), self.operand(*right, after));
                self.prefix((format!("{left} {name} {right}"), own), more)
            }
            (Head::Name(name, Some(_)), _) => self.prefix((format!("({name})"), ATOM), arguments),
            (Head::Name(name, None), _) => self.prefix((name.clone(), ATOM), arguments),
            (Head::Text(pieces, level), _) => {
                let piece = |piece: &Piece| match *piece {
                    Piece::Text(ref text) => text.clone(),
                    Piece::Hole(position, wanted) => {
                        self.operand(self.successor(node, position), wanted)
                    }
                };
                let text = pieces.iter().map(piece).collect();
                self.prefix((text, *level), arguments)
            }
        }
    }

    fn prefix(&mut self, head: Written, arguments: &[NodeId]) -> Written {
        arguments.iter().fold(head, |head, &argument| {
            let head = bracketed(head, APPLICATION);
            (format!("{head} {}", self.operand(argument, ATOM)), APPLICATION)
        })
    }

    fn list(&mut self, mut cell: NodeId) -> Written {
        let mut text = String::from("[");
        loop {
            text += &self.operand(self.successor(cell, 0), 0);
            cell = self.successor(cell, 1);
            match self.joinable(cell) {
                Some(Form::Cons) => text.push(','),
                Some(Form::Nil) => return (text + "]", ATOM),
                _ => return (format!("{text}:{}]", self.operand(cell, OPEN)), ATOM),
            }
        }
    }
}

fn constant(value: &Value) -> Written {
    let mut text = String::new();
    match value {
        Value::Str(whole) if let Some((end, _)) = whole.char_indices().nth(MAX_CHARACTERS) => {
            literal(&Value::string(&whole[..end]), &mut text);
            text.push('…');
        }
        _ => literal(value, &mut text),
    }
    let level = if text.starts_with('-') { APPLICATION } else { ATOM };
    (text, level)
}
