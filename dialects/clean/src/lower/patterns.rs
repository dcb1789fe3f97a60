//! The left sides of rules.

use contractum_kernel::{
    self as kernel, Class, Identifier, Label, PatternId, PatternNode, Ref, SymbolId,
};

use super::frame::Frame;
use super::value::{Head, Shape, Value};
use super::{Lowerer, Meaning};
use crate::ir::{Expr, ExprKind, Pattern, PatternKind, Reference};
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
        if let Some(node) = argument.pending()
            && let slot @ PatternNode::Any = &mut self.nodes[id(node).index()]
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

    /// Asks for one of some symbols, each with its arity.
    pub(super) fn require_any(
        &mut self,
        subject: &Value,
        symbols: impl Iterator<Item = (SymbolId, usize)>,
    ) {
        let Value::Node(node) = subject else { unreachable!("data is no function") };
        let choice = |(symbol, arity)| {
            let parts: Vec<_> = (0..arity).map(|_| self.variable()).collect();
            id(self.node(symbol, parts))
        };
        let choices = symbols.map(choice).collect();
        self.nodes[id(*node).index()] = PatternNode::Union(choices);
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
    pub(super) fn constrain_all(
        &mut self,
        left: &mut LeftSide,
        patterns: &[Pattern],
        subjects: &[Value],
        frame: &mut Frame<'a>,
    ) -> bool {
        patterns
            .iter()
            .zip(subjects)
            .all(|(pattern, subject)| self.constrain(left, pattern, subject, frame))
    }

    /// Makes `subject` match `pattern`, and binds the pattern's variables. Says whether it can match, for
    /// all that is known.
    pub(super) fn constrain(
        &mut self,
        left: &mut LeftSide,
        pattern: &Pattern,
        subject: &Value,
        frame: &mut Frame<'a>,
    ) -> bool {
        let (parts, fields) = match (&pattern.kind, subject) {
            (PatternKind::Wildcard, _) => return true,
            (PatternKind::Named(variable, inner), _) => {
                frame.bind(*variable, subject.clone());
                left.name(subject, self.definitions.variables[*variable].as_deref());
                return self.constrain(left, inner, subject, frame);
            }
            (_, Value::Known(Head::Descriptor(id), _)) => {
                return self.match_constant(
                    pattern,
                    &self.definitions.functions[*id].alternatives[0].body,
                    frame,
                );
            }
            (PatternKind::Literal(literal), _) => {
                match literal {
                    Literal::Real(0.0) => left.require_zero(subject),
                    _ => _ = left.require(subject, label(literal), 0),
                }
                return true;
            }
            (PatternKind::Constructor(id, _, parts), _)
                if self.definitions.constructors[*id].is_newtype =>
            {
                (parts, vec![subject.clone()])
            }
            (PatternKind::Constructor(id, _, parts), Value::Known(Head::Layer(layer), fields)) => {
                if self.definitions.generics.constructor(*layer) != *id {
                    return false;
                }
                (parts, fields.clone())
            }
            (PatternKind::Constructor(id, _, parts), Value::Known(Head::View(sum), value)) => {
                let layer =
                    self.definitions.generics.layer(*id).expect("it matches a representation");
                (parts, vec![self.open_view(left, *sum, &value[0], layer)])
            }
            (PatternKind::Constructor(id, dictionaries, parts), _) => {
                let mut fields = self.require(left, subject, Meaning::Constructor(*id));
                for (&variable, field) in
                    dictionaries.iter().zip(fields.drain(..dictionaries.len()))
                {
                    frame.bind(variable, field);
                }
                (parts, fields)
            }
            (PatternKind::Tuple(parts), _) => {
                (parts, self.require(left, subject, Meaning::Tuple(parts.len())))
            }
            (PatternKind::List(_, items, tail), _) => {
                let mut rest = subject.clone();
                for item in items {
                    let mut cell = self.require(left, &rest, Meaning::Cons);
                    self.constrain(left, item, &cell[0], frame);
                    rest = cell.remove(1);
                }
                match tail {
                    Some(tail) => _ = self.constrain(left, tail, &rest, frame),
                    None => _ = self.require(left, &rest, Meaning::Nil),
                }
                return true;
            }
        };
        self.constrain_all(left, parts, &fields, frame)
    }

    /// Matches a part of a descriptor, as it is written.
    fn match_constant(
        &mut self,
        pattern: &Pattern,
        constant: &'a Expr,
        frame: &mut Frame<'a>,
    ) -> bool {
        let (head, fields) = match &constant.kind {
            ExprKind::Apply(head, fields) => (&head.kind, &fields[..]),
            alone => (alone, &[][..]),
        };
        match (&pattern.kind, head) {
            (PatternKind::Wildcard, _) => true,
            (PatternKind::Named(variable, inner), _) => {
                let value = self.evaluate(constant, frame);
                frame.bind(*variable, value);
                self.match_constant(inner, constant, frame)
            }
            (_, ExprKind::Reference(Reference::Function(id), _)) => self.match_constant(
                pattern,
                &self.definitions.functions[*id].alternatives[0].body,
                frame,
            ),
            (PatternKind::Literal(own), ExprKind::Literal(other)) => own == other,
            (
                PatternKind::Constructor(own, _, parts),
                ExprKind::Reference(Reference::Constructor(other), _),
            ) => {
                own == other
                    && parts
                        .iter()
                        .zip(fields)
                        .all(|(part, field)| self.match_constant(part, field, frame))
            }
            (PatternKind::List(_, items, tail), _) => {
                let rest = items.iter().try_fold(constant, |list, item| match &list.kind {
                    ExprKind::List(_, head, Some(rest)) => {
                        self.match_constant(item, &head[0], frame).then_some(&**rest)
                    }
                    _ => None,
                });
                rest.is_some_and(|rest| match tail {
                    Some(tail) => self.match_constant(tail, rest, frame),
                    None => matches!(rest.kind, ExprKind::List(.., None)),
                })
            }
            _ => unreachable!("a descriptor has no other parts"),
        }
    }

    /// Whether all that a pattern looks at is known.
    pub(super) fn is_decided<Leaf>(&self, pattern: &Pattern, subject: &Value<Leaf>) -> bool {
        match (&pattern.kind, subject) {
            (PatternKind::Wildcard, _) | (_, Value::Known(Head::Descriptor(_), _)) => true,
            (PatternKind::Named(_, inner), _) => self.is_decided(inner, subject),
            (PatternKind::Constructor(id, _, parts), _)
                if self.definitions.constructors[*id].is_newtype =>
            {
                self.is_decided(&parts[0], subject)
            }
            (PatternKind::Constructor(id, _, parts), Value::Known(Head::Layer(layer), fields)) => {
                self.definitions.generics.constructor(*layer) != *id
                    || parts.iter().zip(fields).all(|(part, field)| self.is_decided(part, field))
            }
            _ => false,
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
