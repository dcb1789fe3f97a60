//! Looking at the terms in a graph.

use std::borrow::Cow;

use contractum_kernel::{Graph, NodeId, Origin, SymbolId, Value, View};

use crate::calculus::Symbols;
use crate::keys::FRESH;

#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub(crate) symbols: &'a Symbols,
    pub(crate) graph: &'a Graph,
}

impl<'a> Terms<'a> {
    /// The first successors of a node.
    pub(crate) fn parts<const COUNT: usize>(self, node: NodeId) -> [NodeId; COUNT] {
        let arcs = self.graph.arcs(node);
        std::array::from_fn(|position| self.graph.resolve(arcs[position].target()))
    }

    /// The same, if the node has this symbol.
    pub(crate) fn of<const COUNT: usize>(
        self,
        symbol: SymbolId,
        node: NodeId,
    ) -> Option<[NodeId; COUNT]> {
        match self.graph.view(node) {
            View::Symbol(own, arcs) if own == symbol => {
                Some(std::array::from_fn(|position| self.graph.resolve(arcs[position].target())))
            }
            _ => None,
        }
    }

    pub(crate) fn value(self, node: NodeId) -> Option<&'a Value> {
        if let View::Value(value) = self.graph.view(node) { Some(value) } else { None }
    }

    pub(crate) fn integer(self, node: NodeId) -> i64 {
        match self.value(node) {
            Some(&Value::Int(int)) => int,
            _ => unreachable!("the rules give an integer here"),
        }
    }

    pub(crate) fn string(self, node: NodeId) -> &'a str {
        match self.value(node) {
            Some(Value::Str(text)) => text,
            _ => unreachable!("the rules give a string here"),
        }
    }

    /// The name of a node, if it is a label.
    pub(crate) fn label(self, node: NodeId) -> Option<Cow<'a, str>> {
        let [key, name] = self.of(self.symbols.label, node)?;
        Some(match (self.integer(key), self.string(name)) {
            (key @ ..0, "") => format!("{FRESH}{}", -key).into(),
            (_, name) => name.into(),
        })
    }

    /// That of one that is known to be.
    pub(crate) fn name(self, label: NodeId) -> Cow<'a, str> {
        self.label(label).unwrap_or_default()
    }

    /// Where a label was written.
    pub(crate) fn place(self, node: NodeId) -> Origin {
        let place = self.of(self.symbols.label, node).map(|[_, _, place]| self.integer(place));
        Origin(place.unwrap_or(0) as u32)
    }

    /// The characters of an atom, a label or a text.
    pub(crate) fn spelt(self, term: NodeId) -> Option<Cow<'a, str>> {
        let term = self.unsealed(term);
        Some(match self.value(term) {
            Some(Value::Int(int)) => int.to_string().into(),
            Some(Value::Real(real)) => format!("{real:?}").into(),
            Some(Value::Char(character)) => character.to_string().into(),
            Some(Value::Str(string)) => string.as_str().into(),
            _ => self.rest_of_text(term).map(Cow::from).or_else(|| self.label(term))?,
        })
    }

    pub(crate) fn rest_of_text(self, term: NodeId) -> Option<&'a str> {
        let [_, source, position] = self.of(self.symbols.text, term)?;
        self.string(source).get(self.integer(position) as usize..)
    }

    /// The label and the value of each attribute in a list.
    pub(crate) fn attributes(self, list: NodeId) -> impl Iterator<Item = (NodeId, NodeId)> {
        let cell = move |node| self.of::<3>(self.symbols.attribute, node);
        std::iter::successors(cell(list), move |&[.., more]| cell(more))
            .map(|[name, value, _]| (name, value))
    }

    /// Each parameter in a list.
    pub(crate) fn parameters(self, list: NodeId) -> impl Iterator<Item = NodeId> {
        let cell = move |node| self.of::<2>(self.symbols.parameter, node);
        std::iter::successors(cell(list), move |&[_, more]| cell(more)).map(|[name, _]| name)
    }

    /// A term past its seals, and past unknowns that are bound.
    pub(crate) fn unsealed(self, mut node: NodeId) -> NodeId {
        let binding = |node| {
            let [_, cell] = self.of(self.symbols.unknown, node)?;
            Some(self.parts(cell))
                .filter(|&[own]| self.graph.symbol(own) != Some(self.symbols.missing))
        };
        while let Some([inner]) = self.of(self.symbols.sealed, node).or_else(|| binding(node)) {
            node = inner;
        }
        node
    }

    /// The root of nested environments, and all their attributes. Of two with one name, the later counts.
    pub(crate) fn flattened(self, node: NodeId) -> (NodeId, Vec<(NodeId, NodeId)>) {
        let mut root = self.unsealed(node);
        let mut attributes = Vec::new();
        while let Some([inner, own]) = self.of(self.symbols.environment, root) {
            attributes.extend(self.attributes(own));
            root = self.unsealed(inner);
        }
        (root, attributes)
    }
}
