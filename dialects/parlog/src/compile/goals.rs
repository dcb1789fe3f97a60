//! Goals, as the nodes that solve them.

use super::Compiler;
use super::arithmetic::{self, Demands};
use super::scope::{self, Scope, TOP, atom, parameters};
use super::text::{chain, mark, node, rule};
use crate::primitive::Primitive;
use crate::program::{Callee, Goal};
use crate::term::{TermId, written_name};

impl<'p> Compiler<'p> {
    /// A goal that runs at once.
    pub(super) fn started(&mut self, goal: &Goal, scope: &mut Scope<'p>) -> String {
        match goal {
            Goal::Parallel(goals) if !goals.is_empty() => {
                chain("#AND[^", " ^", goals.iter().map(|goal| self.started(goal, scope)).collect())
            }
            Goal::Sequence(goals) if goals.len() > 1 => {
                let first = self.started(&goals[0], scope);
                format!("#SEQ[^{first} {}]", self.joined("THEN[", &goals[1..], scope))
            }
            _ => format!("*{}", self.idle(goal, scope)),
        }
    }

    /// A goal that runs once its node is activated.
    pub(super) fn idle(&mut self, goal: &Goal, scope: &mut Scope<'p>) -> String {
        match goal {
            Goal::Parallel(goals) if goals.is_empty() => "SUCCEED".to_owned(),
            Goal::Parallel(goals) => self.joined("PAR[", goals, scope),
            Goal::Sequence(goals) => self.joined("THEN[", goals, scope),
            &Goal::Call(call) => mark(self.program.terms[call].span) + &self.call(call, scope),
        }
    }

    fn joined(&mut self, open: &str, goals: &[Goal], scope: &mut Scope<'p>) -> String {
        chain(open, " ", goals.iter().map(|goal| self.idle(goal, scope)).collect())
    }

    /// A term to be built. A variable is made where it is first met.
    pub(super) fn data(&self, term: TermId, scope: &mut Scope<'p>) -> String {
        let new = if self.guards_own(scope) {
            format!("Var[{}]", scope.signal)
        } else {
            "Var".to_owned()
        };
        scope::data(&self.program.terms, term, |variable| match scope.identifiers.get(variable) {
            Some(identifier) => identifier.clone(),
            None if written_name(variable) == "_" => new.clone(),
            None => format!("{}:{new}", scope.introduce(variable)),
        })
    }

    /// Whether a goal must leave alone the variables that its guard has not made.
    pub(super) fn guards_own(&self, scope: &Scope) -> bool {
        self.tests_ownership && scope.signal != TOP
    }

    fn call(&mut self, call: TermId, scope: &mut Scope<'p>) -> String {
        let program = self.program;
        let (name, terms) = program.terms[call].callable().unwrap_or_default();
        match program.callee(scope.module, call) {
            Callee::Undefined => {
                let goal = self.data(call, scope);
                attempt(format!("FAIL[Error[\"undefined\" {goal}]]"), scope)
            }
            Callee::Primitive(Primitive::Compare) => {
                let test = self.data(call, scope);
                attempt(format!("Compare[{test}]"), scope)
            }
            Callee::Primitive(Primitive::Is) => self.evaluation(terms[0], terms[1], scope),
            Callee::Primitive(primitive) => {
                let arguments = self.arguments(terms, scope);
                self.primitive(primitive, name, &arguments, scope)
            }
            Callee::Relation(index) => {
                let arguments = self.arguments(terms, scope);
                let context = [scope.signal.as_str(), scope.task];
                let context = context.into_iter().take(self.context_of(index).len());
                node(&self.symbols[index], context.chain(arguments.iter().map(String::as_str)))
            }
        }
    }

    fn arguments(&self, terms: &[TermId], scope: &mut Scope<'p>) -> Vec<String> {
        terms.iter().map(|&term| self.data(term, scope)).collect()
    }

    /// The node for a primitive whose arguments are only known when it runs.
    pub(super) fn primitive(
        &self,
        primitive: Primitive,
        name: &str,
        arguments: &[String],
        scope: &Scope,
    ) -> String {
        let Scope { signal, task, module, .. } = scope;
        let (all, module) = (arguments.join(" "), atom(&self.program.modules[*module].name));
        match (primitive, arguments) {
            (Primitive::True, _) => "SUCCEED".to_owned(),
            (Primitive::Fail, _) => format!("FAIL[{}]", atom(name)),
            (Primitive::Unify | Primitive::Assign, _) if self.guards_own(scope) => {
                format!("Match[{signal} {all}]")
            }
            (Primitive::Unify, _) => format!("Unify[{all}]"),
            (Primitive::Assign, _) => format!("Assign[{all}]"),
            (Primitive::Is, [target, expression]) if self.guards_own(scope) => {
                let evaluation = attempt(format!("Is[value:Var {expression}]"), scope);
                format!("THEN[{evaluation} Match[{signal} {target} value]]")
            }
            (Primitive::Is, _) => attempt(format!("Is[{all}]"), scope),
            (Primitive::Compare, _) => {
                attempt(format!("Compare[Tup[{} {all}]]", atom(name)), scope)
            }
            (Primitive::Identical, _) => format!("Eq[{all}]"),
            (Primitive::Different, _) => format!("NotEq[{all}]"),
            (Primitive::Kind(kind), _) => format!("Kind[{} {all}]", atom(kind)),
            (Primitive::Ground, _) => format!("Ground[{all}]"),
            (Primitive::Write, _) => format!("Write[{all}]"),
            (Primitive::Newline, _) => format!("Write[{}]", atom("\n")),
            (Primitive::Call, [_]) => format!("Solve[{signal} {task} {module} {all}]"),
            (Primitive::Call, [_, _, _]) => {
                format!("Call[{signal} {task} {module} Unlimited {all}]")
            }
            (Primitive::Call, _) => format!("Call[{signal} {task} {all}]"),
        }
    }

    fn evaluation(&mut self, target: TermId, expression: TermId, scope: &mut Scope<'p>) -> String {
        let target = self.data(target, scope);
        if !self.guards_own(scope) {
            return self.evaluation_into(&target, expression, scope);
        }
        let value = scope.invent("value");
        let evaluation = self.evaluation_into(&format!("{value}:Var"), expression, scope);
        format!("THEN[{evaluation} Match[{} {target} {value}]]", scope.signal)
    }

    /// An expression gets a function of its own, for when its variables are integers already.
    fn evaluation_into(
        &mut self,
        target: &str,
        expression: TermId,
        scope: &mut Scope<'p>,
    ) -> String {
        let terms = &self.program.terms;
        let Some(demands) = Demands::of_number(terms, expression) else {
            let expression = self.data(expression, scope);
            return attempt(format!("Is[{target} {expression}]"), scope);
        };
        let symbol = self.expression_function(expression, &demands);
        let occurrence =
            |name| terms.walk(&[expression]).find(|&term| terms[term].variable() == Some(name));
        let operands: Vec<_> = demands.0.iter().filter_map(|demand| occurrence(demand.0)).collect();
        let operands = self.arguments(&operands, scope);
        attempt(node(&symbol, [target.to_owned()].into_iter().chain(operands)), scope)
    }

    /// Writes the function of an expression's variables, and gives its symbol.
    fn expression_function(&mut self, expression: TermId, demands: &Demands) -> String {
        let terms = &self.program.terms;
        let parameter = |variable: &str| {
            let position = demands.0.iter().position(|demand| demand.0 == variable)?;
            Some(format!("p{}", position + 1))
        };
        let calls = arithmetic::calls(terms, expression, &parameter, &mut Demands::default())
            .unwrap_or_default();
        let general =
            scope::data(terms, expression, |variable| parameter(variable).unwrap_or_default());
        let symbol = self.declare(format!("Is'{}", self.expressions.len() + 1));
        let left =
            |parameters: Vec<String>| node(&symbol, ["r".to_owned()].into_iter().chain(parameters));
        let typed = (1..)
            .zip(&demands.0)
            .map(|(number, demand)| format!("p{number}:{}", demand.1.pattern()));
        let span = terms[expression].span;
        let mut rules =
            rule(span, &left(typed.collect()), &[format!("#Unify[r ^{calls}]")]) + ";\n";
        if !demands.0.is_empty() {
            let untyped = left(parameters(demands.0.len()));
            rules += &(rule(span, &untyped, &[format!("*Is[r {general}]")]) + ";\n");
        }
        self.expressions.push(rules);
        symbol
    }
}

/// Within a metacall, an error is an exception.
fn attempt(goal: String, scope: &Scope) -> String {
    if scope.task == TOP {
        goal
    } else {
        format!("Attempt[{goal} {} {}]", scope.signal, scope.task)
    }
}
