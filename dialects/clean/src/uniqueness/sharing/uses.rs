//! Sets of mentions, and the three ways in which two of them can stand to each other.

use contractum_kernel::Span;
use hashbrown::{HashMap, HashSet};

use super::{Mention, Sharing, Step};
use crate::ids::VariableId;

/// A value, and a way into it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Location {
    pub(super) root: usize,
    pub(super) path: Vec<Step>,
}

#[derive(Clone)]
pub(super) struct Occurrence {
    pub(super) mention: Mention,
    pub(super) location: Location,
    /// How much of the path leads to what is mentioned. The rest is selected from it at once.
    pub(super) depth: usize,
    pub(super) span: Span,
    /// The local graph in whose definition it stands.
    pub(super) graph: Option<VariableId>,
    /// Whether the rest of that graph's uses may come without it, and have been compared with it.
    pub(super) is_handed_back: bool,
}

/// Pairs of a root and an occurrence's position in the [`Ledger`], sorted.
#[derive(Clone, Default)]
pub(super) struct Uses(Vec<(usize, usize)>);

/// Every occurrence so far, and the conflicts that have been found among them.
#[derive(Default)]
pub(super) struct Ledger {
    occurrences: Vec<Occurrence>,
    ids: HashMap<(Mention, usize), usize>,
    pub(super) sharing: Sharing,
}

impl Location {
    pub(super) fn inner(&self, step: Step) -> Location {
        Location { root: self.root, path: [&self.path[..], &[step]].concat() }
    }
}

impl Uses {
    /// Of two branches.
    pub(super) fn or(mut self, other: &Uses) -> Uses {
        // The sort merges the two runs in one pass.
        self.0.extend(&other.0);
        self.0.sort();
        self.0.dedup();
        self
    }

    /// Of any number of branches.
    pub(super) fn any<'u>(branches: impl Iterator<Item = &'u Uses>) -> Uses {
        Uses(branches.flat_map(|own| own.0.iter().copied()).collect()).or(&Uses::default())
    }

    fn of_root(&self, root: usize) -> &[(usize, usize)] {
        &self.0[self.0.partition_point(|pair| pair.0 < root)
            ..self.0.partition_point(|pair| pair.0 <= root)]
    }

    fn contains(&self, pair: &(usize, usize)) -> bool {
        self.0.binary_search(pair).is_ok()
    }
}

impl Ledger {
    pub(super) fn single(&mut self, occurrence: Occurrence) -> Uses {
        let root = occurrence.location.root;
        let id = *self
            .ids
            .entry((occurrence.mention, occurrence.location.path.len()))
            .or_insert_with(|| {
                self.occurrences.push(occurrence);
                self.occurrences.len() - 1
            });
        Uses(vec![(root, id)])
    }

    pub(super) fn find(&self, uses: &Uses, mention: Mention) -> Option<&Occurrence> {
        uses.0
            .iter()
            .map(|pair| &self.occurrences[pair.1])
            .find(|occurrence| occurrence.mention == mention)
    }

    /// The way into a root that all its uses start with, if it has any.
    pub(super) fn common_path(&self, uses: &Uses, root: usize) -> Option<Vec<Step>> {
        let paths =
            uses.of_root(root).iter().map(|pair| &self.occurrences[pair.1].location.path[..]);
        let common = paths.reduce(|left, right| {
            &left[..left.iter().zip(right).take_while(|pair| pair.0 == pair.1).count()]
        });
        common.map(<[Step]>::to_vec)
    }

    /// Leaves out a mention that a graph only hands back.
    pub(super) fn detach(&mut self, uses: &mut Uses, mention: Mention) {
        uses.0.retain(|pair| {
            let occurrence = &mut self.occurrences[pair.1];
            occurrence.is_handed_back |= occurrence.mention == mention;
            occurrence.mention != mention
        });
    }

    pub(super) fn retain(&self, uses: &mut Uses, keeps: impl Fn(&Occurrence) -> bool) {
        uses.0.retain(|pair| keeps(&self.occurrences[pair.1]));
    }

    /// Both may be evaluated, in any order.
    pub(super) fn beside(&mut self, left: Uses, right: &Uses) -> Uses {
        self.conflict(&left, right);
        self.conflict(right, &left);
        self.thinned(left.or(right))
    }

    /// The first is over before the second starts, so it may only look.
    pub(super) fn before(&mut self, first: Uses, second: &Uses) -> Uses {
        self.conflict(&first, second);
        self.thinned(first.or(second))
    }

    /// Notes what `others` reach of each of `own`. The mentions of a graph that both use count once.
    fn conflict(&mut self, own: &Uses, others: &Uses) {
        let smaller = if own.0.len() < others.0.len() { own } else { others };
        for root in smaller.0.chunk_by(|left, right| left.0 == right.0).map(|run| run[0].0) {
            for pair in own.of_root(root) {
                let occurrence = &self.occurrences[pair.1];
                let is_common = others.contains(pair) || occurrence.is_handed_back;
                for other in others
                    .of_root(root)
                    .iter()
                    .filter(|other| !is_common || !own.contains(other))
                    .map(|other| &self.occurrences[other.1])
                {
                    if self.sharing.is_wholly_shared(occurrence.mention) {
                        break;
                    }
                    if let Some(path) = reached(occurrence, &other.location.path)
                        .filter(|_| other.mention != occurrence.mention)
                    {
                        self.sharing.add(occurrence.mention, path, other.span);
                    }
                }
            }
        }
    }

    /// One shared mention of a location does as much as many, so a variable that is used everywhere
    /// costs no more than one that is used twice.
    fn thinned(&self, mut uses: Uses) -> Uses {
        for run in uses.0.chunk_by_mut(|left, right| left.0 == right.0).filter(|run| run.len() > 2)
        {
            let mut seen = HashSet::new();
            for pair in run {
                let Occurrence { mention, location, graph, .. } = &self.occurrences[pair.1];
                if self.sharing.is_wholly_shared(*mention) && !seen.insert((&location.path, graph))
                {
                    pair.1 = usize::MAX;
                }
            }
        }
        uses.0.retain(|pair| pair.1 != usize::MAX);
        uses
    }
}

/// The part of what is mentioned that another path into the same root leads to or through.
fn reached<'p>(own: &Occurrence, other: &'p [Step]) -> Option<&'p [Step]> {
    match own.location.path.iter().zip(other).find(|(left, right)| left != right) {
        Some((Step::AnyElement, _) | (_, Step::AnyElement)) => Some(&[]),
        Some(_) => None,
        None if own.depth < own.location.path.len() => Some(&[]),
        None => Some(other.get(own.depth..).unwrap_or(&[])),
    }
}
