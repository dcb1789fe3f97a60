//! Starting the guards of the clauses that one head matches.

use hashbrown::HashSet;

use super::Compiler;
use super::arithmetic::{self, Demand, Demands};
use super::commit::Delivery;
use super::relation::{Coalesced, Function};
use super::scope::{Scope, TOP, pattern};
use super::text::{chain, rule};
use super::waiting::suspension;
use crate::primitive::Primitive;
use crate::program::{Callee, Clause, Goal};

/// The arguments of a rule that matches the heads of coalesced clauses.
struct Heads<'p> {
    patterns: Vec<String>,
    /// The identifier of each whole argument.
    wholes: Vec<String>,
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
    ) -> String {
        let Heads { patterns, wholes, identifiers, mut scope } =
            self.heads(function, set, |_| None);
        let caller = scope.signal.clone();
        let has_rivals = self.has_rivals(function, set, delivery);
        let rivals = match delivery {
            Delivery::Stateholder => "^result",
            Delivery::Root if has_rivals => "^c",
            Delivery::Root => TOP,
        };
        let (mut guards, mut locals) = (Vec::new(), Vec::new());
        for (number, clause) in (1..).zip(set) {
            scope.identifiers =
                self.program.terms.variables(&clause.arguments).zip(identifiers.clone()).collect();
            let is_flat = self.program.is_flat(function.module, &clause.guard);
            scope.signal = if is_flat { caller.clone() } else { format!("s{number}") };
            let guard = self.started(&clause.guard, &mut scope);
            let caller = if caller == TOP { TOP } else { "^k" };
            guards.push(if is_flat {
                format!("^{guard}")
            } else {
                format!("^#Guard[^{guard} {rivals} {caller} s{number}:Live]")
            });
            locals.extend(self.locals(clause).iter().map(|local| scope.identifiers[local].clone()));
        }
        guards.extend(locals.into_iter().chain(has_rivals.then(|| "c:Live".to_owned())));
        let right = format!("#{}", commit.after(&guards, &wholes));
        rule(set[0].span, &function.with(&patterns), &[right])
    }

    /// If the guards of `set` only compare inputs, the rule that gives integers straight to builtins.
    pub(super) fn quick_guards(
        &mut self,
        function: &Function,
        commit: &Function,
        set: &Coalesced<'p>,
    ) -> Option<String> {
        let program = self.program;
        let identifiers = self.heads(function, set, |_| None).identifiers;
        let (mut tests, mut all_demands) = (Vec::new(), Vec::new());
        for clause in set {
            let variables: Vec<_> = program.terms.variables(&clause.arguments).collect();
            let identifier = |name: &str| {
                Some(identifiers[variables.iter().position(|&other| other == name)?].clone())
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
            tests.push(format!("^{}", chain("##And[^", " ^", parts)));
            all_demands
                .push(variables.iter().map(|variable| demands.on(variable)).collect::<Vec<_>>());
        }
        let strictest =
            |position: usize| all_demands.iter().filter_map(|demands| demands[position]).max();
        let Heads { patterns, wholes, .. } = self.heads(function, set, strictest);
        let right = "#".repeat(tests.len()) + &commit.after(&tests, &wholes);
        Some(rule(set[0].span, &function.with(&patterns), &[right]))
    }

    /// For guards that only compare: the rules that make the goal itself wait for an argument that every
    /// test needs. That is one rewrite, where starting the tests is a dozen.
    pub(super) fn early_waits(&self, function: &Function, set: &Coalesced<'p>) -> Vec<String> {
        let terms = &self.program.terms;
        let is_needed = |position: usize| {
            set.iter().all(|clause| {
                let Some(name) = terms[clause.arguments[position]].variable() else { return false };
                let mentions = |test| terms.variables(&[test]).any(|other| other == name);
                clause.guard.calls().into_iter().all(mentions)
            })
        };
        let needed: Vec<_> = (0..function.arity).map(is_needed).collect();
        let Heads { patterns, wholes, .. } = self.heads(function, set, |_| None);
        let wait_for = |position: usize| {
            let mut patterns = patterns.clone();
            patterns[position] += &format!(":{}", self.unbound());
            rule(set[0].span, &function.with(&patterns), &[suspension(function, &wholes, &needed)])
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
            let text = pattern(terms, argument, |name| {
                let position = heads.identifiers.len();
                let identifier = heads.scope.introduce(name);
                heads.identifiers.push(identifier.clone());
                match demand(position) {
                    Some(demand) => format!("{identifier}:{}", demand.pattern()),
                    None if is_variable || is_tested[position] => identifier,
                    None => "ANY".to_owned(),
                }
            });
            heads.patterns.push(if is_variable { text } else { format!("{whole}:{text}") });
            let own = heads.identifiers.last().filter(|_| is_variable);
            heads.wholes.push(own.cloned().unwrap_or(whole));
        }
        heads
    }
}
