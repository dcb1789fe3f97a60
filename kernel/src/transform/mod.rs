//! From one program to another that means the same, for marking policies and for translation.
//!
//! A pass changes a [`System`] in place. Symbols keep their ids, so a result of the new program can
//! be read as one of the old.

mod boxes;
mod branches;
mod complete;
mod cycles;
mod encoding;
mod equality;
mod failure;
mod library;
mod order;
mod plain;
mod prune;
mod sketch;
mod sorts;
mod stages;
mod strictness;
mod suspend;
mod totality;
mod types;

use hashbrown::HashMap;
use thiserror::Error;

use self::library::Supplied;
pub use self::plain::Features;
pub use self::sketch::Sketch;
pub use self::sorts::{Sort, SortId, Sorts, StuckCalls};
pub use self::stages::Needs;
pub(crate) use self::strictness::Strictness;
pub use self::suspend::Suspensions;
pub use self::types::{Type, TypeId, Types};
use crate::{
    Access, Builtin, Class, Declarations, Effects, Goal, Marking, Pattern, Program, Ref, Rule,
    Span, Symbol, SymbolId, Template, Term,
};

/// A program whose goals are rules too, so that a pass over rules is a pass over everything.
#[derive(Clone, Debug)]
pub struct System {
    program: Program,
    /// For each goal, a function that has one rule, no arguments and no callers.
    starts: Vec<SymbolId>,
    /// Functions that are wanted even if no goal leads to them.
    kept: Vec<SymbolId>,
    is_marked: bool,
    /// Whether all its output is that of a printer.
    only_prints: bool,
    /// For each constructor that stands for the stuck calls of a function, that function.
    twins: HashMap<SymbolId, SymbolId>,
    /// For each function that a pass has split off, the one that it was part of.
    parents: HashMap<SymbolId, SymbolId>,
    /// What each symbol that has been renamed was called at first.
    first_names: HashMap<SymbolId, String>,
    supplied: Supplied,
    /// The constructors that stand for a data value or a truth value, which is their argument.
    boxes: Vec<SymbolId>,
    /// The constructors that stand for a failure.
    failures: Vec<SymbolId>,
}

/// Why a system cannot be given some form.
#[derive(Clone, Debug, PartialEq, Error)]
#[error("a rule of `{function}` {reason}")]
pub struct Refusal {
    /// The name of the function whose rule is at fault.
    pub function: String,
    /// What that rule does.
    pub reason: String,
    /// Where it was written.
    pub span: Span,
}

impl System {
    /// The rules that `goals` lead to, and those that `keeps` accepts.
    pub fn new(
        program: &Program,
        goals: &[Goal],
        is_marked: bool,
        keeps: impl Fn(&Rule) -> bool,
    ) -> Result<System, Refusal> {
        let is_kept =
            |&symbol: &SymbolId| program.rules_of(symbol).iter().any(|&rule| keeps(&program[rule]));
        let mut system = System {
            program: program.clone(),
            starts: Vec::new(),
            kept: program.symbols().filter(is_kept).collect(),
            is_marked,
            only_prints: false,
            twins: HashMap::new(),
            parents: HashMap::new(),
            first_names: HashMap::new(),
            supplied: Supplied::default(),
            boxes: Vec::new(),
            failures: Vec::new(),
        };
        if let [goal] = goals
            && let Some(start) = own_start(program, goal, is_marked)
        {
            system.starts.push(start);
        } else {
            goals.iter().try_for_each(|goal| system.add_start(goal))?;
        }
        system.prune()?;
        Ok(system)
    }

    /// Its symbols and rules.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// For each goal, the function without arguments whose one rule builds it.
    pub fn starts(&self) -> &[SymbolId] {
        &self.starts
    }

    /// The functions that are there for a user to call: the starts, and those that were asked for.
    fn entries(&self) -> Vec<SymbolId> {
        [&self.starts[..], &self.kept].concat()
    }

    /// Whether its markings say where to rewrite.
    pub fn is_marked(&self) -> bool {
        self.is_marked
    }

    pub(crate) fn set_marked(&mut self) {
        self.is_marked = true;
    }

    /// Under the markings of a policy, only a call that needs its own value is left waiting. If there
    /// can be one, this declares that to be a failure.
    pub fn fail_at_deadlock(&mut self) {
        let has_cycle = |(symbol, rule): (SymbolId, &Rule)| {
            self.program[symbol].is_global || rule.template.has_cycle(rule.result())
        };
        let deadlock_fails = self.rules().any(has_cycle);
        self.program.declare(Declarations { deadlock_fails, ..self.program.declarations() });
    }

    /// What to run.
    pub fn goals(&self) -> Vec<Goal> {
        let marking = if self.is_marked { Marking::Active } else { Marking::Idle };
        let goal = |&start: &SymbolId| Goal::constant(start, marking, self.span_of(start).origin());
        self.starts.iter().map(goal).collect()
    }

    /// The symbols that have rules, in the order in which those were written.
    pub fn functions(&self) -> Vec<SymbolId> {
        let has_rules = |&symbol: &SymbolId| !self.program.rules_of(symbol).is_empty();
        let mut functions: Vec<_> = self.program.symbols().filter(has_rules).collect();
        functions.sort_by_cached_key(|&symbol| {
            let family = self.family(symbol);
            // What a pass has made up has no place, and comes after what was written.
            let place = self.span_of(family).start.wrapping_sub(1);
            (self.starts.contains(&family), place, family, symbol)
        });
        functions
    }

    /// Every symbol that a rule mentions.
    pub fn symbols(&self) -> Vec<SymbolId> {
        let mut is_mentioned = vec![false; self.program.symbols().len()];
        for (_, rule) in self.rules() {
            let matched = rule.pattern.walk().filter_map(|id| rule.pattern[id].symbol());
            for symbol in matched.chain(rule.template.symbols()) {
                is_mentioned[symbol.index()] = true;
            }
        }
        self.program.symbols().filter(|symbol| is_mentioned[symbol.index()]).collect()
    }

    /// Every rule, with the symbol that it rewrites.
    pub fn rules(&self) -> impl Iterator<Item = (SymbolId, &Rule)> {
        self.program
            .symbols()
            .flat_map(|symbol| self.rules_of(symbol).map(move |rule| (symbol, rule)))
    }

    /// The rules of one symbol, in order. Each spells out [its arguments](Pattern::arguments).
    pub fn rules_of(&self, symbol: SymbolId) -> impl DoubleEndedIterator<Item = &Rule> + Clone {
        self.program.rules_of(symbol).iter().map(|&rule| &self.program[rule])
    }

    /// The symbol of the original program that a node with this symbol stands for in a result.
    pub fn original(&self, symbol: SymbolId) -> SymbolId {
        self.twins.get(&symbol).copied().unwrap_or(symbol)
    }

    /// What a symbol was called before it was renamed.
    pub fn first_name(&self, symbol: SymbolId) -> &str {
        self.first_names.get(&symbol).unwrap_or(&self.program[symbol].name)
    }

    /// Changes how a symbol prints.
    pub fn rename(&mut self, symbol: SymbolId, name: impl Into<String>) {
        self.first_names.entry(symbol).or_insert_with(|| self.program[symbol].name.clone());
        self.program.rename(symbol, name);
    }

    /// Adds a symbol.
    pub fn add_symbol(
        &mut self,
        name: impl Into<String>,
        arity: usize,
        access: Access,
    ) -> SymbolId {
        self.program.add_symbol(Symbol::new(name, arity, access))
    }

    /// Adds a symbol that is to have rules.
    pub fn add_function(&mut self, name: impl Into<String>, arity: usize) -> SymbolId {
        self.add_symbol(name, arity, Access::Rewritable)
    }

    /// Adds a function that does a part of the work of `parent`, and is named and listed after it.
    pub fn add_helper(&mut self, parent: SymbolId, word: &str, arity: usize) -> SymbolId {
        let family = self.family(parent);
        let helper = self.add_function(format!("{}.{word}", self.program[family].name), arity);
        self.parents.insert(helper, family);
        helper
    }

    /// Adds the constructor that stands for the stuck calls of `function`.
    pub fn add_twin(&mut self, function: SymbolId) -> SymbolId {
        let Symbol { name, arity, .. } = self.program[function].clone();
        let twin = self.add_symbol(name, arity, Access::Creatable);
        self.twins.insert(twin, function);
        twin
    }

    /// The symbol of a builtin.
    pub fn builtin(&mut self, builtin: Builtin) -> SymbolId {
        self.find_builtin(builtin).unwrap_or_else(|| self.program.add_symbol(builtin.into()))
    }

    /// Adds a rule after the others of its symbol.
    pub fn add_rule(&mut self, rule: Rule) -> Result<(), Refusal> {
        let root = rule.pattern.symbols_at(rule.pattern.root).first().copied();
        let span = rule.span;
        self.program.add_rule(rule).map(drop).map_err(|error| Refusal {
            function: root
                .map_or(String::new(), |root| self.program[self.family(root)].name.clone()),
            reason: format!("is past what the kernel takes: {error}"),
            span,
        })
    }

    /// Adds rules, in order.
    pub fn add_rules(&mut self, rules: impl IntoIterator<Item = Rule>) -> Result<(), Refusal> {
        rules.into_iter().try_for_each(|rule| self.add_rule(rule))
    }

    /// Leaves a symbol without rules, and gives those that it had.
    pub fn take_rules(&mut self, symbol: SymbolId) -> Vec<Rule> {
        let rules = self.rules_of(symbol).cloned().collect();
        self.program.forget_rules(symbol);
        rules
    }

    /// Passes every rule through `change`, which may add symbols and rules of its own.
    pub fn change_rules(
        &mut self,
        mut change: impl FnMut(&mut System, SymbolId, &mut Rule) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        for symbol in self.functions() {
            let mut rules: Vec<_> = self.rules_of(symbol).cloned().collect();
            rules.iter_mut().try_for_each(|rule| change(self, symbol, rule))?;
            self.replace_rules(symbol, rules)?;
        }
        Ok(())
    }

    /// Gives a builtin rules in place of its own meaning, if the system has that builtin.
    pub fn define(
        &mut self,
        builtin: Builtin,
        rules: impl FnOnce(&mut System, SymbolId) -> Vec<Rule>,
    ) -> Result<(), Refusal> {
        let Some(symbol) = self.find_builtin(builtin) else { return Ok(()) };
        self.program.demote(symbol);
        let rules = rules(self, symbol);
        self.add_rules(rules)
    }

    /// Puts an argument in the place of each call for which `position` names one.
    pub fn bypass(&mut self, position: impl Fn(Builtin) -> Option<usize>) -> Result<(), Refusal> {
        self.bypass_terms(|program, _, term| position(program.builtin_of(&term.label)?))
    }

    fn bypass_terms(
        &mut self,
        position: impl Fn(&Program, &Template, &Term) -> Option<usize>,
    ) -> Result<(), Refusal> {
        self.change_rules(|system, _, rule| {
            let template = rule.template.clone();
            let argument = |target: &Ref| {
                let term = &template.terms[target.built()?];
                Some(term.links[position(&system.program, &template, term)?].target)
            };
            let results = rule.redirections.iter_mut().map(|(_, target)| target);
            for target in rule.template.targets_mut().chain(results) {
                // Such calls may form a cycle.
                let chain = std::iter::successors(Some(*target), argument);
                *target = chain.take(template.terms.len() + 1).last().unwrap_or(*target);
            }
            Ok(())
        })?;
        self.prune()
    }

    /// The refusal of a rule of `function`.
    pub fn refuse(&self, function: SymbolId, rule: &Rule, reason: impl Into<String>) -> Refusal {
        let function = self.first_name(self.family(function)).to_owned();
        Refusal { function, reason: reason.into(), span: rule.span }
    }

    /// Refuses the first rule in which `fault` finds one.
    pub fn forbid<R: Into<String>>(
        &self,
        fault: impl Fn(&Rule) -> Option<R>,
    ) -> Result<(), Refusal> {
        let first =
            self.rules().find_map(|(symbol, rule)| Some(self.refuse(symbol, rule, fault(rule)?)));
        first.map_or(Ok(()), Err)
    }

    /// Refuses a rule that does anything but put a result in the place of its redex.
    pub fn forbid_side_effects(&self) -> Result<(), Refusal> {
        self.forbid(|rule| {
            rule.result()
                .is_none()
                .then_some("does not just replace its redex, so the order of rewrites matters")
        })
    }

    /// The builtins that a rule calls.
    pub fn builtins_in(&self, rule: &Rule) -> impl Iterator<Item = Builtin> {
        rule.template.terms.iter().filter_map(|term| self.program.builtin_of(&term.label))
    }

    /// Whether a rule calls a builtin that leaves something changed, even outside the functional order.
    pub(crate) fn has_effect(&self, rule: &Rule) -> bool {
        let mut effects =
            rule.template.terms.iter().map(|term| self.program.unordered_effects(&term.label));
        effects.any(|own| own.intersects(Effects::LASTING))
    }

    /// Whether a rule mentions `True` or `False`, or a builtin that gives one.
    pub fn has_truth_values(&self) -> bool {
        self.symbols().into_iter().any(|symbol| {
            let result = self.program[symbol].builtin.and_then(Builtin::result);
            symbol.as_bool().is_some() || result == Some(Class::Bool)
        })
    }

    /// Where a function is first defined.
    pub fn span_of(&self, function: SymbolId) -> Span {
        self.rules_of(function).next().map_or(Span::default(), |rule| rule.span)
    }

    fn add_start(&mut self, goal: &Goal) -> Result<(), Refusal> {
        let start = self.add_function("Start", 0);
        self.starts.push(start);
        let span = goal.template.terms[goal.root as usize].origin.span();
        let pattern = Pattern::of_call(start, 0);
        self.add_rule(Rule::new(pattern, goal.template.clone(), Ref::Built(goal.root), span))
    }

    fn replace_rules(&mut self, symbol: SymbolId, rules: Vec<Rule>) -> Result<(), Refusal> {
        self.program.forget_rules(symbol);
        self.add_rules(rules)
    }

    fn find_builtin(&self, builtin: Builtin) -> Option<SymbolId> {
        self.program.symbols().find(|&symbol| self.program[symbol].builtin == Some(builtin))
    }

    /// The function of the original program that `symbol` is, or is a part of.
    fn family(&self, symbol: SymbolId) -> SymbolId {
        self.parents.get(&symbol).copied().unwrap_or(symbol)
    }
}

/// The function that `goal` calls, if that can serve as its start just as it is.
fn own_start(program: &Program, goal: &Goal, is_marked: bool) -> Option<SymbolId> {
    let root = goal.template.terms.get(goal.root as usize)?;
    let symbol = root.label.symbol()?;
    let &[rule] = program.rules_of(symbol) else { return None };
    let mut built = program.rules().iter().flat_map(|rule| rule.template.symbols());
    let serves = root.links.is_empty()
        && (!is_marked || goal.template.terms.len() == 1)
        && (root.marking == Marking::Active) == is_marked
        && program[rule].conditions.is_empty()
        && !built.any(|other| other == symbol);
    serves.then_some(symbol)
}
