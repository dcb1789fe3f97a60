//! Committing to a clause, and starting its body.

use hashbrown::HashSet;

use super::Compiler;
use super::function::{Delivery, Function, given_up};
use super::scope::{Scope, TOP, spell};
use super::tree::{Rule, Tree, any, flat, node, word, words};
use crate::primitive::Primitive;
use crate::program::{Callee, Clause, Goal};
use crate::term::TermId;

impl<'p> Compiler<'p> {
    /// The function that takes the first clause of `set` whose guard succeeds, or else is `next`.
    /// It is given the outcome of each guard, and then the `locals` of each.
    pub(super) fn commit_function(
        &mut self,
        commit: &Function,
        set: &[&Clause],
        locals: &[Vec<&'p str>],
        delivery: Delivery,
        takes_truth: bool,
        next: &Tree,
    ) {
        let (holds, fails) = match takes_truth {
            true => (word("Holds"), word("Fails")),
            false => (word("SUCCEED"), flat("FAIL", &["ANY"])),
        };
        let has_rivals = self.has_rivals(commit, set, delivery);
        let others = locals.iter().map(Vec::len).sum::<usize>() + usize::from(has_rivals);
        self.declare(&commit.symbol);

        let mut rules = Vec::new();
        let mut offset = set.len();
        for (position, (clause, own)) in set.iter().zip(locals).enumerate() {
            let mut first = vec![any(); set.len() + others];
            first[position] = holds.clone();
            let own: Vec<_> = (offset..).zip(own.iter().copied()).collect();
            offset += own.len();
            rules.extend(self.commitment(commit, &first, &own, clause, delivery, has_rivals));
        }
        self.group(rules);

        let anything = vec![any(); set.len() + others + commit.context.len() + commit.arity];
        if delivery == Delivery::Stateholder {
            let mut left = anything.clone();
            left[set.len() + others] = flat("Chosen", &["ANY"]);
            self.add(Rule::new(commit.span, node(&commit.symbol, left), given_up().active()));
        }
        let failures = [vec![fails; set.len()], vec![any(); others]].concat();
        let all_fail = commit.after(&failures, &commit.parameters());
        self.add(Rule::new(commit.span, all_fail, next.clone().active()));
        if set.len() > 1 {
            let undecided = node(&commit.symbol, anything).named(word("r"));
            self.add(Rule::new(commit.span, undecided, word("r").waiting(1)).keeping_root());
        }
    }

    /// The rules that match the head of `clause` and start its body. `first` are the patterns ahead
    /// of the context, and `locals` says which of them hold the variables of its guard. If it has
    /// rivals, the last of them is the signal that stops those.
    pub(super) fn commitment(
        &mut self,
        function: &Function,
        first: &[Tree],
        locals: &[(usize, &'p str)],
        clause: &Clause,
        delivery: Delivery,
        has_rivals: bool,
    ) -> Vec<Rule> {
        let terms = &self.program.terms;
        let used: HashSet<&str> = terms.variables(&clause.body.calls()).collect();
        let mut context: Vec<_> = words(&function.context).collect();
        if delivery == Delivery::Stateholder {
            context[0] = word("Stateholder").named(word("result"));
        }
        let output = self.direct_output(function, clause).filter(|_| delivery == Delivery::Root);
        let cases = if output.is_some() { &[true, false][..] } else { &[false] };

        let mut rules = Vec::new();
        for &is_unbound in cases {
            let mut scope = function.scope();
            let case = if is_unbound { word("Var") } else { any().but_not(word("Var")) };
            let mut variable = |name, span| match output {
                Some((_, own, _)) if own == name => case.clone().named(scope.bind(name, span)),
                _ if used.contains(name) => scope.bind(name, span),
                _ => any(),
            };
            let patterns: Vec<_> =
                clause.arguments.iter().map(|&term| spell(terms, term, &mut variable)).collect();
            let mut first = first.to_vec();
            for &(position, local) in locals {
                let mut uses = terms.walk(&clause.body.calls()).map(|term| &terms[term]);
                let written = uses.find(|term| term.variable() == Some(local));
                first[position] =
                    scope.bind(local, written.map(|term| term.span).unwrap_or_default());
            }
            let mut right = match output.filter(|_| is_unbound) {
                Some((position, variable, value)) => {
                    let binding = self.data(value, &mut scope).active();
                    let binding = binding.replacing(&scope.identifiers[variable]);
                    let mut rest = clause.body.conjuncts().to_vec();
                    rest.remove(position);
                    Tree::from_iter([self.started(&Goal::Parallel(rest), &mut scope), binding])
                }
                None => self.body(clause, &mut scope, delivery),
            };
            if let Some(signal) = first.last_mut().filter(|_| has_rivals) {
                *signal = word("c");
                right.append(flat("Stop", &["c"]).active());
            }
            let left = node(&function.symbol, [first, context.clone(), patterns].concat());
            rules.push(Rule::new(clause.span, left, right));
        }
        rules
    }

    fn body(&mut self, clause: &Clause, scope: &mut Scope<'p>, delivery: Delivery) -> Tree {
        if delivery == Delivery::Root && scope.task == TOP {
            return self.started(&clause.body, scope);
        }
        let (reduce, body) = (flat("Reduce", &["m"]), self.idle(&clause.body, scope));
        match delivery {
            Delivery::Root => node("SEQ", [reduce.active().notifying(), body]).waiting(1),
            Delivery::Stateholder => {
                let body = if scope.task == TOP { body } else { node("THEN", [reduce, body]) };
                let choice = node("Chosen", [body]).active().replacing("result");
                Tree::from_iter([word("SUCCEED").active(), choice])
            }
        }
    }

    /// The first goal of the body that binds a variable of the head, where a redirection can do that:
    /// its position, the variable and the value.
    fn direct_output(
        &self,
        function: &Function,
        clause: &Clause,
    ) -> Option<(usize, &'p str, TermId)> {
        let terms = &self.program.terms;
        let scope = function.scope();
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
            let variable = terms[terms[call].arguments[0]].variable()?;
            let value = terms[call].arguments[1];
            let is_in_head = terms.variables(&clause.arguments).any(|name| name == variable);
            (is_in_head && terms[value].variable() != Some(variable))
                .then_some((position, variable, value))
        })
    }
}
