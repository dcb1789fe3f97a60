//! Control markings: active and suspended nodes, and notification along `^` arcs.

use super::{Arc, Flags, Graph, NodeId};
use crate::{Marking, Origin};

/// A notification arc, as its target knows it. It is stale once `parent` has been redirected.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waiter {
    pub(super) parent: NodeId,
    position: u32,
}

impl Waiter {
    /// An estimate that includes its share of the table.
    pub(super) const BYTES: usize = 80;
}

impl Graph {
    /// The marking of `node` itself: one that was redirected is idle.
    pub fn marking(&self, node: NodeId) -> Marking {
        let node = self.node(node);
        match node.suspensions {
            0 if node.flags.any(Flags::ACTIVE) => Marking::Active,
            0 => Marking::Idle,
            count => Marking::Suspended(count),
        }
    }

    /// Gives `node` a marking, if it is idle.
    pub(crate) fn mark(&mut self, node: NodeId, marking: Marking) {
        match (self.marking(node), marking) {
            (Marking::Idle, Marking::Active) => {
                self.node_mut(node).flags.set(Flags::ACTIVE);
                self.woken.push(node);
            }
            (Marking::Idle, Marking::Suspended(count)) => self.node_mut(node).suspensions = count,
            _ => {}
        }
    }

    pub(crate) fn deactivate(&mut self, node: NodeId) {
        self.node_mut(node).flags.clear(Flags::ACTIVE);
    }

    /// Whether some arc waits for it to notify.
    pub fn is_awaited(&self, node: NodeId) -> bool {
        self.node(node).flags.any(Flags::AWAITED)
    }

    /// The nodes that have a `^` arc to it.
    pub(crate) fn waiting_for(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let parents = self.waiters.get(&node).into_iter().flatten().map(|waiter| waiter.parent);
        parents.filter(|&parent| self.resolve(parent) == parent)
    }

    /// Notes the rule that has left a node idle, and awaited by those that waited for another.
    pub(crate) fn blame(&mut self, node: NodeId, rule: Origin) {
        if self.is_awaited(node) && self.marking(node) == Marking::Idle {
            self.causes.insert(node, rule);
        }
    }

    /// Tells the targets of the notification arcs of a new node that it waits for them.
    pub(crate) fn enlist(&mut self, parent: NodeId) {
        for position in 0..self.arcs(parent).len() {
            let arc = self.arcs(parent)[position];
            if arc.notifies() {
                let target = self.resolve(arc.target());
                self.node_mut(target).flags.set(Flags::AWAITED);
                self.bytes += Waiter::BYTES;
                let waiter = Waiter { parent, position: position as u32 };
                self.waiters.entry(target).or_default().push(waiter);
            }
        }
    }

    /// Takes the `^` off each arc into `node`, and one `#` off the arc's source. The last `#` of a
    /// node gives way to `*`.
    pub(crate) fn notify(&mut self, node: NodeId) {
        if !self.is_awaited(node) {
            return;
        }
        self.node_mut(node).flags.clear(Flags::AWAITED);
        if !self.causes.is_empty() {
            self.causes.remove(&node);
        }
        for Waiter { parent, position } in self.waiters.remove(&node).unwrap_or_default() {
            let source = self.node_mut(parent);
            let Some(arc) = source.content.arcs_mut().get_mut(position as usize) else { continue };
            *arc = Arc::new(node, false);
            if source.suspensions > 0 {
                source.suspensions -= 1;
                self.mark(parent, Marking::Active);
            }
        }
    }

    pub(super) fn move_waiters(&mut self, source: NodeId, target: NodeId) {
        let mut moved = self.waiters.remove(&source).unwrap_or_default();
        self.node_mut(target).flags.set(Flags::AWAITED);
        let waiters = self.waiters.entry(target).or_default();
        // Appending the shorter list keeps a node with many waiters cheap to redirect.
        if moved.len() > waiters.len() {
            std::mem::swap(waiters, &mut moved);
        }
        waiters.append(&mut moved);
    }
}
