//! Term graphs: an arena of nodes that may be shared and cyclic.

mod collect;
mod copy;
mod marks;
mod node;
mod stall;

use hashbrown::HashMap;

use self::marks::Waiter;
use self::node::NARROW;
pub use self::node::{Arc, Flags, NodeId};
pub(crate) use self::node::{Content, Node};
pub use self::stall::Stall;
use crate::{Label, Origin, SymbolId, Value};

/// A rooted graph. Nodes never move, so a [`NodeId`] is good for as long as its node is alive.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    root: NodeId,
    free: Option<NodeId>,
    /// The bytes that survived the last collection, and those allocated since.
    bytes: usize,
    /// The notification arcs into each node that has some.
    waiters: HashMap<NodeId, Vec<Waiter>>,
    /// Nodes that became active and that no schedule has taken yet.
    pub(crate) woken: Vec<NodeId>,
    /// What is remembered of suspended nodes that were freed because nothing could wake them.
    pub(crate) abandoned: Vec<Stall>,
    /// For an idle node that a redirection has given waiters, the rule that made it.
    causes: HashMap<NodeId, Origin>,
}

/// What stands at a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View<'g> {
    /// A symbol and its arcs.
    Symbol(SymbolId, &'g [Arc]),
    /// A data value.
    Value(&'g Value),
}

impl View<'_> {
    /// The label, without the arcs.
    pub fn label(self) -> Label {
        match self {
            View::Symbol(symbol, _) => Label::Symbol(symbol),
            View::Value(value) => Label::Value(value.clone()),
        }
    }
}

impl Graph {
    /// The root: the first node added, unless it has been redirected.
    pub fn root(&self) -> NodeId {
        self.resolve(self.root)
    }

    /// Adds a node whose arcs all lead to the root until they are [connected](Self::connect).
    pub fn add(&mut self, label: Label, arity: usize) -> NodeId {
        let content = match label {
            Label::Symbol(symbol) => Content::symbol(symbol, (0..arity).map(|_| Arc::default())),
            Label::Value(value) => Content::Value(value),
        };
        self.allocate(Node::new(content, Origin::default(), Flags::NONE))
    }

    /// Points the arc at `position` of `source` to `target`.
    pub fn connect(&mut self, source: NodeId, position: usize, target: NodeId) {
        self.node_mut(source).content.arcs_mut()[position] = Arc::new(target, false);
    }

    /// The node that arcs to `node` now lead to.
    #[inline]
    pub fn resolve(&self, mut node: NodeId) -> NodeId {
        while let Content::Indirection(target) = self.node(node).content {
            node = target;
        }
        node
    }

    /// What stands at `node`, or at the node that it was redirected to.
    #[inline]
    pub fn view(&self, node: NodeId) -> View<'_> {
        match &self.node(self.resolve(node)).content {
            content @ (Content::Narrow { symbol, .. } | Content::Wide { symbol, .. }) => {
                View::Symbol(*symbol, content.arcs())
            }
            Content::Value(value) => View::Value(value),
            Content::Indirection(_) | Content::Free { .. } => unreachable!("a dead node was kept"),
        }
    }

    /// The symbol at `node`, unless it holds a data value.
    #[inline]
    pub fn symbol(&self, node: NodeId) -> Option<SymbolId> {
        match self.view(node) {
            View::Symbol(symbol, _) => Some(symbol),
            View::Value(_) => None,
        }
    }

    /// The arcs from `node`.
    #[inline]
    pub fn arcs(&self, node: NodeId) -> &[Arc] {
        self.node(self.resolve(node)).content.arcs()
    }

    /// The nodes that the arcs from `node` lead to.
    pub fn successors(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator {
        self.arcs(node).iter().map(|arc| self.resolve(arc.target()))
    }

    /// Where the term that built `node` was written.
    pub fn origin(&self, node: NodeId) -> Origin {
        self.node(self.resolve(node)).origin
    }

    /// A bound on [`NodeId::index`].
    pub fn capacity(&self) -> usize {
        self.nodes.len()
    }

    /// The bytes in use, garbage included.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Whether two nodes have one label and as many arcs.
    pub fn same_label(&self, left: NodeId, right: NodeId) -> bool {
        match (self.view(left), self.view(right)) {
            (View::Symbol(a, left), View::Symbol(b, right)) => a == b && left.len() == right.len(),
            (View::Value(left), View::Value(right)) => left == right,
            _ => false,
        }
    }

    pub(crate) fn set_root(&mut self, root: NodeId) {
        self.root = root;
    }

    #[inline]
    pub(crate) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    #[inline]
    pub(crate) fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node.index()]
    }

    /// A node for [`fill`](Self::fill) to complete, so that others can point to it first.
    #[inline]
    pub(crate) fn reserve(&mut self) -> NodeId {
        self.bytes += size_of::<Node>();
        if let Some(id) = self.free {
            let Content::Free { next } = self.node(id).content else { unreachable!("not free") };
            self.free = next;
            return id;
        }
        self.nodes.push(Node::new(Content::Free { next: None }, Origin::default(), Flags::NONE));
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn fill(&mut self, id: NodeId, node: Node) {
        self.bytes += node.content.outside_bytes();
        *self.node_mut(id) = node;
    }

    /// Like [`fill`](Self::fill), but writes the fields in place. Moving a whole node there, just
    /// after its parts were written elsewhere, stalls the processor for as long as a rewrite takes.
    #[inline(always)]
    pub(crate) fn fill_symbol(
        &mut self,
        id: NodeId,
        label: SymbolId,
        count: usize,
        origin: Origin,
        flags: Flags,
        arc: impl Fn(usize) -> Arc,
    ) {
        let node = &mut self.nodes[id.index()];
        if count > NARROW {
            let content = Content::symbol(label, (0..count).map(arc));
            return self.fill(id, Node::new(content, origin, flags));
        }
        if !matches!(node.content, Content::Narrow { .. }) {
            node.content = Content::Narrow { symbol: label, arity: 0, arcs: Default::default() };
        }
        if let Content::Narrow { symbol, arity, arcs } = &mut node.content {
            (*symbol, *arity) = (label, count as u8);
            (0..count).for_each(|position| arcs[position] = arc(position));
        }
        (node.origin, node.suspensions, node.flags) = (origin, 0, flags);
    }

    #[inline]
    pub(crate) fn allocate(&mut self, node: Node) -> NodeId {
        let id = self.reserve();
        self.fill(id, node);
        id
    }

    /// Makes every arc into `source` lead to `target`, notification arcs included.
    #[inline]
    pub(crate) fn redirect(&mut self, source: NodeId, target: NodeId) {
        let node = self.node_mut(source);
        let awaited = node.flags.any(Flags::AWAITED);
        *node = Node::new(Content::Indirection(target), node.origin, Flags::NONE);
        if awaited {
            self.move_waiters(source, target);
        }
    }

    pub(crate) fn clear_everywhere(&mut self, flags: Flags) {
        for node in &mut self.nodes {
            node.flags.clear(flags);
        }
    }
}
