//! The plainest form of a program: ordered equations with linear patterns of constructors.

use super::library::Part;
use super::{Refusal, Sorts, StuckCalls, System, Types};
use crate::{
    Access, Builtin, Class, Label, PatternId, PatternNode, Ref, Rule, Stuck, Symbol, SymbolId,
};

/// What a language of equations has. The rest is supplied.
#[derive(Clone, Copy)]
pub struct Features<'a> {
    /// The classes of its data values.
    pub values: &'a [Class],
    /// Whether it has a builtin. `If` and `Abort` are never replaced.
    pub has_builtin: &'a dyn Fn(Builtin) -> bool,
    /// Whether a call that no rule matches fails. If not, it is given a rule that says so.
    pub can_fail: bool,
    /// Whether its programs must have [types](Types).
    pub has_types: bool,
}

impl System {
    /// Leaves only what a language of equations has. A pattern may still ask that a node be evaluated,
    /// by [`Class::Any`]. Where there are no strings, a failure is an `Abort` without arguments.
    pub fn make_plain(&mut self, target: Features) -> Result<(), Refusal> {
        self.forbid_side_effects()?;
        self.forbid(|rule| {
            let at_root = rule.pattern.at_root();
            let mut inputs = rule.template.targets().chain(rule.result()).filter_map(Ref::input);
            inputs.any(|id| at_root[id as usize]).then_some("names its own redex in its result")
        })?;
        self.remove_conditions(true, StuckCalls::AmongConstructors)?;
        self.forbid(|rule| {
            rule.pattern.repeats_an_identifier().then_some("asks whether two arcs lead to one node")
        })?;
        self.construct_stuck_calls(&Sorts::of(self, StuckCalls::AmongConstructors), |_, _| true)?;
        let is_typed = self.program.stuck() == Stuck::Fails;
        self.program.fail_when_stuck();
        if !target.values.contains(&Class::Str) {
            self.drop_messages()?;
        }
        self.drop_classes(target, is_typed)?;
        if !target.can_fail {
            self.abort_stuck_calls(&Sorts::of(self, StuckCalls::AmongConstructors))?;
            self.drop_messages()?;
        }
        self.supply(target)?;
        // The library's lists of codes may be the first thing to mix types.
        if target.has_types && self.types().is_none() {
            self.box_values()?;
        }
        Ok(())
    }

    /// Its types, with those of lists and tuples if it keeps to them.
    pub fn types(&self) -> Option<Types> {
        Types::of(self, true).or_else(|| Types::of(self, false))
    }

    fn supply(&mut self, target: Features) -> Result<(), Refusal> {
        let encodings = [
            (Class::Str, Part::Strings),
            (Class::Char, Part::Characters),
            (Class::Int, Part::Digits),
        ];
        let lacking = encodings.into_iter().filter(|(class, _)| !target.values.contains(class));
        let (classes, mut parts): (Vec<_>, Vec<_>) = lacking.unzip();
        parts.extend(target.values.contains(&Class::Int).then_some(Part::Halves));
        parts.push(Part::Derived);
        self.link(&parts, target.has_builtin)?;
        if classes.contains(&Class::Str) {
            self.drop_messages()?;
        }
        classes.into_iter().try_for_each(|class| self.encode(class))
    }

    /// Each failure gets a symbol of its own, and so a sort of its own.
    pub(super) fn drop_messages(&mut self) -> Result<(), Refusal> {
        self.change_rules(|system, _, rule| {
            for term in rule.template.terms.iter_mut().filter(|term| !term.links.is_empty()) {
                if system.program.builtin_of(&term.label) == Some(Builtin::Abort) {
                    let undefined = Symbol {
                        builtin: Some(Builtin::Abort),
                        ..Symbol::new("Undefined", 0, Access::Rewritable)
                    };
                    term.replace(Label::Symbol(system.program.add_symbol(undefined)), []);
                }
            }
            Ok(())
        })?;
        self.prune()
    }

    /// Has no pattern ask for a node to be evaluated and no more.
    pub(super) fn drop_evaluations(&mut self) -> Result<(), Refusal> {
        self.change_rules(|_, _, rule| {
            let evaluations = rule
                .pattern
                .nodes
                .iter_mut()
                .filter(|node| **node == PatternNode::Class(Class::Any));
            evaluations.for_each(|node| *node = PatternNode::Any);
            Ok(())
        })
    }

    /// A test for a class need only evaluate its node if nothing else is ever there. Otherwise values
    /// are boxed, as they are if a builtin may be given the wrong thing.
    fn drop_classes(&mut self, target: Features, is_typed: bool) -> Result<(), Refusal> {
        let sorts = Sorts::of(self, StuckCalls::AmongConstructors);
        let has_types = self.types().is_some();
        let is_ill_typed =
            |&symbol: &SymbolId| self.program[symbol].builtin.is_some() && sorts.is_partial(symbol);
        let may_be_ill_typed = !has_types && !is_typed && self.symbols().iter().any(is_ill_typed);
        let is_encoded =
            |class| matches!(class, Class::Str | Class::Char) && !target.values.contains(&class);
        let mut is_boxed = may_be_ill_typed;
        self.change_rules(|system, function, rule| {
            for (id, class, is_sure) in system.class_tests(&sorts, rule) {
                match class {
                    _ if is_sure || has_types && !matches!(class, Class::Access(_)) => {
                        rule.pattern.nodes[id.index()] = PatternNode::Class(Class::Any)
                    }
                    Class::Int | Class::Real | Class::Char | Class::Str | Class::Bool => {
                        is_boxed |= !is_encoded(class)
                    }
                    _ => return Err(system.refuse(function, rule, MIXED_CLASSES)),
                }
            }
            let has_operators = rule.pattern.has_operators();
            if has_operators { Err(system.refuse(function, rule, MIXED_CLASSES)) } else { Ok(()) }
        })?;
        if is_boxed { self.box_values() } else { Ok(()) }
    }

    /// Each node of a pattern that asks for a class, and whether all of its sort is in that.
    fn class_tests(&self, sorts: &Sorts, rule: &Rule) -> Vec<(PatternId, Class, bool)> {
        let mut tests = Vec::new();
        for parent in rule.pattern.walk().map(|id| &rule.pattern[id]) {
            for (position, &part) in parent.parts().iter().enumerate() {
                if let (Some(symbol), &PatternNode::Class(class)) =
                    (parent.symbol(), &rule.pattern[part])
                {
                    let sort = &sorts[sorts.argument(symbol, position)];
                    tests.push((part, class, sort.is_within(class, &self.program)));
                }
            }
        }
        tests
    }
}

const MIXED_CLASSES: &str = "tests the class of a node, where several classes can turn up";
