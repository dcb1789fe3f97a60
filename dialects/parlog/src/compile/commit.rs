//! Starting guards, and committing to a body.

use hashbrown::HashSet;

use super::Compiler;
use super::arithmetic::{self, Demands};
use super::relation::{Coalesced, Function, GIVES_UP};
use super::scope::{Scope, TOP, pattern};
use super::text::{chain, mark, node, rule};
use crate::primitive::Primitive;
use crate::program::{Callee, Clause, Goal};
use crate::term::TermId;

/// Where the body of a clause goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// It takes the place of the goal.
    Root,
    /// Into the stateholder, if no rival has got there first.
    Stateholder,
}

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
    fn scope(&self, function: &Function) -> Scope<'p> {
        let own = |name| if function.context.contains(&name) { name } else { TOP };
        Scope::new(function.module, own("k"), own("m"))
    }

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
        rule(
            set[0].span,
            &function.with(&patterns),
            &[format!("#{}", commit.after(&guards, &wholes))],
        )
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
        let strictest = |position: usize| {
            all_demands
                .iter()
                .filter_map(|demands| demands[position])
                .max_by_key(|demand| demand.len())
        };
        let Heads { patterns, wholes, .. } = self.heads(function, set, strictest);
        let right = "#".repeat(tests.len()) + &commit.after(&tests, &wholes);
        Some(rule(set[0].span, &function.with(&patterns), &[right]))
    }

    /// The function that takes the first clause of `set` whose guard succeeds, or else is `next`.
    pub(super) fn commit_function(
        &mut self,
        commit: &Function,
        set: &Coalesced<'p>,
        delivery: Delivery,
        takes_truth: bool,
        next: &str,
    ) {
        let (holds, fails) =
            if takes_truth { ("Holds", "Fails") } else { ("SUCCEED", "FAIL[ANY]") };
        let has_rivals = self.has_rivals(commit, set, delivery);
        let locals: Vec<_> = set.iter().map(|clause| self.locals(clause)).collect();
        let others = locals.iter().map(Vec::len).sum::<usize>() + usize::from(has_rivals);
        let any = |count| vec!["ANY".to_owned(); count];
        self.declare(commit.symbol.clone());

        let (mut rules, mut offset) = (Vec::new(), set.len());
        for (position, (clause, own)) in set.iter().zip(&locals).enumerate() {
            let mut first = any(set.len() + others);
            first[position] = holds.to_owned();
            if has_rivals {
                first[set.len() + others - 1] = "c".to_owned();
            }
            let own: Vec<_> = (offset..).zip(own.iter().copied()).collect();
            offset += own.len();
            rules.extend(self.commitment(commit, &first, &own, clause, delivery));
        }
        self.group(rules);

        let parameters = commit.parameters();
        let everything = |guard: &str| [vec![guard.to_owned(); set.len()], any(others)].concat();
        let width = set.len() + others + commit.context.len() + parameters.len();
        if delivery == Delivery::Stateholder {
            let mut left = any(width);
            left[set.len() + others] = "Chosen[ANY]".to_owned();
            self.group(vec![rule(
                commit.span,
                &node(&commit.symbol, left),
                &[format!("*{GIVES_UP}")],
            )]);
        }
        self.group(vec![rule(
            commit.span,
            &commit.after(&everything(fails), &parameters),
            &[format!("*{next}")],
        )]);
        if set.len() > 1 {
            self.group(vec![format!(
                "{}r:{} -> #r",
                mark(commit.span),
                node(&commit.symbol, any(width))
            )]);
        }
    }

    /// The rules that match the head of `clause` and start its body. `first` are the patterns ahead
    /// of the context, and `locals` says which of them hold the variables of its guard.
    pub(super) fn commitment(
        &mut self,
        function: &Function,
        first: &[String],
        locals: &[(usize, &'p str)],
        clause: &'p Clause,
        delivery: Delivery,
    ) -> Vec<String> {
        let terms = &self.program.terms;
        let used: HashSet<&str> = terms.variables(&clause.body.calls()).collect();
        let mut function = function.clone();
        if delivery == Delivery::Stateholder {
            function.context[0] = "result:Stateholder";
        }
        let output = self.direct_output(&function, clause).filter(|_| delivery == Delivery::Root);
        let cases = if output.is_some() { &[":Var", ":(ANY - Var)"][..] } else { &[""] };

        let mut rules = Vec::new();
        for &case in cases {
            let (mut scope, mut first) = (self.scope(&function), first.to_vec());
            let mut variable = |name| match output {
                Some((_, variable, _)) if variable == name => scope.introduce(name) + case,
                _ if used.contains(name) => scope.introduce(name),
                _ => "ANY".to_owned(),
            };
            let patterns: Vec<_> =
                clause.arguments.iter().map(|&term| pattern(terms, term, &mut variable)).collect();
            for &(position, local) in locals {
                first[position] = scope.introduce(local);
            }
            let mut right = match output.filter(|_| case == ":Var") {
                Some((position, variable, value)) => {
                    let binding = format!(
                        "{} := *{}",
                        scope.identifiers[variable].clone(),
                        self.data(value, &mut scope)
                    );
                    let mut rest = clause.body.conjuncts().to_vec();
                    rest.remove(position);
                    vec![self.started(&Goal::Parallel(rest), &mut scope), binding]
                }
                None => self.body(clause, &mut scope, delivery),
            };
            right.extend(first.last().filter(|last| *last == "c").map(|_| "*Stop[c]".to_owned()));
            rules.push(rule(clause.span, &function.after(&first, &patterns), &right));
        }
        rules
    }

    fn body(&mut self, clause: &Clause, scope: &mut Scope<'p>, delivery: Delivery) -> Vec<String> {
        if delivery == Delivery::Root && scope.task == TOP {
            return vec![self.started(&clause.body, scope)];
        }
        let body = self.idle(&clause.body, scope);
        match delivery {
            Delivery::Root => vec![format!("#SEQ[^*Reduce[m] {body}]")],
            Delivery::Stateholder => {
                let body = if scope.task == TOP { body } else { format!("THEN[Reduce[m] {body}]") };
                vec!["*SUCCEED".to_owned(), format!("result := *Chosen[{body}]")]
            }
        }
    }

    /// The first goal of the body that binds a variable of the head, where a redirection can do that:
    /// its position, the variable and the value.
    fn direct_output(
        &self,
        function: &Function,
        clause: &'p Clause,
    ) -> Option<(usize, &'p str, TermId)> {
        let (terms, scope) = (&self.program.terms, self.scope(function));
        if scope.task != TOP || self.guards_own(&scope) {
            return None;
        }
        clause.body.conjuncts().iter().enumerate().find_map(|(position, goal)| {
            let &Goal::Call(call) = goal else { return None };
            let Callee::Primitive(Primitive::Unify | Primitive::Assign) =
                self.program.callee(function.module, call)
            else {
                return None;
            };
            let (variable, value) =
                (terms[terms[call].arguments[0]].variable()?, terms[call].arguments[1]);
            let is_in_head = terms.variables(&clause.arguments).any(|name| name == variable);
            (is_in_head && terms[value].variable() != Some(variable))
                .then_some((position, variable, value))
        })
    }

    /// Whether committing to one clause of `set` must stop the guards of the others.
    fn has_rivals(&self, function: &Function, set: &Coalesced, delivery: Delivery) -> bool {
        let is_deep = |clause: &&Clause| !self.program.is_flat(function.module, &clause.guard);
        delivery == Delivery::Root && set.len() > 1 && set.iter().any(is_deep)
    }

    /// The variables that the guard of `clause` hands to its body.
    fn locals(&self, clause: &Clause) -> Vec<&'p str> {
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
        demand: impl Fn(usize) -> Option<&'static str>,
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
            scope: self.scope(function),
        };
        for (&argument, whole) in set[0].arguments.iter().zip(function.parameters()) {
            let is_variable = terms[argument].variable().is_some();
            let text = pattern(terms, argument, |name| {
                let (position, identifier) = (heads.identifiers.len(), heads.scope.introduce(name));
                heads.identifiers.push(identifier.clone());
                match demand(position) {
                    Some(demand) => format!("{identifier}:{demand}"),
                    None if is_variable || is_tested[position] => identifier,
                    None => "ANY".to_owned(),
                }
            });
            heads.patterns.push(if is_variable { text } else { format!("{whole}:{text}") });
            heads
                .wholes
                .push(heads.identifiers.last().filter(|_| is_variable).cloned().unwrap_or(whole));
        }
        heads
    }
}
