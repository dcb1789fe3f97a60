//! What is to be done with the value of an expression. It goes down to the branches and into calls, so that
//! tail calls remain, and what would be taken apart at once is never built.

use contractum_kernel::{Builtin, Origin};

use super::Lowerer;
use super::representations::Sum;
use super::value::Value;
use crate::ids::FunctionId;
use crate::ir::{Expr, ExprKind, FunctionKind, Primitive, Reference};
use crate::strict_parts::StrictParts;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) enum Context {
    #[default]
    Plain,
    /// It is a tuple, and these parts of it are evaluated.
    Strict(StrictParts),
    /// It is the generic representation of one of some constructors, which is made in its place.
    Sum(Sum),
    /// It is the pairs with the fields of the sum's only constructor, and that is made in its place.
    Product(Sum),
}

impl Context {
    pub(super) fn strict(parts: StrictParts) -> Context {
        if parts.size().is_some() { Context::Strict(parts) } else { Context::Plain }
    }
}

impl Lowerer<'_> {
    /// Does it to a value that is at hand.
    pub(super) fn finish(&mut self, context: &Context, value: Value, origin: Origin) -> Value {
        let builtin = value.pending().and_then(|node| self.builtin_at(node)).map(|own| own.0);
        match context {
            Context::Plain => value,
            _ if matches!((&value, builtin), (Value::Node(_), Some(Builtin::Abort))) => value,
            Context::Strict(parts) => {
                let node = self.reify(value, origin);
                Value::Node(self.with_parts(node, parts, origin))
            }
            Context::Sum(sum) => self.rebuild(*sum, value, origin),
            Context::Product(only) => self.rebuild_fields(*only, value, origin),
        }
    }

    /// If applying `head` in a context comes to no more than another context, that one.
    pub(super) fn context_inside(&self, head: &Expr, context: &Context) -> Option<Context> {
        match (&head.kind, context) {
            (ExprKind::Reference(Reference::Function(id), _), Context::Plain) => {
                let Primitive::Rebuild(of) = self.definitions.functions[*id].primitive()? else {
                    return None;
                };
                Some(Context::Sum(self.whole(of)))
            }
            (ExprKind::Reference(Reference::Constructor(id), _), Context::Sum(sum)) => {
                let Some(layer) = self.definitions.generics.layer(*id) else {
                    return self.definitions.constructors[*id].is_newtype.then(|| context.clone());
                };
                // A lone field is not evaluated when its constructor is made.
                sum.side(layer)
                    .map(Context::Sum)
                    .or((self.field_count(*sum) > 1).then_some(Context::Product(*sum)))
            }
            _ => None,
        }
    }

    /// Splits a context into what a version of a function is made to do, and what is left to its caller.
    pub(super) fn delegate(&self, id: FunctionId, context: &Context) -> (Context, Context) {
        let function = &self.definitions.functions[id];
        match context {
            Context::Strict(_)
                if self.own_context(id, context) == self.own_context(id, &Context::Plain) =>
            {
                (Context::Plain, Context::Plain)
            }
            Context::Strict(_) if !function.is_nested() => (Context::Plain, context.clone()),
            _ if function.kind == FunctionKind::Graph => (Context::Plain, context.clone()),
            _ => (context.clone(), Context::Plain),
        }
    }

    /// That of a function's body: its caller's, and what its own type asks of the result.
    pub(super) fn own_context(&self, id: FunctionId, outer: &Context) -> Context {
        match (self.marked_signature(id), outer) {
            (Some(own), Context::Plain) => Context::strict(own.result_parts.clone()),
            (Some(own), Context::Strict(parts)) => Context::Strict(own.result_parts.union(parts)),
            _ => outer.clone(),
        }
    }
}
