//! Committing to a clause, and starting its body.

use hashbrown::HashSet;

use super::Compiler;

use super::relation::{Function, GIVES_UP};
use super::scope::{Scope, TOP, pattern};
use super::text::{mark, node, rule};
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
        next: &str,
    ) {
        let (holds, fails) =
            if takes_truth { ("Holds", "Fails") } else { ("SUCCEED", "FAIL[ANY]") };
        let has_rivals = self.has_rivals(commit, set, delivery);
        let others = locals.iter().map(Vec::len).sum::<usize>() + usize::from(has_rivals);
        let any = |count| vec!["ANY".to_owned(); count];
        self.declare(commit.symbol.clone());

        let mut rules = Vec::new();
        let mut offset = set.len();
        for (position, (clause, own)) in set.iter().zip(locals).enumerate() {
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
            self.add(rule(commit.span, &node(&commit.symbol, left), &[format!("*{GIVES_UP}")]));
        }
        let all_fail = commit.after(&everything(fails), &parameters);
        self.add(rule(commit.span, &all_fail, &[format!("*{next}")]));
        if set.len() > 1 {
            let undecided = node(&commit.symbol, any(width));
            self.add(format!("{}r:{undecided} -> #r", mark(commit.span)));
        }
    }

    /// The rules that match the head of `clause` and start its body. `first` are the patterns ahead
    /// of the context, and `locals` says which of them hold the variables of its guard.
    pub(super) fn commitment(
        &mut self,
        function: &Function,
        first: &[String],
        locals: &[(usize, &'p str)],
        clause: &Clause,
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
            let mut scope = function.scope();
            let mut first = first.to_vec();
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
                    let target = scope.identifiers[variable].clone();
                    let binding = format!("{target} := *{}", self.data(value, &mut scope));
                    let mut rest = clause.body.conjuncts().to_vec();
                    rest.remove(position);
                    vec![self.started(&Goal::Parallel(rest), &mut scope), binding]
                }
                None => self.body(clause, &mut scope, delivery),
            };
            if first.last().is_some_and(|last| last == "c") {
                right.push("*Stop[c]".to_owned());
            }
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
