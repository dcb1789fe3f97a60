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

    /// `result`, once each of `firsts` has been evaluated in turn.
    pub(super) fn after<'v>(
        &mut self,
        firsts: impl IntoIterator<Item = &'v Value>,
        result: Value,
        origin: Origin,
    ) -> Value {
        let mut firsts: Vec<Ref> = firsts.into_iter().filter_map(Value::pending).collect();
        firsts.retain(|&node| !self.is_evaluated(node));
        if firsts.is_empty() {
            return result;
        }
        let result = self.reify(result, origin);
        Value::Node(self.seq(firsts, result, origin))
    }

    /// The last of `firsts` need no `Seq` if `result` starts by evaluating them, in that order.
    pub(super) fn seq(&mut self, mut firsts: Vec<Ref>, result: Ref, origin: Origin) -> Ref {
        firsts.retain(|&node| !self.is_evaluated(node));
        let suffices = |&count: &usize| {
            let mut wanted = &firsts[count..];
            self.starts_with(result, &mut wanted, &firsts, MAX_OPERAND_DEPTH);
            wanted.is_empty()
        };
        let count = (0..firsts.len()).find(suffices).unwrap_or(firsts.len());
        let seq =
            |rest, &first: &Ref| self.node(Meaning::Builtin(Builtin::Seq), [first, rest], origin);
        firsts[..count].iter().rfold(result, seq)
    }

    /// Takes off `wanted`, the end of `all`, what `node` plainly evaluates before anything else. Says
    /// whether that is all that it does.
    fn starts_with(&self, node: Ref, wanted: &mut &[Ref], all: &[Ref], depth: usize) -> bool {
        if wanted.first() == Some(&node) {
            *wanted = &wanted[1..];
            return true;
        }
        if self.is_evaluated(node) || all[..all.len() - wanted.len()].contains(&node) {
            return true;
        }
        let Some((builtin, term)) = self.builtin_at(node).filter(|_| depth > 0) else {
            return false;
        };
        let mut operands = term.targets().take(builtin.operands().len());
        operands.all(|operand| self.starts_with(operand, wanted, all, depth - 1))
            && builtin.effects().is_empty()
            && builtin.result().is_some()
    }

    fn is_evaluated(&self, node: Ref) -> bool {
        node.built().is_some_and(|index| {
            self.template.terms[index]
                .label
                .symbol()
                .is_none_or(|symbol| self.program[symbol].access == Access::Creatable)
        })
    }

    pub(super) fn builtin_at(&self, node: Ref) -> Option<(Builtin, &Term)> {
        let term = &self.template.terms[node.built()?];
        Some((self.program.builtin_of(&term.label)?, term))
    }
}
