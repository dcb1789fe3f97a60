//! The stepper's collector: mark and sweep, shortening indirections on the way.

use super::marks::Waiter;
use super::{Arc, Content, Flags, Graph, Node, NodeId};
use crate::Limit;

impl Graph {
    /// Frees every node that neither the root nor one of `held` can reach.
    ///
    /// A node also keeps alive those that wait for it, since it may yet wake them.
    pub(crate) fn collect(&mut self, mut held: Vec<NodeId>, has_markings: bool) {
        self.root = self.root();
        held.push(self.root);
        held.extend(&self.woken);
        self.mark_from(held);
        if has_markings {
            self.abandoned = self.stalls_among(|node| !node.flags.any(Flags::REACHED));
        }
        self.sweep();
    }

    /// Makes sure that `bytes` more can be allocated without asking the system.
    pub(crate) fn make_room(&mut self, bytes: usize) -> Result<(), Limit> {
        // The slack covers the rewrite that crosses the threshold.
        const SLACK: usize = 1 << 12;
        let wanted = (self.bytes + bytes) / size_of::<Node>() + SLACK;
        if wanted > Arc::MAX_NODES / 2 {
            return Err(Limit::Memory);
        }
        let missing = wanted.saturating_sub(self.nodes.len());
        self.nodes.try_reserve_exact(missing).map_err(|_| Limit::Memory)
    }

    /// The bytes of the arena, free nodes included.
    pub(crate) fn arena_bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
    }

    fn mark_from(&mut self, mut pending: Vec<NodeId>) {
        while let Some(id) = pending.pop() {
            let flags = &mut self.node_mut(id).flags;
            if flags.any(Flags::REACHED) {
                continue;
            }
            flags.set(Flags::REACHED);
            if let Content::Indirection(_) = self.node(id).content {
                pending.push(self.shorten(id));
            }
            for position in 0..self.node(id).content.arcs().len() {
                let arc = self.node(id).content.arcs()[position];
                let target = self.shorten(arc.target());
                self.node_mut(id).content.arcs_mut()[position] = Arc::new(target, arc.notifies());
                pending.push(target);
            }
            if self.is_awaited(id) {
                let waiters = self.waiters.entry(id).or_default();
                waiters.retain(|waiter| {
                    !matches!(self.nodes[waiter.parent.index()].content, Content::Indirection(_))
                });
                pending.extend(waiters.iter().map(|waiter| waiter.parent));
            }
        }
    }

    /// Resolves `node`, and points each indirection on the way straight at the answer.
    fn shorten(&mut self, mut node: NodeId) -> NodeId {
        let end = self.resolve(node);
        while let Content::Indirection(next) = &mut self.node_mut(node).content {
            node = std::mem::replace(next, end);
        }
        end
    }

    fn sweep(&mut self) {
        self.waiters.retain(|node, _| self.nodes[node.index()].flags.any(Flags::REACHED));
        self.causes.retain(|node, _| self.waiters.contains_key(node));
        self.bytes = self.waiters.values().map(Vec::len).sum::<usize>() * Waiter::BYTES;
        self.free = None;
        for (index, node) in self.nodes.iter_mut().enumerate().rev() {
            if node.flags.any(Flags::REACHED) {
                node.flags.clear(Flags::REACHED);
                self.bytes += size_of::<Node>() + node.content.outside_bytes();
            } else {
                // In two steps, for the reason that `fill_symbol` gives.
                node.content = const { Content::Free { next: None } };
                if let Content::Free { next } = &mut node.content {
                    *next = self.free;
                }
                (node.suspensions, node.flags) = (0, Flags::NONE);
                self.free = Some(NodeId(index as u32));
            }
        }
    }
}
