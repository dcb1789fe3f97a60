//! Symbols and labels.

use super::Value;
use crate::{Argument, Builtin};

/// A symbol of a [`Program`](super::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub(super) u32);

impl SymbolId {
    /// The constructor `False`, which every program has.
    pub const FALSE: SymbolId = SymbolId(0);
    /// The constructor `True`, which every program has.
    pub const TRUE: SymbolId = SymbolId(1);
    /// The label of a constant vector, whose arcs are its elements. A pattern gives it none.
    pub const VECTOR: SymbolId = SymbolId(2);
    /// The same for a mutable vector.
    pub const MUTABLE_VECTOR: SymbolId = SymbolId(3);
    /// A mutable vector that a dialect tells apart from the others, as Clean does an unboxed array.
    pub const PACKED_VECTOR: SymbolId = SymbolId(4);
    /// A mutable vector of evaluated characters.
    pub const TEXT: SymbolId = SymbolId(5);
    /// A constructor of one argument, in which a builtin hands over a node without evaluating it.
    pub const HELD: SymbolId = SymbolId(6);

    /// The labels of vectors.
    pub const VECTORS: [SymbolId; 4] =
        [SymbolId::VECTOR, SymbolId::MUTABLE_VECTOR, SymbolId::PACKED_VECTOR, SymbolId::TEXT];

    /// Whether this labels vectors, and so has no fixed arity.
    pub fn is_vector(self) -> bool {
        SymbolId::VECTORS.contains(&self)
    }

    /// Whether this is one of the constants here, which every program starts with.
    pub fn is_predefined(self) -> bool {
        self <= SymbolId::HELD
    }

    /// `TRUE` or `FALSE`.
    pub fn of_bool(truth: bool) -> SymbolId {
        SymbolId(truth.into())
    }

    /// The truth value that this symbol stands for, if any.
    pub fn as_bool(self) -> Option<bool> {
        (self <= SymbolId::TRUE).then_some(self == SymbolId::TRUE)
    }

    /// The position among the program's symbols, for tables beside it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A name with one arity. A dialect that lets a name have several makes a symbol for each.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// How the symbol prints. Names need not be distinct.
    pub name: String,
    /// The number of arcs from each of its nodes.
    pub arity: usize,
    /// The role that class patterns see.
    pub access: Access,
    /// What rewrites its nodes in place of rules.
    pub builtin: Option<Builtin>,
    /// Whether all its nodes in one run are the same node, which is so evaluated once. It must be a
    /// function without arguments.
    pub is_global: bool,
    /// How many constructors its type has, if it is one and its dialect has types.
    pub alternatives: Option<usize>,
    /// Whether it is a function that is only given nodes of the types that its patterns, or its operands, have.
    pub is_typed: bool,
    /// What its dialect declares of its arguments, as far as it does.
    pub arguments: Vec<Argument>,
}

impl Symbol {
    /// A symbol that is not a builtin.
    pub fn new(name: impl Into<String>, arity: usize, access: Access) -> Symbol {
        Symbol {
            name: name.into(),
            arity,
            access,
            builtin: None,
            is_global: false,
            alternatives: None,
            is_typed: false,
            arguments: Vec::new(),
        }
    }

    /// What is known of the argument at this position.
    pub fn argument(&self, position: usize) -> Argument {
        self.arguments.get(position).copied().unwrap_or(Argument::UNKNOWN)
    }

    /// Whether two nodes with this symbol can be told apart.
    pub fn has_identity(&self) -> bool {
        self.arity > 0 || !matches!(self.access, Access::Creatable | Access::Readable)
    }
}

impl From<Builtin> for Symbol {
    fn from(builtin: Builtin) -> Symbol {
        let symbol = Symbol::new(builtin.name(), builtin.arity(), Access::Rewritable);
        Symbol { builtin: Some(builtin), ..symbol }
    }
}

/// The role of a symbol, as Dactl classifies them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// May be matched but not created.
    Readable,
    /// A constructor.
    Creatable,
    /// A mutable node: rules for other symbols may redirect it.
    Overwritable,
    /// A function.
    Rewritable,
    /// May be used in every way.
    General,
}

/// What stands at a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// A symbol, with as many arcs as its arity.
    Symbol(SymbolId),
    /// A data value, with no arcs.
    Value(Value),
}

impl Label {
    /// The symbol, unless this is a data value.
    pub fn symbol(&self) -> Option<SymbolId> {
        match self {
            Label::Symbol(symbol) => Some(*symbol),
            Label::Value(_) => None,
        }
    }
}
