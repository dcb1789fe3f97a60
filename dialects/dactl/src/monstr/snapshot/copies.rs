//! A pattern restated over the copies that processes make.

use std::collections::{BTreeMap, BTreeSet};

use contractum_kernel::{Class, Label, Pattern, PatternId, PatternNode, Program};

use super::{Separator, Shape};

/// Makes `pattern` match copies of the arguments that have shapes. For each node that is then matched
/// through a copy, it gives the pattern for its `Saw`.
pub(super) fn match_copies(
    separator: &Separator,
    program: &Program,
    pattern: &mut Pattern,
    shapes: &BTreeMap<usize, Shape>,
) -> BTreeMap<u32, PatternId> {
    let old = pattern.clone();
    pattern.nodes.fill(PatternNode::Any);
    let mut copier = Copier {
        separator,
        program,
        old: &old,
        new: pattern,
        is_defined: vec![false; old.nodes.len()],
        roots: BTreeSet::new(),
        wrappers: BTreeMap::new(),
    };
    copier.root(old.root, shapes);
    copier.wrappers
}

/// Rebuilds a pattern. Each old node keeps its number, and matches what it matched before.
struct Copier<'a> {
    separator: &'a Separator,
    program: &'a Program,
    old: &'a Pattern,
    new: &'a mut Pattern,
    is_defined: Vec<bool>,
    /// The old nodes for the redex itself that have been copied.
    roots: BTreeSet<u32>,
    /// For each old node that is matched through a copy, the pattern for its `Saw`.
    wrappers: BTreeMap<u32, PatternId>,
}

impl Copier<'_> {
    fn root(&mut self, id: PatternId, shapes: &BTreeMap<usize, Shape>) -> PatternId {
        // An operator may name the redex again, as in `r:(F[x] & r)`.
        if !self.roots.insert(id.0) {
            return id;
        }
        self.is_defined[id.index()] = true;
        self.new.nodes[id.index()] = match &self.old[id] {
            PatternNode::Node(label, parts) => {
                PatternNode::Node(label.clone(), self.arguments(parts, shapes))
            }
            other => self.operator(other, |copier, part| copier.root(part, shapes)),
        };
        id
    }

    fn arguments(
        &mut self,
        parts: &[PatternId],
        shapes: &BTreeMap<usize, Shape>,
    ) -> Vec<PatternId> {
        let argument = |(position, &part)| match shapes.get(&position) {
            Some(shape) => self.wrapped(part, shape),
            None => self.unchanged(part),
        };
        parts.iter().enumerate().map(argument).collect()
    }

    fn unchanged(&mut self, id: PatternId) -> PatternId {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut self.is_defined[id.index()], true) {
                self.new.nodes[id.index()] = self.old[id].clone();
                pending.extend(self.old[id].parts());
            }
        }
        id
    }

    /// `Saw[node copy]`, where the copy has what was asked of the node.
    fn wrapped(&mut self, id: PatternId, shape: &Shape) -> PatternId {
        let is_first = !std::mem::replace(&mut self.is_defined[id.index()], true);
        let (copy, operator) = match &self.old[id] {
            _ if !is_first => (PatternNode::Any, None),
            PatternNode::Node(Label::Symbol(symbol), parts) => {
                let parts =
                    self.arguments(parts, shape.labels.get(symbol).unwrap_or(&BTreeMap::new()));
                let seen = self.separator.seen.get(symbol).unwrap_or(symbol);
                (PatternNode::Node(Label::Symbol(*seen), parts), None)
            }
            class @ PatternNode::Class(Class::Access(_)) => {
                (self.without_stateholders(class.clone(), shape), None)
            }
            leaf @ (PatternNode::Any | PatternNode::Class(_) | PatternNode::Node(..)) => {
                (leaf.clone(), None)
            }
            other => (
                PatternNode::Any,
                Some(self.operator(other, |copier, part| copier.wrapped(part, shape))),
            ),
        };
        let copy = self.new.add(copy);
        let mut wrapper =
            self.new.add(PatternNode::Node(Label::Symbol(self.separator.saw), vec![id, copy]));
        if let Some(operator) = operator {
            let parts = vec![wrapper, self.new.add(operator)];
            wrapper = self.new.add(PatternNode::Intersection(parts));
        }
        self.wrappers.entry(id.0).or_insert(wrapper);
        wrapper
    }

    /// What stands for a stateholder is a constructor, but must not pass for one.
    fn without_stateholders(&mut self, class: PatternNode, shape: &Shape) -> PatternNode {
        let mut parts = vec![self.new.add(class)];
        for &seen in shape.labels.keys().filter_map(|symbol| self.separator.seen.get(symbol)) {
            let arguments =
                (0..self.program[seen].arity).map(|_| self.new.add(PatternNode::Any)).collect();
            let excluded = self.new.add(PatternNode::Node(Label::Symbol(seen), arguments));
            parts.push(self.new.add(PatternNode::Complement(excluded)));
        }
        PatternNode::Intersection(parts)
    }

    fn operator(
        &mut self,
        node: &PatternNode,
        mut copy: impl FnMut(&mut Self, PatternId) -> PatternId,
    ) -> PatternNode {
        let parts: Vec<_> = node.parts().iter().map(|&part| copy(self, part)).collect();
        match node {
            PatternNode::Intersection(_) => PatternNode::Intersection(parts),
            PatternNode::Union(_) => PatternNode::Union(parts),
            PatternNode::Complement(_) => PatternNode::Complement(parts[0]),
            leaf => leaf.clone(),
        }
    }
}
