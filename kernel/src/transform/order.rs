//! Spelling out what the functional order has left unsaid, for a run in some other order.

use super::{Refusal, System};
use crate::{Builtin, Class, Label, PatternNode, Program, Ref, Template, Term};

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

    /// Drops each `Seq`, and each demand of a pattern, for a node that is plainly evaluated anyway. It
    /// does nothing unless the order of evaluations is free.
    pub fn drop_needless_evaluations(&mut self) -> Result<(), Refusal> {
        if self.must_keep_order() || !self.program.declarations().failures_commute {
            return Ok(());
        }
        self.bypass_terms(|program, template, term| {
            let is_seq = program.builtin_of(&term.label) == Some(Builtin::Seq);
            (is_seq
                && is_evaluated_by(program, template, term.links[0].target, term.links[1].target))
            .then_some(1)
        })?;
        self.change_rules(|system, _, rule| {
            let Some(result) = rule.result() else { return Ok(()) };
            for (id, node) in (0..).zip(&mut rule.pattern.nodes) {
                if *node == PatternNode::Class(Class::Any)
                    && is_evaluated_by(&system.program, &rule.template, Ref::Input(id), result)
                {
                    *node = PatternNode::Any;
                }
            }
            Ok(())
        })
    }
}

/// Whether a node is no call, or is among the nearest operands of builtins from `root` on.
fn is_evaluated_by(program: &Program, template: &Template, node: Ref, root: Ref) -> bool {
    const NEAREST: usize = 32;
    let mut operands = vec![root];
    for next in 0..NEAREST {
        if let Some(term) =
            operands.get(next).and_then(|own| own.built()).map(|index| &template.terms[index])
            && let Some(builtin) = program.builtin_of(&term.label)
        {
            let count = if builtin == Builtin::Seq { 2 } else { builtin.operands().len() };
            operands.extend(term.targets().take(count));
        }
    }
    operands.contains(&node)
        || node.built().is_some_and(|index| !program.is_call(&template.terms[index].label))
}
