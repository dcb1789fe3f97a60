//! Attributes, and what the uniqueness of one implies for others.
//!
//! That is all there is to solve: a program is wrong if uniqueness implies sharing.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::reason::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Attribute(usize);

impl Attribute {
    pub(super) const SHARED: Attribute = Attribute(0);
    pub(super) const UNIQUE: Attribute = Attribute(1);

    pub(super) fn is_variable(self) -> bool {
        self > Attribute::UNIQUE
    }
}

/// If the first is unique, so is the second. Clean writes that as `second <= first`.
pub(super) type Implication = (Attribute, Attribute);

#[derive(Default)]
pub(super) struct Graph {
    variables: usize,
    edges: HashMap<Attribute, Vec<(Attribute, Option<Reason>)>>,
}

impl Graph {
    pub(super) fn of(implications: &[Implication]) -> Graph {
        let mut graph = Graph::default();
        for &(from, to) in implications {
            graph.imply(from, to, None);
        }
        graph
    }

    pub(super) fn fresh(&mut self) -> Attribute {
        self.variables += 1;
        Attribute(Attribute::UNIQUE.0 + self.variables)
    }

    /// Takes the implications out. No variable is handed out twice, even so.
    pub(super) fn take(&mut self) -> Graph {
        Graph { variables: 0, edges: std::mem::take(&mut self.edges) }
    }

    pub(super) fn restore(&mut self, taken: Graph) {
        self.edges = taken.edges;
    }

    pub(super) fn imply(&mut self, from: Attribute, to: Attribute, reason: Option<Reason>) {
        if from != to && from != Attribute::SHARED && to != Attribute::UNIQUE {
            self.edges.entry(from).or_default().push((to, reason));
        }
    }

    /// The reasons along a shortest chain of implications, if there is one.
    pub(super) fn chain(&self, from: Attribute, to: Attribute) -> Option<Vec<Reason>> {
        let mut arrivals = HashMap::new();
        let mut pending = VecDeque::from([from]);
        while !arrivals.contains_key(&to) {
            let here = pending.pop_front()?;
            for &(next, reason) in self.successors(here) {
                if next != from && !arrivals.contains_key(&next) {
                    arrivals.insert(next, (here, reason));
                    pending.push_back(next);
                }
            }
        }
        let steps = std::iter::successors(arrivals.get(&to), |(before, _)| arrivals.get(before));
        let mut reasons: Vec<_> = steps.filter_map(|&(_, reason)| reason).collect();
        reasons.reverse();
        Some(reasons)
    }

    /// All that `from` implies, itself included. The search does not go on past a `boundary`.
    pub(super) fn reach(
        &self,
        from: Attribute,
        is_boundary: impl Fn(Attribute) -> bool,
    ) -> Vec<Attribute> {
        let (mut reached, mut seen) = (vec![from], HashSet::<_>::from([from]));
        let mut next = 0;
        while let Some(&here) = reached.get(next) {
            if next == 0 || !is_boundary(here) {
                reached.extend(
                    self.successors(here)
                        .iter()
                        .map(|edge| edge.0)
                        .filter(|&other| seen.insert(other)),
                );
            }
            next += 1;
        }
        reached
    }

    pub(super) fn implies(&self, from: Attribute, to: Attribute) -> bool {
        self.reach(from, |_| false).contains(&to)
    }

    /// What it says about some attributes, with all others left out.
    pub(super) fn among(&self, attributes: &[Attribute]) -> Vec<Implication> {
        let kept: HashSet<_> = attributes.iter().copied().chain([Attribute::SHARED]).collect();
        let from = |&start: &Attribute| {
            let reached = self.reach(start, |other| kept.contains(&other)).into_iter().skip(1);
            reached.filter(|other| kept.contains(other)).map(move |other| (start, other))
        };
        attributes
            .iter()
            .chain(&[Attribute::UNIQUE])
            .flat_map(from)
            .filter(|&pair| pair != (Attribute::UNIQUE, Attribute::SHARED))
            .collect()
    }

    fn successors(&self, from: Attribute) -> &[(Attribute, Option<Reason>)] {
        self.edges.get(&from).map_or(&[], Vec::as_slice)
    }
}
