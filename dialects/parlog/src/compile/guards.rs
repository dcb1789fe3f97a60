//! Starting the guards of the clauses that one head matches.

use hashbrown::HashSet;

use super::Compiler;
use super::arithmetic::{self, Demand, Demands};
use super::function::{Delivery, Function};
use super::relation::Coalesced;
use super::scope::{Scope, TOP, occurrence, spell};
use super::tree::{Rule, Tree, any, awaiting, node, word};
use super::waiting::{can_wait, suspension};
use crate::primitive::Primitive;
use crate::program::{Callee, Clause, Goal};

/// The arguments of a rule that matches the heads of coalesced clauses.
struct Heads<'p> {
    patterns: Vec<Tree>,
    /// The identifier of each whole argument.
    wholes: Vec<Tree>,
    /// The identifiers of the variables, from left to right.
    identifiers: Vec<String>,
    scope: Scope<'p>,
}

impl<'p> Compiler<'p> {
    /// The rule that starts the guards of `set` side by side, and waits for the first to end.
    pub(super) fn guards(
        &mut self,
        function: &Function,
        commit: &Function,
        set: &Coalesced<'p>,
        delivery: Delivery,
    ) -> Rule {
        let Heads { patterns, wholes, identifiers, mut scope } =
            self.heads(function, set, |_| None);
        let caller = scope.signal.clone();
        let has_rivals = self.has_rivals(function, set, delivery);
        let rivals = match delivery {
            Delivery::Stateholder => word("result").notifying(),
            Delivery::Root if has_rivals => word("c").notifying(),
            Delivery::Root => word(TOP),
        };
        let (mut guards, mut locals) = (Vec::new(), Vec::new());
        for (number, clause) in (1..).zip(set) {
            scope.identifiers =
                self.program.terms.variables(&clause.arguments).zip(identifiers.clone()).collect();
            let is_flat = self.program.is_flat(function.module, &clause.guard);
            scope.signal = if is_flat { caller.clone() } else { format!("s{number}") };
            let guard = self.started(&clause.guard, &mut scope).notifying();
            let caller = if caller == TOP { word(TOP) } else { word("k").notifying() };
            guards.push(if is_flat {
                guard
            } else {
                let own = word("Live").named(word(&scope.signal));
                node("Guard", [guard, rivals.clone(), caller, own]).waiting(1).notifying()
            });
            locals.extend(self.locals(clause).iter().filter_map(|local| scope.find(local)));
        }
        guards.extend(locals.into_iter().chain(has_rivals.then(|| word("Live").named(word("c")))));
        Rule::new(set[0].span, function.with(&patterns), commit.after(&guards, &wholes).waiting(1))
    }

    /// If the guards of `set` only compare inputs, the rule that gives integers straight to builtins.
    pub(super) fn quick_guards(
        &mut self,
        function: &Function,
        commit: &Function,
        set: &Coalesced<'p>,
    ) -> Option<Rule> {
        let program = self.program;
        let identifiers = self.heads(function, set, |_| None).identifiers;
        let (mut tests, mut all_demands) = (Vec::new(), Vec::new());
        for clause in set {
            let variables: Vec<_> = program.terms.variables(&clause.arguments).collect();
            let identifier = |name: &str| {
                Some(word(&identifiers[variables.iter().position(|&other| other == name)?]))
            };
            let mut demands = Demands::default();
            let test = |goal: &Goal| match *goal {
                Goal::Call(call)
                    if program.callee(function.module, call)
                        == Callee::Primitive(Primitive::Compare) =>
                {
                    arithmetic::calls(&program.terms, call, &identifier, &mut demands)
                }
                _ => None,
            };
            let parts = clause.guard.conjuncts().iter().map(test).collect::<Option<_>>()?;
            tests.push(awaiting("And", 2, parts).notifying());
            all_demands
                .push(variables.iter().map(|variable| demands.on(variable)).collect::<Vec<_>>());
        }
        let strictest =
            |position: usize| all_demands.iter().filter_map(|demands| demands[position]).max();
        let Heads { patterns, wholes, .. } = self.heads(function, set, strictest);
        let right = commit.after(&tests, &wholes).waiting(tests.len());
        Some(Rule::new(set[0].span, function.with(&patterns), right))
    }

    /// For guards that only compare: the rules that make the goal itself wait for an argument that every
    /// test needs. That is one rewrite, where starting the tests is a dozen.
    pub(super) fn early_waits(&self, function: &Function, set: &Coalesced<'p>) -> Vec<Rule> {
        let terms = &self.program.terms;
        let is_needed = |position: usize| {
            set.iter().all(|clause| {
                let Some(name) = terms[clause.arguments[position]].variable() else { return false };
                let mentions = |test| terms.variables(&[test]).any(|other| other == name);
                clause.guard.calls().into_iter().all(mentions)
            })
        };
        let needed: Vec<_> =
            (0..function.arity).map(|at| can_wait(function, at) && is_needed(at)).collect();
        let Heads { patterns, wholes, .. } = self.heads(function, set, |_| None);
        let wait_for = |position: usize| {
            let mut patterns = patterns.clone();
            patterns[position] = self.unbound().named(patterns[position].clone());
            Rule::new(set[0].span, function.with(&patterns), suspension(function, &wholes, &needed))
        };
        (0..function.arity).filter(|&position| needed[position]).map(wait_for).collect()
    }

    /// Whether committing to one clause of `set` must stop the guards of the others.
    pub(super) fn has_rivals(
        &self,
        function: &Function,
        set: &[&Clause],
        delivery: Delivery,
    ) -> bool {
        let is_deep = |clause: &&Clause| !self.program.is_flat(function.module, &clause.guard);
        delivery == Delivery::Root && set.len() > 1 && set.iter().any(is_deep)
    }

    /// The variables that the guard of `clause` hands to its body.
    pub(super) fn locals(&self, clause: &Clause) -> Vec<&'p str> {
        let terms = &self.program.terms;
        let in_body: HashSet<_> = terms.variables(&clause.body.calls()).collect();
        let mut seen: HashSet<_> = terms.variables(&clause.arguments).collect();
        terms
            .variables(&clause.guard.calls())
            .filter(|name| in_body.contains(name) && seen.insert(*name))
            .collect()
    }

    /// `demand` says what the variable at each position must match.
    fn heads(
        &self,
        function: &Function,
        set: &Coalesced<'p>,
        demand: impl Fn(usize) -> Option<Demand>,
    ) -> Heads<'p> {
        let terms = &self.program.terms;
        let mut is_tested = Vec::new();
        for clause in set {
            let tested: HashSet<_> = terms.variables(&clause.guard.calls()).collect();
            let own = terms.variables(&clause.arguments).map(|name| tested.contains(name));
            is_tested = own
                .enumerate()
                .map(|(position, own)| own || is_tested.get(position) == Some(&true))
                .collect();
        }
        let mut heads = Heads {
            patterns: Vec::new(),
            wholes: Vec::new(),
            identifiers: Vec::new(),
            scope: function.scope(),
        };
        for (&argument, whole) in set[0].arguments.iter().zip(function.parameters()) {
            let is_variable = terms[argument].variable().is_some();
            let pattern = spell(terms, argument, |name, span| {
                let position = heads.identifiers.len();
                heads.identifiers.push(heads.scope.introduce(name));
                let identifier = occurrence(&heads.identifiers[position], name, span);
                match demand(position) {
                    Some(demand) => demand.pattern().named(identifier),
                    None if is_variable || is_tested[position] => identifier,
                    None => any(),
                }
            });
            heads.patterns.push(if is_variable { pattern } else { pattern.named(whole.clone()) });
            let own = heads.identifiers.last().filter(|_| is_variable);
            heads.wholes.push(own.map_or(whole, |own| word(own)));
        }
        heads
    }
}
