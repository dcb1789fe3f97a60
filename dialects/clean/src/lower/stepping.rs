//! What rules have only so that they can be [stepped through](crate::steps).

use contractum_dialect::Stepping;
use contractum_kernel::{Condition, Label, Origin, Ref, Rule, Span, SymbolId, Template, Term};

use super::patterns::LeftSide;
use super::value::{Shape, Value};
use super::{Lowerer, Meaning};
use crate::ids::FunctionId;

impl Lowerer<'_> {
    /// Whether what is built in the body of a function can be seen as it stands. The library's can once it
    /// is in a constructor, but for that of the printer.
    pub(super) fn exposes(&self, function: FunctionId, is_field: bool) -> bool {
        let printer = || self.definitions.functions[self.scopes.standard_function("_print")].module;
        self.stepping == Some(Stepping::OverLibrary)
            && (self.is_open(function)
                || is_field && self.definitions.functions[function].module != printer())
    }

    pub(super) fn exposing<T>(
        &mut self,
        is_exposed: bool,
        build: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.is_exposed, is_exposed);
        let built = build(self);
        self.is_exposed = outer;
        built
    }

    /// A node that is shown as the call of a library function until `work` has its value.
    pub(super) fn library_call(
        &mut self,
        id: FunctionId,
        parameters: Vec<Value>,
        origin: Origin,
        work: impl FnOnce(&mut Self, Vec<Value>) -> Value,
    ) -> Value {
        let parameters = self.bounded_all(parameters, origin);
        let work = self.exposing(false, |lowerer| work(lowerer, parameters.clone()));
        let work = self.reify(work, origin);
        let meaning = Meaning::LibraryCall(id, parameters.iter().map(Value::shape).collect());
        Value::Node(self.node(
            meaning,
            parameters.iter().flat_map(Value::leaves).chain([work]),
            origin,
        ))
    }

    /// Gives a symbol the rule that evaluates one of its arguments, and gives that.
    pub(super) fn define_waiting(&mut self, symbol: SymbolId, position: usize) {
        let mut left = LeftSide::default();
        let arguments = left.parameters(&vec![Shape::Node(()); self.program[symbol].arity]);
        left.force(&arguments[position]);
        self.add_rule(
            left.rooted(symbol, &arguments),
            arguments[position].clone(),
            Span::default(),
        );
    }

    /// Gives a symbol a rule that never applies, so that its calls are stuck, with their arguments.
    pub(super) fn define_stuck(&mut self, symbol: SymbolId, span: Span) {
        let mut left = LeftSide::default();
        let arguments = left.parameters(&vec![Shape::Node(()); self.program[symbol].arity]);
        let mut template = Template::default();
        let [left_side, right]: [Ref; 2] = [SymbolId::TRUE, SymbolId::FALSE]
            .map(|truth| template.push(Term::new(Label::Symbol(truth), [], span.origin())));
        let rule = Rule {
            conditions: vec![Condition { left: left_side, right, equal: true }],
            ..Rule::new(left.rooted(symbol, &arguments).0, template, right, span)
        };
        self.program.add_rule(rule).expect("the rule is well formed");
    }
}
