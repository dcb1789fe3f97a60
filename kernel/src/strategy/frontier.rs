//! The redexes of a large graph, kept up to date from what each rewrite changes.
//!
//! It counts the arcs by which the root leads to each node. Counts cannot tell that a cycle is out of
//! reach, so a survey starts afresh each time that there have been as many steps as nodes. A redex that
//! must wait to be needed is found then, or when nothing else is left to do.

use hashbrown::HashMap;

use super::Choice;
use super::survey::{Extent, subject, survey_and_count};
use crate::{Machine, NodeId, Verdict};

/// A graph of no more nodes is surveyed at each step, and its redexes come from left to right.
const SMALL: usize = 256;

#[derive(Debug)]
pub(super) struct Frontier {
    extent: Extent,
    redexes: Vec<NodeId>,
    /// The nodes that the root leads to, within the extent. It is empty if the graph is small.
    entries: HashMap<NodeId, Entry>,
    /// For each call, the calls whose verdicts depend on it.
    watchers: HashMap<NodeId, Vec<NodeId>>,
    changed: Vec<NodeId>,
    steps_to_survey: usize,
}

#[derive(Debug, Default)]
struct Entry {
    parents: u32,
    /// Those for which it counts as a parent.
    successors: Vec<NodeId>,
    /// Its position among the redexes.
    position: Option<usize>,
}

impl Frontier {
    pub(super) fn new(extent: Extent) -> Frontier {
        let (entries, watchers) = Default::default();
        Frontier {
            extent,
            redexes: Vec::new(),
            entries,
            watchers,
            changed: Vec::new(),
            steps_to_survey: 0,
        }
    }

    /// Must be told of each choice that is made.
    pub(super) fn note<'p>(&mut self, choice: Choice<'p>) -> Choice<'p> {
        if !self.entries.is_empty() {
            self.changed.extend(subject(&choice));
        }
        choice
    }

    /// Gives the redexes to `take`.
    pub(super) fn with_redexes<T>(
        &mut self,
        machine: &mut Machine,
        take: impl FnOnce(&[NodeId]) -> T,
    ) -> T {
        self.steps_to_survey = self.steps_to_survey.saturating_sub(self.changed.len().max(1));
        if self.steps_to_survey > 0 {
            self.update(machine, Vec::new());
            if !self.redexes.is_empty() {
                return take(&self.redexes);
            }
            if let Some(call) = machine.needed_call()
                && !matches!(machine.verdict(call), Verdict::Open | Verdict::Settled)
            {
                return take(&[call]);
            }
        }
        *self = Frontier::new(self.extent);
        let (redexes, passed) = survey_and_count(machine, self.extent);
        // A side effect may change any node.
        if passed > SMALL && !machine.program().redirects_below_root() {
            let root = machine.graph().root();
            self.entries.insert(root, Entry { parents: 1, ..Entry::default() });
            self.steps_to_survey = passed;
            self.update(machine, vec![root]);
        }
        take(&redexes)
    }

    pub(super) fn hold(&self, nodes: &mut Vec<NodeId>) {
        nodes.extend(self.entries.keys().chain(&self.changed));
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.len() * 2 * size_of::<Entry>() + size_of_val(&self.changed[..])
    }

    /// Looks again at the `pending` nodes, at what has changed, and at all that this brings into view.
    fn update(&mut self, machine: &mut Machine, mut pending: Vec<NodeId>) {
        let (mut released, mut blockers) = (Vec::new(), Vec::new());
        loop {
            for node in self.changed.drain(..) {
                // A watcher is listed each time that it is examined, so repeats would multiply.
                let mut watchers = self.watchers.remove(&node).unwrap_or_default();
                watchers.sort_unstable();
                watchers.dedup();
                pending.extend(watchers.into_iter().chain([node]));
            }
            let Some(node) = pending.pop() else { break };
            if self.entries.contains_key(&node) {
                let successors = self.examine(machine, node, &mut blockers);
                for &successor in successors.iter().rev() {
                    let entry = self.entries.entry(successor).or_default();
                    entry.parents += 1;
                    pending.extend((entry.parents == 1).then_some(successor));
                }
                let entry = self.entries.get_mut(&node).expect("it has just been seen");
                released.extend(std::mem::replace(&mut entry.successors, successors));
            }
        }
        // Only now, so that what has moved from one parent to another is not dropped and found again.
        while let Some(node) = released.pop() {
            let entry = self.entries.get_mut(&node).expect("it has had a parent");
            entry.parents -= 1;
            if entry.parents == 0 {
                released.append(&mut entry.successors);
                self.list(node, false);
                self.entries.remove(&node);
            }
        }
    }

    /// Sees whether a node is a redex, and gives the nodes that it brings into view.
    fn examine(
        &mut self,
        machine: &mut Machine,
        node: NodeId,
        blockers: &mut Vec<NodeId>,
    ) -> Vec<NodeId> {
        let target = machine.graph().resolve(node);
        let mut is_redex = false;
        if target == node && machine.is_pending(node) {
            match machine.peek(node, blockers) {
                Some(Verdict::Settled) => self.changed.push(node),
                verdict => is_redex = !matches!(verdict, None | Some(Verdict::Open)),
            }
            for &blocker in &*blockers {
                self.watchers.entry(blocker).or_default().push(node);
            }
        }
        self.list(node, is_redex);
        match () {
            () if target != node => vec![target],
            () if is_redex && self.extent != Extent::All => Vec::new(),
            () => machine.graph().successors(node).collect(),
        }
    }

    fn list(&mut self, node: NodeId, is_redex: bool) {
        let position = &mut self.entries.get_mut(&node).expect("only entries are listed").position;
        match (*position, is_redex) {
            (None, true) => {
                *position = Some(self.redexes.len());
                self.redexes.push(node);
            }
            (Some(old), false) => {
                *position = None;
                self.redexes.swap_remove(old);
                if let Some(moved) = self.redexes.get(old).and_then(|own| self.entries.get_mut(own))
                {
                    moved.position = Some(old);
                }
            }
            _ => {}
        }
    }
}
