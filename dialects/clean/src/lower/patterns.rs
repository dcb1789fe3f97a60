//! The left sides of rules.

use contractum_kernel::{
    self as kernel, Class, Identifier, Label, PatternId, PatternNode, Ref, SymbolId,
};

use super::frame::Frame;
use super::value::{Shape, Value};
use super::{Lowerer, Meaning};
use crate::ir::{Pattern, PatternKind};
use crate::syntax::Literal;

/// A pattern that is being made. Each node starts as a variable.
#[derive(Default)]
pub(super) struct LeftSide {
    nodes: Vec<PatternNode>,
    identifiers: Identifiers,
}

pub(super) type Identifiers = Vec<(PatternId, Identifier)>;

impl LeftSide {
    pub(super) fn variable(&mut self) -> Ref {
        self.add(PatternNode::Any)
    }

    pub(super) fn add(&mut self, node: PatternNode) -> Ref {
        self.nodes.push(node);
        Ref::Input(self.nodes.len() as u32 - 1)
    }

    pub(super) fn node(&mut self, symbol: SymbolId, parts: impl IntoIterator<Item = Ref>) -> Ref {
        self.add(PatternNode::Node(Label::Symbol(symbol), parts.into_iter().map(id).collect()))
    }

    pub(super) fn parameters(&mut self, shapes: &[Shape]) -> Vec<Value> {
        shapes.iter().map(|shape| shape.map(&mut |()| self.variable())).collect()
    }

    pub(super) fn name(&mut self, subject: &Value, name: Option<&str>) {
        if let (&Value::Node(Ref::Input(node)), Some(name)) = (subject, name) {
            self.identifiers.push((PatternId(node), name.into()));
        }
    }

    /// Has an argument evaluated, if no pattern does.
    pub(super) fn force(&mut self, argument: &Value) {
        if let Value::Node(node) = argument
            && let slot @ PatternNode::Any = &mut self.nodes[id(*node).index()]
        {
            *slot = PatternNode::Class(Class::Any);
        }
    }

    /// What a pattern has named below a node, if it has opened it.
    pub(super) fn successors(&self, subject: &Value) -> Option<Vec<Value>> {
        let Value::Node(node) = subject else { return None };
        let PatternNode::Node(_, parts) = &self.nodes[id(*node).index()] else { return None };
        Some(parts.iter().map(|part| Value::Node(Ref::Input(part.0))).collect())
    }

    pub(super) fn is_irrefutable(&self) -> bool {
        self.nodes
            .iter()
            .all(|node| matches!(node, PatternNode::Any | PatternNode::Class(Class::Any)))
    }

    pub(super) fn rooted(
        mut self,
        symbol: SymbolId,
        arguments: &[Value],
    ) -> (kernel::Pattern, Identifiers) {
        let root = id(self.node(symbol, arguments.iter().flat_map(Value::leaves)));
        (kernel::Pattern { nodes: self.nodes, root }, self.identifiers)
    }

    /// A real matches what is equal to it, and the two zeros are equal.
    fn require_zero(&mut self, subject: &Value) {
        let Value::Node(node) = subject else { unreachable!("a real is no function") };
        let zeros = [0.0, -0.0]
            .map(|zero| id(self.add(PatternNode::Node(label(&Literal::Real(zero)), [].into()))));
        self.nodes[id(*node).index()] = PatternNode::Union(zeros.into());
    }

    /// Asks for a label at a node, and gives the node's successors.
    fn require(&mut self, subject: &Value, label: Label, arity: usize) -> Vec<Value> {
        let Value::Node(node) = subject else {
            unreachable!("the checker lets no pattern look into a function")
        };
        let parts: Vec<_> = (0..arity).map(|_| self.variable()).collect();
        self.nodes[id(*node).index()] =
            PatternNode::Node(label, parts.iter().copied().map(id).collect());
        parts.into_iter().map(Value::Node).collect()
    }
}

fn id(node: Ref) -> PatternId {
    let Ref::Input(position) = node else { unreachable!("a left side has only inputs") };
    PatternId(position)
}

impl<'a> Lowerer<'a> {
    /// Makes `subject` match `pattern`, and binds the pattern's variables.
    pub(super) fn constrain(
        &mut self,
        left: &mut LeftSide,
        pattern: &Pattern,
        subject: Value,
        frame: &mut Frame<'a>,
    ) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Named(variable, inner) => {
                frame.bind(*variable, subject.clone());
                left.name(&subject, self.definitions.variables[*variable].as_deref());
                self.constrain(left, inner, subject, frame);
            }
            PatternKind::Literal(Literal::Real(0.0)) => left.require_zero(&subject),
            PatternKind::Literal(literal) => _ = left.require(&subject, label(literal), 0),
            PatternKind::Constructor(id, _, parts)
                if self.definitions.constructors[*id].is_newtype =>
            {
                self.constrain(left, &parts[0], subject, frame)
            }
            PatternKind::Constructor(id, dictionaries, parts) => {
                let mut fields = self.require(left, &subject, Meaning::Constructor(*id));
                for (&variable, field) in
                    dictionaries.iter().zip(fields.drain(..dictionaries.len()))
                {
                    frame.bind(variable, field);
                }
                for (part, field) in parts.iter().zip(fields) {
                    self.constrain(left, part, field, frame);
                }
            }
            PatternKind::Tuple(parts) => {
                let fields = self.require(left, &subject, Meaning::Tuple(parts.len()));
                for (part, field) in parts.iter().zip(fields) {
                    self.constrain(left, part, field, frame);
                }
            }
            PatternKind::List(_, items, tail) => {
                let rest = items.iter().fold(subject, |list, item| {
                    let mut cell = self.require(left, &list, Meaning::Cons);
                    self.constrain(left, item, cell.remove(0), frame);
                    cell.remove(0)
                });
                match tail {
                    Some(tail) => self.constrain(left, tail, rest, frame),
                    None => _ = self.require(left, &rest, Meaning::Nil),
                }
            }
        }
    }

    pub(super) fn can_miss(&self, pattern: &Pattern) -> bool {
        let mut can_miss = false;
        pattern.for_each(&mut |part| match part.kind {
            PatternKind::Constructor(id, ..) => {
                can_miss |= self.definitions.constructors[id].labels.is_empty()
            }
            PatternKind::Literal(_) | PatternKind::List(..) => can_miss = true,
            PatternKind::Wildcard | PatternKind::Named(..) | PatternKind::Tuple(_) => {}
        });
        can_miss
    }

    pub(super) fn require(
        &mut self,
        left: &mut LeftSide,
        subject: &Value,
        meaning: Meaning,
    ) -> Vec<Value> {
        let symbol = self.symbol(meaning);
        left.require(subject, Label::Symbol(symbol), self.program[symbol].arity)
    }
}

/// A character is a byte, which the kernel holds as the character of that code.
pub(super) fn label(literal: &Literal) -> Label {
    Label::Value(match literal {
        Literal::Bool(truth) => return Label::Symbol(SymbolId::of_bool(*truth)),
        Literal::Int(int) => kernel::Value::Int(*int),
        Literal::Real(real) => kernel::Value::Real(*real),
        Literal::Char(byte) => kernel::Value::Char(char::from(*byte)),
        Literal::String(bytes) => kernel::Value::string(crate::host::widen(bytes)),
    })
}
