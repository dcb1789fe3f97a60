//! Shorthands for the pieces of Dactl's syntax tree that the compiler needs most.

use contractum_kernel::Value;
pub(super) use contractum_lean::syntax::{Rule, Side as Tree};

/// A structure with more arguments than this holds them in a list, so that no node is too wide for
/// machine code.
const MAX_SPREAD: usize = 64;

pub(super) fn word(word: &str) -> Tree {
    Tree::word(word)
}

pub(super) fn words(words: &[impl AsRef<str>]) -> impl Iterator<Item = Tree> {
    words.iter().map(|own| word(own.as_ref()))
}

pub(super) fn any() -> Tree {
    word("ANY")
}

pub(super) fn atom(name: &str) -> Tree {
    Tree::value(Value::string(name))
}

pub(super) fn integer(value: i64) -> Tree {
    Tree::value(Value::Int(value))
}

pub(super) fn node(symbol: &str, arguments: impl IntoIterator<Item = Tree>) -> Tree {
    Tree::node(symbol, arguments)
}

/// A node whose arguments are all words.
pub(super) fn flat(symbol: &str, arguments: &[&str]) -> Tree {
    node(symbol, words(arguments))
}

/// `p1`, `p2`, and so on.
pub(super) fn parameters(arity: usize) -> Vec<Tree> {
    (1..=arity).map(|number| word(&format!("p{number}"))).collect()
}

/// Joins `parts` from the right with a function of two arguments. `mark` is given each such node.
fn fold(symbol: &str, parts: Vec<Tree>, mark: impl Fn(Tree, bool) -> Tree) -> Tree {
    let count = parts.len();
    (1..count).fold(Tree::from_iter(parts), |mut all, step| {
        all.close(symbol, 2);
        mark(all, step + 1 == count)
    })
}

pub(super) fn chain(symbol: &str, parts: Vec<Tree>) -> Tree {
    fold(symbol, parts, |all, _| all)
}

/// The same over running parts. Each node waits for so many of its two.
pub(super) fn awaiting(symbol: &str, count: usize, mut parts: Vec<Tree>) -> Tree {
    if parts.len() > 1 {
        parts = parts.into_iter().map(Tree::notifying).collect();
    }
    fold(symbol, parts, |all, is_outermost| match is_outermost {
        true => all.waiting(count),
        false => all.waiting(count).notifying(),
    })
}

/// A list that ends in `Nil`.
pub(super) fn list(items: impl IntoIterator<Item = Tree>) -> Tree {
    chain("Cons", items.into_iter().chain([word("Nil")]).collect())
}

pub(super) fn is_wide(arity: usize) -> bool {
    arity > MAX_SPREAD
}

/// The atom or the structure with this name.
pub(super) fn structure(name: &str, arguments: Vec<Tree>) -> Tree {
    let (mut tree, arity) = (structure_start(name, arguments.len()), arguments.len());
    arguments.into_iter().for_each(|argument| tree.append(argument));
    close_structure(&mut tree, arity);
    tree
}

/// What goes before the arguments of a structure.
pub(super) fn structure_start(name: &str, arity: usize) -> Tree {
    [atom(name)].into_iter().chain(is_wide(arity).then(|| integer(arity as i64))).collect()
}

/// Makes a structure of its start and its arguments, which are the last parts of `tree`.
pub(super) fn close_structure(tree: &mut Tree, arity: usize) {
    if is_wide(arity) {
        tree.close("Nil", 0);
        (0..arity).for_each(|_| tree.close("Cons", 2));
        tree.close("Wide", 3);
    } else if arity > 0 {
        tree.close("Tup", 1 + arity);
    }
}
