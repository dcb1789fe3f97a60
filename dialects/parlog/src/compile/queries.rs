//! Where a run starts: the queries, and the goals that a metacall is given as terms.

use hashbrown::HashSet;

use super::scope::{Scope, TOP, atom, general_term, parameters};
use super::text::{chain, mark, node, rule};
use super::{Compiler, Ending};
use crate::primitive::{PRIMITIVES, Primitive};
use crate::program::Query;
use crate::syntax::ARGUMENT;
use crate::term::written_name;

pub(crate) fn query_symbol(position: usize) -> String {
    format!("Query'{}", position + 1)
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    chain("Cons[", " ", items.into_iter().chain(["Nil".to_owned()]).collect())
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
                "NoResult".to_owned()
            };
            let right = self.query(query, ending, &next);
            let symbol = self.declare(query_symbol(position));
            self.group(vec![rule(self.program.terms[query.term].span, &symbol, &right)]);
        }
    }

    fn query(&mut self, query: &Query, ending: Ending, next: &str) -> Vec<String> {
        let (terms, mut scope) = (&self.program.terms, Scope::new(0, TOP, TOP));
        let goal = self.started(&query.goal, &mut scope);
        let mut seen = HashSet::new();
        let mut variables: Vec<_> = terms
            .variables(&[query.term])
            .filter(|name| written_name(name) != "_" && seen.insert(*name))
            .collect();
        // A variable with two names goes by the first that is shown.
        variables.sort_by_key(|name| name.starts_with('_'));
        let names = list(
            variables
                .iter()
                .map(|name| format!("Named[{} {}]", atom(name), scope.identifiers[name])),
        );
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
        self.rules += &mark(Default::default());
        self.rules += "\n{ A goal that is given as a term. }\n\
            Solve[k m module v:Unbound] => #Solve[k m module ^v];\n\
            Solve[k m v:Unbound goal] => #Solve[k m ^v goal];\n";
        for (operator, symbol) in [(",", "PAR"), ("&", "THEN")] {
            self.rules += &format!(
                "Solve[k m module Tup[\"{operator}\" a b]] => *{symbol}[Solve[k m module a] Solve[k m module b]];\n"
            );
        }
        for (index, module) in program.modules.iter().enumerate() {
            let (scope, own) = (Scope::new(index, "k", "m"), atom(&module.name));
            let mut cases = Vec::new();
            for (relation, symbol) in
                program.relations.iter().zip(&self.symbols).filter(|pair| pair.0.module == index)
            {
                let arity = relation.modes.len();
                let call = node(
                    symbol,
                    ["k".to_owned(), "m".to_owned()].into_iter().chain(parameters(arity)),
                );
                cases.push((relation.name.as_str(), arity, call));
            }
            for &(name, arity, _) in PRIMITIVES
                .iter()
                .filter(|entry| program.relation(index, entry.0, entry.1).is_none())
            {
                let primitive = Primitive::named(name, arity, module.language);
                cases.extend(primitive.map(|primitive| {
                    (name, arity, self.primitive(primitive, name, &parameters(arity), &scope))
                }));
            }
            for (name, arity, call) in cases {
                let goal = general_term(name, arity);
                self.rules += &format!("Solve[k m {own} {goal}] => *{call};\n");
            }
            self.rules += &format!(
                "Solve[k m {own} goal:(STRING + Structure)] => *Catch[FAIL[Error[\"undefined\" goal]] k m];\n"
            );
        }
        self.rules += "Solve[ANY ANY ANY goal] => *FAIL[Error[\"invalid_argument\" goal]];\n";
    }
}
