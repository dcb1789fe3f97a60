//! Evaluating the parts of a tuple that its type marks as strict.

use contractum_kernel::{Builtin, Label, Origin, Ref, Span, SymbolId};

use super::frame::Frame;
use super::patterns::LeftSide;
use super::value::Value;
use super::{Lowerer, Meaning, Specialisation};
use crate::ids::FunctionId;
use crate::ir::{Expr, ExprKind, FunctionKind, Signature};
use crate::strict_parts::StrictParts;

impl<'a> Lowerer<'a> {
    /// The signature whose marks inside tuples count. A standard function evaluates what it must itself.
    pub(super) fn marked_signature(&self, id: FunctionId) -> Option<&'a Signature> {
        let function = &self.definitions.functions[id];
        function
            .signature
            .as_ref()
            .filter(|_| function.kind != FunctionKind::Macro && !self.is_standard(id))
    }

    /// The strict parts of a specialisation's result.
    pub(super) fn result_parts(&self, own: &Specialisation) -> StrictParts {
        match self.marked_signature(own.function) {
            Some(signature) => signature.result_parts.union(&own.result_parts),
            None => own.result_parts.clone(),
        }
    }

    /// The result of a function. The marks go down to its branches, so that tail calls remain.
    pub(super) fn result(
        &mut self,
        expr: &'a Expr,
        parts: &StrictParts,
        frame: &mut Frame<'a>,
    ) -> Value {
        if parts.size().is_none() {
            return self.evaluate(expr, frame);
        }
        let origin = frame.origin(expr.span);
        let within = |lowerer: &mut Self, inner: &'a Expr, frame: &mut Frame<'a>| {
            let value = crate::with_stack(|| lowerer.result(inner, parts, frame));
            lowerer.reify(value, origin)
        };
        Value::Node(match &expr.kind {
            ExprKind::If(operands) => {
                let [test, yes, no] = &**operands;
                let operands = vec![
                    self.build(test, frame),
                    within(self, yes, frame),
                    within(self, no, frame),
                ];
                self.builtin(Builtin::If, operands, origin)
            }
            ExprKind::Let(group, body) => {
                frame.wait_for(group);
                within(self, body, frame)
            }
            ExprKind::Strictly(variable, body) => {
                let first = self.variable(*variable, frame);
                let rest = within(self, body, frame);
                return self.after([&first], Value::Node(rest), origin);
            }
            ExprKind::NextAlternative => self.build(expr, frame),
            _ => {
                let node = self.build(expr, frame);
                if self.delegates(expr, node, parts) {
                    node
                } else {
                    self.with_parts(node, parts, origin)
                }
            }
        })
    }

    /// Whether `node` is a call that sees to `parts` itself. That of a local function is made to.
    fn delegates(&mut self, expr: &Expr, node: Ref, parts: &StrictParts) -> bool {
        let Some((index, Meaning::Specialised(callee))) = self.meaning_at(node) else {
            return false;
        };
        let own = self.result_parts(callee);
        if own.union(parts) == own {
            return true;
        }
        // Any other node may be shared.
        let head = if let ExprKind::Apply(head, _) = &expr.kind { head } else { expr };
        let is_local = head.function() == Some(callee.function)
            && self.definitions.functions[callee.function].is_nested();
        if is_local {
            let stricter = Specialisation { result_parts: parts.clone(), ..callee.clone() };
            self.template.terms[index].label =
                Label::Symbol(self.symbol(Meaning::Specialised(stricter)));
        }
        is_local
    }

    /// The tuple at `node`, once its strict parts have been evaluated.
    pub(super) fn with_parts(&mut self, node: Ref, parts: &StrictParts, origin: Origin) -> Ref {
        if parts.size().is_none() {
            return node;
        }
        match self.meaning_at(node) {
            Some((index, Meaning::Tuple(_))) => {
                let strict: Vec<_> = parts.among(self.template.terms[index].targets()).collect();
                let firsts = strict
                    .into_iter()
                    .map(|(part, own)| self.with_parts(part, own, origin))
                    .collect();
                self.seq(firsts, node, origin)
            }
            _ => self.node(Meaning::Strict(parts.clone()), [node], origin),
        }
    }

    pub(super) fn define_strict(&mut self, symbol: SymbolId, parts: &StrictParts) {
        let mut left = LeftSide::default();
        let tuple = Value::Node(left.variable());
        self.force_parts(&mut left, &tuple, parts);
        self.add_rule(left.rooted(symbol, std::slice::from_ref(&tuple)), tuple, Span::default());
    }

    /// Has a left side evaluate the strict parts of an argument.
    pub(super) fn force_parts(&mut self, left: &mut LeftSide, tuple: &Value, parts: &StrictParts) {
        let Some(size) = parts.size() else { return };
        let fields = left
            .successors(tuple)
            .unwrap_or_else(|| self.require(left, tuple, Meaning::Tuple(size)));
        for (field, own) in parts.among(&fields) {
            left.force(field);
            self.force_parts(left, field, own);
        }
    }

    fn meaning_at(&self, node: Ref) -> Option<(usize, &Meaning)> {
        let index = node.built()?;
        let symbol = self.template.terms[index].label.symbol()?;
        let position = self.meanings.binary_search_by_key(&symbol, |pair| pair.1).ok()?;
        Some((index, &self.meanings[position].0))
    }
}
