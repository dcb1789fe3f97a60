//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

const UNSEEN: usize = usize::MAX;
const ASSIGNED: usize = usize::MAX - 1;

/// The components reachable from `roots` among `count` vertices, each after all that it reaches.
pub fn strongly_connected<V: Copy + Into<usize>, I: Iterator<Item = V>>(
    count: usize,
    roots: impl IntoIterator<Item = V>,
    successors: impl Fn(V) -> I,
) -> Vec<Vec<V>> {
    let mut low = vec![UNSEEN; count];
    let mut open: Vec<V> = Vec::new();
    let mut path: Vec<(V, usize, I)> = Vec::new();
    let mut components = Vec::new();
    for root in roots {
        let mut entering = (low[root.into()] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                low[vertex.into()] = open.len();
                path.push((vertex, open.len(), successors(vertex)));
                open.push(vertex);
            }
            let Some((vertex, position, rest)) = path.last_mut() else { break };
            let (vertex, position) = (*vertex, *position);
            match rest.next() {
                Some(next) if low[next.into()] == UNSEEN => entering = Some(next),
                Some(next) => low[vertex.into()] = low[vertex.into()].min(low[next.into()]),
                None => {
                    path.pop();
                    if low[vertex.into()] == position {
                        let component = open.split_off(position);
                        for &member in &component {
                            low[member.into()] = ASSIGNED;
                        }
                        components.push(component);
                    } else if let Some(&(parent, ..)) = path.last() {
                        low[parent.into()] = low[parent.into()].min(low[vertex.into()]);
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
        let found = strongly_connected(6, [0_usize], |vertex| edges[vertex].iter().copied());
        assert_eq!(found, [vec![3], vec![1, 2], vec![0, 4]]);
    }
}
