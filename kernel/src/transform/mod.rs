//! From one program to another that means the same, for marking policies and for translation.
//!
//! A pass changes a [`System`] in place. Symbols keep their ids, so a result of the new program can
//! be read as one of the old.

mod branches;
mod complete;
mod plain;
mod sketch;
mod sorts;
mod stages;
mod strictness;

use hashbrown::HashMap;
use thiserror::Error;

pub use self::sketch::Sketch;
pub use self::sorts::{Sort, SortId, Sorts, StuckCalls};
pub(crate) use self::stages::Needs;
pub(crate) use self::strictness::Strictness;
use crate::{
    Access, Builtin, Goal, Label, Marking, Pattern, PatternId, PatternNode, Program, Ref, Rule,
    RuleId, Span, Symbol, SymbolId, Template,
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
    /// For each constructor that stands for the stuck calls of a function, that function.
    twins: HashMap<SymbolId, SymbolId>,
    /// For each function that a pass has split off, the one that it was part of.
    parents: HashMap<SymbolId, SymbolId>,
    /// What each symbol that has been renamed was called at first.
    first_names: HashMap<SymbolId, String>,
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
        let (kept, (twins, parents, first_names)) =
            (program.symbols().filter(is_kept).collect(), Default::default());
        let mut system = System {
            program: program.clone(),
            starts: Vec::new(),
            kept,
            is_marked,
            twins,
            parents,
            first_names,
        };
        let mut is_called = vec![false; program.symbols().len()];
        for term in program.rules().iter().flat_map(|rule| &rule.template.terms) {
            term.label.symbol().into_iter().for_each(|symbol| is_called[symbol.index()] = true);
        }
        for goal in goals {
            let root = &goal.template.terms[goal.root as usize];
            let own = root.label.symbol().filter(|&symbol| {
                goals.len() == 1
                    && goal.template.terms.len() == 1
                    && root.links.is_empty()
                    && (root.marking == Marking::Active) == is_marked
                    && !is_called[symbol.index()]
                    && matches!(*program.rules_of(symbol), [rule] if program[rule].conditions.is_empty())
            });
            let start = own.unwrap_or_else(|| system.add_function("Start", 0));
            if own.is_none() {
                let span = Span { start: root.origin.0, end: root.origin.0 };
                system.add_rule(Rule::new(
                    Pattern::of_call(start, 0),
                    goal.template.clone(),
                    Ref::Built(goal.root),
                    span,
                ))?;
            }
            system.starts.push(start);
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

    /// Whether its markings say where to rewrite.
    pub fn is_marked(&self) -> bool {
        self.is_marked
    }

    pub(crate) fn set_marked(&mut self) {
        self.is_marked = true;
    }

    /// What to run.
    pub fn goals(&self) -> Vec<Goal> {
        let marking = if self.is_marked { Marking::Active } else { Marking::Idle };
        self.starts
            .iter()
            .map(|&start| Goal::constant(start, marking, self.span_of(start).origin()))
            .collect()
    }

    /// The symbols that have rules, in the order in which those were written.
    pub fn functions(&self) -> Vec<SymbolId> {
        let has_rules = |&symbol: &SymbolId| !self.program.rules_of(symbol).is_empty();
        let mut functions: Vec<_> = self.program.symbols().filter(has_rules).collect();
        functions.sort_by_cached_key(|&symbol| {
            let family = self.family(symbol);
            // What a pass has made up has no place, and comes after what was written.
            (
                self.starts.contains(&family),
                self.span_of(family).start.wrapping_sub(1),
                family,
                symbol,
            )
        });
        functions
    }

    /// Every symbol that a rule mentions.
    pub fn symbols(&self) -> Vec<SymbolId> {
        let mut is_mentioned = vec![false; self.program.symbols().len()];
        for (_, rule) in self.rules() {
            let matched = rule.pattern.walk().filter_map(|id| match &rule.pattern[id] {
                PatternNode::Node(label, _) => label.symbol(),
                _ => None,
            });
            let built = rule.template.terms.iter().filter_map(|term| term.label.symbol());
            matched.chain(built).for_each(|symbol| is_mentioned[symbol.index()] = true);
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
        let known =
            self.program.symbols().find(|&symbol| self.program[symbol].builtin == Some(builtin));
        known.unwrap_or_else(|| self.program.add_symbol(builtin.into()))
    }

    /// Adds a rule after the others of its symbol.
    pub fn add_rule(&mut self, rule: Rule) -> Result<(), Refusal> {
        let (roots, span) = (rule.pattern.symbols_at(rule.pattern.root), rule.span);
        self.program.add_rule(rule).map(drop).map_err(|error| Refusal {
            function: roots
                .first()
                .map_or(String::new(), |&root| self.program[self.family(root)].name.clone()),
            reason: format!("is past what the kernel takes: {error}"),
            span,
        })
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
            self.program.forget_rules(symbol);
            rules.into_iter().try_for_each(|rule| self.add_rule(rule))?;
        }
        Ok(())
    }

    /// Gives a builtin rules in place of its own meaning, if the system has that builtin.
    pub fn define(
        &mut self,
        builtin: Builtin,
        rules: impl FnOnce(&mut System, SymbolId) -> Vec<Rule>,
    ) -> Result<(), Refusal> {
        let Some(symbol) =
            self.program.symbols().find(|&symbol| self.program[symbol].builtin == Some(builtin))
        else {
            return Ok(());
        };
        self.program.demote(symbol);
        rules(self, symbol).into_iter().try_for_each(|rule| self.add_rule(rule))
    }

    /// Puts an argument in the place of each call for which `position` names one.
    pub fn bypass(&mut self, position: impl Fn(Builtin) -> Option<usize>) -> Result<(), Refusal> {
        self.change_rules(|system, _, rule| {
            let terms = rule.template.terms.clone();
            let argument = |target: &Ref| {
                let term = &terms[target.built()?];
                Some(term.links[position(system.program[term.label.symbol()?].builtin?)?].target)
            };
            let links = rule
                .template
                .terms
                .iter_mut()
                .flat_map(|term| &mut term.links)
                .map(|link| &mut link.target);
            for target in links.chain(rule.redirections.iter_mut().map(|pair| &mut pair.1)) {
                *target = std::iter::successors(Some(*target), argument)
                    .take(terms.len() + 1)
                    .last()
                    .unwrap_or(*target);
            }
            Ok(())
        })?;
        self.prune()
    }

    /// The refusal of a rule of `function`.
    pub fn refuse(&self, function: SymbolId, rule: &Rule, reason: impl Into<String>) -> Refusal {
        let family = self.family(function);
        let function = self.first_names.get(&family).unwrap_or(&self.program[family].name).clone();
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
    pub(crate) fn forbid_side_effects(&self) -> Result<(), Refusal> {
        self.forbid(|rule| {
            rule.result()
                .is_none()
                .then_some("does not just replace its redex, so the order of rewrites matters")
        })
    }

    /// The builtins that a rule calls.
    pub fn builtins_in(&self, rule: &Rule) -> impl Iterator<Item = Builtin> {
        rule.template.terms.iter().filter_map(|term| self.program[term.label.symbol()?].builtin)
    }

    /// Drops the rules and terms that nothing leads to.
    pub fn prune(&mut self) -> Result<(), Refusal> {
        let mut reached: HashMap<SymbolId, Vec<Rule>> = HashMap::new();
        let mut pending = [&self.starts[..], &self.kept].concat();
        while let Some(symbol) = pending.pop() {
            reached.entry(symbol).or_insert_with(|| {
                let rules = own_rules(&self.program, symbol);
                pending.extend(
                    rules
                        .iter()
                        .flat_map(|rule| &rule.template.terms)
                        .filter_map(|term| term.label.symbol()),
                );
                rules
            });
        }
        let order = self.functions();
        self.program = self.program.without_rules();
        order
            .iter()
            .filter_map(|symbol| reached.remove(symbol))
            .flatten()
            .try_for_each(|rule| self.add_rule(rule))
    }

    pub(crate) fn span_of(&self, function: SymbolId) -> Span {
        self.rules_of(function).next().map_or(Span::default(), |rule| rule.span)
    }

    fn family(&self, symbol: SymbolId) -> SymbolId {
        self.parents.get(&symbol).copied().unwrap_or(symbol)
    }
}

/// The rules of `symbol` as rules of that symbol alone, without the terms that nothing uses.
fn own_rules(program: &Program, symbol: SymbolId) -> Vec<Rule> {
    let mut previous: Option<RuleId> = None;
    let own = |&id: &RuleId| {
        let mut rule = program[id].clone();
        rule.continues_group =
            previous.replace(id).is_some_and(|previous| program.same_group(previous, id));
        narrow(&mut rule.pattern, program, symbol);
        drop_unused_terms(&mut rule);
        rule
    };
    program.rules_of(symbol).iter().map(own).collect()
}

fn narrow(pattern: &mut Pattern, program: &Program, symbol: SymbolId) {
    let own = Label::Symbol(symbol);
    for (is_at_root, node) in pattern.at_root().into_iter().zip(&mut pattern.nodes) {
        match node {
            _ if !is_at_root => {}
            PatternNode::Node(label, _) if *label != own => *node = PatternNode::Union(Vec::new()),
            PatternNode::Class(class) if program.in_class(&own, *class) => *node = PatternNode::Any,
            PatternNode::Class(_) => *node = PatternNode::Union(Vec::new()),
            _ => {}
        }
    }
    if pattern.arguments().is_none() {
        let arguments: Vec<PatternId> =
            (0..program[symbol].arity).map(|_| pattern.add(PatternNode::Any)).collect();
        pattern.constrain(pattern.root, PatternNode::Node(own, arguments));
    }
}

fn drop_unused_terms(rule: &mut Rule) {
    let marked = (0..).zip(&rule.template.terms).filter(|(_, term)| term.marking != Marking::Idle);
    let roots = (rule.redirections.iter().map(|pair| pair.1).chain(rule.condition_sides()))
        .chain(marked.map(|(index, _)| Ref::Built(index)));
    let mut used = rule.template.components(roots).concat();
    if used.len() == rule.template.terms.len() {
        return;
    }
    // The order stays, since a schedule heeds it.
    used.sort_unstable();
    let mut terms: Vec<_> = used.iter().map(|&index| rule.template.terms[index].clone()).collect();
    let links = terms.iter_mut().flat_map(|term| &mut term.links).map(|link| &mut link.target);
    let sides = rule
        .conditions
        .iter_mut()
        .flat_map(|condition| [&mut condition.left, &mut condition.right]);
    for target in links.chain(sides).chain(rule.redirections.iter_mut().map(|pair| &mut pair.1)) {
        if let Ref::Built(index) = target {
            *index = used.partition_point(|&other| other < *index as usize) as u32;
        }
    }
    rule.template = Template { terms };
}
