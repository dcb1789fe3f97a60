//! List comprehensions, as one local loop for each qualifier. No list is built but the result.
//!
//! `[e \\ p <- xs | g]` in front of `rest` is `loop xs`, where
//!
//! ```text
//! loop [p : more] = if g [e : loop more] (loop more)
//! loop [_ : more] = loop more
//! loop _          = rest
//! ```

use contractum_kernel::Span;

use super::locals::within;
use super::{Resolved, Resolver, apply, conditional, plain, wildcard};
use crate::ir::{Expr, ExprKind, Group, Pattern, PatternKind, Reference};
use crate::syntax::{Arrow, ListKind, Qualifier};

type Element<'a, R> = &'a mut dyn FnMut(&mut R) -> Resolved<Expr>;

impl<'s> Resolver<'_, 's> {
    pub(super) fn comprehension(
        &mut self,
        qualifiers: &'s [Qualifier],
        span: Span,
        element: Element<Self>,
    ) -> Resolved<Expr> {
        self.in_front_of(
            Expr { kind: ExprKind::List(ListKind::Lazy, Vec::new(), None), span },
            qualifiers,
            element,
        )
    }

    fn in_front_of(
        &mut self,
        rest: Expr,
        qualifiers: &'s [Qualifier],
        element: Element<Self>,
    ) -> Resolved<Expr> {
        let span = rest.span;
        let [Qualifier { generators, locals, guards }, inner @ ..] = qualifiers else {
            return Ok(Expr {
                kind: ExprKind::List(ListKind::Lazy, vec![element(self)?], Some(Box::new(rest))),
                span,
            });
        };
        let mut sources = Vec::new();
        for generator in generators {
            let source = self.expression(&generator.source);
            sources.push(match generator.arrow {
                Arrow::List => source,
                Arrow::Overloaded => self.call("_lazy", vec![source], generator.source.span),
                Arrow::Array => self.call("_elements", vec![source], generator.source.span),
            });
        }

        let function = self.anonymous("loop", generators.len(), span);
        let itself = self.mention(Reference::Function(function), span);
        let cells = |heads: Vec<Pattern>, tails: Vec<Pattern>| -> Vec<Pattern> {
            let cell = |(head, tail): (Pattern, Pattern)| Pattern {
                span: head.span,
                kind: PatternKind::List(ListKind::Lazy, vec![head], Some(Box::new(tail))),
            };
            heads.into_iter().zip(tails).map(cell).collect()
        };
        let onward = |resolver: &mut Self| {
            let (tails, more): (Vec<_>, _) =
                generators.iter().map(|_| resolver.hidden(span)).unzip();
            (tails, apply(itself.clone(), more, span))
        };

        let (tails, next) = onward(self);
        let mut matched = self.scoped(|resolver| {
            resolver.guarded(generators.iter().map(|generator| &generator.pattern), |resolver| {
                let body = resolver.with_locals(locals, |resolver| {
                    let tests = resolver.expressions(guards);
                    let taken = resolver.in_front_of(next.clone(), inner, element)?;
                    Ok(tests
                        .into_iter()
                        .rfold(taken, |taken, test| conditional(test, taken, next.clone())))
                });
                Ok((body?, false))
            })
        })?;
        let can_miss =
            matched.can_fall_through || !matched.patterns.iter().all(Pattern::is_variable);
        matched.patterns = cells(matched.patterns, tails);
        let anything = || vec![wildcard(span); generators.len()];
        let missed = can_miss
            .then(|| onward(self))
            .map(|(tails, next)| plain(cells(anything(), tails), next));
        self.definitions.functions[function].alternatives =
            [matched].into_iter().chain(missed).chain([plain(anything(), rest)]).collect();
        Ok(within(
            Group { functions: vec![vec![function]], ..Group::default() },
            apply(itself, sources, span),
        ))
    }
}
