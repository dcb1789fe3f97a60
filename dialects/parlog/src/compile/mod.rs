//! From a logic program to the text of a Dactl one, after Papadopoulos, *A fine grain parallel
//! implementation of PARLOG* (1989). The same text is what runs and what `translate` prints.

mod arithmetic;
mod commit;
mod goals;
mod guards;
mod hoist;
mod queries;
mod relation;
mod scope;
mod text;
mod waiting;

use std::collections::BTreeSet;

use contractum_kernel::Span;

pub(crate) use self::arithmetic::operator_of;
pub(crate) use self::queries::query_symbol;
use self::scope::{atom, parameters};
pub(crate) use self::text::Compiled;
use self::text::{list, mark};
use crate::program::Program;
use crate::symbols;
use crate::syntax::{Infix, is_like_an_operator, quoted};

pub(crate) const GOALS: &str = include_str!("../../support/Goals.dactl");
pub(crate) const WRITING: &str = include_str!("../../support/Writing.dactl");
pub(crate) const METACALL: &str = include_str!("../../support/metacall.dactl");

/// What becomes of the answer to a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// It stays in the graph, as `Answer[result names]`.
    Stays,
    /// The program prints it.
    Prints,
}

struct Compiler<'p> {
    program: &'p Program,
    /// The symbol of each relation.
    symbols: Vec<String>,
    /// For each relation, whether it may run within a guard, and so must heed a kill signal.
    is_speculative: Vec<bool>,
    has_metacalls: bool,
    /// Whether a guard may try to bind a variable of its caller's, and must be made to wait.
    tests_ownership: bool,
    functions: Vec<String>,
    rules: String,
    /// The rules for each arithmetic expression.
    expressions: Vec<String>,
}

pub(crate) fn compile(program: &Program, ending: Ending) -> Compiled {
    let mut compiler = Compiler::new(program);
    compiler.queries(ending);
    for relation in 0..program.relations.len() {
        compiler.relation(relation);
    }
    if !compiler.expressions.is_empty() {
        compiler.rules += &format!("\n{{ Arithmetic }}\n{}", compiler.expressions.concat());
    }
    if compiler.has_metacalls {
        compiler.solver();
        compiler.rules += METACALL;
    }
    let Compiler { functions, rules, .. } = compiler;
    let declarations: String = (functions.chunks(6))
        .map(|line| format!("SYMBOL REWRITABLE {};\n", line.join("; ")))
        .collect();
    let rules = if functions.is_empty() { rules } else { format!("RULE{rules}") };
    Compiled::new(&format!(
        "MODULE Main;\nIMPORTS Arithmetic; Exact; Logic; IO; Structures; Goals; Writing;\n{declarations}\n{rules}{}\
         ENDMODULE Main;\n\n{}\n{GOALS}\n{WRITING}",
        mark(Span::default()),
        structures(program),
    ))
}

impl<'p> Compiler<'p> {
    fn new(program: &'p Program) -> Compiler<'p> {
        let in_deep_guards: Vec<_> = (program.relations.iter())
            .flat_map(|relation| relation.clauses().map(|clause| (relation.module, &clause.guard)))
            .filter(|&(module, guard)| !program.is_flat(module, guard))
            .flat_map(|(module, guard)| guard.calls().into_iter().map(move |call| (module, call)))
            .collect();
        // No check of the text can see an alias, or what a metacall will do.
        let tests_ownership = !in_deep_guards.is_empty();
        Compiler {
            program,
            symbols: program
                .relations
                .iter()
                .map(|relation| symbols::of_relation(program, relation))
                .collect(),
            is_speculative: program.reached(in_deep_guards),
            has_metacalls: program.has_metacalls(),
            tests_ownership,
            functions: Vec::new(),
            rules: String::new(),
            expressions: Vec::new(),
        }
    }

    /// What a relation is passed ahead of its arguments. A metacall may reach any of them.
    fn context_of(&self, relation: usize) -> Vec<&'static str> {
        match (self.has_metacalls, self.is_speculative[relation]) {
            (true, _) => vec!["k", "m"],
            (false, true) => vec!["k"],
            (false, false) => Vec::new(),
        }
    }

    /// The pattern for a variable that has no value yet.
    fn unbound(&self) -> &'static str {
        if self.tests_ownership { "Unbound" } else { "Var" }
    }

    fn declare(&mut self, function: String) -> String {
        self.functions.push(function.clone());
        function
    }

    /// Adds a rule that has a priority of its own.
    fn add(&mut self, rule: String) {
        self.rules += &(rule + ";\n");
    }

    /// Adds rules of one priority.
    fn group(&mut self, rules: Vec<String>) {
        if !rules.is_empty() {
            self.add(rules.join(" |\n"));
        }
    }
}

/// The module that knows the program's structures and atoms, so that the others need not.
fn structures(program: &Program) -> String {
    let named = || program.terms.all().iter().filter_map(|term| term.callable());
    // The support rules build some of their own, for errors and exceptions.
    let arities: BTreeSet<_> =
        named().map(|term| term.1.len()).chain(1..=3).filter(|&arity| arity > 0).collect();
    let names: BTreeSet<_> = named().map(|term| term.0).chain(["=", "==", "is"]).collect();

    let mut text = "MODULE Structures;\n\
        SYMBOL CREATABLE PUBLIC CREATABLE Tup; Split; Infix;\n\
        SYMBOL REWRITABLE PUBLIC CREATABLE Parts; Operator; Symbolic; Quoted;\n\nRULE\n"
        .to_owned();
    for arity in arities {
        let (spread, listed) = (parameters(arity).join(" "), list(parameters(arity)));
        text += &format!("Parts[Tup[f {spread}]] => *Split[f {arity} {listed}];\n");
    }
    for &name in &names {
        if let Some(Infix { own, left, right }) = Infix::named(name) {
            let (spelling, name) = (atom(&Infix::spelling(name)), atom(name));
            text += &format!("Operator[{name} 2] => *Infix[{spelling} {own} {left} {right}];\n");
        }
    }
    text += "Operator[ANY ANY] => *False;\n";
    for name in names.iter().filter(|name| is_like_an_operator(name)) {
        text += &format!("Symbolic[{}] => *True;\n", atom(name));
    }
    text += "Symbolic[ANY] => *False;\n";
    for name in names.into_iter().filter(|&name| quoted(name) != name) {
        text += &format!("Quoted[{}] => *{};\n", atom(name), atom(&quoted(name)));
    }
    text + "Quoted[name] => *name;\nENDMODULE Structures;\n"
}
