//! Conditionals as functions, so that an eager reading still evaluates only the branch that is taken.

use super::{Refusal, Sketch, System};
use crate::{Builtin, Class, Label, Pattern, PatternNode, Ref, Rule, SymbolId, Template, Term};

impl System {
    /// Gives each `If` and `Seq` a function of its own, with a rule for each branch. One whose
    /// branches call nothing is left alone, unless `all`. With `may_be_stuck`, a test that is no truth
    /// value leaves `If` as it would have stayed.
    pub fn lift_branches(&mut self, all: bool, may_be_stuck: bool) -> Result<(), Refusal> {
        let mut pending = self.functions();
        let mut tests = Vec::new();
        while let Some(function) = pending.pop() {
            let mut rules: Vec<_> = self.rules_of(function).cloned().collect();
            let mut lifted = Vec::new();
            for rule in &mut rules {
                let Some(result) = rule.result() else { continue };
                let is_eager = self.eager_terms(&rule.template, result);
                for index in (0..is_eager.len()).filter(|&index| is_eager[index]) {
                    lifted.extend(self.lift(function, rule, index, &is_eager, all)?);
                }
            }
            self.replace_rules(function, rules)?;
            pending.extend(&lifted);
            if may_be_stuck {
                // That of an `If` has two rules, and that of a `Seq` one.
                tests.extend(lifted.into_iter().filter(|&own| self.rules_of(own).count() == 2));
            }
        }
        tests.into_iter().try_for_each(|helper| self.keep_stuck_test(helper))?;
        self.prune()
    }

    pub(super) fn conditional(&self, term: &Term) -> Option<Builtin> {
        self.program
            .builtin_of(&term.label)
            .filter(|builtin| matches!(builtin, Builtin::If | Builtin::Seq))
    }

    /// For each term, whether it is reached other than through a branch.
    fn eager_terms(&self, template: &Template, result: Ref) -> Vec<bool> {
        let mut is_eager = vec![false; template.terms.len()];
        let mut pending = Vec::from_iter(result.built());
        while let Some(index) = pending.pop() {
            let term = &template.terms[index];
            if !std::mem::replace(&mut is_eager[index], true) {
                let count = if self.conditional(term).is_some() { 1 } else { term.links.len() };
                pending.extend(term.targets().take(count).filter_map(Ref::built));
            }
        }
        is_eager
    }

    fn lift(
        &mut self,
        function: SymbolId,
        rule: &mut Rule,
        index: usize,
        is_eager: &[bool],
        all: bool,
    ) -> Result<Option<SymbolId>, Refusal> {
        let term = &rule.template.terms[index];
        let Some(builtin) = self.conditional(term) else { return Ok(None) };
        let mut arguments = vec![term.links[0].target];
        let mut bodies = Vec::new();
        for branch in term.targets().skip(1) {
            let mut body = Template::default();
            let result = body.include(&rule.template, &[branch], |target| {
                target.built().is_none_or(|index| is_eager[index]).then(|| {
                    let known = arguments.iter().position(|&known| known == target);
                    let position = known.unwrap_or_else(|| {
                        arguments.push(target);
                        arguments.len() - 1
                    });
                    Ref::Input(position as u32)
                })
            });
            bodies.push((body, result[0]));
        }
        let is_call = |term: &Term| self.program.is_call(&term.label);
        if !all && !bodies.iter().flat_map(|(body, _)| &body.terms).any(is_call) {
            return Ok(None);
        }

        let helper = self.add_helper(function, builtin.name(), arguments.len());
        let identifiers = rule.identifiers_of(&arguments);
        for ((body, result), truth) in bodies.into_iter().zip([true, false]) {
            let mut pattern = Pattern::of_call(helper, arguments.len());
            pattern.nodes[0] = match builtin {
                Builtin::If => {
                    PatternNode::Node(Label::Symbol(SymbolId::of_bool(truth)), Vec::new())
                }
                _ => PatternNode::Class(Class::Any),
            };
            let identifiers = identifiers.clone();
            self.add_rule(Rule { identifiers, ..Rule::new(pattern, body, result, rule.span) })?;
        }

        rule.template.terms[index].replace(Label::Symbol(helper), arguments);
        Ok(Some(helper))
    }

    fn keep_stuck_test(&mut self, helper: SymbolId) -> Result<(), Refusal> {
        let arity = self.program[helper].arity;
        let branch = |truth| {
            let others = (1..arity).map(Sketch::Variable);
            Sketch::call(helper, [Sketch::truth(truth)].into_iter().chain(others))
        };
        let stuck = Sketch::call(
            self.builtin(Builtin::If),
            [Sketch::Variable(0), branch(true), branch(false)],
        );
        self.add_rule(Sketch::general(helper, arity).gives(stuck, self.span_of(helper)))
    }
}
