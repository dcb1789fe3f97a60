//! Spelling out what the functional order has left unsaid, for a run in some other order.

use super::{Refusal, System};
use crate::{Builtin, Label, Ref, Term};

impl System {
    /// Declares that all its output is that of a printer, which hands the console from each write to
    /// the next and makes none that is not needed. Any order that respects arguments is then right.
    pub fn declare_only_prints(&mut self) {
        self.only_prints = true;
    }

    /// Whether it has effects that only the functional order is known to get right.
    pub fn must_keep_order(&self) -> bool {
        !self.only_prints && self.rules().any(|(_, rule)| self.has_effect(rule))
    }

    /// Refuses such effects, for an order that evaluates what may not be needed.
    pub fn forbid_effects(&self) -> Result<(), Refusal> {
        let reason = "has input or output, which must wait until it is needed";
        self.forbid(|rule| self.has_effect(rule).then_some(reason))
    }

    /// Has each builtin evaluate its operands one after the other.
    pub fn sequence_operands(&mut self) -> Result<(), Refusal> {
        let seq = self.builtin(Builtin::Seq);
        self.change_rules(|system, _, rule| {
            for index in 0..rule.template.terms.len() {
                let mut call = rule.template.terms[index].clone();
                let count =
                    system.program.builtin_of(&call.label).map_or(0, |own| own.operands().len());
                let operands: Vec<Ref> = call.targets().take(count.saturating_sub(1)).collect();
                for &operand in operands.iter().rev() {
                    let origin = call.origin;
                    call =
                        Term::new(Label::Symbol(seq), [operand, rule.template.push(call)], origin);
                }
                rule.template.terms[index] = call;
            }
            Ok(())
        })
    }
}
