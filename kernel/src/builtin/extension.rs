//! The kernel's extension point: values that it cannot see into, and builtins that build graphs.
//!
//! Only the stepper has them, because its collector does not move the nodes that such values hold.

use std::any::Any;
use std::fmt::Debug;

use crate::graph::{Content, Flags, Node};
use crate::{Arc, Goal, Graph, Machine, NodeId, Origin, SymbolId, Value};

/// A value of a dialect's own, which may hold nodes.
pub trait Opaque: Any + Debug + Send + Sync {
    /// Roughly the bytes that making it took, beyond what it shares with the value it was made from.
    fn bytes(&self) -> usize;

    /// Lists the nodes that it holds. It may leave out any that `traced` holds, so that many versions
    /// of one persistent structure cost no more than their differences.
    fn trace(&self, _traced: Option<&dyn Opaque>, _nodes: &mut Vec<NodeId>) {}

    /// Values are traced in this order, in which each should be close to the one before.
    fn age(&self) -> u64 {
        0
    }
}

/// The graph, as a [`Builtin::Extension`](super::Builtin::Extension) may add to it.
pub struct Builder<'m, 'p>(pub(crate) &'m mut Machine<'p>);

impl Builder<'_, '_> {
    /// The graph as it stands.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.0.graph
    }

    /// Adds a constructor over nodes that are in normal form.
    #[inline]
    pub fn node(&mut self, symbol: SymbolId, successors: &[NodeId], origin: Origin) -> NodeId {
        let id = self.0.graph.reserve();
        self.0.graph.fill_symbol(id, symbol, successors.len(), origin, Flags::NONE, |position| {
            Arc::new(successors[position], false)
        });
        id
    }

    /// Adds a data value.
    #[inline]
    pub fn value(&mut self, value: Value) -> NodeId {
        self.0.graph.allocate(Node::new(Content::Value(value), Origin::default(), Flags::NONE))
    }

    /// Adds a copy of a graph of constructors, and gives its root.
    pub fn copy(&mut self, Goal { template, root }: &Goal) -> NodeId {
        self.0.build(template, 0, None);
        self.0.built[*root as usize]
    }
}
