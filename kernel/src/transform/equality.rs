//! The comparison of two normal forms, as rules.

use super::{Refusal, Sketch, Sorts, StuckCalls, System};
use crate::matching::{Question, Step};
use crate::{Builtin, SymbolId};

impl System {
    /// The function that says whether two terms have equal normal forms, if a condition asks that.
    pub(super) fn add_equality(
        &mut self,
        stuck_calls: StuckCalls,
    ) -> Result<Option<SymbolId>, Refusal> {
        let compares =
            |step: &Step| matches!(step, Step::Ask { question: Question::Equal(..), .. });
        let asks = |&function: &SymbolId| self.program.matcher(function).steps.iter().any(compares);
        let Some(user) = self.functions().into_iter().find(asks) else { return Ok(None) };
        let span = self.span_of(user);
        let sorts = Sorts::of(self, stuck_calls);
        let symbols = self.symbols();
        let has_values = symbols.iter().any(|&symbol| self.program[symbol].builtin.is_some())
            || self.rules().any(|(_, rule)| {
                rule.template.terms.iter().any(|term| term.label.symbol().is_none())
            });

        let equal = self.add_function("Equal", 2);
        let choose = self.builtin(Builtin::If);
        let compare = |left, right| Sketch::call(equal, [left, right]);
        for symbol in symbols.into_iter().filter(|&symbol| sorts.is_normal(symbol)) {
            let arity = self.program[symbol].arity;
            let other = Sketch::call(symbol, (arity..2 * arity).map(Sketch::Variable));
            let left = compare(Sketch::general(symbol, arity), other);
            let pairs = (0..arity).rev().map(|position| {
                compare(Sketch::Variable(position), Sketch::Variable(arity + position))
            });
            let all = pairs
                .reduce(|rest, first| Sketch::call(choose, [first, rest, Sketch::truth(false)]));
            self.add_rule(left.gives(all.unwrap_or(Sketch::truth(true)), span))?;
        }
        if has_values {
            // Equal values count as one node.
            let left = compare(Sketch::Variable(0), Sketch::Variable(0));
            self.add_rule(left.gives(Sketch::truth(true), span))?;
        }
        self.add_rule(Sketch::general(equal, 2).gives(Sketch::truth(false), span))?;
        Ok(Some(equal))
    }
}
