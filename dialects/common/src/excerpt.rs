//! Which nodes of a large graph are shown.

use contractum_kernel::NodeId;
use hashbrown::{HashMap, HashSet};

/// How many nodes are looked at to find the focus.
const MAX_SEARCHED: usize = 4096;
/// The way to the focus is shown if it is no longer than so many times the rest.
const MAX_DETOUR: usize = 4;

/// The first `count` nodes of a breadth-first walk. With them come the way to `focus`, and some below it.
pub fn nearest<I: Iterator<Item = NodeId>>(
    root: NodeId,
    count: usize,
    focus: Option<NodeId>,
    successors: impl Fn(NodeId) -> I,
) -> HashSet<NodeId> {
    let walk = |start, most| breadth_first(start, most, &successors);
    let mut shown = HashSet::from_iter(walk(root, count).into_keys());
    let Some(focus) = focus else { return shown };
    if !shown.contains(&focus) {
        let parents = walk(root, MAX_SEARCHED);
        let way = Vec::from_iter(std::iter::successors(Some(focus), |node| *parents.get(node)?));
        if way.last() != Some(&root) || way.len() > MAX_DETOUR * count {
            return shown;
        }
        shown.extend(way);
    }
    shown.extend(walk(focus, count / 2).into_keys());
    shown
}

/// At most so many nodes, each with the one from which it was first reached.
pub fn breadth_first<I: Iterator<Item = NodeId>>(
    start: NodeId,
    most: usize,
    successors: impl Fn(NodeId) -> I,
) -> HashMap<NodeId, Option<NodeId>> {
    let (mut parents, mut queue) = (HashMap::from([(start, None)]), vec![start]);
    let mut next = 0;
    while let Some(&node) = queue.get(next).filter(|_| queue.len() < most) {
        for successor in successors(node).take(most) {
            if queue.len() < most && parents.try_insert(successor, Some(node)).is_ok() {
                queue.push(successor);
            }
        }
        next += 1;
    }
    parents
}
