//! Expressions.

use contractum_kernel::{Builtin, Span};

use super::operators::Tree;
use super::{Resolved, Resolver, apply, check_tuple_size, plain, wildcard};
use crate::error::SyntaxError;
use crate::host::SERVICES;
use crate::ir::build::truth;
use crate::ir::{Alternative, Expr, ExprKind, FunctionKind, Primitive, Reference};
use crate::syntax::{self, ExprKind as Written, ListKind, Name};

impl<'s> Resolver<'_, 's> {
    /// After an error it gives a stand-in, so that the errors in the rest are found too.
    pub(super) fn expression(&mut self, written: &'s syntax::Expr) -> Expr {
        let resolved = crate::with_stack(|| self.try_expression(written));
        self.or_stand_in(resolved, written.span)
    }

    fn or_stand_in(&mut self, resolved: Resolved<Expr>, span: Span) -> Expr {
        self.errors.accept(resolved).unwrap_or(Expr { kind: ExprKind::NextAlternative, span })
    }

    pub(super) fn expressions(&mut self, written: &'s [syntax::Expr]) -> Vec<Expr> {
        written.iter().map(|part| self.expression(part)).collect()
    }

    fn try_expression(&mut self, written: &'s syntax::Expr) -> Resolved<Expr> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Name(name) | Written::Bracketed(name) => return Ok(self.name(name, 0)),
            Written::Sequence(atoms) => {
                return self.tree(atoms, false).map(|tree| self.operations(tree));
            }
            Written::Generic(name, kind) => {
                let generic = self.scopes.generic(self.definitions, self.module, name)?;
                let class = self.definitions.generic_class(generic, kind);
                let member = Reference::Member(self.definitions.classes[class].members[0]);
                return Ok(self.mention(member, span));
            }
            Written::Dynamic(value, own) => return self.dynamic(value, own.as_deref(), span),
            Written::Typed(_, own) => return Err(SyntaxError::TypedExpression.at(own.span)),
            Written::Wildcard => return Err(SyntaxError::WildcardValue.at(span)),
            Written::Literal(literal) => ExprKind::Literal(literal.clone()),
            Written::Tuple(parts) => {
                check_tuple_size(parts.len(), span)?;
                ExprKind::Tuple(self.expressions(parts))
            }
            Written::List(kind, items, tail) => {
                let items = self.expressions(items);
                let tail = tail.as_ref().map(|tail| self.expression(tail));
                return Ok(self.list(*kind, items, tail, span));
            }
            Written::Range { kind, from, then, to } => {
                let name = format!(
                    "_from{}{}",
                    if then.is_some() { "_then" } else { "" },
                    if to.is_some() { "_to" } else { "" }
                );
                let bounds = [Some(from), then.as_ref(), to.as_ref()]
                    .into_iter()
                    .flatten()
                    .map(|bound| self.expression(bound))
                    .collect();
                let range = self.call(&name, bounds, span);
                return Ok(self.converted(*kind, range));
            }
            Written::Comprehension(kind, element, qualifiers) => {
                let list = self.comprehension(qualifiers, span, &mut |resolver| {
                    Ok(resolver.expression(element))
                })?;
                return Ok(self.converted(*kind, list));
            }
            Written::ArrayComprehension(kind, element, qualifiers) => {
                let list = self.comprehension(qualifiers, span, &mut |resolver| {
                    Ok(resolver.expression(element))
                })?;
                return Ok(self.array(*kind, list));
            }
            Written::Braces { kind, record, items } => {
                return self.braces(*kind, record.as_ref(), items, span);
            }
            Written::Update { record, base, updates, qualifiers } => {
                return self.update(record.as_ref(), base, updates, qualifiers, span);
            }
            Written::Select { base, is_unique, path } => {
                return self.selection(base, *is_unique, path, span);
            }
            Written::Matches(subject, pattern) => return self.test(subject, pattern, span),
            Written::Lambda(alternative) => {
                return self
                    .alternative(alternative)
                    .map(|only| self.lambda("lambda", vec![only], span));
            }
            Written::Case(subject, alternatives) => {
                let subject = self.expression(subject);
                let alternatives = alternatives
                    .iter()
                    .map(|alternative| self.alternative(alternative))
                    .collect::<Resolved<_>>()?;
                return Ok(apply(self.lambda("case", alternatives, span), vec![subject], span));
            }
            Written::Let(definitions, body) => {
                return self.scoped(|resolver| {
                    resolver.with_locals(definitions, |resolver| Ok(resolver.expression(body)))
                });
            }
            Written::If(parts) => {
                ExprKind::If(Box::new(parts.each_ref().map(|part| self.expression(part))))
            }
            Written::Code(name) => {
                self.primitive(name).map_or(ExprKind::Foreign, ExprKind::Primitive)
            }
        };
        Ok(Expr { kind, span })
    }

    fn name(&mut self, name: &Name, arguments: usize) -> Expr {
        let resolved =
            self.require(name, arguments).map(|reference| self.mention(reference, name.span));
        self.or_stand_in(resolved, name.span)
    }

    fn operations(&mut self, tree: Tree<'s>) -> Expr {
        match tree {
            Tree::Operand(atoms) => {
                let head = match &atoms[0].kind {
                    Written::Name(name) => self.name(name, atoms.len() - 1),
                    _ => self.expression(&atoms[0]),
                };
                // In `x =: Node _ _`, the wildcards belong to the constructor.
                let mut follows_test = matches!(atoms[0].kind, Written::Matches(..));
                let arguments = atoms[1..].iter().filter(|atom| {
                    let is_part = follows_test && matches!(atom.kind, Written::Wildcard);
                    follows_test = is_part || matches!(atom.kind, Written::Matches(..));
                    !is_part
                });
                let arguments = arguments.map(|atom| self.expression(atom)).collect();
                self.applied(head, arguments, atoms[0].span.to(atoms[atoms.len() - 1].span))
            }
            Tree::Binary(operator, operands) => {
                let [left, right] =
                    crate::with_stack(|| operands.map(|operand| self.operations(operand)));
                let span = left.span.to(right.span);
                let operator = self.name(operator, 2);
                self.applied(operator, vec![left, right], span)
            }
        }
    }

    /// A macro stands for its text, so an argument that it leaves out need have no type.
    fn applied(&mut self, head: Expr, mut arguments: Vec<Expr>, span: Span) -> Expr {
        for (position, argument) in arguments.iter_mut().enumerate() {
            let callee = head.function().map(|id| &self.definitions.functions[id]);
            if callee.is_some_and(|own| own.kind == FunctionKind::Macro && own.ignores(position)) {
                *argument = self.call("_unused", Vec::new(), argument.span);
            }
        }
        apply(head, arguments, span)
    }

    fn list(&mut self, kind: ListKind, items: Vec<Expr>, tail: Option<Expr>, span: Span) -> Expr {
        if kind != ListKind::Overloaded {
            return Expr { kind: ExprKind::List(kind, items, tail.map(Box::new)), span };
        }
        let front = self.list(ListKind::Lazy, items, None, span);
        let tail = tail.unwrap_or_else(|| self.call("_nil", Vec::new(), span));
        self.call("_prepend", vec![front, tail], span)
    }

    /// A list of any kind with the elements of a lazy one.
    fn converted(&mut self, kind: ListKind, lazy: Expr) -> Expr {
        let span = lazy.span;
        match kind {
            ListKind::Lazy => lazy,
            ListKind::Overloaded => self.call("_fromLazy", vec![lazy], span),
            // A list that is all tail says which kind is meant.
            _ => {
                let tail = self.call("_fromLazy", vec![lazy], span);
                self.list(kind, Vec::new(), Some(tail), span)
            }
        }
    }

    /// `subject =: pattern`.
    fn test(
        &mut self,
        subject: &'s syntax::Expr,
        pattern: &'s syntax::Expr,
        span: Span,
    ) -> Resolved<Expr> {
        let subject = self.expression(subject);
        let yes = match self.any_arguments(pattern)? {
            Some(pattern) => plain(vec![pattern], truth(true, span)),
            None => self.scoped(|resolver| {
                resolver.guarded(std::slice::from_ref(pattern), |_| Ok((truth(true, span), false)))
            })?,
        };
        Ok(self.or_false(subject, yes, span))
    }

    /// `case subject of yes; _ -> False`.
    pub(super) fn or_false(&mut self, subject: Expr, yes: Alternative, span: Span) -> Expr {
        let alternatives = vec![yes, plain(vec![wildcard(span)], truth(false, span))];
        apply(self.lambda("case", alternatives, span), vec![subject], span)
    }

    fn primitive(&self, name: &Name) -> Option<Primitive> {
        let builtin = || {
            Builtin::ALL
                .iter()
                .copied()
                .chain(SERVICES.iter().map(Builtin::Host))
                .find(|builtin| *builtin.name() == *name.text)
        };
        match &*name.text {
            _ if !self.scopes.modules[self.module].is_standard => None,
            "Coerce" => Some(Primitive::Coerce),
            "Describe" => Some(Primitive::Describe),
            _ => builtin().map(Primitive::Builtin),
        }
    }
}
