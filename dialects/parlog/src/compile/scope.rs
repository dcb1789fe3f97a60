//! The identifiers of one rule, and terms as Dactl writes them.

use contractum_kernel::Span;
use hashbrown::{HashMap, HashSet};

use super::tree::{Tree, close_structure, integer, structure_start, word};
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

    /// The same, as it stands in a pattern.
    pub(super) fn bind(&mut self, variable: &'p str, span: Span) -> Tree {
        occurrence(&self.introduce(variable), variable, span)
    }

    pub(super) fn find(&self, variable: &str) -> Option<Tree> {
        self.identifiers.get(variable).map(|identifier| word(identifier))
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

/// The identifier of a variable. A trace shows what it is bound to if the user has written it.
pub(super) fn occurrence(identifier: &str, variable: &str, span: Span) -> Tree {
    let name = written_name(variable);
    let is_written = name != "_" && !name.starts_with(char::is_lowercase);
    word(identifier).at(if is_written { span } else { Span::default() })
}

/// A term to be matched or built, in which `variable` gives each variable by its name and place.
pub(super) fn spell<'p>(
    terms: &'p Terms,
    root: TermId,
    mut variable: impl FnMut(&'p str, Span) -> Tree,
) -> Tree {
    let mut tree = Tree::default();
    // The terms that are open, each with how many arguments it still lacks.
    let mut open: Vec<(TermId, usize)> = Vec::new();
    for id in terms.walk(&[root]) {
        let term = &terms[id];
        tree.append(match &term.functor {
            Functor::Variable(name) => variable(name, term.span),
            Functor::Integer(value) => integer(*value).at(term.span),
            Functor::Name(name) => structure_start(name, term.arguments.len()).within(term.span),
            Functor::Nil => word("Nil").at(term.span),
            Functor::Cons => Tree::default(),
        });
        if !term.arguments.is_empty() {
            open.push((id, term.arguments.len()));
            continue;
        }
        while let Some((whole, _)) = open.pop_if(|last| last.1 == 1) {
            match terms[whole].functor {
                Functor::Cons => tree.close("Cons", 2),
                _ => close_structure(&mut tree, terms[whole].arguments.len()),
            }
            tree = tree.at(terms[whole].span);
        }
        if let Some((_, lacking)) = open.last_mut() {
            *lacking -= 1;
        }
    }
    tree
}
