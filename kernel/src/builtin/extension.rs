//! The kernel's extension point: builtins that read and build graphs.

use crate::graph::{Content, Flags, Node};
use crate::{Arc, Goal, Graph, NodeId, Origin, Ref, SymbolId, Value};

/// The graph, as a [`Builtin::Extension`](super::Builtin::Extension) may add to it.
pub struct Builder<'g>(&'g mut Graph);

impl<'g> Builder<'g> {
    /// For an engine that has the call in this graph.
    pub fn new(graph: &'g mut Graph) -> Builder<'g> {
        Builder(graph)
    }

    /// The graph as it stands.
    pub fn graph(&self) -> &Graph {
        self.0
    }

    /// Adds a constructor over nodes that are in normal form.
    pub fn node(&mut self, symbol: SymbolId, successors: &[NodeId], origin: Origin) -> NodeId {
        let id = self.0.reserve();
        self.0.fill_symbol(id, symbol, successors.len(), origin, Flags::NONE, |position| {
            Arc::new(successors[position], false)
        });
        id
    }

    /// Adds a data value.
    pub fn value(&mut self, value: Value) -> NodeId {
        self.0.allocate(Node::new(Content::Value(value), Origin::default(), Flags::NONE))
    }

    /// Adds a copy of a graph of constructors, and gives its root.
    pub fn copy(&mut self, Goal { template, root }: &Goal) -> NodeId {
        let terms = &template.terms;
        let nodes: Vec<_> =
            terms.iter().map(|term| self.0.add(term.label.clone(), term.links.len())).collect();
        for (term, &node) in terms.iter().zip(&nodes) {
            for (position, index) in term.targets().filter_map(Ref::built).enumerate() {
                self.0.connect(node, position, nodes[index]);
            }
        }
        nodes[*root as usize]
    }
}
