//! Which call the result is waiting for. Only that one may fail, or have input or output, under a
//! strategy that also does work which may not be needed.

use hashbrown::HashSet;

use super::{Machine, Progress};
use crate::NodeId;
use crate::graph::Flags;

impl Machine<'_> {
    /// Whether `call` is the next that the functional strategy would rewrite, and no other strategy
    /// could do without.
    pub(super) fn is_needed(&mut self, call: NodeId) -> bool {
        self.needed_call() == Some(call)
    }

    /// The call of which that is so, if there is one.
    pub fn needed_call(&mut self) -> Option<NodeId> {
        if self.needed.is_none() {
            self.needed = Some(self.next_needed());
        }
        self.needed.flatten()
    }

    /// Takes `call` to be needed until the graph changes, since nothing else can be done.
    pub fn insist_on(&mut self, call: NodeId) {
        self.needed = Some(Some(call));
    }

    fn next_needed(&mut self) -> Option<NodeId> {
        let mut call = self.leftmost_call()?;
        let mut seen = HashSet::new();
        while seen.insert(call) {
            let mut cursor = self.begin(call);
            let progress = self.walk(&mut cursor, Flags::PENDING);
            self.abandon(cursor);
            match progress {
                Progress::Needs(_) if self.program.has_rival_rules(self.graph.symbol(call)?) => {
                    break;
                }
                Progress::Needs(argument) => call = argument,
                _ => return Some(call),
            }
        }
        None
    }

    /// The first call that the result has in it, above all others.
    pub(crate) fn leftmost_call(&self) -> Option<NodeId> {
        let (mut pending, mut seen) = (vec![self.graph.root()], HashSet::new());
        while let Some(node) = pending.pop() {
            if self.is_pending(node) {
                return Some(self.graph.resolve(node));
            }
            if seen.insert(node) {
                pending.extend(self.graph.successors(node).rev());
            }
        }
        None
    }
}
