//! A relation, as the rules that choose among its clauses.

use hashbrown::HashMap;

use super::Compiler;
use super::function::{Delivery, Function, given_up};
use super::scope::{Scope, TOP, spell};
use super::tree::{Rule, Tree, any, awaiting, flat, node, parameters, structure, word, words};
use crate::program::Clause;
use crate::syntax::quoted;
use crate::term::{TermId, Terms};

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

    pub(super) fn parameters(&self) -> Vec<Tree> {
        parameters(self.arity)
    }

    pub(super) fn with(&self, arguments: &[Tree]) -> Tree {
        self.after(&[], arguments)
    }

    /// Its node over its [`parameters`](Self::parameters).
    pub(super) fn general(&self) -> Tree {
        self.with(&self.parameters())
    }

    /// Its node, with `first` ahead of the context.
    pub(super) fn after(&self, first: &[Tree], arguments: &[Tree]) -> Tree {
        let all = first.iter().cloned().chain(words(&self.context));
        node(&self.symbol, all.chain(arguments.iter().cloned()))
    }

    /// The rule for a goal that no other rule takes.
    pub(super) fn otherwise(&self, next: &Tree) -> Rule {
        Rule::new(self.span, self.general(), next.clone().active())
    }
}

/// Guarded clauses whose heads differ only in the names of variables, so that one rule matches all.
pub(super) type Coalesced<'p> = Vec<&'p Clause>;

/// Machine code lets a node wait on only its first so many arcs.
pub(super) const MAX_AWAITED: usize = 16;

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
        self.comment = Some(format!("{}/{}", quoted(&relation.name), first.arity));
        for (number, clauses) in relation.groups.iter().enumerate() {
            let is_last = number + 1 == relation.groups.len();
            let next = if is_last {
                node("FAIL", [structure(&relation.name, first.parameters())])
            } else {
                of_group(number + 1).general()
            };
            self.choice(&of_group(number), clauses, &next);
        }
    }

    /// The rules that commit to one of `clauses`, or else go on as `next`.
    fn choice(&mut self, function: &Function, clauses: &'p [Clause], next: &Tree) {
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
        next: &Tree,
    ) {
        self.begin(function);
        let rules = plain
            .iter()
            .flat_map(|clause| self.commitment(function, &[], &[], clause, delivery, false))
            .collect::<Vec<_>>();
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
        next: &Tree,
    ) {
        let mut cases = Vec::new();
        for clause in plain {
            cases.extend(self.commitment(function, &[], &[], clause, Delivery::Root, false));
        }
        let helper = |word, position: usize| function.helper(&format!("{word}{}", position + 1));
        let quick = |(position, set)| self.quick_guards(function, &helper("Test", position), set);
        let quick: Vec<_> = sets.iter().enumerate().map(quick).collect();
        // Where a set has been cut in several, each is tried once the one before has failed.
        let goes_on = |position: usize| {
            sets.get(position + 1).is_some_and(|next| {
                let terms = &self.program.terms;
                quick[position].is_some()
                    && quick[position + 1].is_some()
                    && shape(terms, next[0]) == shape(terms, sets[position][0])
            })
        };
        let goes_on: Vec<_> = (0..sets.len()).map(goes_on).collect();
        let is_later = |position: usize| position > 0 && goes_on[position - 1];
        let firsts = quick.iter().enumerate().filter(|&(position, _)| !is_later(position));
        cases.extend(firsts.filter_map(|(_, rule)| rule.clone()));
        cases.sort_by_key(|rule| rule.span().start);
        self.begin(function);
        let every_way = function.helper("All").general();
        self.group(cases.into_iter().chain([function.otherwise(&every_way)]));

        for (position, set) in sets.iter().enumerate().filter(|pair| quick[pair.0].is_some()) {
            let test = helper("Test", position);
            if is_later(position) {
                let more = helper("More", position);
                self.declare(&more.symbol);
                let rule = self.quick_guards(&more, &test, set);
                self.group(rule.into_iter().chain([more.otherwise(&every_way)]));
            }
            let next = goes_on[position].then(|| helper("More", position + 1).general());
            self.test_function(&test, set, next.as_ref().unwrap_or(&every_way));
        }
        self.race(function, plain, sets, next);
    }

    /// The function that is given the outcomes of guards that only compare.
    fn test_function(&mut self, test: &Function, set: &Coalesced<'p>, next: &Tree) {
        let hoisted = (set.len() == 1).then(|| self.hoist(test.module, set[0]));
        let clauses = match &hoisted {
            Some((lone, values)) if !values.is_empty() => {
                return self.commit_with_values(test, lone, values, next);
            }
            Some((lone, _)) => &[lone][..],
            None => set,
        };
        let locals = vec![Vec::new(); clauses.len()];
        self.commit_function(test, clauses, &locals, Delivery::Root, true, next);
    }

    /// A process for each kind of head, all sharing a stateholder.
    fn race(
        &mut self,
        function: &Function,
        plain: &[&'p Clause],
        sets: &[Coalesced<'p>],
        next: &Tree,
    ) {
        let plain = Some((plain, &[][..])).filter(|_| !plain.is_empty());
        let kinds = plain.into_iter().chain(sets.chunks(1).map(|set| (&[][..], set)));
        let attempt = |number: usize| Function {
            context: [&["result"], &function.context[..]].concat(),
            ..function.helper(&format!("Try{number}"))
        };
        let tries: Vec<_> = (1..).map(attempt).zip(kinds).collect();
        let started = tries.iter().map(|(one, _)| one.general().active());
        let first = awaiting("OR", 1, started.collect()).notifying();
        let all = function.helper("All");
        self.declare(&all.symbol);
        let result = word("Stateholder").named(word("result")).notifying();
        let run = node("Run", [result, first, next.clone()]).waiting(1);
        self.add(Rule::new(all.span, all.general(), run));
        for (one, (plain, sets)) in tries {
            self.disjoint(&one, plain, sets, Delivery::Stateholder, &given_up());
        }
    }

    /// Declares `function`, and makes it give up once it is not wanted.
    fn begin(&mut self, function: &Function) {
        self.declare(&function.symbol);
        let mut rules = Vec::new();
        for (signal, ended) in [("result", flat("Chosen", &["ANY"])), ("k", word("STOP"))] {
            if function.context.contains(&signal) {
                let pattern = |&name| if name == signal { ended.clone() } else { any() };
                let context = function.context.iter().map(pattern);
                let left = node(&function.symbol, context.chain(vec![any(); function.arity]));
                rules.push(Rule::new(function.span, left, given_up().active()));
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
        let position = *positions.entry(shape(terms, clause)).or_insert(sets.len());
        sets.resize_with(sets.len().max(position + 1), Vec::new);
        sets[position].push(clause);
    }
    (plain, sets.iter().flat_map(|set| set.chunks(MAX_AWAITED)).map(Vec::from).collect())
}

/// The text of a head without its variables.
fn shape(terms: &Terms, clause: &Clause) -> String {
    Tree::from_iter(clause.arguments.iter().map(|&term| spell(terms, term, |_, _| any())))
        .to_string()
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
