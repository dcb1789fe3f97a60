//! An order for the nodes of a graph that isomorphic graphs agree on.
//!
//! Arcs are ordered, so a first node fixes the order of all that it reaches. What the root does not
//! reach is split into connected parts, and each is tried from every node of its rarest colour.

use std::hash::{DefaultHasher, Hash, Hasher};

use hashbrown::HashMap;

use crate::{Limit, Limits, Stop};

/// How many nodes may lie beyond the root's reach. The recursion is no deeper than this.
const MAX_DETACHED: usize = 4096;

/// A node, with successors by their position.
pub(super) struct Vertex {
    /// Its label and its markings.
    pub(super) kind: u32,
    /// Each successor, and whether the arc to it notifies.
    pub(super) arcs: Vec<(usize, bool)>,
}

struct Orderer<'a> {
    vertices: &'a [Vertex],
    numbers: Vec<Option<u32>>,
    limits: &'a Limits,
}

/// The order of the vertices, of which the first is the root, and the graph as numbers in that order.
pub(super) fn arrange(
    vertices: &[Vertex],
    limits: &Limits,
) -> Result<(Vec<usize>, Vec<u32>), Stop> {
    let mut orderer = Orderer { vertices, numbers: vec![None; vertices.len()], limits };
    let mut order = orderer.number_from(0, 0);
    let rest = orderer.unnumbered(0..vertices.len());
    if rest.len() > MAX_DETACHED {
        return Err(Limit::Memory.into());
    }
    order.extend(orderer.number_parts(rest, order.len())?);
    let code = orderer.encode(&order);
    Ok((order, code))
}

impl Orderer<'_> {
    fn unnumbered(&self, among: impl IntoIterator<Item = usize>) -> Vec<usize> {
        among.into_iter().filter(|&vertex| self.numbers[vertex].is_none()).collect()
    }

    fn number_from(&mut self, first: usize, base: usize) -> Vec<usize> {
        let mut order = Vec::new();
        let mut pending = vec![first];
        while let Some(vertex) = pending.pop() {
            if self.numbers[vertex].is_none() {
                self.numbers[vertex] = Some((base + order.len()) as u32);
                order.push(vertex);
                pending.extend(self.vertices[vertex].arcs.iter().map(|arc| arc.0));
            }
        }
        order
    }

    fn number_parts(&mut self, rest: Vec<usize>, base: usize) -> Result<Vec<usize>, Stop> {
        let parts =
            self.connected_parts(&rest).into_iter().map(|part| self.least_order(&part, base));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        parts.sort_unstable();
        let order: Vec<_> = parts.into_iter().flat_map(|(_, order)| order).collect();
        for (number, &vertex) in (base as u32..).zip(&order) {
            self.numbers[vertex] = Some(number);
        }
        Ok(order)
    }

    /// The least code of a connected part, and its order. It leaves the part without numbers.
    fn least_order(&mut self, part: &[usize], base: usize) -> Result<(Vec<u32>, Vec<usize>), Stop> {
        let mut least = None;
        for first in self.rarest(part) {
            let mut order = self.number_from(first, base);
            if order.len() < part.len() {
                self.limits.poll()?;
                let rest = self.unnumbered(part.iter().copied());
                order.extend(self.number_parts(rest, base + order.len())?);
            }
            let own = (self.encode(&order), order);
            for &vertex in part {
                self.numbers[vertex] = None;
            }
            least = least.into_iter().chain([own]).min();
        }
        Ok(least.unwrap_or_default())
    }

    fn connected_parts(&self, rest: &[usize]) -> Vec<Vec<usize>> {
        let mut neighbours: HashMap<usize, Vec<usize>> =
            rest.iter().map(|&vertex| (vertex, Vec::new())).collect();
        for &vertex in rest {
            for target in self.unnumbered(self.vertices[vertex].arcs.iter().map(|arc| arc.0)) {
                neighbours.entry(vertex).or_default().push(target);
                neighbours.entry(target).or_default().push(vertex);
            }
        }
        let mut parts = Vec::new();
        for &first in rest {
            let mut part = Vec::new();
            let mut pending = vec![first];
            while let Some(vertex) = pending.pop() {
                if let Some(next) = neighbours.remove(&vertex) {
                    part.push(vertex);
                    pending.extend(next);
                }
            }
            if !part.is_empty() {
                parts.push(part);
            }
        }
        parts
    }

    /// The vertices of the rarest colour. Colours are refined until one is unique, or until no more
    /// vertices can be told apart.
    fn rarest(&self, part: &[usize]) -> Vec<usize> {
        let mut colours: HashMap<usize, u64> =
            part.iter().map(|&vertex| (vertex, self.vertices[vertex].kind.into())).collect();
        let mut known = 0;
        loop {
            let mut classes: HashMap<u64, Vec<usize>> = HashMap::new();
            for &vertex in part {
                classes.entry(colours[&vertex]).or_default().push(vertex);
            }
            let count = classes.len();
            let (_, rarest) = classes
                .into_iter()
                .min_by_key(|(colour, class)| (class.len(), *colour))
                .unwrap_or_default();
            if rarest.len() == 1 || count <= std::mem::replace(&mut known, count) {
                return rarest;
            }
            colours = self.refine(part, &colours);
        }
    }

    /// New colours, which take in those at the other end of each arc from or to a vertex.
    fn refine(&self, part: &[usize], colours: &HashMap<usize, u64>) -> HashMap<usize, u64> {
        let outward = |vertex: usize| {
            let describe = |&(target, notifies): &(usize, bool)| {
                (self.numbers[target], colours.get(&target), notifies)
            };
            let arcs: Vec<_> = self.vertices[vertex].arcs.iter().map(describe).collect();
            hash((colours[&vertex], arcs))
        };
        let mut refined: HashMap<usize, u64> =
            part.iter().map(|&vertex| (vertex, outward(vertex))).collect();
        for vertex in part {
            for (position, (target, _)) in self.vertices[*vertex].arcs.iter().enumerate() {
                if let Some(colour) = refined.get_mut(target) {
                    *colour = colour.wrapping_add(hash((colours[vertex], position)));
                }
            }
        }
        refined
    }

    fn encode(&self, order: &[usize]) -> Vec<u32> {
        let mut code = Vec::new();
        for Vertex { kind, arcs } in order.iter().map(|&vertex| &self.vertices[vertex]) {
            code.push(*kind);
            code.extend(arcs.iter().map(|&(target, notifies)| {
                self.numbers[target].unwrap_or(0) << 1 | u32::from(notifies)
            }));
        }
        code
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn code(graph: &[(u32, &[usize])]) -> Vec<u32> {
        let vertex = |&(kind, arcs): &(u32, &[usize])| Vertex {
            kind,
            arcs: arcs.iter().map(|&to| (to, false)).collect(),
        };
        arrange(&Vec::from_iter(graph.iter().map(vertex)), &Limits::with_memory(1 << 20)).unwrap().1
    }

    #[test]
    fn the_numbering_of_nodes_does_not_count_even_beyond_the_root() {
        let first = code(&[(0, &[1]), (1, &[]), (2, &[3]), (3, &[2, 1])]);
        assert_eq!(first, code(&[(0, &[3]), (3, &[2, 3]), (2, &[1]), (1, &[])]));
    }

    #[test]
    fn sharing_and_the_order_of_arcs_do() {
        assert_ne!(code(&[(0, &[1, 1]), (1, &[])]), code(&[(0, &[1, 2]), (1, &[]), (1, &[])]));
        assert_ne!(
            code(&[(0, &[1, 2]), (1, &[]), (2, &[])]),
            code(&[(0, &[2, 1]), (1, &[]), (2, &[])])
        );
    }
}
