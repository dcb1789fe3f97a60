//! Failure as a constructor that every test hands on, for a target in which nothing can fail.

use hashbrown::{HashMap, HashSet};

use super::{Refusal, SortId, Sorts, StuckCalls, System};
use crate::{Access, Builtin, Label, Pattern, PatternId, PatternNode, Rule, SymbolId, Template};

impl System {
    /// Makes each `Abort` a constant of its sort, and gives each function a rule for that wherever it
    /// looks. The system must be plain, and have no conditional left.
    pub fn construct_failures(&mut self) -> Result<(), Refusal> {
        let sorts = Sorts::of(self, StuckCalls::AmongConstructors);
        let mut constants = HashMap::new();
        for sort in self.failing_sorts(&sorts) {
            constants.insert(sort, self.add_symbol("Failed", 0, Access::Creatable));
        }
        self.failures.extend(constants.values());
        for function in self.functions() {
            let mut seen = HashSet::new();
            for mut rule in self.take_rules(function) {
                for (id, sort) in self.tests(&sorts, function, &rule) {
                    let Some(&failed) = constants.get(&sort) else { continue };
                    let pattern = failing_at(&rule.pattern, id, failed);
                    if seen.insert(Vec::from_iter(
                        pattern.walk().map(|id| pattern[id].label().cloned()),
                    )) {
                        let mut template = Template::default();
                        let own = constants[&sorts.result(function)];
                        let result = template.call(own, [], rule.span.origin());
                        let identifiers = rule.identifiers.clone();
                        self.add_rule(Rule {
                            identifiers,
                            ..Rule::new(pattern, template, result, rule.span)
                        })?;
                    }
                }
                for term in &mut rule.template.terms {
                    if let Some(abort) = term.label.symbol().filter(|&own| self.is_abort(own)) {
                        term.label = Label::Symbol(constants[&sorts.result(abort)]);
                    }
                }
                self.add_rule(rule)?;
            }
        }
        self.drop_evaluations()
    }

    fn is_abort(&self, symbol: SymbolId) -> bool {
        self.program[symbol].builtin == Some(Builtin::Abort)
    }

    /// Those of the failures, and of the functions that test one of them.
    fn failing_sorts(&self, sorts: &Sorts) -> Vec<SortId> {
        let mut infected: HashMap<SortId, Vec<SortId>> = HashMap::new();
        for (function, rule) in self.rules() {
            for (_, sort) in self.tests(sorts, function, rule) {
                infected.entry(sort).or_default().push(sorts.result(function));
            }
        }
        let aborts = self.symbols().into_iter().filter(|&symbol| self.is_abort(symbol));
        let mut failing: Vec<_> = aborts.map(|abort| sorts.result(abort)).collect();
        let mut next = 0;
        while let Some(sort) = failing.get(next) {
            failing.extend(infected.remove(sort).unwrap_or_default());
            next += 1;
        }
        failing.sort_unstable();
        failing.dedup();
        failing
    }

    /// The nodes at which a rule may meet a failure, in the order in which it looks, with their sorts.
    fn tests(&self, sorts: &Sorts, function: SymbolId, rule: &Rule) -> Vec<(PatternId, SortId)> {
        // The inner functions of the library are given only what has been evaluated.
        if self.supplied_as(function) == Some(None) {
            return Vec::new();
        }
        let (mut tests, mut pending) = (Vec::new(), vec![(rule.pattern.root, None)]);
        while let Some((id, sort)) = pending.pop() {
            let node = &rule.pattern[id];
            tests.extend(sort.filter(|_| *node != PatternNode::Any).map(|sort| (id, sort)));
            if let Some(symbol) = node.symbol().filter(|&symbol| !self.encodes_a_value(symbol)) {
                let parts = node.parts().iter().enumerate().rev();
                pending.extend(
                    parts.map(|(position, &part)| (part, Some(sorts.argument(symbol, position)))),
                );
            }
        }
        tests
    }
}

/// The pattern that goes as far as `id`, and finds `failed` there.
fn failing_at(pattern: &Pattern, id: PatternId, failed: SymbolId) -> Pattern {
    let mut shortened = pattern.clone();
    for later in pattern.walk().skip_while(|&own| own != id) {
        shortened.nodes[later.index()] = PatternNode::Any;
    }
    shortened.nodes[id.index()] = PatternNode::Node(Label::Symbol(failed), Vec::new());
    shortened
}
