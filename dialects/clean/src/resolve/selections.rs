//! Selecting fields and elements: `r.field`, `a.[i]`, and the same with `!`.

use contractum_kernel::Span;

use super::{Resolved, Resolver, apply, named, plain, wildcard};
use crate::ir::{Expr, ExprKind, Pattern, SELECTION};
use crate::syntax::{self, Selector};

impl<'s> Resolver<'_, 's> {
    pub(super) fn selection(
        &mut self,
        base: &'s syntax::Expr,
        is_unique: bool,
        path: &'s [Selector],
        span: Span,
    ) -> Resolved<Expr> {
        let base = self.expression(base);
        if !is_unique {
            return self.select(base, path, span);
        }
        // What is selected is read now, before the whole can be updated.
        let Some(last) = path.iter().rposition(|selector| matches!(selector, Selector::Index(_)))
        else {
            let (whole, record) = self.hidden(span);
            let (part, field) = self.hidden(span);
            let pair = tuple([self.select(field, &path[1..], span)?, record], span);
            let pattern = self.field_pattern(&path[0], part, span)?;
            return Ok(self.matching(base, named(whole.variables()[0], pattern), pair, span));
        };
        let Selector::Index(index) = &path[last] else { unreachable!("it was found as an index") };
        let (whole, outer) = self.hidden(span);
        let (part, element) = self.hidden(span);
        let arguments =
            vec![self.select(outer.clone(), &path[..last], span)?, self.expression(index)];
        let read = self.call("_read", arguments, span);
        let pair = tuple([self.select(element, &path[last + 1..], span)?, outer], span);
        let body = self.matching(read, self.held(part), pair, span);
        let pair = self.matching(base, whole, body, span);
        self.note_selection(&pair, path);
        Ok(pair)
    }

    /// The pattern for what `_read` gives.
    pub(super) fn held(&self, element: Pattern) -> Pattern {
        let span = element.span;
        Pattern::constructor(self.scopes.standard_constructor("_Held"), vec![element], span)
    }

    fn select(&mut self, base: Expr, path: &'s [Selector], span: Span) -> Resolved<Expr> {
        path.iter().try_fold(base, |base, selector| {
            if let Selector::Index(index) = selector {
                let arguments = vec![base, self.expression(index)];
                return Ok(self.call("select", arguments, span));
            }
            let (part, field) = self.hidden(span);
            let pattern = self.field_pattern(selector, part, span)?;
            Ok(apply(
                self.lambda(SELECTION, vec![plain(vec![pattern], field)], span),
                vec![base],
                span,
            ))
        })
    }

    /// The record with `part` as the pattern of one field.
    fn field_pattern(
        &mut self,
        selector: &Selector,
        part: Pattern,
        span: Span,
    ) -> Resolved<Pattern> {
        let Selector::Field { record, field } = selector else {
            unreachable!("indices are selected by calls")
        };
        let (record, positions) = self.record_of(record.as_ref(), &[field], false, span)?;
        let mut fields = vec![wildcard(span); self.definitions.constructors[record].labels.len()];
        fields[positions[0]] = part;
        Ok(Pattern::constructor(record, fields, span))
    }
}

fn tuple(parts: [Expr; 2], span: Span) -> Expr {
    Expr { kind: ExprKind::Tuple(parts.into()), span }
}
