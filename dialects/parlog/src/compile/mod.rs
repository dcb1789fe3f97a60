//! From a logic program to the syntax tree of a Dactl one, after Papadopoulos, *A fine grain parallel
//! implementation of PARLOG* (1989). The same tree is what runs and what `translate` prints.

mod arithmetic;
mod commit;
mod function;
mod goals;
mod guards;
mod hoist;
mod queries;
mod relation;
mod scope;
mod tree;
mod waiting;

use std::collections::BTreeSet;

use contractum_kernel::{Access, Span};
use contractum_lean::syntax::Module;
use contractum_lean::{NO_DEADLOCK, NOTIFY_ONCE};

pub(crate) use self::arithmetic::operator_of;
pub(crate) use self::queries::query_symbol;
use self::tree::{Rule, Tree, any, atom, flat, integer, is_wide, list, node, parameters, word};
use crate::program::Program;
use crate::support::{GOALS, METACALL, WRAPPING, WRITING};
use crate::symbols;
use crate::syntax::{Infix, is_like_an_operator, quoted};

const IMPORTS: [&str; 8] =
    ["Arithmetic", "Exact", "Logic", "IO", NOTIFY_ONCE, "Structures", "Goals", "Writing"];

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
    main: Module,
    /// What goes above the next rule.
    comment: Option<String>,
    /// The rules for each arithmetic expression.
    expressions: Vec<Vec<Rule>>,
}

/// The modules of a program.
pub(crate) struct Compiled {
    pub(crate) main: Module,
    /// Whether that needs [`METACALL`] as a part of it.
    pub(crate) has_metacalls: bool,
    pub(crate) structures: Module,
    /// The text of the modules that do not depend on it.
    pub(crate) support: String,
}

pub(crate) fn compile(program: &Program, ending: Ending) -> Compiled {
    let mut compiler = Compiler::new(program, ending);
    compiler.queries(ending);
    for relation in 0..program.relations.len() {
        compiler.relation(relation);
    }
    compiler.comment = Some("Arithmetic".to_owned());
    for rule in std::mem::take(&mut compiler.expressions).into_iter().flatten() {
        compiler.add(rule);
    }
    if compiler.has_metacalls {
        compiler.solver();
    }
    let Compiler { main, has_metacalls, .. } = compiler;
    let support = [GOALS, WRITING].into_iter().chain(program.wraps.then_some(WRAPPING));
    let support = support.collect::<Vec<_>>().join("\n");
    Compiled { main, has_metacalls, structures: structures(program), support }
}

impl Compiled {
    pub(crate) fn text(&self) -> String {
        let Compiled { main, has_metacalls, structures, support } = self;
        let metacall = if *has_metacalls { METACALL } else { "" };
        format!(
            "MODULE Main;\n{main}{metacall}ENDMODULE Main;\n\n\
             MODULE Structures;\n{structures}ENDMODULE Structures;\n\n{support}"
        )
    }
}

impl<'p> Compiler<'p> {
    fn new(program: &'p Program, ending: Ending) -> Compiler<'p> {
        let in_deep_guards: Vec<_> = (program.relations.iter())
            .flat_map(|relation| relation.clauses().map(|clause| (relation.module, &clause.guard)))
            .filter(|&(module, guard)| !program.is_flat(module, guard))
            .flat_map(|(module, guard)| guard.calls().into_iter().map(move |call| (module, call)))
            .collect();
        // No check of the text can see an alias, or what a metacall will do.
        let tests_ownership = !in_deep_guards.is_empty();
        let imports = IMPORTS.into_iter().chain((ending == Ending::Prints).then_some(NO_DEADLOCK));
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
            main: Module::new("Main", &Vec::from_iter(imports)),
            comment: None,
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
    fn unbound(&self) -> Tree {
        word(if self.tests_ownership { "Unbound" } else { "Var" })
    }

    fn declare(&mut self, function: &str) {
        self.main.declare(function, Access::Rewritable, None);
    }

    /// Adds a rule that has a priority of its own.
    fn add(&mut self, rule: Rule) {
        self.group([rule]);
    }

    /// Adds rules of one priority.
    fn group(&mut self, rules: impl IntoIterator<Item = Rule>) {
        self.main.add_group(&mut self.comment, rules);
    }
}

/// A rule of the compiler's own, which gives what it runs.
fn own_rule(left: Tree, right: Tree) -> Rule {
    Rule::new(Span::default(), left, right.active())
}

/// The module that knows the program's structures and atoms, so that the others need not.
fn structures(program: &Program) -> Module {
    let named = || program.terms.all().iter().filter_map(|term| term.callable());
    // The support rules build some of their own, for errors and exceptions.
    let arities: BTreeSet<_> = named().map(|term| term.1.len()).chain(1..=3).collect();
    let names: BTreeSet<_> = named().map(|term| term.0).chain(["=", "==", "is"]).collect();

    let mut module = Module::new("Structures", &[]);
    for constructor in ["Tup", "Wide", "Split", "Infix"] {
        module.declare(constructor, Access::Creatable, Some(Access::Creatable));
    }
    for function in ["Parts", "Operator", "Symbolic", "Quoted"] {
        module.declare(function, Access::Rewritable, Some(Access::Creatable));
    }
    let mut add = |function, arguments: Vec<Tree>, right| {
        module.add_group(&mut None, [own_rule(node(function, arguments), right)]);
    };
    for arity in arities.into_iter().filter(|&arity| arity > 0 && !is_wide(arity)) {
        let whole = node("Tup", [word("f")].into_iter().chain(parameters(arity)));
        let parts = [word("f"), integer(arity as i64), list(parameters(arity))];
        add("Parts", vec![whole], node("Split", parts));
    }
    add("Parts", vec![flat("Wide", &["f", "n", "xs"])], flat("Split", &["f", "n", "xs"]));
    for &name in &names {
        if let Some(Infix { own, left, right }) = Infix::named(name) {
            let priorities = [own, left, right].map(|priority| integer(priority.into()));
            let infix = [atom(&Infix::spelling(name))].into_iter().chain(priorities);
            add("Operator", vec![atom(name), integer(2)], node("Infix", infix));
        }
    }
    add("Operator", vec![any(), any()], word("False"));
    for name in names.iter().filter(|name| is_like_an_operator(name)) {
        add("Symbolic", vec![atom(name)], word("True"));
    }
    add("Symbolic", vec![any()], word("False"));
    for name in names.into_iter().filter(|&name| quoted(name) != name) {
        add("Quoted", vec![atom(name)], atom(&quoted(name)));
    }
    add("Quoted", vec![word("name")], word("name"));
    module
}
