//! Where a run starts: the queries, and the goals that a metacall is given as terms.

use contractum_kernel::{Access, Span};
use hashbrown::HashSet;

use super::goals::{error, undefined};
use super::scope::{Scope, TOP};
use super::tree::{
    Rule, Tree, any, atom, flat, integer, list, node, parameters, structure, word, words,
};
use super::{Compiler, Ending, own_rule};
use crate::primitive::{PRIMITIVES, Primitive};
use crate::program::Query;
use crate::syntax::ARGUMENT;
use crate::term::written_name;

pub(crate) fn query_symbol(position: usize) -> String {
    format!("Query'{}", position + 1)
}

impl<'p> Compiler<'p> {
    pub(super) fn queries(&mut self, ending: Ending) {
        let queries = &self.program.queries;
        match ending {
            Ending::Prints if queries.is_empty() => {}
            Ending::Prints => self.add(own_rule(word("INITIAL"), word(&query_symbol(0)))),
            Ending::Stays => {
                self.declare("Check");
                self.main.declare("Answer", Access::Creatable, None);
                let failure = node("Check", [flat("FAIL", &["ANY"])]);
                self.add(own_rule(failure, node("Abort", [atom("the query failed")])));
            }
        }
        for (position, query) in queries.iter().enumerate() {
            let next = if position + 1 < queries.len() {
                query_symbol(position + 1)
            } else {
                "NoReport".to_owned()
            };
            let right = self.query(query, ending, &next);
            let symbol = query_symbol(position);
            self.declare(&symbol);
            self.add(Rule::new(self.program.terms[query.term].span, word(&symbol), right));
        }
    }

    fn query(&mut self, query: &Query, ending: Ending, next: &str) -> Tree {
        let terms = &self.program.terms;
        let mut scope = Scope::new(0, TOP, TOP);
        let goal = self.started(&query.goal, &mut scope).named(word("result"));
        let mut seen = HashSet::new();
        let mut variables: Vec<_> = terms
            .variables(&[query.term])
            .filter(|name| written_name(name) != "_" && seen.insert(*name))
            .collect();
        // A variable with two names goes by the first that is shown.
        variables.sort_by_key(|name| name.starts_with('_'));
        let value = |name: &str| word(&scope.identifiers[name]);
        let names = list(variables.iter().map(|name| node("Named", [atom(name), value(name)])));
        let result = word("result").notifying();
        if ending == Ending::Stays {
            let check = node("Check", [result]).waiting(1);
            return Tree::from_iter([node("Answer", [word("result"), names]), goal, check]);
        }
        let line = |name: &&str| {
            let term = node("Term", [integer(ARGUMENT.into()), value(name)]);
            [atom(&format!("{name} = ")), term, atom("\n")]
        };
        let mut answer: Vec<_> =
            variables.iter().filter(|name| !name.starts_with('_')).flat_map(line).collect();
        if answer.is_empty() {
            answer.push(atom("yes\n"));
        }
        let finish = node("Finish", [result, word("p1"), word("p2"), word(next)]).waiting(1);
        Tree::from_iter([finish, goal, names.named(word("p1")), list(answer).named(word("p2"))])
    }

    /// `Solve[k m module goal]` calls the relation that a term names.
    pub(super) fn solver(&mut self) {
        let program = self.program;
        let solve = |module, goal| node("Solve", [word("k"), word("m"), module, goal]);
        self.declare("Solve");
        self.comment = Some("A goal that is given as a term.".to_owned());
        let (unbound, awaited) = (word("Unbound").named(word("v")), word("v").notifying());
        let waits = |left, right: Tree| Rule::new(Span::default(), left, right.waiting(1));
        self.add(waits(
            solve(word("module"), unbound.clone()),
            solve(word("module"), awaited.clone()),
        ));
        self.add(waits(solve(unbound, word("goal")), solve(awaited, word("goal"))));
        for (operator, symbol) in [(",", "PAR"), ("&", "THEN")] {
            let both = structure(operator, vec![word("a"), word("b")]);
            let each = ["a", "b"].map(|part| solve(word("module"), word(part)));
            self.add(own_rule(solve(word("module"), both), node(symbol, each)));
        }
        for (index, module) in program.modules.iter().enumerate() {
            for (name, arity, call) in self.callable_in(index) {
                self.add(own_rule(
                    solve(atom(&module.name), structure(name, parameters(arity))),
                    call,
                ));
            }
            let other = word("STRING").or(word("Structure")).named(word("goal"));
            let exception = node("Catch", [undefined(word("goal")), word("k"), word("m")]);
            self.add(own_rule(solve(atom(&module.name), other), exception));
        }
        let anything = node("Solve", [any(), any(), any(), word("goal")]);
        self.add(own_rule(anything, error("invalid_argument", word("goal"))));
    }

    /// The name and arity of each relation and primitive of a module, and the node that calls it.
    fn callable_in(&self, module: usize) -> Vec<(&'p str, usize, Tree)> {
        let program = self.program;
        let mut cases = Vec::new();
        for (relation, symbol) in program.relations.iter().zip(&self.symbols) {
            if relation.module == module {
                let arity = relation.modes.len();
                let arguments = words(&["k", "m"]).chain(parameters(arity));
                cases.push((relation.name.as_str(), arity, node(symbol, arguments)));
            }
        }
        let scope = Scope::new(module, "k", "m");
        for &(name, arity, _) in PRIMITIVES {
            if program.relation(module, name, arity).is_none()
                && let Some(primitive) =
                    Primitive::named(name, arity, program.modules[module].language)
            {
                let call = self.primitive(primitive, name, parameters(arity), &scope);
                cases.push((name, arity, call));
            }
        }
        cases
    }
}
