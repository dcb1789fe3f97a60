//! Graphs to build: the contractum of a rule, or a goal.

use hashbrown::HashMap;

use super::{Label, Pattern, Rule, SymbolId};
use crate::{Origin, Span, strongly_connected};

/// Nodes to build. They may share successors and form cycles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template {
    /// The nodes, in any order.
    pub terms: Vec<Term>,
}

/// What a rule's text calls one of its nodes.
pub type Identifier = std::sync::Arc<str>;

/// One node of a [`Template`].
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// Its symbol or value.
    pub label: Label,
    /// Its arcs, one for each argument.
    pub links: Vec<Link>,
    /// The state in which it starts.
    pub marking: Marking,
    /// Where it was written.
    pub origin: Origin,
    /// What the text calls it, if the dialect says.
    pub identifier: Option<Identifier>,
}

/// An arc of a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    /// Where it leads.
    pub target: Ref,
    /// Whether it is a notification arc: `^`.
    pub notifies: bool,
}

/// A node that a template can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ref {
    /// An existing node. In a rule, the number is that of the pattern node that matched it.
    Input(u32),
    /// The node built from the term at this position.
    Built(u32),
}

/// The control state of a node. Only the marked strategy heeds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Marking {
    /// No marking.
    #[default]
    Idle,
    /// `*`: to be matched.
    Active,
    /// `#`: waiting for this many notifications, at least one.
    Suspended(u16),
}

/// A graph to rewrite.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    /// Its nodes. It has no inputs.
    pub template: Template,
    /// The position of the root among them.
    pub root: u32,
}

impl Marking {
    /// The number of its `#` marks.
    pub fn suspensions(self) -> usize {
        if let Marking::Suspended(count) = self { count.into() } else { 0 }
    }
}

impl Goal {
    /// The same graph as the right side of a rule that matches nothing of it, for a pass over rules.
    pub fn as_rule(&self) -> Rule {
        let pattern = Pattern::of_call(SymbolId::FALSE, 0);
        Rule::new(pattern, self.template.clone(), Ref::Built(self.root), Span::default())
    }

    /// One node, without arguments.
    pub fn constant(symbol: SymbolId, marking: Marking, origin: Origin) -> Goal {
        let term = Term { marking, ..Term::new(Label::Symbol(symbol), [], origin) };
        Goal { template: Template { terms: vec![term] }, root: 0 }
    }
}

impl Term {
    /// A term without markings.
    pub fn new(label: Label, targets: impl IntoIterator<Item = Ref>, origin: Origin) -> Term {
        let links = targets.into_iter().map(|target| Link { target, notifies: false }).collect();
        Term { label, links, marking: Marking::Idle, origin, identifier: None }
    }

    /// Gives it another label and other arcs. It keeps its place in the text, and its identifier.
    pub fn replace(&mut self, label: Label, targets: impl IntoIterator<Item = Ref>) {
        *self =
            Term { identifier: self.identifier.take(), ..Term::new(label, targets, self.origin) };
    }

    /// Marks it to run once the arguments that `waits_for` picks have notified, or else at once.
    pub fn start(&mut self, mut waits_for: impl FnMut(usize, Ref) -> bool) {
        for (position, link) in self.links.iter_mut().enumerate() {
            link.notifies = waits_for(position, link.target);
        }
        self.marking = match self.notifying_arcs() {
            0 => Marking::Active,
            count => Marking::Suspended(count as u16),
        };
    }

    /// How many of its arcs have a `^`.
    pub fn notifying_arcs(&self) -> usize {
        self.links.iter().filter(|link| link.notifies).count()
    }

    /// Whether it cannot wake before each of those has notified.
    pub fn waits_for_all(&self) -> bool {
        self.marking.suspensions() >= self.notifying_arcs()
    }

    /// Where its arcs lead.
    pub fn targets(&self) -> impl DoubleEndedIterator<Item = Ref> + ExactSizeIterator {
        self.links.iter().map(|link| link.target)
    }
}

impl Ref {
    /// The number of the existing node, unless this is a term.
    pub fn input(self) -> Option<u32> {
        match self {
            Ref::Input(number) => Some(number),
            Ref::Built(_) => None,
        }
    }

    /// The position of the term, unless this is an input.
    pub fn built(self) -> Option<usize> {
        match self {
            Ref::Input(_) => None,
            Ref::Built(index) => Some(index as usize),
        }
    }
}

impl Template {
    /// Where the arcs of all its terms lead.
    pub fn targets(&self) -> impl Iterator<Item = Ref> {
        self.terms.iter().flat_map(Term::targets)
    }

    /// The same, to be changed.
    pub(crate) fn targets_mut(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.terms.iter_mut().flat_map(|term| &mut term.links).map(|link| &mut link.target)
    }

    /// The symbols of its terms.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.terms.iter().filter_map(|term| term.label.symbol())
    }

    /// Adds a term, and names it.
    pub fn push(&mut self, term: Term) -> Ref {
        self.terms.push(term);
        Ref::Built(self.terms.len() as u32 - 1)
    }

    /// Adds a term for a symbol, without markings.
    pub fn call(
        &mut self,
        symbol: SymbolId,
        targets: impl IntoIterator<Item = Ref>,
        origin: Origin,
    ) -> Ref {
        self.push(Term::new(Label::Symbol(symbol), targets, origin))
    }

    /// Adds the terms of `other` that `roots` reach, and gives what `roots` are here. `replace` must
    /// answer for each input, and may for a term, which is then not copied.
    pub fn include(
        &mut self,
        other: &Template,
        roots: &[Ref],
        mut replace: impl FnMut(Ref) -> Option<Ref>,
    ) -> Vec<Ref> {
        let first = self.terms.len();
        let mut originals = Vec::new();
        let mut copies = HashMap::new();
        let mut copy_of = |target: Ref, originals: &mut Vec<usize>| {
            *copies.entry(target).or_insert_with(|| {
                replace(target).unwrap_or_else(|| {
                    originals.push(target.built().expect("every input is replaced"));
                    Ref::Built((first + originals.len() - 1) as u32)
                })
            })
        };
        let roots = roots.iter().map(|&root| copy_of(root, &mut originals)).collect();
        while let Some(&index) = originals.get(self.terms.len() - first) {
            let mut term = other.terms[index].clone();
            for link in &mut term.links {
                link.target = copy_of(link.target, &mut originals);
            }
            self.terms.push(term);
        }
        roots
    }

    /// The strongly connected components that `roots` reach, successors first.
    pub fn components(&self, roots: impl IntoIterator<Item = Ref>) -> Vec<Vec<usize>> {
        strongly_connected(self.terms.len(), roots.into_iter().filter_map(Ref::built), |index| {
            self.terms[index].targets().filter_map(Ref::built)
        })
    }

    /// For each term, whether it lies on a cycle that `root` reaches.
    pub fn on_cycles(&self, root: Ref) -> Vec<bool> {
        let mut is_on_cycle = vec![false; self.terms.len()];
        let cycles = self.components([root]).into_iter().filter(|own| self.is_cycle(own));
        cycles.flatten().for_each(|index| is_on_cycle[index] = true);
        is_on_cycle
    }

    /// Whether `roots` reach a cycle.
    pub(crate) fn has_cycle(&self, roots: impl IntoIterator<Item = Ref>) -> bool {
        self.components(roots).iter().any(|component| self.is_cycle(component))
    }

    /// Whether one of the [`components`](Self::components) is a cycle rather than a lone node.
    pub fn is_cycle(&self, component: &[usize]) -> bool {
        match *component {
            [only] => self.terms[only].targets().any(|target| target.built() == Some(only)),
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn template(arcs: &[&[u32]]) -> Template {
        let term = |arcs: &&[u32]| {
            Term::new(
                Label::Symbol(SymbolId::TRUE),
                arcs.iter().copied().map(Ref::Built),
                Origin::default(),
            )
        };
        Template { terms: arcs.iter().map(term).collect() }
    }

    #[test]
    fn only_a_cycle_that_is_reached_counts() {
        let template = template(&[&[1, 1], &[], &[3], &[2], &[4]]);
        assert_eq!(
            [0, 2, 4].map(|root| template.has_cycle([Ref::Built(root)])),
            [false, true, true]
        );
    }

    #[test]
    fn a_copy_keeps_sharing_and_cycles_and_nothing_else() {
        let mut copy = Template::default();
        let roots = copy.include(&template(&[&[], &[2, 2], &[1]]), &[Ref::Built(1)], |_| None);
        assert_eq!((roots, copy), (vec![Ref::Built(0)], template(&[&[1, 1], &[0]])));
    }
}
