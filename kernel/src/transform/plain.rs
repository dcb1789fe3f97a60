//! The plainest form of a program: ordered equations with linear patterns of constructors.

use super::{Refusal, Sketch, Sorts, StuckCalls, System};
use crate::{Access, Builtin, Class, Label, PatternNode, Ref, Symbol, SymbolId, Term};

impl System {
    /// Leaves only what every language of equations has, and gives the sorts of that. A failure is
    /// a builtin `Abort` without arguments. With `is_strict`, no conditional is left.
    pub fn make_plain(&mut self, is_strict: bool) -> Result<Sorts, Refusal> {
        self.forbid_side_effects()?;
        self.forbid(|rule| {
            let at_root = rule.pattern.at_root();
            let mut inputs = rule.template.targets().chain(rule.result()).filter_map(Ref::input);
            inputs.any(|id| at_root[id as usize]).then_some("names its own redex in its result")
        })?;
        self.bypass(|builtin| (builtin == Builtin::Seq).then_some(1))?;
        self.remove_conditions(true, StuckCalls::AmongConstructors)?;
        self.drop_messages()?;
        self.forbid(|rule| {
            rule.pattern.repeats_an_identifier().then_some("asks whether two arcs lead to one node")
        })?;
        self.construct_stuck_calls(&Sorts::of(self, StuckCalls::AmongConstructors), |_, _| true)?;
        if is_strict {
            self.define_connectives()?;
            self.lift_branches(true, false)?;
        }
        self.drop_classes()?;
        Ok(Sorts::of(self, StuckCalls::AmongConstructors))
    }

    /// Refuses a system in which one place may hold a data value and also something of another type.
    pub fn forbid_mixed_sorts(&self, sorts: &Sorts) -> Result<(), Refusal> {
        let mixture = sorts.first_mixture.and_then(|(function, position)| {
            Some((function, self.rules_of(function).nth(position)?))
        });
        mixture.map_or(Ok(()), |(function, rule)| {
            Err(self.refuse(function, rule, "puts things of two types in one place"))
        })
    }

    /// Refuses a rule whose right side is a cyclic graph.
    pub fn forbid_cycles(&self) -> Result<(), Refusal> {
        self.forbid(|rule| rule.template.has_cycle(rule.result()).then_some("builds a cycle"))
    }

    /// Each failure gets a symbol of its own, and so a sort of its own.
    fn drop_messages(&mut self) -> Result<(), Refusal> {
        self.change_rules(|system, _, rule| {
            for term in &mut rule.template.terms {
                if system.program.builtin_of(&term.label) == Some(Builtin::Abort) {
                    let undefined = Symbol {
                        builtin: Some(Builtin::Abort),
                        ..Symbol::new("Undefined", 0, Access::Rewritable)
                    };
                    let label = Label::Symbol(system.program.add_symbol(undefined));
                    *term = Term::new(label, [], term.origin);
                }
            }
            Ok(())
        })?;
        self.prune()
    }

    fn define_connectives(&mut self) -> Result<(), Refusal> {
        type Table = fn(&[bool]) -> bool;
        let tables: [(Builtin, Table); 4] = [
            (Builtin::Not, |row| !row[0]),
            (Builtin::And, |row| row[0] && row[1]),
            (Builtin::Or, |row| row[0] || row[1]),
            (Builtin::Xor, |row| row[0] != row[1]),
        ];
        tables.into_iter().try_for_each(|(builtin, table)| {
            self.define(builtin, |_, symbol: SymbolId| {
                let rule = |bits: usize| {
                    let row: Vec<_> =
                        (0..builtin.arity()).map(|position| bits >> position & 1 == 1).collect();
                    Sketch::call(symbol, row.iter().map(|&truth| Sketch::truth(truth)))
                        .gives(Sketch::truth(table(&row)), Default::default())
                };
                (0..1 << builtin.arity()).map(rule).collect()
            })
        })
    }

    /// A test for a class can go if nothing else is ever there.
    fn drop_classes(&mut self) -> Result<(), Refusal> {
        let sorts = Sorts::of(self, StuckCalls::AmongConstructors);
        self.change_rules(|system, function, rule| {
            for parent in rule.pattern.walk().collect::<Vec<_>>() {
                let (symbol, parts) = match rule.pattern[parent].clone() {
                    PatternNode::Node(Label::Symbol(symbol), parts) => (symbol, parts),
                    PatternNode::Node(..) | PatternNode::Any => continue,
                    _ => {
                        let reason = "tests the type of a node, where several types can turn up";
                        return Err(system.refuse(function, rule, reason));
                    }
                };
                for (position, part) in parts.into_iter().enumerate() {
                    let sort = &sorts[sorts.argument(symbol, position)];
                    if let PatternNode::Class(class) = rule.pattern[part]
                        && (class == Class::Any || sort.is_within(class, &system.program))
                    {
                        rule.pattern.nodes[part.index()] = PatternNode::Any;
                    }
                }
            }
            Ok(())
        })?;
        self.prune()
    }
}
