//! The identifiers of one rule, and terms as Dactl writes them.

use contractum_kernel::Value;
use contractum_lean::show_value;
use hashbrown::{HashMap, HashSet};

use super::text::mark;
use crate::term::{Functor, TermId, Terms, written_name};

/// The signal, or the task, of a goal that runs within no guard, or no metacall.
pub(super) const TOP: &str = "Top";

#[derive(Clone)]
pub(super) struct Scope<'p> {
    pub(super) module: usize,
    /// The node that is `STOP` once the goals of this rule are not wanted any more.
    pub(super) signal: String,
    /// The metacall that they run within.
    pub(super) task: &'static str,
    pub(super) identifiers: HashMap<&'p str, String>,
    taken: HashSet<String>,
}

impl<'p> Scope<'p> {
    pub(super) fn new(module: usize, signal: &str, task: &'static str) -> Scope<'p> {
        Scope {
            module,
            signal: signal.to_owned(),
            task,
            identifiers: HashMap::new(),
            taken: HashSet::new(),
        }
    }

    /// Gives a variable an identifier that is like its name.
    pub(super) fn introduce(&mut self, variable: &'p str) -> String {
        let identifier = self.invent(written_name(variable));
        self.identifiers.insert(variable, identifier.clone());
        identifier
    }

    pub(super) fn invent(&mut self, like: &str) -> String {
        let stem = match like.trim_start_matches('_') {
            name if name.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                name[..1].to_lowercase() + &name[1..]
            }
            name => format!("v{name}"),
        };
        let mut identifier = stem.clone();
        if is_the_compilers(&stem) || self.taken.contains(&stem) {
            identifier.push('\'');
        }
        if self.taken.contains(&identifier) {
            identifier += &self.taken.len().to_string();
        }
        self.taken.insert(identifier.clone());
        identifier
    }
}

fn is_the_compilers(identifier: &str) -> bool {
    let stem = identifier.trim_end_matches(|c: char| c.is_ascii_digit());
    matches!(identifier, "k" | "m" | "c" | "r" | "result")
        || stem != identifier && matches!(stem, "p" | "s")
}

pub(super) fn atom(name: &str) -> String {
    show_value(&Value::string(name))
}

pub(super) fn parameters(arity: usize) -> Vec<String> {
    (1..=arity).map(|number| format!("p{number}")).collect()
}

/// The atom, or the structure of the [`parameters`], with this name.
pub(super) fn general_term(name: &str, arity: usize) -> String {
    match arity {
        0 => atom(name),
        _ => format!("Tup[{} {}]", atom(name), parameters(arity).join(" ")),
    }
}

/// The text of a node up to its arguments. It leaves a bracket open if there are any.
pub(super) fn opening(terms: &Terms, term: TermId) -> String {
    match &terms[term].functor {
        Functor::Variable(_) => "ANY".to_owned(),
        Functor::Integer(value) => value.to_string(),
        Functor::Name(name) if terms[term].arguments.is_empty() => atom(name),
        Functor::Name(name) => format!("Tup[{} ", atom(name)),
        Functor::Nil => "Nil".to_owned(),
        Functor::Cons => "Cons[".to_owned(),
    }
}

/// A pattern, in which `variable` spells each variable.
pub(super) fn pattern<'p>(
    terms: &'p Terms,
    root: TermId,
    variable: impl FnMut(&'p str) -> String,
) -> String {
    spell(terms, root, variable, |_| String::new())
}

/// A term to be built, whose nodes know where they were written.
pub(super) fn data<'p>(
    terms: &'p Terms,
    root: TermId,
    variable: impl FnMut(&'p str) -> String,
) -> String {
    spell(terms, root, variable, |term| mark(terms[term].span))
}

fn spell<'p>(
    terms: &'p Terms,
    root: TermId,
    mut variable: impl FnMut(&'p str) -> String,
    before: impl Fn(TermId) -> String,
) -> String {
    let mut text = String::new();
    // How many arguments each open bracket still lacks.
    let mut lacking = Vec::new();
    for term in terms.walk(&[root]) {
        text += &before(term);
        text += &terms[term].variable().map_or_else(|| opening(terms, term), &mut variable);
        if !terms[term].arguments.is_empty() {
            lacking.push(terms[term].arguments.len());
            continue;
        }
        while lacking.pop_if(|count| *count == 1).is_some() {
            text.push(']');
        }
        if let Some(count) = lacking.last_mut() {
            *count -= 1;
            text.push(' ');
        }
    }
    text
}
