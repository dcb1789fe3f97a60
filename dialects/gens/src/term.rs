//! Looking at the terms in a graph.

use contractum_kernel::{Graph, NodeId, Opaque, SymbolId, Value, View};

use crate::calculus::Symbols;

#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub(crate) symbols: &'a Symbols,
    pub(crate) graph: &'a Graph,
}

impl<'a> Terms<'a> {
    /// The first successors of a node.
    #[inline(always)]
    pub(crate) fn parts<const COUNT: usize>(self, node: NodeId) -> [NodeId; COUNT] {
        let arcs = self.graph.arcs(node);
        std::array::from_fn(|position| self.graph.resolve(arcs[position].target()))
    }

    /// The same, if the node has this symbol.
    #[inline(always)]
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

    #[inline(always)]
    pub(crate) fn value(self, node: NodeId) -> Option<&'a Value> {
        if let View::Value(value) = self.graph.view(node) { Some(value) } else { None }
    }

    #[inline(always)]
    pub(crate) fn opaque<T: Opaque>(self, node: NodeId) -> Option<&'a T> {
        let Value::Opaque(opaque) = self.value(node)? else { return None };
        (&***opaque as &dyn std::any::Any).downcast_ref()
    }

    /// The text of a node that is known to be a string.
    #[inline(always)]
    pub(crate) fn name(self, node: NodeId) -> &'a str {
        match self.value(node) {
            Some(Value::Str(text)) => text,
            _ => unreachable!("a name is a string"),
        }
    }

    #[inline(always)]
    pub(crate) fn label(self, node: NodeId) -> Option<&'a str> {
        self.of(self.symbols.label, node).map(|[name]| self.name(name))
    }

    /// The name and the value of each attribute in a list.
    #[inline(always)]
    pub(crate) fn attributes(self, list: NodeId) -> impl Iterator<Item = (NodeId, NodeId)> {
        let cell = move |node| self.of::<3>(self.symbols.attribute, node);
        std::iter::successors(cell(list), move |&[.., more]| cell(more))
            .map(|[name, value, _]| (name, value))
    }

    /// The name of each parameter in a list.
    pub(crate) fn parameters(self, list: NodeId) -> impl Iterator<Item = NodeId> {
        let cell = move |node| self.of::<2>(self.symbols.parameter, node);
        std::iter::successors(cell(list), move |&[_, more]| cell(more)).map(|[name, _]| name)
    }

    pub(crate) fn unsealed(self, mut node: NodeId) -> NodeId {
        while let Some([inner]) = self.of(self.symbols.sealed, node) {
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
