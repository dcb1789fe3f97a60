//! Generic representations, which are known so that they need not be built.
//!
//! On the way in, a value stands for its own representation, and a pattern on that becomes one on the value's
//! constructor. On the way out, the [`Context`] has the constructor made in place of its representation.

use std::ops::Range;

use contractum_kernel::{Origin, Span, SymbolId};

use super::context::Context;
use super::patterns::LeftSide;
use super::value::{Head, Value};
use super::{Lowerer, Meaning};
use crate::generics::{Layer, Variant, halves};
use crate::ids::TypeId;

/// Some constructors of a type that stand together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    pub(super) of: TypeId,
    start: usize,
    end: usize,
}

impl Sum {
    /// What `LEFT` or `RIGHT` leaves of it.
    pub(super) fn side(self, layer: Layer) -> Option<Sum> {
        let position = [Layer::Left, Layer::Right].iter().position(|&own| own == layer)?;
        let Range { start, end } = halves(self.start..self.end)[position].clone();
        Some(Sum { start, end, ..self })
    }

    fn is_single(self) -> bool {
        self.end == self.start + 1
    }
}

fn layer(own: Layer, parts: Vec<Value>) -> Value {
    Value::Known(Head::Layer(own), parts)
}

fn pairs(fields: &[Value]) -> Value {
    match fields {
        [] => layer(Layer::Unit, Vec::new()),
        [only] => only.clone(),
        _ => layer(Layer::Pair, halves(0..fields.len()).map(|half| pairs(&fields[half])).into()),
    }
}

/// The fields in some pairs, if `split` can take each of those apart.
fn unpaired(
    value: Value,
    count: usize,
    split: &mut impl FnMut(Value) -> Option<Vec<Value>>,
) -> Option<Vec<Value>> {
    if count < 2 {
        return Some(vec![value; count]);
    }
    let parts = split(value)?.into_iter().zip(halves(0..count));
    let fields: Option<Vec<_>> =
        parts.map(|(part, half)| unpaired(part, half.len(), split)).collect();
    Some(fields?.concat())
}

impl Lowerer<'_> {
    pub(super) fn whole(&self, of: TypeId) -> Sum {
        Sum { of, start: 0, end: self.definitions.variant_count(of) }
    }

    fn meaning(&self, of: TypeId, index: usize) -> Meaning {
        match self.definitions.variant(of, index) {
            Variant::Constructor(id) => Meaning::Constructor(id),
            Variant::Cons(_) => Meaning::Cons,
            Variant::Nil => Meaning::Nil,
            Variant::Tuple(size) => Meaning::Tuple(size),
        }
    }

    pub(super) fn field_count(&self, only: Sum) -> usize {
        self.definitions.variant_fields(only.of, only.start).len()
    }

    /// The constructors that its representation can start with.
    fn outermost(&self, sum: Sum) -> &'static [Layer] {
        match (sum.is_single(), self.definitions.is_record(sum.of)) {
            (false, _) => &[Layer::Left, Layer::Right],
            (true, false) => &[Layer::Cons],
            (true, true) => &[Layer::Record],
        }
    }

    /// Asks that the representation of `subject` start with `outer`, and gives what is inside that.
    pub(super) fn open_view(
        &mut self,
        left: &mut LeftSide,
        sum: Sum,
        subject: &Value,
        outer: Layer,
    ) -> Value {
        let Some(side) = sum.side(outer) else {
            return pairs(&self.require(left, subject, self.meaning(sum.of, sum.start)));
        };
        if side.is_single() {
            return layer(Layer::Cons, vec![self.open_view(left, side, subject, Layer::Cons)]);
        }
        let symbols: Vec<_> =
            (side.start..side.end).map(|index| self.symbol(self.meaning(sum.of, index))).collect();
        left.require_any(
            subject,
            symbols.into_iter().map(|symbol| (symbol, self.program[symbol].arity)),
        );
        Value::Known(Head::View(side), vec![subject.clone()])
    }

    /// Asks that the value behind a view have one of its constructors, and gives its whole representation.
    pub(super) fn represented(&mut self, left: &mut LeftSide, view: &Value, index: usize) -> Value {
        let Value::Known(Head::View(sum), subject) = view else { unreachable!("it is a view") };
        let has_it = |outer: &&Layer| {
            sum.side(**outer).is_none_or(|side| (side.start..side.end).contains(&index))
        };
        let outer =
            *self.outermost(*sum).iter().find(has_it).expect("one side has the constructor");
        let inner = match sum.side(outer) {
            Some(side) => {
                self.represented(left, &Value::Known(Head::View(side), subject.clone()), index)
            }
            None => self.open_view(left, *sum, &subject[0], outer),
        };
        layer(outer, vec![inner])
    }

    /// The rules that build a representation after all, for a function that keeps it.
    pub(super) fn define_represent(&mut self, symbol: SymbolId, sum: Sum) {
        for &outer in self.outermost(sum) {
            let mut left = LeftSide::default();
            let subject = [Value::Node(left.variable())];
            let inner = self.open_view(&mut left, sum, &subject[0], outer);
            self.add_rule(
                left.rooted(symbol, &subject),
                layer(outer, vec![inner]),
                Span::default(),
            );
        }
    }

    pub(super) fn rebuild(&mut self, sum: Sum, value: Value, origin: Origin) -> Value {
        match value {
            Value::Known(Head::Layer(outer), mut parts) => match sum.side(outer) {
                Some(side) => self.rebuild(side, parts.remove(0), origin),
                None => self.rebuild_fields(sum, parts.remove(0), origin),
            },
            Value::Known(Head::View(own), mut parts) if own == sum => parts.remove(0),
            unknown => self.rebuild_later(Context::Sum(sum), unknown, origin),
        }
    }

    pub(super) fn rebuild_fields(&mut self, only: Sum, value: Value, origin: Origin) -> Value {
        let mut known =
            |pair| if let Value::Known(Head::Layer(_), parts) = pair { Some(parts) } else { None };
        match unpaired(value.clone(), self.field_count(only), &mut known) {
            Some(fields) => self.build_variant(only, fields, origin),
            None => self.rebuild_later(Context::Product(only), value, origin),
        }
    }

    fn rebuild_later(&mut self, context: Context, value: Value, origin: Origin) -> Value {
        let node = self.reify(value, origin);
        Value::Node(self.node(Meaning::Finish(context), [node], origin))
    }

    fn build_variant(&mut self, only: Sum, fields: Vec<Value>, origin: Origin) -> Value {
        let variant = self.definitions.variant(only.of, only.start);
        if let Variant::Constructor(id) = variant {
            return self.construct(id, fields, origin);
        }
        let nodes = self.reify_all(fields, origin);
        Value::Node(match variant {
            Variant::Cons(kind) => self.cons(kind, nodes[0], nodes[1], origin),
            _ => self.node(self.meaning(only.of, only.start), nodes, origin),
        })
    }

    /// The rules that take apart a representation which has been built.
    pub(super) fn define_rebuild(&mut self, symbol: SymbolId, sum: Sum) {
        for &outer in self.outermost(sum) {
            let mut left = LeftSide::default();
            let subject = [Value::Node(left.variable())];
            let inner = self.require(&mut left, &subject[0], self.layer_meaning(outer));
            let result = self.rebuild(sum, layer(outer, inner), Origin::default());
            self.add_rule(left.rooted(symbol, &subject), result, Span::default());
        }
    }

    pub(super) fn define_rebuild_fields(&mut self, symbol: SymbolId, only: Sum) {
        let mut left = LeftSide::default();
        let (subject, count) = ([Value::Node(left.variable())], self.field_count(only));
        let mut split =
            |pair| Some(self.require(&mut left, &pair, self.layer_meaning(Layer::Pair)));
        let fields = unpaired(subject[0].clone(), count, &mut split).expect("every pair is split");
        let result = self.build_variant(only, fields, Origin::default());
        self.add_rule(left.rooted(symbol, &subject), result, Span::default());
    }

    pub(super) fn layer_meaning(&self, own: Layer) -> Meaning {
        Meaning::Constructor(self.definitions.generics.constructor(own))
    }
}
