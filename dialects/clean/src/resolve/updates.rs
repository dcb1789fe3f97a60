//! Updates of records and arrays: `{r & field = x}` and `{a & [i] = x}`.

use contractum_kernel::Span;

use super::locals::within;
use super::{Resolved, Resolver, apply, plain};
use crate::error::NameError;
use crate::ir::{Expr, ExprKind, Group, Pattern, Reference};
use crate::syntax::{self, Name, Qualifier, Selector};

/// What is left of a path, and the value for its end.
type Change<'s> = (&'s [Selector], &'s syntax::Expr);

impl<'s> Resolver<'_, 's> {
    pub(super) fn update(
        &mut self,
        record: Option<&Name>,
        base: &'s syntax::Expr,
        updates: &'s [(Vec<Selector>, syntax::Expr)],
        qualifiers: &'s [Qualifier],
        span: Span,
    ) -> Resolved<Expr> {
        let base = self.expression(base);
        let changes: Vec<Change> = updates.iter().map(|(path, value)| (&path[..], value)).collect();
        if qualifiers.is_empty() {
            self.note_update(&base, changes[0].0);
            return self.changed(record, base, &changes, span);
        }
        let steps = self.comprehension(qualifiers, span, &mut |resolver| {
            let (parameter, before) = resolver.hidden(span);
            let after = resolver.changed(record, before, &changes, span)?;
            Ok(resolver.lambda("update", vec![plain(vec![parameter], after)], span))
        })?;
        Ok(self.call("_updateAll", vec![base, steps], span))
    }

    fn changed(
        &mut self,
        record: Option<&Name>,
        base: Expr,
        changes: &[Change<'s>],
        span: Span,
    ) -> Resolved<Expr> {
        match changes {
            [] => Ok(base),
            [.., ([], value)] => Ok(self.expression(value)),
            [([], value), rest @ ..] => {
                let replaced = self.expression(value);
                self.changed(None, replaced, rest, span)
            }
            [([Selector::Index(index), path @ ..], value), rest @ ..] => {
                let updated = self.changed_element(base, index, (path, value), span)?;
                self.changed(None, updated, rest, span)
            }
            _ => self.changed_fields(record, base, changes, span),
        }
    }

    fn changed_element(
        &mut self,
        array: Expr,
        index: &'s syntax::Expr,
        change: Change<'s>,
        span: Span,
    ) -> Resolved<Expr> {
        let index = self.expression(index);
        if let ([], value) = change {
            let arguments = vec![array, index, self.expression(value)];
            return Ok(self.call("update", arguments, span));
        }
        let (parameter, before) = self.hidden(span);
        let after = self.changed(None, before, &[change], span)?;
        let arguments =
            vec![array, index, self.lambda("update", vec![plain(vec![parameter], after)], span)];
        Ok(self.call("_modify", arguments, span))
    }

    fn changed_fields(
        &mut self,
        record: Option<&Name>,
        base: Expr,
        changes: &[Change<'s>],
        span: Span,
    ) -> Resolved<Expr> {
        let mut by_field: Vec<(&Name, Vec<Change>)> = Vec::new();
        let mut record = record;
        for &(path, value) in changes {
            let [Selector::Field { record: own, field }, rest @ ..] = path else {
                return Err(NameError::MixedUpdate.at(value.span));
            };
            record = record.or(own.as_ref());
            match by_field.iter_mut().find(|(label, _)| label.text == field.text) {
                Some((_, earlier)) => earlier.push((rest, value)),
                None => by_field.push((field, vec![(rest, value)])),
            }
        }
        let labels: Vec<_> = by_field.iter().map(|pair| pair.0).collect();
        let (record, positions) = self.record_of(record, &labels, false, span)?;
        let (patterns, mut fields): (Vec<_>, Vec<_>) =
            (0..self.definitions.constructors[record].labels.len())
                .map(|_| self.hidden(span))
                .unzip();
        let opened = match base.kind {
            ExprKind::Reference(Reference::Variable(whole), _) => {
                self.opened.get(&(whole, record)).cloned()
            }
            _ => None,
        };
        for (field, &variable) in fields.iter_mut().zip(opened.iter().flatten()) {
            *field = self.mention(Reference::Variable(variable), span);
        }
        for ((_, changes), position) in by_field.iter().zip(positions) {
            fields[position] = self.changed(None, fields[position].clone(), changes, span)?;
        }
        let rebuilt = apply(self.mention(Reference::Constructor(record), span), fields, span);
        let is_all_new = by_field.len() == patterns.len();
        let pattern = Pattern::constructor(record, patterns, span);
        if is_all_new {
            // Nothing is carried over, so the old record is not evaluated for its own sake.
            return Ok(within(Group::of_graphs(vec![self.graph(pattern, base)]), rebuilt));
        }
        Ok(self.matching(base, pattern, rebuilt, span))
    }
}
