//! Programs: what a dialect hands to the engines.

mod pattern;
mod rule;
mod symbol;
mod template;
mod text;
mod value;

use std::ops::Index;
use std::sync::OnceLock;

pub use pattern::{Pattern, PatternId, PatternNode};
pub use rule::{Condition, Rule, RuleError, RuleId};
pub use symbol::{Access, Label, Symbol, SymbolId};
pub use template::{Goal, Identifier, Link, Marking, Ref, Template, Term};
pub use text::{Str, Text};
pub use value::{Class, Value};

use crate::matching::{self, Matcher};
use crate::{Argument, Builtin, Declarations, Effects, Failure, Origin, Stop, strongly_connected};

/// Symbols, and the rules that rewrite their nodes.
#[derive(Clone, Debug)]
pub struct Program {
    definitions: Vec<Definition>,
    rules: Vec<Rule>,
    stuck: Stuck,
    declarations: Declarations,
    redirects_below_root: bool,
}

#[derive(Clone, Debug)]
struct Definition {
    symbol: Symbol,
    rules: Vec<RuleId>,
    /// Compiled on first use, so that a run pays only for what its goal reaches.
    matcher: OnceLock<Matcher>,
}

/// What becomes of a call that no rule matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// It stays as it is, like a constructor.
    Stays,
    /// It stays once its arguments are evaluated. A call is then strict in an argument that all its
    /// rules need, whether or not one of them is sure to match.
    EvaluatesArguments,
    /// The run fails, so no call is ever left stuck.
    Fails,
}

impl Program {
    /// A program with no symbols but the constants of [`SymbolId`].
    pub fn new(stuck: Stuck) -> Program {
        let mut program = Program {
            definitions: Vec::new(),
            rules: Vec::new(),
            stuck,
            declarations: Declarations::default(),
            redirects_below_root: false,
        };
        for name in ["False", "True", "VectorC"] {
            program.add_symbol(Symbol::new(name, 0, Access::Creatable));
        }
        for name in ["VectorO", "VectorP", "Text"] {
            program.add_symbol(Symbol::new(name, 0, Access::Overwritable));
        }
        program.add_symbol(Symbol::new("Held", 1, Access::Creatable));
        program
    }

    /// Adds a symbol.
    pub fn add_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.definitions.push(Definition { symbol, rules: Vec::new(), matcher: OnceLock::new() });
        SymbolId(self.definitions.len() as u32 - 1)
    }

    /// States what the dialect knows of the whole program.
    pub fn declare(&mut self, declarations: Declarations) {
        self.declarations = declarations;
    }

    /// States what the dialect knows of the arguments of a symbol.
    pub fn declare_arguments(&mut self, symbol: SymbolId, arguments: Vec<Argument>) {
        self.definitions[symbol.index()].symbol.arguments = arguments;
    }

    /// States how many constructors the type of this one has.
    pub fn declare_alternatives(&mut self, constructor: SymbolId, count: usize) {
        self.definitions[constructor.index()].symbol.alternatives = Some(count);
    }

    /// States that a function is only given nodes of the types that it expects.
    pub fn declare_typed(&mut self, function: SymbolId) {
        self.definitions[function.index()].symbol.is_typed = true;
    }

    /// Makes all the nodes of a function without arguments one node.
    pub fn declare_global(&mut self, symbol: SymbolId) {
        self.definitions[symbol.index()].symbol.is_global = true;
    }

    /// Makes a call that no rule matches end the run.
    pub fn fail_when_stuck(&mut self) {
        self.stuck = Stuck::Fails;
        self.forget_matchers();
    }

    /// Changes access classes, for dialects that infer them from the rules.
    pub fn reclassify(&mut self, classes: impl IntoIterator<Item = (SymbolId, Access)>) {
        for (symbol, access) in classes {
            self.definitions[symbol.index()].symbol.access = access;
        }
        self.forget_matchers();
    }

    /// Changes how a symbol prints.
    pub fn rename(&mut self, symbol: SymbolId, name: impl Into<String>) {
        self.definitions[symbol.index()].symbol.name = name.into();
    }

    /// Makes a builtin a symbol like any other, which may then be given rules.
    pub(crate) fn demote(&mut self, symbol: SymbolId) {
        let definition = &mut self.definitions[symbol.index()];
        definition.symbol.builtin = None;
        definition.matcher.take();
    }

    /// Leaves a symbol without rules. They stay among [`rules`](Self::rules), and rewrite nothing.
    pub(crate) fn forget_rules(&mut self, symbol: SymbolId) {
        let definition = &mut self.definitions[symbol.index()];
        definition.rules.clear();
        definition.matcher.take();
    }

    /// The same symbols, and no rules. New rules may give them other arguments than were declared.
    pub(crate) fn without_rules(&self) -> Program {
        let mut program = Program { definitions: Vec::new(), ..Program::new(self.stuck) };
        program.declare(self.declarations);
        for symbol in self.symbols() {
            program.add_symbol(Symbol { arguments: Vec::new(), ..self[symbol].clone() });
        }
        program
    }

    fn forget_matchers(&mut self) {
        for definition in &mut self.definitions {
            definition.matcher.take();
        }
    }

    /// Adds a rule after all the others.
    pub fn add_rule(&mut self, rule: Rule) -> Result<RuleId, RuleError> {
        rule.validate(self)?;
        let roots = rule.pattern.symbols_at(rule.pattern.root);
        if roots.is_empty() {
            return Err(RuleError::NoRootSymbol);
        }
        let is_fixed = |root: SymbolId| self[root].builtin.is_some() || root.is_predefined();
        if let Some(&root) = roots.iter().find(|&&root| is_fixed(root)) {
            return Err(RuleError::Predefined(self[root].name.clone()));
        }
        self.redirects_below_root |= matching::redirects_below_root(&rule)?;

        let id = RuleId(self.rules.len() as u32);
        self.rules.push(rule);
        for root in roots {
            let definition = &mut self.definitions[root.index()];
            definition.rules.push(id);
            definition.matcher.take();
        }
        Ok(id)
    }

    /// Every symbol, in the order of adding.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolId> + use<> {
        (0..self.definitions.len() as u32).map(SymbolId)
    }

    /// Every rule, in order of priority.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that can rewrite a node with this symbol, in order of priority.
    pub fn rules_of(&self, symbol: SymbolId) -> &[RuleId] {
        &self.definitions[symbol.index()].rules
    }

    /// Whether the rules from `first` to `last` all have the same priority.
    pub(crate) fn same_group(&self, first: RuleId, last: RuleId) -> bool {
        (first.0 + 1..=last.0).all(|id| self[RuleId(id)].continues_group)
    }

    /// Whether two of its rules have one priority, so that either may fire without the other's tests.
    pub(crate) fn has_rival_rules(&self, symbol: SymbolId) -> bool {
        self.rules_of(symbol).windows(2).any(|pair| self.same_group(pair[0], pair[1]))
    }

    /// Whether nodes with this symbol are calls: it has rules, or is a builtin.
    pub fn is_function(&self, symbol: SymbolId) -> bool {
        let definition = &self.definitions[symbol.index()];
        !definition.rules.is_empty() || definition.symbol.builtin.is_some()
    }

    /// Whether nodes with this label are calls.
    pub fn is_call(&self, label: &Label) -> bool {
        label.symbol().is_some_and(|symbol| self.is_function(symbol))
    }

    /// Whether nodes with this label are calls or stateholders. A vector changes only in its elements.
    pub fn can_change(&self, label: &Label) -> bool {
        label.symbol().filter(|symbol| !symbol.is_vector()).is_some_and(|symbol| {
            self.is_function(symbol)
                || !matches!(self[symbol].access, Access::Creatable | Access::Readable)
        })
    }

    /// The builtin that nodes with this label call, if any.
    pub fn builtin_of(&self, label: &Label) -> Option<Builtin> {
        self[label.symbol()?].builtin
    }

    /// The compiled rules of a symbol.
    pub fn matcher(&self, symbol: SymbolId) -> &Matcher {
        self.definitions[symbol.index()].matcher.get_or_init(|| Matcher::compile(self, symbol))
    }

    /// The number of arcs from a node with this label.
    pub fn arity(&self, label: &Label) -> usize {
        label.symbol().map_or(0, |symbol| self[symbol].arity)
    }

    /// Whether `class` holds `label`.
    pub fn in_class(&self, label: &Label, class: Class) -> bool {
        match (label, class) {
            (_, Class::Any) => true,
            (Label::Value(value), _) => class.covers(value.class()),
            (Label::Symbol(symbol), Class::Bool) => symbol.as_bool().is_some(),
            (Label::Symbol(symbol), Class::Access(access)) => self[*symbol].access == access,
            (Label::Symbol(symbol), Class::Vector) => symbol.is_vector(),
            (Label::Symbol(symbol), Class::MutableVector) => {
                symbol.is_vector() && *symbol != SymbolId::VECTOR
            }
            (Label::Symbol(symbol), Class::Held) => *symbol == SymbolId::HELD,
            (Label::Symbol(_), _) => false,
        }
    }

    /// What becomes of a call that no rule matches.
    pub fn stuck(&self) -> Stuck {
        self.stuck
    }

    /// What the dialect knows of the whole program.
    pub fn declarations(&self) -> Declarations {
        self.declarations
    }

    /// What a node with this label does outside the functional order, where a unique update copies.
    pub fn unordered_effects(&self, label: &Label) -> Effects {
        let effects = self.builtin_of(label).map_or(Effects::empty(), Builtin::effects);
        if self.declarations.updates_are_unique { effects - Effects::WRITES } else { effects }
    }

    /// Whether some builtin of it has input or output.
    pub fn shows(&self) -> bool {
        let mut builtins =
            self.definitions.iter().filter_map(|definition| definition.symbol.builtin);
        builtins.any(|builtin| builtin.effects().contains(Effects::SHOWS))
    }

    /// The symbols of every node that a run from these can build, each after those that it builds.
    pub fn reachable(&self, roots: impl IntoIterator<Item = SymbolId>) -> Vec<SymbolId> {
        let roots = roots.into_iter().map(SymbolId::index);
        let components = strongly_connected(self.definitions.len(), roots, |index| {
            let rules = self.definitions[index].rules.iter();
            rules.flat_map(|&rule| self[rule].template.symbols()).map(SymbolId::index)
        });
        components.into_iter().flatten().map(|index| SymbolId(index as u32)).collect()
    }

    /// The failure for a call of `symbol` that no rule matches.
    pub fn no_match(&self, symbol: SymbolId) -> Stop {
        let origin = self
            .rules_of(symbol)
            .first()
            .map_or(Origin::default(), |&rule| self[rule].span.origin());
        Failure::NoMatch(self[symbol].name.clone()).at(origin)
    }

    /// Whether some rule changes a node other than its redex.
    pub fn redirects_below_root(&self) -> bool {
        self.redirects_below_root
    }
}

impl Index<SymbolId> for Program {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.definitions[id.index()].symbol
    }
}

impl Index<RuleId> for Program {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }
}
