//! The left side of a rule.

use super::{Class, Label, Ref, SymbolId};

/// A node of a [`Pattern`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternId(pub u32);

impl PatternId {
    /// The node that this one matches, for a template.
    pub fn matched(self) -> Ref {
        Ref::Input(self.0)
    }

    /// The position in [`Pattern::nodes`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A rooted graph to match. A node with two parents is a repeated identifier: both arcs must lead
/// to the same node of the graph.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    /// The nodes, in any order.
    pub nodes: Vec<PatternNode>,
    /// The node that matches the redex.
    pub root: PatternId,
}

/// What a pattern asks of one node.
#[derive(Clone, Debug, PartialEq)]
pub enum PatternNode {
    /// Nothing.
    Any,
    /// A label in this class.
    Class(Class),
    /// This label, and successors that match these.
    Node(Label, Vec<PatternId>),
    /// That it match all of these: `&`.
    Intersection(Vec<PatternId>),
    /// That it match one of these: `+`.
    Union(Vec<PatternId>),
    /// That it not match this. `a - b` is the intersection of `a` and the complement of `b`.
    Complement(PatternId),
}

impl PatternNode {
    /// The label that it spells out, if any.
    pub fn label(&self) -> Option<&Label> {
        if let PatternNode::Node(label, _) = self { Some(label) } else { None }
    }

    /// The symbol that it spells out, if any.
    pub fn symbol(&self) -> Option<SymbolId> {
        self.label()?.symbol()
    }

    /// The patterns that this one is made of.
    pub fn parts(&self) -> &[PatternId] {
        match self {
            PatternNode::Any | PatternNode::Class(_) => &[],
            PatternNode::Node(_, parts)
            | PatternNode::Intersection(parts)
            | PatternNode::Union(parts) => parts,
            PatternNode::Complement(part) => std::slice::from_ref(part),
        }
    }

    /// Whether a match of this pattern is also a match of each of its parts.
    pub fn binds_parts(&self) -> bool {
        !matches!(self, PatternNode::Union(_) | PatternNode::Complement(_))
    }
}

impl std::ops::Index<PatternId> for Pattern {
    type Output = PatternNode;

    fn index(&self, id: PatternId) -> &PatternNode {
        &self.nodes[id.index()]
    }
}

impl Pattern {
    /// The pattern for every node with this symbol. Its arguments are the first nodes, in order.
    pub fn of_call(symbol: SymbolId, arity: usize) -> Pattern {
        let mut pattern = Pattern { nodes: vec![PatternNode::Any; arity], root: PatternId(0) };
        let arguments = (0..arity as u32).map(PatternId).collect();
        pattern.root = pattern.add(PatternNode::Node(Label::Symbol(symbol), arguments));
        pattern
    }

    /// Adds a node, and names it.
    pub fn add(&mut self, node: PatternNode) -> PatternId {
        self.nodes.push(node);
        PatternId(self.nodes.len() as u32 - 1)
    }

    /// Asks `more` of the node that `id` matches, ahead of what is asked already.
    pub fn constrain(&mut self, id: PatternId, more: PatternNode) {
        match std::mem::replace(&mut self.nodes[id.index()], more.clone()) {
            PatternNode::Any => {}
            asked => {
                let parts = vec![self.add(more), self.add(asked)];
                self.nodes[id.index()] = PatternNode::Intersection(parts);
            }
        }
    }

    /// The nodes for the arguments of the redex, if the pattern starts by spelling them out.
    pub fn arguments(&self) -> Option<&[PatternId]> {
        let first = match &self[self.root] {
            PatternNode::Intersection(parts) => *parts.first()?,
            _ => self.root,
        };
        if let PatternNode::Node(_, arguments) = &self[first] { Some(arguments) } else { None }
    }

    /// For each node, whether it is about the redex itself and not about a node below.
    pub fn at_root(&self) -> Vec<bool> {
        self.reachable(self.root, |node| !matches!(node, PatternNode::Node(..)))
    }

    /// The symbols that it spells out for nodes below the redex.
    pub fn symbols_below_root(&self) -> impl Iterator<Item = SymbolId> {
        let nodes = self.nodes.iter().zip(self.at_root());
        nodes.filter_map(|(node, is_at_root)| node.symbol().filter(|_| !is_at_root))
    }

    /// The nodes that the root reaches, each once, from left to right.
    pub fn walk(&self) -> impl Iterator<Item = PatternId> {
        let mut seen = vec![false; self.nodes.len()];
        let mut pending = vec![self.root];
        std::iter::from_fn(move || {
            let id = std::iter::from_fn(|| pending.pop()).find(|id| !seen[id.index()])?;
            seen[id.index()] = true;
            pending.extend(self[id].parts().iter().rev());
            Some(id)
        })
    }

    /// Whether two arcs lead to one of its nodes.
    pub(crate) fn repeats_an_identifier(&self) -> bool {
        self.walk().map(|id| self[id].parts().len()).sum::<usize>() >= self.walk().count()
    }

    /// Whether it has a union, an intersection or a complement.
    pub(crate) fn has_operators(&self) -> bool {
        use PatternNode::*;
        self.walk().any(|id| matches!(self[id], Intersection(_) | Union(_) | Complement(_)))
    }

    /// For each node, whether every match binds it, so that the right side may use it.
    pub fn bound(&self) -> Vec<bool> {
        self.reachable(self.root, PatternNode::binds_parts)
    }

    /// For each node, whether `from` reaches it by way of nodes that `enter` accepts.
    pub fn reachable(&self, from: PatternId, enter: impl Fn(&PatternNode) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![from];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reached[id.index()], true) && enter(&self[id]) {
                pending.extend(self[id].parts());
            }
        }
        reached
    }

    /// Whether whatever `id` matches is matched by a pattern that `holds` accepts.
    pub fn always(&self, id: PatternId, holds: &dyn Fn(&PatternNode) -> bool) -> bool {
        let is_so = |&part: &PatternId| part != id && self.always(part, holds);
        match &self[id] {
            PatternNode::Intersection(parts) => parts.iter().any(is_so),
            PatternNode::Union(parts) => parts.iter().all(is_so),
            node => holds(node),
        }
    }

    /// The symbols that the pattern spells out for the node that `id` matches.
    pub fn symbols_at(&self, id: PatternId) -> Vec<SymbolId> {
        let same_node = self.reachable(id, |node| {
            matches!(node, PatternNode::Intersection(_) | PatternNode::Union(_))
        });
        let mut symbols: Vec<SymbolId> = (self.nodes.iter().zip(same_node))
            .filter_map(|(node, reached)| node.symbol().filter(|_| reached))
            .collect();
        symbols.sort();
        symbols.dedup();
        symbols
    }
}
