//! How a node is stored.

use std::ops::BitOr;

use crate::{Origin, SymbolId, Value};

/// A node of a [`Graph`](super::Graph).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// A position below [`Graph::capacity`](super::Graph::capacity), for tables beside the graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An arc. Its target may have been redirected since: see [`Graph::resolve`](super::Graph::resolve).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arc(u32);

impl Arc {
    const NOTIFIES: u32 = 1 << 31;
    pub(super) const MAX_NODES: usize = Arc::NOTIFIES as usize;

    pub(crate) fn new(target: NodeId, notifies: bool) -> Arc {
        Arc(target.0 | if notifies { Arc::NOTIFIES } else { 0 })
    }

    /// Where it leads.
    pub fn target(self) -> NodeId {
        NodeId(self.0 & !Arc::NOTIFIES)
    }

    /// Whether it is a notification arc: `^`.
    pub fn notifies(self) -> bool {
        self.0 & Arc::NOTIFIES != 0
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) content: Content,
    pub(crate) origin: Origin,
    /// The number of `#` marks.
    pub(crate) suspensions: u16,
    pub(crate) flags: Flags,
}

/// The most arcs that fit in the node itself.
pub(super) const NARROW: usize = 4;

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Narrow {
        symbol: SymbolId,
        arity: u8,
        arcs: [Arc; NARROW],
    },
    Wide {
        symbol: SymbolId,
        arcs: Box<[Arc]>,
    },
    Value(Value),
    /// What is left of a node that was redirected.
    Indirection(NodeId),
    Free {
        next: Option<NodeId>,
    },
}

impl Node {
    pub(crate) fn new(content: Content, origin: Origin, flags: Flags) -> Node {
        Node { content, origin, suspensions: 0, flags }
    }
}

impl Content {
    #[inline]
    pub(crate) fn symbol(
        symbol: SymbolId,
        mut given: impl ExactSizeIterator<Item = Arc>,
    ) -> Content {
        let arity = given.len();
        if arity > NARROW {
            return Content::Wide { symbol, arcs: given.collect() };
        }
        let arcs = std::array::from_fn(|_| given.next().unwrap_or_default());
        Content::Narrow { symbol, arity: arity as u8, arcs }
    }

    #[inline]
    pub(crate) fn arcs(&self) -> &[Arc] {
        match self {
            Content::Narrow { arity, arcs, .. } => &arcs[..usize::from(*arity)],
            Content::Wide { arcs, .. } => arcs,
            _ => &[],
        }
    }

    pub(super) fn arcs_mut(&mut self) -> &mut [Arc] {
        match self {
            Content::Narrow { arity, arcs, .. } => &mut arcs[..usize::from(*arity)],
            Content::Wide { arcs, .. } => arcs,
            _ => &mut [],
        }
    }

    /// The bytes that it holds outside the arena, counting a shared string in equal parts.
    #[inline]
    pub(super) fn outside_bytes(&self) -> usize {
        const ALLOCATION: usize = 16;
        match self {
            Content::Wide { arcs, .. } => ALLOCATION + size_of_val(&**arcs),
            Content::Value(Value::Str(text)) => {
                (4 * ALLOCATION + text.len()) / std::sync::Arc::strong_count(text)
            }
            _ => 0,
        }
    }
}

/// What the strategies and the collector have noted about a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    /// No flag.
    pub const NONE: Flags = Flags(0);
    /// A call that is not known to be stuck.
    pub const PENDING: Flags = Flags(1);
    /// The innermost strategy has yet to visit its arguments.
    pub const FRESH: Flags = Flags(1 << 1);
    /// A call that is being evaluated.
    pub const BLACKHOLE: Flags = Flags(1 << 2);
    /// The walk that takes the result to normal form has passed it.
    pub const VISITED: Flags = Flags(1 << 3);
    /// Marked `*`.
    pub(super) const ACTIVE: Flags = Flags(1 << 4);
    /// It has an entry in the table of waiters.
    pub(super) const AWAITED: Flags = Flags(1 << 5);
    /// The collector has reached it.
    pub(super) const REACHED: Flags = Flags(1 << 6);

    /// Whether it has one of these.
    pub fn any(self, of: Flags) -> bool {
        self.0 & of.0 != 0
    }

    /// Adds these.
    pub fn set(&mut self, flags: Flags) {
        self.0 |= flags.0;
    }

    /// Takes these away.
    pub fn clear(&mut self, flags: Flags) {
        self.0 &= !flags.0;
    }
}

impl BitOr for Flags {
    type Output = Flags;

    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

const _: () = assert!(size_of::<Node>() <= 32, "two nodes fit a cache line");
