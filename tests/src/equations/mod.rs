//! Typed first-order programs whose rules are tried in order, and their text in Lean.

mod evaluate;
mod generate;
mod routes;
mod shrink;

use std::fmt;

pub use self::evaluate::{Evaluation, Order};
pub use self::generate::Family;
pub use self::routes::{
    Routes, UNFINISHED_EAGER, UNFINISHED_GENS, UNFINISHED_SPECULATIVE, disagreement, rewrites,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Int,
    Nat,
    List,
    Tree,
    Colour,
}

#[derive(Clone, PartialEq)]
enum Head {
    Variable(usize),
    Int(i64),
    Constructor(&'static str),
    Builtin(&'static str),
    Function(usize),
    /// A call that never ends.
    Undefined,
}

#[derive(Clone, PartialEq)]
struct Term {
    head: Head,
    parts: Vec<Term>,
    /// The test of an `If` has none.
    sort: Option<Sort>,
}

#[derive(Clone)]
struct Rule {
    patterns: Vec<Term>,
    /// Nodes with names, each of which may use those before it, and in a cycle itself.
    shared: Vec<(usize, Term)>,
    body: Term,
}

/// A program. Its last function has no arguments, and is the goal.
#[derive(Clone)]
pub struct Equations {
    functions: Vec<Vec<Rule>>,
    /// What its lists and trees hold.
    element: Sort,
    family: Family,
}

impl Term {
    fn any(&self, holds: &impl Fn(&Term) -> bool) -> bool {
        holds(self) || self.parts.iter().any(|part| part.any(holds))
    }
}

impl Rule {
    fn any(&self, holds: &impl Fn(&Term) -> bool) -> bool {
        self.shared.iter().map(|shared| &shared.1).chain([&self.body]).any(|term| term.any(holds))
    }
}

impl Equations {
    /// Whether it has integers, which REC must be supplied with.
    pub fn has_integers(&self) -> bool {
        self.element == Sort::Int
    }

    fn constructors(&self, sort: Sort) -> Vec<(&'static str, Vec<Sort>)> {
        match sort {
            Sort::Int => Vec::new(),
            Sort::Nat => vec![("Naught", vec![]), ("Next", vec![sort])],
            Sort::List => vec![("Empty", vec![]), ("Link", vec![self.element, sort])],
            Sort::Tree => vec![("Leaf", vec![]), ("Fork", vec![sort, self.element, sort])],
            Sort::Colour => vec![
                ("Red", vec![]),
                ("Green", vec![]),
                ("Blue", vec![]),
                ("Mix", vec![Sort::Nat, sort]),
            ],
        }
    }

    fn least(&self, sort: Sort) -> Term {
        let head = self
            .constructors(sort)
            .first()
            .map_or(Head::Int(0), |constructor| Head::Constructor(constructor.0));
        Term { head, parts: Vec::new(), sort: Some(sort) }
    }

    fn show(&self, term: &Term) -> String {
        let head = match term.head {
            Head::Variable(number) => format!("v{number}"),
            Head::Int(value) => value.to_string(),
            Head::Constructor(name) | Head::Builtin(name) => name.to_owned(),
            Head::Function(number) if number + 1 == self.functions.len() => "Start".to_owned(),
            Head::Function(number) => format!("F{number}"),
            Head::Undefined => format!("Loop{}", term.sort.map_or(0, |sort| sort as usize)),
        };
        let parts: Vec<_> = term.parts.iter().map(|part| self.show(part)).collect();
        if parts.is_empty() { head } else { format!("{head}[{}]", parts.join(" ")) }
    }
}

impl fmt::Display for Equations {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (number, rules) in self.functions.iter().enumerate() {
            for (position, Rule { patterns, shared, body }) in rules.iter().enumerate() {
                let left = self.show(&Term {
                    head: Head::Function(number),
                    parts: patterns.clone(),
                    sort: None,
                });
                let shared: String = shared
                    .iter()
                    .map(|(name, term)| format!(", v{name}:{}", self.show(term)))
                    .collect();
                let has_rival = self.family == Family::Ambiguous && position + 1 < rules.len();
                let end = if has_rival { " |" } else { ";" };
                writeln!(f, "{left} => {}{shared}{end}", self.show(body))?;
            }
        }
        let is_used = |&sort: &Sort| {
            self.functions.iter().flatten().any(|rule| {
                rule.any(&|term| term.head == Head::Undefined && term.sort == Some(sort))
            })
        };
        let sorts = [Sort::Int, Sort::Nat, Sort::List, Sort::Tree, Sort::Colour];
        sorts
            .into_iter()
            .filter(is_used)
            .try_for_each(|sort| writeln!(f, "Loop{0} => Loop{0};", sort as usize))
    }
}

impl fmt::Debug for Equations {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
