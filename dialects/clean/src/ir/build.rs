//! Short ways to write the core language.

use contractum_kernel::Span;

use super::{Alternative, Expr, ExprKind, Pattern, PatternKind, Reference, UNCHECKED};
use crate::ids::VariableId;
use crate::syntax::{ListKind, Literal};

/// A mention that has no dictionaries, or none yet.
pub(crate) fn reference(reference: Reference, span: Span) -> Expr {
    Expr { kind: ExprKind::Reference(reference, UNCHECKED), span }
}

pub(crate) fn int(value: impl TryInto<i64>, span: Span) -> Expr {
    Expr { kind: ExprKind::Literal(Literal::Int(value.try_into().unwrap_or(i64::MAX))), span }
}

pub(crate) fn truth(value: bool, span: Span) -> Expr {
    Expr { kind: ExprKind::Literal(Literal::Bool(value)), span }
}

pub(crate) fn string(text: &str, span: Span) -> Expr {
    Expr { kind: ExprKind::Literal(Literal::String(text.as_bytes().into())), span }
}

pub(crate) fn apply(head: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
    if arguments.is_empty() {
        head
    } else {
        Expr { kind: ExprKind::Apply(Box::new(head), arguments), span }
    }
}

pub(crate) fn conditional(test: Expr, yes: Expr, no: Expr) -> Expr {
    Expr { span: test.span, kind: ExprKind::If(Box::new([test, yes, no])) }
}

pub(crate) fn plain(patterns: Vec<Pattern>, body: Expr) -> Alternative {
    Alternative { patterns, body, can_fall_through: false }
}

pub(crate) fn wildcard(span: Span) -> Pattern {
    Pattern { kind: PatternKind::Wildcard, span }
}

pub(crate) fn named(variable: VariableId, pattern: Pattern) -> Pattern {
    Pattern { span: pattern.span, kind: PatternKind::Named(variable, Box::new(pattern)) }
}

/// A cell at a time, so that a pattern can be matched against it.
pub(crate) fn list(items: Vec<Expr>, span: Span) -> Expr {
    let cell = |items, tail| Expr { kind: ExprKind::List(ListKind::Lazy, items, tail), span };
    items
        .into_iter()
        .rfold(cell(Vec::new(), None), |tail, head| cell(vec![head], Some(Box::new(tail))))
}
