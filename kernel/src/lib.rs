//! The kernel defines what rewriting means. It knows no dialect, file or terminal.
//!
//! A dialect builds a [`Program`]. The match compiler ([`matching`]) turns the rules of each symbol
//! into a decision tree, which both engines follow. The [`Stepper`] rewrites a [`Graph`] one redex
//! at a time, in the order that a [`Strategy`] picks. `specs/kernel.md` states the semantics.

#![forbid(unsafe_code)]

mod builtin;
mod clock;
mod components;
pub mod confluence;
mod effects;
#[cfg(test)]
mod fixture;
mod graph;
pub mod marking;
pub mod matching;
mod observer;
mod program;
pub mod search;
mod span;
mod stepper;
mod stop;
pub mod strategy;
pub mod transform;

pub use builtin::{Builder, Builtin, Fault, Host, Operand, Outcome, Service};
pub use clock::{Clock, Stopwatch, SystemClock};
pub use components::strongly_connected;
pub use effects::{Argument, Declarations, Effects, Motion};
pub use graph::{Arc, Flags, Graph, NodeId, Stall, View};
pub use marking::MarkingPolicy;
pub use observer::{Observer, Statistics};
pub use program::{
    Access, Class, Condition, Goal, Identifier, Label, Link, Marking, Pattern, PatternId,
    PatternNode, Program, Ref, Rule, RuleError, RuleId, Str, Stuck, Symbol, SymbolId, Template,
    Term, Text, Value,
};
pub use span::{Origin, Span};
pub use stepper::{
    Action, Choice, Cursor, Machine, Match, Mismatch, Progress, Redex, Stepper, Strategy, Verdict,
    Wanted,
};
pub use stop::{Backtrace, Failure, Limit, Limits, Stop};
