//! Goals, as the nodes that solve them.

use super::Compiler;
use super::arithmetic::{self, Demands};
use super::scope::{Scope, TOP, spell};
use super::tree::{Rule, Tree, atom, awaiting, chain, node, parameters, structure, word, words};
use crate::primitive::Primitive;
use crate::program::{Callee, Goal};
use crate::term::{TermId, written_name};

impl<'p> Compiler<'p> {
    /// A goal that runs at once.
    pub(super) fn started(&mut self, goal: &Goal, scope: &mut Scope<'p>) -> Tree {
        match goal {
            Goal::Parallel(goals) if !goals.is_empty() => {
                awaiting("AND", 1, goals.iter().map(|goal| self.started(goal, scope)).collect())
            }
            Goal::Sequence(goals) if goals.len() > 1 => {
                let first = self.started(&goals[0], scope).notifying();
                node("SEQ", [first, self.joined("THEN", &goals[1..], scope)]).waiting(1)
            }
            _ => self.idle(goal, scope).active(),
        }
    }

    /// A goal that runs once its node is activated.
    pub(super) fn idle(&mut self, goal: &Goal, scope: &mut Scope<'p>) -> Tree {
        match goal {
            Goal::Parallel(goals) if goals.is_empty() => word("SUCCEED"),
            Goal::Parallel(goals) => self.joined("PAR", goals, scope),
            Goal::Sequence(goals) => self.joined("THEN", goals, scope),
            &Goal::Call(call) => self.call(call, scope).within(self.program.terms[call].span),
        }
    }

    fn joined(&mut self, symbol: &str, goals: &[Goal], scope: &mut Scope<'p>) -> Tree {
        chain(symbol, goals.iter().map(|goal| self.idle(goal, scope)).collect())
    }

    /// A term to be built. A variable is made where it is first met.
    pub(super) fn data(&self, term: TermId, scope: &mut Scope<'p>) -> Tree {
        let new = node("Var", self.guards_own(scope).then(|| word(&scope.signal)));
        spell(&self.program.terms, term, |variable, span| match scope.find(variable) {
            Some(identifier) => identifier,
            None if written_name(variable) == "_" => new.clone().at(span),
            None => new.clone().at(span).named(scope.bind(variable, span)),
        })
    }

    /// Whether a goal must leave alone the variables that its guard has not made.
    pub(super) fn guards_own(&self, scope: &Scope) -> bool {
        self.tests_ownership && scope.signal != TOP
    }

    fn call(&mut self, call: TermId, scope: &mut Scope<'p>) -> Tree {
        let program = self.program;
        let (name, terms) = program.terms[call].callable().unwrap_or_default();
        match program.callee(scope.module, call) {
            Callee::Undefined => attempt(undefined(self.data(call, scope)), scope),
            Callee::Primitive(Primitive::Compare) => {
                attempt(node("Compare", [self.data(call, scope)]), scope)
            }
            Callee::Primitive(Primitive::Is) => self.evaluation(terms[0], terms[1], scope),
            Callee::Primitive(primitive) => {
                let arguments = self.arguments(terms, scope);
                self.primitive(primitive, name, arguments, scope)
            }
            Callee::Relation(index) => {
                let arguments = self.arguments(terms, scope);
                let context = [scope.signal.as_str(), scope.task];
                let context = words(&context[..self.context_of(index).len()]);
                node(&self.symbols[index], context.chain(arguments))
            }
        }
    }

    fn arguments(&self, terms: &[TermId], scope: &mut Scope<'p>) -> Vec<Tree> {
        terms.iter().map(|&term| self.data(term, scope)).collect()
    }

    /// The node for a primitive whose arguments are only known when it runs.
    pub(super) fn primitive(
        &self,
        primitive: Primitive,
        name: &str,
        arguments: Vec<Tree>,
        scope: &Scope,
    ) -> Tree {
        let [signal, task] = [&*scope.signal, scope.task].map(word);
        let module = atom(&self.program.modules[scope.module].name);
        let after = |symbol, first: &[Tree]| node(symbol, first.iter().chain(&arguments).cloned());
        match (primitive, &arguments[..]) {
            (Primitive::True, _) => word("SUCCEED"),
            (Primitive::Fail, _) => node("FAIL", [atom(name)]),
            (Primitive::Unify | Primitive::Assign, _) if self.guards_own(scope) => {
                after("Match", &[signal])
            }
            (Primitive::Unify, _) => after("Unify", &[]),
            (Primitive::Assign, _) => after("Assign", &[]),
            (Primitive::Is, [target, expression]) if self.guards_own(scope) => {
                let evaluation = node("Is", [word("Var").named(word("value")), expression.clone()]);
                then_match(attempt(evaluation, scope), target.clone(), "value", scope)
            }
            (Primitive::Is, _) => attempt(after("Is", &[]), scope),
            (Primitive::Compare, _) => {
                attempt(node("Compare", [structure(name, arguments)]), scope)
            }
            (Primitive::Identical, _) => after("Eq", &[]),
            (Primitive::Different, _) => after("NotEq", &[]),
            (Primitive::Kind(kind), _) => after("Kind", &[atom(kind)]),
            (Primitive::Ground, _) => after("Ground", &[]),
            (Primitive::Write, _) => after("Write", &[]),
            (Primitive::Newline, _) => node("Write", [atom("\n")]),
            (Primitive::Call, [_]) => after("Solve", &[signal, task, module]),
            (Primitive::Call, [_, _, _]) => {
                after("Call", &[signal, task, module, word("Unlimited")])
            }
            (Primitive::Call, _) => after("Call", &[signal, task]),
        }
    }

    fn evaluation(&mut self, target: TermId, expression: TermId, scope: &mut Scope<'p>) -> Tree {
        let target = self.data(target, scope);
        if !self.guards_own(scope) {
            return self.evaluation_into(target, expression, scope);
        }
        let value = scope.invent("value");
        let evaluation = self.evaluation_into(word("Var").named(word(&value)), expression, scope);
        then_match(evaluation, target, &value, scope)
    }

    /// An expression gets a function of its own, for when its variables are integers already.
    fn evaluation_into(&mut self, target: Tree, expression: TermId, scope: &mut Scope<'p>) -> Tree {
        let terms = &self.program.terms;
        let Some(demands) = Demands::of_number(terms, expression) else {
            return attempt(node("Is", [target, self.data(expression, scope)]), scope);
        };
        let symbol = self.expression_function(expression, &demands);
        let occurrence =
            |name| terms.walk(&[expression]).find(|&term| terms[term].variable() == Some(name));
        let operands: Vec<_> = demands.0.iter().filter_map(|demand| occurrence(demand.0)).collect();
        let operands = self.arguments(&operands, scope);
        attempt(node(&symbol, [target].into_iter().chain(operands)), scope)
    }

    /// Adds the function of an expression's variables, and gives its symbol.
    fn expression_function(&mut self, expression: TermId, demands: &Demands) -> String {
        let (terms, parameters) = (&self.program.terms, parameters(demands.0.len()));
        let parameter = |variable: &str| {
            Some(parameters[demands.0.iter().position(|demand| demand.0 == variable)?].clone())
        };
        let calls = arithmetic::calls(terms, expression, &parameter, &mut Demands::default())
            .expect("it has demands");
        let symbol = format!("Is'{}", self.expressions.len() + 1);
        self.declare(&symbol);
        let rule = |arguments: Vec<Tree>, right| {
            let left = node(&symbol, [word("r")].into_iter().chain(arguments));
            Rule::new(terms[expression].span, left, right)
        };
        let typed = demands.0.iter().zip(&parameters);
        let typed = typed.map(|(demand, name)| demand.1.pattern().named(name.clone()));
        let quick = node("Unify", [word("r"), calls.notifying()]).waiting(1);
        let mut rules = vec![rule(typed.collect(), quick)];
        if !demands.0.is_empty() {
            let general = spell(terms, expression, |name, _| parameter(name).unwrap_or_default());
            rules.push(rule(parameters.clone(), node("Is", [word("r"), general]).active()));
        }
        self.expressions.push(rules);
        symbol
    }
}

pub(super) fn undefined(goal: Tree) -> Tree {
    error("undefined", goal)
}

pub(super) fn error(why: &str, goal: Tree) -> Tree {
    node("FAIL", [node("Error", [atom(why), goal])])
}

/// Within a guard, a result goes first to a variable of its own, with the identifier `value`.
fn then_match(evaluation: Tree, target: Tree, value: &str, scope: &Scope) -> Tree {
    node("THEN", [evaluation, node("Match", [word(&scope.signal), target, word(value)])])
}

/// Within a metacall, an error is an exception.
fn attempt(goal: Tree, scope: &Scope) -> Tree {
    match scope.task {
        TOP => goal,
        task => node("Attempt", [goal, word(&scope.signal), word(task)]),
    }
}
