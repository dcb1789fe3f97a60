//! Evaluating the parts of a tuple that its type marks as strict.

use contractum_kernel::{Origin, Ref, Span, SymbolId};

use super::context::Context;
use super::patterns::LeftSide;
use super::value::Value;
use super::{Lowerer, Meaning};
use crate::ids::FunctionId;
use crate::ir::{FunctionKind, Signature};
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
            _ => self.node(Meaning::Finish(Context::Strict(parts.clone())), [node], origin),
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
