//! The syntax of Lean and Dactl: what was written, before any name is looked up.

mod build;
mod lexer;
mod literal;
mod parser;
mod show;
mod term;

use contractum_kernel::{Access, Marking, Span, Value};
pub(crate) use literal::write_literal;
pub use parser::parse_file;
pub(crate) use parser::parse_goal;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// A module. It displays as its text, without its first and last lines.
#[derive(Debug, Default)]
pub struct Module {
    /// A bare list of rules has none.
    pub(crate) name: Option<Name>,
    pub(crate) imports: Vec<Import>,
    pub(crate) symbols: Vec<Declaration>,
    pub(crate) patterns: Vec<PatternDefinition>,
    pub(crate) rules: Vec<Rule>,
}

#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) module: Name,
    pub(crate) from: Option<Name>,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) access: Access,
    pub(crate) public: Option<Access>,
}

#[derive(Debug)]
pub(crate) struct PatternDefinition {
    pub(crate) name: Name,
    pub(crate) public: bool,
    pub(crate) pattern: Side,
}

/// A rule. It displays as its text.
#[derive(Clone, Debug)]
pub struct Rule {
    pub(crate) pattern: Side,
    /// Whether the arrow is `=>`, which redirects the root to the first part of the contractum.
    pub(crate) redirects_root: bool,
    pub(crate) contractum: Side,
    pub(crate) continues_group: bool,
    pub(crate) span: Span,
    /// What a compiler wants written above it.
    pub(crate) comment: Option<String>,
}

/// One side of a rule, or a goal: parts with commas between them.
#[derive(Clone, Debug, Default)]
pub struct Side {
    /// Every term, each after those inside it. The flat list keeps passes from recursing.
    pub(crate) terms: Vec<Term>,
    pub(crate) parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// The `x` of `x := term`.
    pub(crate) redirects: Option<Name>,
    pub(crate) term: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    /// The `x` of `x:F[…]`.
    pub(crate) defines: Option<Name>,
    pub(crate) marks: Marks,
    pub(crate) form: Form,
    /// The symbol, value or identifier alone, or the opening bracket.
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    pub(crate) node: Marking,
    pub(crate) arc: bool,
    /// Where the first one stands, if there is any.
    pub(crate) span: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Identifier(String),
    Symbol(String, Vec<usize>),
    Value(Value),
    /// Round brackets: the first operand, then each further one with its operator.
    Operators(usize, Vec<(Operator, usize)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Union,
    Difference,
    Intersection,
}
