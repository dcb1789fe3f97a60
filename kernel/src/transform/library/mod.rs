//! Rules for the builtins that a target lacks. They are added only as far as they are used.
//!
//! A call in one of these rules never fails or goes on for ever, unless the builtin itself would. So an
//! eager target may make them all at once.

mod reader;

use std::sync::LazyLock;

use hashbrown::{HashMap, HashSet};

use self::reader::{Module, Tree};
use super::{Refusal, Sketch, System};
use crate::{Access, Builtin, Class, Label, PatternNode, Rule, SymbolId, Value};

/// A file of the library. Where several have rules for a function, the earlier come first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// Vectors of characters, as the kernel's strings.
    Texts,
    /// Other vectors, as lists.
    Arrays,
    /// Strings, as lists of codes.
    Strings,
    /// Characters, as their codes.
    Characters,
    /// Integers, as binary digits.
    Digits,
    /// What `Digits` has for taking an integer apart, on the target's own arithmetic.
    Halves,
    /// The builtins that follow from others.
    Derived,
}

static MODULES: LazyLock<[Module; 7]> = LazyLock::new(|| {
    [
        include_str!("texts.rules"),
        include_str!("arrays.rules"),
        include_str!("strings.rules"),
        include_str!("characters.rules"),
        include_str!("digits.rules"),
        include_str!("halves.rules"),
        include_str!("derived.rules"),
    ]
    .map(reader::read)
});

/// What a system has of the library.
#[derive(Clone, Debug, Default)]
pub(super) struct Supplied {
    symbols: HashMap<&'static str, SymbolId>,
    /// Each function, and the builtin for which it stands, if any.
    functions: HashMap<SymbolId, Option<Builtin>>,
}

struct Linker<'a> {
    system: &'a mut System,
    modules: Vec<&'static Module>,
    has_builtin: &'a dyn Fn(Builtin) -> bool,
    /// The functions that have yet to get their rules.
    pending: Vec<(&'static str, SymbolId)>,
}

impl Supplied {
    pub(super) fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbols.get(name).copied()
    }
}

impl System {
    /// Replaces texts by strings, and other vectors by lists that an update copies. Each target then
    /// has them. In a marked program updates are in place, so this is not for one.
    pub fn replace_vectors(&mut self) -> Result<(), Refusal> {
        use Builtin::*;
        let builtins: HashSet<_> =
            self.rules().flat_map(|(_, rule)| self.builtins_in(rule)).collect();
        let uses = |some: [Builtin; 2]| some.iter().any(|builtin| builtins.contains(builtin));
        let has_arrays = uses([VNew, VNewPacked]);
        let mut parts =
            Vec::from_iter((uses([SToText, VNewText]) || !has_arrays).then_some(Part::Texts));
        parts.extend(has_arrays.then_some(Part::Arrays));
        parts.push(Part::Derived);
        self.bypass(|builtin| matches!(builtin, SToText | TextToS).then_some(0))?;
        let is_about_vectors = |builtin: Builtin| {
            builtin.operands().iter().chain(&builtin.result()).any(|class| class.is_vector())
        };
        self.link(&parts, &|builtin| !is_about_vectors(builtin) && builtin != IToByte)
    }

    /// Calls a function of the library in place of each builtin that the target lacks, if it has one.
    pub(super) fn link(
        &mut self,
        parts: &[Part],
        has_builtin: &dyn Fn(Builtin) -> bool,
    ) -> Result<(), Refusal> {
        let modules = parts.iter().map(|&part| &MODULES[part as usize]).collect();
        let mut linker = Linker { system: self, modules, has_builtin, pending: Vec::new() };
        let mut stand_ins = HashMap::new();
        for symbol in linker.system.symbols() {
            let builtin = linker.system.program[symbol].builtin;
            stand_ins.extend(builtin.and_then(|own| linker.stand_in(own)).map(|own| (symbol, own)));
        }
        if stand_ins.is_empty() {
            return Ok(());
        }
        while let Some((name, function)) = linker.pending.pop() {
            linker.define(name, function)?;
        }
        self.change_rules(|_, _, rule| {
            for term in &mut rule.template.terms {
                if let Label::Symbol(symbol) = &mut term.label {
                    *symbol = *stand_ins.get(symbol).unwrap_or(symbol);
                }
            }
            Ok(())
        })?;
        self.prune()
    }

    /// A constructor of the library. Its lists are the program's own.
    pub(super) fn supplied_constructor(&mut self, name: &'static str, arity: usize) -> SymbolId {
        let known = self.supplied.symbol(name).or(match name {
            "True" => Some(SymbolId::TRUE),
            "False" => Some(SymbolId::FALSE),
            "Held" => Some(SymbolId::HELD),
            "Cons" | "Nil" => self.list_constructor(name, arity),
            _ => None,
        });
        let symbol = known.unwrap_or_else(|| self.add_symbol(name, arity, Access::Creatable));
        self.supplied.symbols.insert(name, symbol);
        symbol
    }

    /// The constructors of its lists, the cell and the end, as far as it has them.
    pub fn lists(&self) -> [Option<SymbolId>; 2] {
        [self.list_constructor("Cons", 2), self.list_constructor("Nil", 0)]
    }

    /// A dialect that has lists of its own marks their names with `_`, which no user's name starts with.
    fn list_constructor(&self, name: &str, arity: usize) -> Option<SymbolId> {
        let named = |name: String| {
            self.program.symbols().find(|&symbol| {
                let own = &self.program[symbol];
                (own.arity, own.access) == (arity, Access::Creatable)
                    && self.first_name(symbol) == name
                    && !self.twins.contains_key(&symbol)
            })
        };
        let names = [format!("_{name}"), name.to_owned(), name.to_lowercase()];
        self.supplied.symbol(name).or_else(|| names.into_iter().find_map(named))
    }

    /// If a function is the library's, or a part of one, the builtin for which that stands, if any.
    pub(super) fn supplied_as(&self, function: SymbolId) -> Option<Option<Builtin>> {
        self.supplied.functions.get(&self.family(function)).copied()
    }
}

impl Linker<'_> {
    fn stand_in(&mut self, builtin: Builtin) -> Option<SymbolId> {
        let mut stand_ins = self.modules.iter().flat_map(|module| &module.stand_ins);
        let (_, name) = stand_ins.find(|pair| pair.0 == builtin.name())?;
        (!(self.has_builtin)(builtin)).then(|| self.function(name, builtin.arity(), Some(builtin)))
    }

    fn function(&mut self, name: &'static str, arity: usize, builtin: Option<Builtin>) -> SymbolId {
        self.system.supplied.symbol(name).unwrap_or_else(|| {
            let function = self.system.add_function(name, arity);
            self.system.supplied.symbols.insert(name, function);
            self.system.supplied.functions.insert(function, builtin);
            self.pending.push((name, function));
            function
        })
    }

    fn rules_of(&self, name: &'static str) -> impl Iterator<Item = &'static (Tree, Tree)> + use<> {
        let rules = self.modules.clone().into_iter().flat_map(|module| &module.rules);
        rules.filter(move |rule| rule.0.head == name)
    }

    fn define(&mut self, name: &'static str, function: SymbolId) -> Result<(), Refusal> {
        let builtin = self.system.supplied.functions[&function];
        for (left, right) in self.rules_of(name) {
            let mut names = Vec::new();
            let (left, right) = (self.sketch(left, &mut names), self.sketch(right, &mut names));
            let mut rule = left.gives_with(right, &names);
            evaluate_operands(&mut rule, builtin.map_or(0, |own| own.operands().len()));
            self.system.add_rule(rule)?;
        }
        Ok(())
    }

    fn sketch(&mut self, tree: &Tree, names: &mut Vec<&'static str>) -> Sketch {
        let Tree { identifier, head, ref parts } = *tree;
        let parts: Vec<_> = parts.iter().map(|part| self.sketch(part, names)).collect();
        let mut number = |name: &'static str| {
            names.iter().position(|&own| own == name && !name.is_empty()).unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let sketch = match (head, head.parse()) {
            (_, Ok(int)) => Sketch::value(Value::Int(int)),
            ("ANY", _) => Sketch::Variable(number("")),
            ("STRING", _) => Sketch::Class(Class::Str),
            _ if head.starts_with('"') => Sketch::value(Value::string(head.trim_matches('"'))),
            _ if head.starts_with(char::is_lowercase) => Sketch::Variable(number(head)),
            _ => Sketch::call(self.symbol(head, parts.len()), parts),
        };
        identifier.into_iter().fold(sketch, |sketch, name| sketch.named(number(name)))
    }

    fn symbol(&mut self, name: &'static str, arity: usize) -> SymbolId {
        match Builtin::ALL.iter().find(|builtin| builtin.name() == name) {
            Some(&builtin) => {
                self.stand_in(builtin).unwrap_or_else(|| self.system.builtin(builtin))
            }
            None if self.rules_of(name).next().is_some() => self.function(name, arity, None),
            None => self.system.supplied_constructor(name, arity),
        }
    }
}

/// A builtin is strict in its operands, whether or not a rule for it looks at them.
fn evaluate_operands(rule: &mut Rule, count: usize) {
    let operands = rule.pattern.arguments().unwrap_or_default()[..count].to_vec();
    for operand in operands {
        if let node @ PatternNode::Any = &mut rule.pattern.nodes[operand.index()] {
            *node = PatternNode::Class(Class::Any);
        }
    }
}
