//! Adding nodes to a right side, without those that would plainly do nothing.

use contractum_kernel::{self as kernel, Access, Builtin, Label, Origin, Ref, Term};

use super::value::Value;
use super::{Lowerer, Meaning};

/// How far into nested builtins it looks for an operand that makes a `Seq` needless.
const MAX_OPERAND_DEPTH: usize = 3;

impl Lowerer<'_> {
    pub(super) fn node(
        &mut self,
        meaning: Meaning,
        targets: impl IntoIterator<Item = Ref>,
        origin: Origin,
    ) -> Ref {
        let label = Label::Symbol(self.symbol(meaning));
        self.template.push(Term::new(label, targets, origin))
    }

    pub(super) fn literal(&mut self, value: kernel::Value, origin: Origin) -> Ref {
        self.template.push(Term::new(Label::Value(value), [], origin))
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, operands: Vec<Ref>, origin: Origin) -> Ref {
        match operands.first().and_then(|&first| self.builtin_at(first)) {
            // A literal need not become an array on its way to being written.
            Some((Builtin::SToText, term))
                if builtin == Builtin::TextToS && self.is_evaluated(term.links[0].target) =>
            {
                term.links[0].target
            }
            _ => self.node(Meaning::Builtin(builtin), operands, origin),
        }
    }

    /// `result`, once `first` has been evaluated.
    pub(super) fn after(&mut self, first: &Value, result: Value, origin: Origin) -> Value {
        match *first {
            Value::Node(first) if !self.is_evaluated(first) => {
                let result = self.reify(result, origin);
                Value::Node(self.seq(first, result, origin))
            }
            _ => result,
        }
    }

    pub(super) fn seq(&mut self, first: Ref, result: Ref, origin: Origin) -> Ref {
        if self.is_evaluated(first) || self.needs(result, first, MAX_OPERAND_DEPTH) {
            result
        } else {
            self.node(Meaning::Builtin(Builtin::Seq), [first, result], origin)
        }
    }

    /// Whether evaluating one node plainly evaluates another.
    fn needs(&self, node: Ref, other: Ref, depth: usize) -> bool {
        let in_operands = |(builtin, term): (Builtin, &Term)| {
            term.targets()
                .take(builtin.operands().len())
                .any(|operand| self.needs(operand, other, depth - 1))
        };
        node == other || depth > 0 && self.builtin_at(node).is_some_and(in_operands)
    }

    fn is_evaluated(&self, node: Ref) -> bool {
        node.built().is_some_and(|index| {
            self.template.terms[index]
                .label
                .symbol()
                .is_none_or(|symbol| self.program[symbol].access == Access::Creatable)
        })
    }

    fn builtin_at(&self, node: Ref) -> Option<(Builtin, &Term)> {
        let term = &self.template.terms[node.built()?];
        Some((self.program.builtin_of(&term.label)?, term))
    }
}
