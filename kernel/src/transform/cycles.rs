//! Cycles as recursion, for a target whose terms are trees.

use hashbrown::HashMap;

use super::{Refusal, System};
use crate::{Label, Pattern, Ref, Rule, SymbolId, Template};

impl System {
    /// Gives each cycle of a right side functions that unfold it. Each turn then does its work anew.
    pub fn unfold_cycles(&mut self) -> Result<(), Refusal> {
        self.change_rules(|system, function, rule| {
            let components = rule.template.components(rule.result());
            for component in components {
                if rule.template.is_cycle(&component) {
                    system.unfold(function, rule, &component)?;
                }
            }
            Ok(())
        })?;
        self.prune()
    }

    fn unfold(
        &mut self,
        function: SymbolId,
        rule: &mut Rule,
        cycle: &[usize],
    ) -> Result<(), Refusal> {
        let mut uses: HashMap<_, _> =
            cycle.iter().map(|&index| (Ref::Built(index as u32), 0)).collect();
        for target in rule.template.targets().chain(rule.result()) {
            uses.entry(target).and_modify(|count| *count += 1);
        }
        let mut free = Vec::new();
        for target in cycle.iter().flat_map(|&index| rule.template.terms[index].targets()) {
            if !uses.contains_key(&target) && !free.contains(&target) {
                free.push(target);
            }
        }
        // Each way round passes a node that is also entered from elsewhere.
        let mut helpers = Vec::new();
        for &index in cycle.iter().filter(|&&index| uses[&Ref::Built(index as u32)] > 1) {
            let word = rule.template.terms[index].identifier.as_deref().unwrap_or("Cycle");
            helpers.push((index, self.add_helper(function, word, free.len())));
        }
        let bodies: Vec<_> =
            helpers.iter().map(|&(index, _)| rule.template.terms[index].clone()).collect();
        for &(index, helper) in &helpers {
            rule.template.terms[index].replace(Label::Symbol(helper), free.iter().copied());
        }
        for ((_, helper), body) in helpers.into_iter().zip(bodies) {
            let (root, mut template) = (rule.template.push(body), Template::default());
            let parameter =
                |target| Some(Ref::Input(free.iter().position(|&own| own == target)? as u32));
            let result = template.include(&rule.template, &[root], parameter)[0];
            let own = Rule::new(Pattern::of_call(helper, free.len()), template, result, rule.span);
            self.add_rule(Rule { identifiers: rule.identifiers_of(&free), ..own })?;
        }
        Ok(())
    }
}
