//! A relation, as the rules that choose among its clauses.

use contractum_kernel::Span;
use hashbrown::HashMap;

use super::Compiler;
use super::commit::Delivery;
use super::scope::{Scope, TOP, general_term, parameters, pattern};
use super::text::{chain, node, rule};
use crate::program::Clause;
use crate::syntax::quoted;
use crate::term::{TermId, Terms};

/// A symbol whose nodes hold some context, and then the arguments of a goal.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) symbol: String,
    /// Of `result`, `k` and `m`: the stateholder, the kill signal and the metacall.
    pub(super) context: Vec<&'static str>,
    pub(super) module: usize,
    pub(super) arity: usize,
    pub(super) span: Span,
}

impl Function {
    /// A function that helps this one, and has the same context and arguments.
    pub(super) fn helper(&self, word: &str) -> Function {
        Function { symbol: format!("{}.{word}", self.symbol), ..self.clone() }
    }

    /// The scope that each of its rules starts with.
    pub(super) fn scope<'p>(&self) -> Scope<'p> {
        let own = |name| if self.context.contains(&name) { name } else { TOP };
        Scope::new(self.module, own("k"), own("m"))
    }

    pub(super) fn parameters(&self) -> Vec<String> {
        parameters(self.arity)
    }

    pub(super) fn with(&self, arguments: &[String]) -> String {
        self.after(&[], arguments)
    }

    /// Its node, with `first` ahead of the context.
    pub(super) fn after(&self, first: &[String], arguments: &[String]) -> String {
        let context = self.context.iter().copied();
        let (first, arguments) =
            (first.iter().map(String::as_str), arguments.iter().map(String::as_str));
        node(&self.symbol, first.chain(context).chain(arguments))
    }

    /// The rule for a goal that no other rule takes.
    pub(super) fn otherwise(&self, next: &str) -> String {
        rule(self.span, &self.with(&self.parameters()), &[format!("*{next}")])
    }
}

/// Guarded clauses whose heads differ only in the names of variables, so that one rule matches all.
pub(super) type Coalesced<'p> = Vec<&'p Clause>;

/// What a process comes to when nobody will ask why.
pub(super) const GIVES_UP: &str = "FAIL[STOP]";

impl<'p> Compiler<'p> {
    pub(super) fn relation(&mut self, index: usize) {
        let relation = &self.program.relations[index];
        let first = Function {
            symbol: self.symbols[index].clone(),
            context: self.context_of(index),
            module: relation.module,
            arity: relation.modes.len(),
            span: relation.span,
        };
        let of_group = |number| match number {
            0 => first.clone(),
            _ => first.helper(&format!("Else{number}")),
        };
        let parameters = first.parameters();
        let goal = general_term(&relation.name, first.arity);
        // A brace would end the comment.
        let title = quoted(&relation.name).replace('}', "?");
        self.rules += &format!("\n{{ {title}/{} }}\n", first.arity);
        for (number, clauses) in relation.groups.iter().enumerate() {
            let is_last = number + 1 == relation.groups.len();
            let next = if is_last {
                format!("FAIL[{goal}]")
            } else {
                of_group(number + 1).with(&parameters)
            };
            self.choice(&of_group(number), clauses, &next);
        }
    }

    /// The rules that commit to one of `clauses`, or else go on as `next`.
    fn choice(&mut self, function: &Function, clauses: &'p [Clause], next: &str) {
        let terms = &self.program.terms;
        let (plain, sets) = coalesce(terms, clauses);
        let overlaps = |(position, set): (usize, &Coalesced)| {
            let mut rivals = plain.iter().chain(sets[..position].iter().map(|other| &other[0]));
            rivals.any(|rival| may_both_match(terms, &set[0].arguments, &rival.arguments))
        };
        if sets.iter().enumerate().any(overlaps) {
            self.overlapping(function, &plain, &sets, next);
        } else {
            self.disjoint(function, &plain, &sets, Delivery::Root, next);
        }
    }

    /// Matching alone says which guards to try.
    fn disjoint(
        &mut self,
        function: &Function,
        plain: &[&'p Clause],
        sets: &[Coalesced<'p>],
        delivery: Delivery,
        next: &str,
    ) {
        self.begin(function);
        let rules = plain
            .iter()
            .flat_map(|clause| self.commitment(function, &[], &[], clause, delivery))
            .collect();
        self.group(rules);
        let mut commits = Vec::new();
        for (number, set) in (1..).zip(sets) {
            let suffix = if sets.len() > 1 { number.to_string() } else { String::new() };
            let commit = function.helper(&format!("Commit{suffix}"));
            let quick =
                self.quick_guards(function, &commit, set).filter(|_| delivery == Delivery::Root);
            let is_quick = quick.is_some();
            if let Some(quick) = quick {
                self.add(quick);
                self.early_waits(function, set).into_iter().for_each(|rule| self.add(rule));
            }
            let general = self.guards(function, &commit, set, delivery);
            self.add(general);
            commits.push((commit, set, is_quick));
        }
        let clauses = plain.iter().chain(sets.iter().map(|set| &set[0]));
        let heads: Vec<_> = clauses.map(|clause| &clause.arguments[..]).collect();
        self.wait_or(function, &heads, next);
        for (commit, set, takes_truth) in commits {
            let locals: Vec<_> = set.iter().map(|clause| self.locals(clause)).collect();
            self.commit_function(&commit, set, &locals, delivery, takes_truth, next);
        }
    }

    /// The cases that can be settled at once, all at one priority. Any other needs a race.
    fn overlapping(
        &mut self,
        function: &Function,
        plain: &[&'p Clause],
        sets: &[Coalesced<'p>],
        next: &str,
    ) {
        let mut cases: Vec<(Span, String)> = Vec::new();
        for clause in plain {
            let rules = self.commitment(function, &[], &[], clause, Delivery::Root);
            cases.extend(rules.into_iter().map(|rule| (clause.span, rule)));
        }
        let mut tests = Vec::new();
        for (number, set) in (1..).zip(sets) {
            let test = function.helper(&format!("Test{number}"));
            let (clauses, values) = match set[..] {
                [lone] => {
                    let (clause, values) = self.hoist(function.module, lone);
                    (vec![clause], values)
                }
                _ => (set.iter().copied().cloned().collect(), Vec::new()),
            };
            if let Some(rule) = self.quick_guards(function, &test, set) {
                cases.push((set[0].span, rule));
                tests.push((test, clauses, values));
            }
        }
        cases.sort_by_key(|(span, _)| span.start);
        self.begin(function);
        let every_way = function.helper("All").with(&function.parameters());
        self.group(
            cases.into_iter().map(|case| case.1).chain([function.otherwise(&every_way)]).collect(),
        );
        for (test, clauses, values) in tests {
            match &clauses[..] {
                [lone] if !values.is_empty() => {
                    self.commit_with_values(&test, lone, &values, &every_way)
                }
                _ => {
                    let locals = vec![Vec::new(); clauses.len()];
                    self.commit_function(
                        &test,
                        &Vec::from_iter(&clauses),
                        &locals,
                        Delivery::Root,
                        true,
                        &every_way,
                    );
                }
            }
        }

        self.race(function, plain, sets, next);
    }

    /// A process for each kind of head, all sharing a stateholder.
    fn race(
        &mut self,
        function: &Function,
        plain: &[&'p Clause],
        sets: &[Coalesced<'p>],
        next: &str,
    ) {
        let parameters = function.parameters();
        let plain = Some((plain, &[][..])).filter(|_| !plain.is_empty());
        let kinds = plain.into_iter().chain(sets.chunks(1).map(|set| (&[][..], set)));
        let attempt = |number: usize| Function {
            context: [&["result"], &function.context[..]].concat(),
            ..function.helper(&format!("Try{number}"))
        };
        let tries: Vec<_> = (1..).map(attempt).zip(kinds).collect();
        let started = tries.iter().map(|(one, _)| format!("*{}", one.with(&parameters)));
        let any = chain("#OR[^", " ^", started.collect());
        let all = function.helper("All");
        self.declare(all.symbol.clone());
        let run = format!("#Run[^result:Stateholder ^{any} {next}]");
        self.add(rule(all.span, &all.with(&parameters), &[run]));
        for (one, (plain, sets)) in tries {
            self.disjoint(&one, plain, sets, Delivery::Stateholder, GIVES_UP);
        }
    }

    /// Declares `function`, and makes it give up once it is not wanted.
    fn begin(&mut self, function: &Function) {
        self.declare(function.symbol.clone());
        let mut rules = Vec::new();
        for (signal, ended) in [("result", "Chosen[ANY]"), ("k", "STOP")] {
            if function.context.contains(&signal) {
                let context =
                    function.context.iter().map(|&name| if name == signal { ended } else { "ANY" });
                let left = node(&function.symbol, context.chain(vec!["ANY"; function.arity]));
                rules.push(rule(function.span, &left, &[format!("*{GIVES_UP}")]));
            }
        }
        self.group(rules);
    }
}

/// The clauses that have no guard, and the others in sets.
fn coalesce<'p>(terms: &Terms, clauses: &'p [Clause]) -> (Vec<&'p Clause>, Vec<Coalesced<'p>>) {
    let (plain, guarded): (Vec<_>, Vec<_>) =
        clauses.iter().partition(|clause| clause.guard.is_empty());
    let mut sets: Vec<Coalesced> = Vec::new();
    let mut positions = HashMap::new();
    for clause in guarded {
        let shape: Vec<_> = clause
            .arguments
            .iter()
            .map(|&term| pattern(terms, term, |_| "ANY".to_owned()))
            .collect();
        let position = *positions.entry(shape).or_insert(sets.len());
        sets.resize_with(sets.len().max(position + 1), Vec::new);
        sets[position].push(clause);
    }
    (plain, sets)
}

fn may_both_match(terms: &Terms, left: &[TermId], right: &[TermId]) -> bool {
    let mut pairs: Vec<_> = left.iter().zip(right).collect();
    while let Some((&left, &right)) = pairs.pop() {
        let (left, right) = (&terms[left], &terms[right]);
        if left.variable().is_none() && right.variable().is_none() {
            if left.functor != right.functor || left.arguments.len() != right.arguments.len() {
                return false;
            }
            pairs.extend(left.arguments.iter().zip(&right.arguments));
        }
    }
    true
}
