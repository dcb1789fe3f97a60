//! Where a run starts: the queries, and the goals that a metacall is given as terms.

use contractum_kernel::Span;
use hashbrown::HashSet;

use super::scope::{Scope, TOP, atom, general_term, parameters};
use super::text::{list, mark, node, rule};
use super::{Compiler, Ending};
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
        self.rules += "\n";
        match ending {
            Ending::Prints if queries.is_empty() => {}
            Ending::Prints => self.rules += &format!("INITIAL => *{};\n", query_symbol(0)),
            Ending::Stays => {
                self.declare("Check".to_owned());
                self.rules += "SYMBOL CREATABLE Answer;\nRULE Check[FAIL[ANY]] => *Abort[\"the query failed\"];\n";
            }
        }
        for (position, query) in queries.iter().enumerate() {
            let next = if position + 1 < queries.len() {
                query_symbol(position + 1)
            } else {
                "NoReport".to_owned()
            };
            let right = self.query(query, ending, &next);
            let symbol = self.declare(query_symbol(position));
            self.add(rule(self.program.terms[query.term].span, &symbol, &right));
        }
    }

    fn query(&mut self, query: &Query, ending: Ending, next: &str) -> Vec<String> {
        let terms = &self.program.terms;
        let mut scope = Scope::new(0, TOP, TOP);
        let goal = self.started(&query.goal, &mut scope);
        let mut seen = HashSet::new();
        let mut variables: Vec<_> = terms
            .variables(&[query.term])
            .filter(|name| written_name(name) != "_" && seen.insert(*name))
            .collect();
        // A variable with two names goes by the first that is shown.
        variables.sort_by_key(|name| name.starts_with('_'));
        let named = |name: &&str| format!("Named[{} {}]", atom(name), scope.identifiers[name]);
        let names = list(variables.iter().map(named));
        if ending == Ending::Stays {
            return vec![
                format!("Answer[result {names}]"),
                format!("result:{goal}"),
                "#Check[^result]".to_owned(),
            ];
        }
        let line = |name: &&str| {
            [
                atom(&format!("{name} = ")),
                format!("Term[{ARGUMENT} {}]", scope.identifiers[name]),
                atom("\n"),
            ]
        };
        let mut answer: Vec<_> =
            variables.iter().filter(|name| !name.starts_with('_')).flat_map(line).collect();
        if answer.is_empty() {
            answer.push(atom("yes\n"));
        }
        vec![
            format!("#Finish[^result p1 p2 {next}]"),
            format!("result:{goal}"),
            format!("p1:{names}"),
            format!("p2:{}", list(answer)),
        ]
    }

    /// `Solve[k m module goal]` calls the relation that a term names.
    pub(super) fn solver(&mut self) {
        let program = self.program;
        self.declare("Solve".to_owned());
        self.rules += &mark(Span::default());
        self.rules += "\n{ A goal that is given as a term. }\n\
            Solve[k m module v:Unbound] => #Solve[k m module ^v];\n\
            Solve[k m v:Unbound goal] => #Solve[k m ^v goal];\n";
        for (operator, symbol) in [(",", "PAR"), ("&", "THEN")] {
            self.rules += &format!(
                "Solve[k m module Tup[\"{operator}\" a b]] => *{symbol}[Solve[k m module a] Solve[k m module b]];\n"
            );
        }
        for (index, module) in program.modules.iter().enumerate() {
            let own = atom(&module.name);
            for (name, arity, call) in self.callable_in(index) {
                let goal = general_term(name, arity);
                self.rules += &format!("Solve[k m {own} {goal}] => *{call};\n");
            }
            self.rules += &format!(
                "Solve[k m {own} goal:(STRING + Structure)] => *Catch[FAIL[Error[\"undefined\" goal]] k m];\n"
            );
        }
        self.rules += "Solve[ANY ANY ANY goal] => *FAIL[Error[\"invalid_argument\" goal]];\n";
    }

    /// The name and arity of each relation and primitive of a module, and the node that calls it.
    fn callable_in(&self, module: usize) -> Vec<(&'p str, usize, String)> {
        let program = self.program;
        let mut cases = Vec::new();
        for (relation, symbol) in program.relations.iter().zip(&self.symbols) {
            if relation.module == module {
                let arity = relation.modes.len();
                let arguments = ["k", "m"].map(String::from).into_iter().chain(parameters(arity));
                cases.push((relation.name.as_str(), arity, node(symbol, arguments)));
            }
        }
        let scope = Scope::new(module, "k", "m");
        for &(name, arity, _) in PRIMITIVES {
            if program.relation(module, name, arity).is_none()
                && let Some(primitive) =
                    Primitive::named(name, arity, program.modules[module].language)
            {
                let call = self.primitive(primitive, name, &parameters(arity), &scope);
                cases.push((name, arity, call));
            }
        }
        cases
    }
}
