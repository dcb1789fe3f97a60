//! The notation of the library: Lean's, without operators or parts after a comma.

use std::iter::Peekable;

/// One side of a rule, or a part of that.
pub(super) struct Tree {
    /// The `x` of `x:F[…]`.
    pub(super) identifier: Option<&'static str>,
    pub(super) head: &'static str,
    pub(super) parts: Vec<Tree>,
}

/// A file of the library.
#[derive(Default)]
pub(super) struct Module {
    /// For each `Builtin = Function;`, the two names.
    pub(super) stand_ins: Vec<(&'static str, &'static str)>,
    pub(super) rules: Vec<(Tree, Tree)>,
}

/// The text is the kernel's own, and a test reads all of it, so a mistake is a panic.
pub(super) fn read(text: &'static str) -> Module {
    let code = text.lines().filter(|line| !line.starts_with('{'));
    let mut tokens = code.flat_map(tokens).peekable();
    let mut module = Module::default();
    while tokens.peek().is_some() {
        let (left, arrow, right) = (tree(&mut tokens), tokens.next(), tree(&mut tokens));
        assert_eq!(tokens.next(), Some(";"), "after a rule of `{}`", left.head);
        match arrow {
            Some("=") => module.stand_ins.push((left.head, right.head)),
            _ => module.rules.push((left, right)),
        }
    }
    module
}

fn tokens(mut line: &'static str) -> impl Iterator<Item = &'static str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let length = match line.chars().next()? {
            '[' | ']' | ':' | ';' => 1,
            '"' => line[1..].find('"')? + 2,
            _ => line.find([' ', '[', ']', ':', ';']).unwrap_or(line.len()),
        };
        let token;
        (token, line) = line.split_at(length);
        Some(token)
    })
}

fn tree(tokens: &mut Peekable<impl Iterator<Item = &'static str>>) -> Tree {
    let head = tokens.next().expect("a rule ends with `;`");
    if tokens.next_if_eq(&":").is_some() {
        return Tree { identifier: Some(head), ..tree(tokens) };
    }
    let mut parts = Vec::new();
    if tokens.next_if_eq(&"[").is_some() {
        while tokens.next_if_eq(&"]").is_none() {
            parts.push(tree(tokens));
        }
    }
    Tree { identifier: None, head, parts }
}
