//! Functions with a rule for each symbol that can reach them.

use contractum_dialect::Stepping;
use contractum_kernel::{
    self as kernel, Class, Failure, Label, Origin, PatternNode, Ref, Span, SymbolId,
};

use super::patterns::LeftSide;
use super::value::{Callee, Head, Shape, Value};
use super::{Lowerer, Meaning};
use crate::host::widen;
use crate::ids::MemberId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Dispatcher {
    /// Applies a closure to this many arguments.
    Apply(usize),
    /// Takes a member out of a dictionary.
    Member(MemberId),
    /// Gives the printer the `_Shape` of any value.
    Describe,
}

impl Lowerer<'_> {
    /// Adds the rule for one closure or dictionary, if the dispatcher takes its like.
    pub(super) fn dispatch(&mut self, dispatcher: Dispatcher, head: Head, shapes: &[Shape]) {
        let mut left = LeftSide::default();
        let parts = left.parameters(shapes);
        let boxed = self.symbol(Meaning::Boxed(head, shapes.to_vec()));
        let mut arguments =
            vec![Value::Node(left.node(boxed, parts.iter().flat_map(Value::leaves)))];
        let (function, span) = match (dispatcher, head) {
            (Dispatcher::Apply(count), Head::Closure(callee)) => {
                arguments.extend((0..count).map(|_| Value::Node(left.variable())));
                let span = match callee {
                    Callee::Function(id, _) => self.definitions.functions[id].span,
                    Callee::Constructor(_) => Span::default(),
                };
                (Value::Known(head, parts), span)
            }
            (Dispatcher::Member(member), Head::Dictionary(instance))
                if self.definitions.instances[instance].head.class
                    == self.definitions.members[member].class =>
            {
                (
                    self.member(member, instance, parts, None),
                    self.definitions.instances[instance].span,
                )
            }
            _ => return,
        };
        let is_exposed = self.stepping == Some(Stepping::OverLibrary);
        let apply =
            |lowerer: &mut Self| lowerer.apply(function, arguments[1..].to_vec(), span.origin());
        let result = self.exposing(is_exposed, apply);
        let symbol = self.symbol(Meaning::Dispatcher(dispatcher));
        self.add_rule(left.rooted(symbol, &arguments), result, span);
    }

    /// Adds what can be added only once all symbols are known.
    pub(super) fn complete(&mut self, dispatcher: Dispatcher) {
        let symbol = self.symbol(Meaning::Dispatcher(dispatcher));
        if dispatcher == Dispatcher::Describe {
            self.describe_all(symbol);
        } else if self.program.rules_of(symbol).is_empty() {
            // Only a value that is never delivered can be applied. Without a rule, this would be data.
            let mut left = LeftSide::default();
            let arguments = left.parameters(&vec![Shape::Node(()); self.program[symbol].arity]);
            left.force(&arguments[0]);
            let failure =
                self.abort(Failure::NoMatch(self.program[symbol].name.clone()), Origin::default());
            self.add_rule(left.rooted(symbol, &arguments), Value::Node(failure), Span::default());
        }
    }

    fn describe_all(&mut self, describe: SymbolId) {
        for (meaning, symbol) in self.meanings.clone() {
            match meaning {
                Meaning::Nil | Meaning::Cons => self.describe_node(describe, symbol, "_List", None),
                Meaning::Tuple(1..) => {
                    self.describe_node(describe, symbol, "_Tuple", Some(self.program[symbol].arity))
                }
                Meaning::Constructor(id) => {
                    let constructor = &self.definitions.constructors[id];
                    if &*self.definitions.types[constructor.owner.0].name != "_Shape" {
                        let shape = if constructor.labels.is_empty() { "_Node" } else { "_Record" };
                        self.describe_node(describe, symbol, shape, Some(constructor.fields.len()));
                    } else if self.has_plan {
                        let mut left = LeftSide::default();
                        let shape = [Value::Node(left.variable())];
                        self.require(&mut left, &shape[0], meaning);
                        self.add_rule(
                            left.rooted(describe, &shape),
                            shape[0].clone(),
                            Span::default(),
                        );
                    }
                }
                Meaning::Tuple(0) => self.describe_node(describe, symbol, "_Node", Some(0)),
                Meaning::Boxed(Head::Closure(callee), shapes) => {
                    let arguments = &shapes[shapes.len().min(self.hidden(callee))..];
                    let shown = arguments.iter().flat_map(Shape::leaves).count();
                    self.describe_node(describe, symbol, "_Node", Some(shown));
                }
                _ => {}
            }
        }
        let classes = [
            (Class::Int, "_Int"),
            (Class::Real, "_Real"),
            (Class::Char, "_Char"),
            (Class::Bool, "_Bool"),
        ]
        .map(|(class, shape)| (PatternNode::Class(class), shape));
        let vectors = [
            (SymbolId::TEXT, "_String"),
            (SymbolId::MUTABLE_VECTOR, "_Boxed"),
            (SymbolId::PACKED_VECTOR, "_Unboxed"),
        ]
        .map(|(symbol, shape)| (PatternNode::Node(Label::Symbol(symbol), Vec::new()), shape));
        for (node, shape) in classes.into_iter().chain(vectors) {
            let mut left = LeftSide::default();
            let subject = left.add(node);
            self.description(describe, left, subject, shape, vec![subject]);
        }
    }

    /// The shape holds the node itself, or else its name and its last so many successors.
    fn describe_node(
        &mut self,
        describe: SymbolId,
        symbol: SymbolId,
        shape: &str,
        shown: Option<usize>,
    ) {
        let origin = Origin::default();
        let mut left = LeftSide::default();
        let parts: Vec<_> = (0..self.program[symbol].arity).map(|_| left.variable()).collect();
        let subject = left.node(symbol, parts.iter().copied());
        let contents = shown.map_or(vec![subject], |shown| {
            let name = widen(self.program[symbol].name.as_bytes());
            let name = self.literal(kernel::Value::string(name), origin);
            let nil = self.node(Meaning::Nil, [], origin);
            let successors = parts[parts.len() - shown..]
                .iter()
                .rfold(nil, |tail, &head| self.node(Meaning::Cons, [head, tail], origin));
            vec![name, successors]
        });
        self.description(describe, left, subject, shape, contents);
    }

    fn description(
        &mut self,
        describe: SymbolId,
        left: LeftSide,
        subject: Ref,
        shape: &str,
        contents: Vec<Ref>,
    ) {
        let id = self.scopes.standard_constructor(shape);
        let result = self.node(Meaning::Constructor(id), contents, Origin::default());
        self.add_rule(
            left.rooted(describe, &[Value::Node(subject)]),
            Value::Node(result),
            Span::default(),
        );
    }
}
