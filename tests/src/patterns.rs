//! Patterns for `F` over the symbols of [`graphs`], with classes, operators, repeated
//! identifiers and cycles.

use contractum_kernel::{Access, Class, Label, Pattern, PatternId, PatternNode};
use quickcheck::Gen;

use crate::{Choose, graphs};

const CLASSES: [Class; 6] = [
    Class::Int,
    Class::Bool,
    Class::Str,
    Class::Real,
    Class::Access(Access::Creatable),
    Class::Access(Access::Overwritable),
];

/// A pattern whose root is `F`.
pub fn pattern(choices: &mut Gen) -> Pattern {
    let mut writer = Writer { choices, nodes: Vec::new(), visible: Vec::new() };
    let root = if writer.choices.one_in(6) {
        let first = writer.call();
        let (second, third) = (writer.locally(Writer::call), writer.locally(Writer::call));
        let either = writer.add(PatternNode::Union(vec![second, third]));
        writer.add(PatternNode::Intersection(vec![first, either]))
    } else {
        writer.call()
    };
    Pattern { nodes: writer.nodes, root }
}

struct Writer<'g> {
    choices: &'g mut Gen,
    nodes: Vec<PatternNode>,
    /// The nodes that may be repeated here.
    visible: Vec<PatternId>,
}

impl Writer<'_> {
    fn add(&mut self, node: PatternNode) -> PatternId {
        self.nodes.push(node);
        PatternId(self.nodes.len() as u32 - 1)
    }

    fn call(&mut self) -> PatternId {
        let arguments = (0..3).map(|_| self.node(2)).collect();
        self.add(PatternNode::Node(Label::Symbol(graphs::symbol("F")), arguments))
    }

    /// What an operand of `+` or `-` binds cannot be repeated outside it.
    fn locally(&mut self, write: impl FnOnce(&mut Self) -> PatternId) -> PatternId {
        let outer = self.visible.len();
        let id = write(self);
        self.visible.truncate(outer);
        id
    }

    fn node(&mut self, depth: usize) -> PatternId {
        if !self.visible.is_empty() && self.choices.one_in(10) {
            return self.choices.pick(&self.visible);
        }
        let id = self.add(PatternNode::Any);
        self.visible.push(id);
        self.nodes[id.index()] = match self.choices.below(if depth == 0 { 5 } else { 11 }) {
            0..4 => PatternNode::Any,
            4 => PatternNode::Class(self.choices.pick(&CLASSES)),
            5 => PatternNode::Union(
                (0..self.choices.pick(&[0, 2, 2, 3]))
                    .map(|_| self.locally(|writer| writer.node(depth - 1)))
                    .collect(),
            ),
            6 => {
                let (kept, excluded) =
                    (self.node(depth - 1), self.locally(|writer| writer.node(depth)));
                PatternNode::Intersection(vec![kept, self.add(PatternNode::Complement(excluded))])
            }
            7 if self.choices.one_in(2) => {
                PatternNode::Intersection(vec![self.node(depth), self.node(depth - 1)])
            }
            _ => {
                let (label, arity) = graphs::label(self.choices);
                PatternNode::Node(label, (0..arity).map(|_| self.node(depth - 1)).collect())
            }
        };
        id
    }
}
