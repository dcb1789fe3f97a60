//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

const UNSEEN: usize = usize::MAX;
const ASSIGNED: usize = usize::MAX - 1;

/// The components reachable from `roots` among `count` vertices, each after all that it reaches.
pub fn strongly_connected<I: Iterator<Item = usize>>(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut low = vec![UNSEEN; count];
    let mut open = Vec::new();
    let mut path = Vec::new();
    let mut components = Vec::new();
    for root in roots {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                low[vertex] = open.len();
                path.push((vertex, open.len(), successors(vertex)));
                open.push(vertex);
            }
            let Some((vertex, position, rest)) = path.last_mut() else { break };
            let (vertex, position) = (*vertex, *position);
            match rest.next() {
                Some(next) if low[next] == UNSEEN => entering = Some(next),
                Some(next) => low[vertex] = low[vertex].min(low[next]),
                None => {
                    path.pop();
                    if low[vertex] == position {
                        let component = open.split_off(position);
                        for &member in &component {
                            low[member] = ASSIGNED;
                        }
                        components.push(component);
                    } else if let Some(&(parent, ..)) = path.last() {
                        low[parent] = low[parent].min(low[vertex]);
                    }
                }
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_those_they_reach() {
        let edges: [&[usize]; 6] = [&[1, 4], &[2], &[1, 3], &[], &[3, 0], &[0]];
        let found = strongly_connected(6, [0], |vertex| edges[vertex].iter().copied());
        assert_eq!(found, [vec![3], vec![1, 2], vec![0, 4]]);
    }
}
