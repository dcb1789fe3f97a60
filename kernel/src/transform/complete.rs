//! A last rule for each partial function, so that no call of it is ever stuck.

use hashbrown::{HashMap, HashSet};

use super::{Refusal, Sketch, Sorts, System};
use crate::{Builtin, Class, Failure, Label, PatternNode, Stuck, SymbolId, Value};

impl System {
    /// Makes the stuck calls of the functions that `is_wanted` picks into nodes of a constructor
    /// with the same name, and has patterns look for that.
    pub fn construct_stuck_calls(
        &mut self,
        sorts: &Sorts,
        is_wanted: impl Fn(&System, SymbolId) -> bool,
    ) -> Result<(), Refusal> {
        let mut twins = HashMap::new();
        let wanted: Vec<_> =
            self.functions().into_iter().filter(|&function| is_wanted(self, function)).collect();
        for &function in wanted.iter().filter(|&&function| sorts.is_normal(function)) {
            let twin = self.add_twin(function);
            let arity = self.program[function].arity;
            let (left, right) = (Sketch::general(function, arity), Sketch::general(twin, arity));
            self.add_rule(left.gives(right, self.span_of(function)))?;
            twins.insert(function, twin);
        }
        if !twins.is_empty() {
            let tests_access =
                |node: &PatternNode| matches!(node, PatternNode::Class(Class::Access(_)));
            let reason = "tells stuck calls from constructors by their class";
            self.forbid(|rule| rule.pattern.nodes.iter().any(tests_access).then_some(reason))?;
        }
        let wanted: HashSet<_> = wanted.into_iter().collect();
        self.change_rules(|system, _, rule| {
            let at_root = rule.pattern.at_root();
            for (node, is_at_root) in rule.pattern.nodes.iter_mut().zip(at_root) {
                if let PatternNode::Node(Label::Symbol(symbol), _) = node
                    && !is_at_root
                    && wanted.contains(symbol)
                {
                    *symbol = *twins.entry(*symbol).or_insert_with(|| system.add_twin(*symbol));
                }
            }
            Ok(())
        })
    }

    /// In a program that fails at a stuck call, spells that failure out.
    pub fn abort_stuck_calls(&mut self, sorts: &Sorts) -> Result<(), Refusal> {
        for function in self.functions() {
            let is_partial = sorts.is_partial(function) && self.supplied_as(function).is_none();
            if self.program.stuck() == Stuck::Fails && is_partial {
                let left = Sketch::general(function, self.program[function].arity);
                let message = Sketch::value(self.no_match(function));
                let right = Sketch::call(self.builtin(Builtin::Abort), [message]);
                self.add_rule(left.gives(right, self.span_of(function)))?;
            }
        }
        Ok(())
    }

    /// The message for a call of `function` that no rule matches.
    pub(super) fn no_match(&self, function: SymbolId) -> Value {
        Value::string(Failure::NoMatch(self.program[function].name.clone()).to_string())
    }
}
