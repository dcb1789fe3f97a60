//! Graphs to build: the contractum of a rule, or a goal.

use super::Label;
use crate::{Origin, strongly_connected};

/// Nodes to build. They may share successors and form cycles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template {
    /// The nodes, in any order.
    pub terms: Vec<Term>,
}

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

impl Term {
    /// A term without markings.
    pub fn new(label: Label, targets: impl IntoIterator<Item = Ref>, origin: Origin) -> Term {
        let links = targets.into_iter().map(|target| Link { target, notifies: false }).collect();
        Term { label, links, marking: Marking::Idle, origin }
    }

    /// Where its arcs lead.
    pub fn targets(&self) -> impl DoubleEndedIterator<Item = Ref> + ExactSizeIterator {
        self.links.iter().map(|link| link.target)
    }
}

impl Ref {
    /// The position of the term, unless this is an input.
    pub fn built(self) -> Option<usize> {
        match self {
            Ref::Input(_) => None,
            Ref::Built(index) => Some(index as usize),
        }
    }
}

impl Template {
    /// Adds a term, and names it.
    pub fn push(&mut self, term: Term) -> Ref {
        self.terms.push(term);
        Ref::Built(self.terms.len() as u32 - 1)
    }

    /// The strongly connected components that `roots` reach, successors first.
    pub fn components(&self, roots: impl IntoIterator<Item = Ref>) -> Vec<Vec<usize>> {
        strongly_connected(self.terms.len(), roots.into_iter().filter_map(Ref::built), |index| {
            self.terms[index].targets().filter_map(Ref::built)
        })
    }

    /// Whether one of the [`components`](Self::components) is a cycle rather than a lone node.
    pub fn is_cycle(&self, component: &[usize]) -> bool {
        match *component {
            [only] => self.terms[only].targets().any(|target| target.built() == Some(only)),
            _ => true,
        }
    }
}
