//! Data values, and the classes by which a pattern matches many labels at once.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::sync::Arc;

use super::{Access, Text};

/// A data value. Two reals are the same value when their bits are, or when neither is a number.
#[derive(Clone, Debug)]
pub enum Value {
    /// An integer of 64 bits, which wraps.
    Int(i64),
    /// An IEEE 754 double.
    Real(f64),
    /// A Unicode scalar value.
    Char(char),
    /// A string, behind a thin pointer so that nodes stay small.
    Str(Arc<Text>),
    /// A handle to something of the host's, such as an open file.
    Ptr(u32),
}

/// A set of labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Every label. Unlike a variable, it makes a strategy evaluate the node.
    Any,
    /// Every integer.
    Int,
    /// Every real.
    Real,
    /// `True` and `False`.
    Bool,
    /// Every character.
    Char,
    /// Every string.
    Str,
    /// Every handle.
    Ptr,
    /// Every vector.
    Vector,
    /// Every vector that can be updated.
    MutableVector,
    /// [`SymbolId::HELD`](super::SymbolId::HELD).
    Held,
    /// Every symbol of this access class. Data values count as creatable.
    Access(Access),
}

impl Value {
    /// A string value.
    pub fn string(text: impl Into<String>) -> Value {
        Value::Str(Arc::new(Text::new(text.into())))
    }

    /// The bits that tell a real from others. Which NaN an operation gives depends on the machine.
    pub fn key_of(real: f64) -> u64 {
        if real.is_nan() { f64::NAN } else { real }.to_bits()
    }

    /// The class of all values of this type.
    pub fn class(&self) -> Class {
        match self {
            Value::Int(_) => Class::Int,
            Value::Real(_) => Class::Real,
            Value::Char(_) => Class::Char,
            Value::Str(_) => Class::Str,
            Value::Ptr(_) => Class::Ptr,
        }
    }
}

impl Class {
    /// Whether the class holds every value of the type `data`, itself a class such as `Int`.
    pub fn covers(self, data: Class) -> bool {
        self == data || self == Class::Access(Access::Creatable)
    }

    /// Whether it is one of the classes of vectors.
    pub fn is_vector(self) -> bool {
        matches!(self, Class::Vector | Class::MutableVector)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Real(left), Value::Real(right)) => {
                Value::key_of(*left) == Value::key_of(*right)
            }
            (Value::Char(left), Value::Char(right)) => left == right,
            (Value::Str(left), Value::Str(right)) => left == right,
            (Value::Ptr(left), Value::Ptr(right)) => left == right,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        discriminant(self).hash(state);
        match self {
            Value::Int(int) => int.hash(state),
            Value::Real(real) => Value::key_of(*real).hash(state),
            Value::Char(char) => char.hash(state),
            Value::Str(text) => text.hash(state),
            Value::Ptr(handle) => handle.hash(state),
        }
    }
}
