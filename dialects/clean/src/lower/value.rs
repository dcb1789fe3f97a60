//! What is known about a value before the program runs.

use contractum_kernel::{Origin, Ref};

use super::representations::Sum;
use crate::generics::Layer;
use crate::ids::{ConstructorId, FunctionId, InstanceId};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value<Leaf = Ref> {
    /// Nothing but the node that holds it.
    Node(Leaf),
    Known(Head, Vec<Value<Leaf>>),
}

/// A value without its nodes.
pub(super) type Shape = Value<()>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// With fewer arguments than it takes.
    Closure(Callee),
    /// With the dictionaries of the instance's context.
    Dictionary(InstanceId),
    /// A constructor of a generic representation, with its fields.
    Layer(Layer),
    /// The generic representation of a value that has not been looked at, with that value.
    View(Sum),
    /// A descriptor, by its function.
    Descriptor(FunctionId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    /// With the place that its failures are to be reported at, if that is not its own.
    Function(FunctionId, Option<Origin>),
    Constructor(ConstructorId),
}

impl<Leaf: Copy> Value<Leaf> {
    pub(super) fn closure(callee: Callee) -> Value<Leaf> {
        Value::Known(Head::Closure(callee), Vec::new())
    }

    pub(super) fn map<Other>(&self, leaf: &mut impl FnMut(Leaf) -> Other) -> Value<Other> {
        match self {
            Value::Node(node) => Value::Node(leaf(*node)),
            Value::Known(head, parts) => {
                Value::Known(*head, parts.iter().map(|part| part.map(leaf)).collect())
            }
        }
    }

    /// The node to evaluate, if the value is to be evaluated and may not have been.
    pub(super) fn pending(&self) -> Option<Leaf> {
        match self {
            Value::Node(node) => Some(*node),
            Value::Known(Head::View(_), parts) => parts[0].pending(),
            Value::Known(..) => None,
        }
    }

    pub(super) fn shape(&self) -> Shape {
        self.map(&mut |_| ())
    }

    pub(super) fn leaves(&self) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        self.map(&mut |leaf| leaves.push(leaf));
        leaves
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Value::Node(_) => 1,
            Value::Known(_, parts) => 1 + parts.iter().map(Value::size).sum::<usize>(),
        }
    }
}
