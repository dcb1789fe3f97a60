//! The relations that every program has.

use crate::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    True,
    Fail,
    Unify,
    Assign,
    Is,
    Compare,
    Identical,
    Different,
    /// A test of one term, by the name that the support rules have for it.
    Kind(&'static str),
    Ground,
    Write,
    Newline,
    Call,
}

pub(crate) const PRIMITIVES: &[(&str, usize, Primitive)] = &[
    ("true", 0, Primitive::True),
    ("fail", 0, Primitive::Fail),
    ("false", 0, Primitive::Fail),
    ("=", 2, Primitive::Unify),
    ("<=", 2, Primitive::Unify),
    (":=", 2, Primitive::Assign),
    ("is", 2, Primitive::Is),
    ("<", 2, Primitive::Compare),
    ("=<", 2, Primitive::Compare),
    (">", 2, Primitive::Compare),
    (">=", 2, Primitive::Compare),
    ("=:=", 2, Primitive::Compare),
    ("=\\=", 2, Primitive::Compare),
    ("==", 2, Primitive::Identical),
    ("\\==", 2, Primitive::Different),
    ("\\=", 2, Primitive::Different),
    ("data", 1, Primitive::Kind("data")),
    ("wait", 1, Primitive::Kind("data")),
    ("var", 1, Primitive::Kind("var")),
    ("unknown", 1, Primitive::Kind("var")),
    ("nonvar", 1, Primitive::Kind("nonvar")),
    ("known", 1, Primitive::Kind("nonvar")),
    ("integer", 1, Primitive::Kind("integer")),
    ("atom", 1, Primitive::Kind("atom")),
    ("list", 1, Primitive::Kind("list")),
    ("ground", 1, Primitive::Ground),
    ("write", 1, Primitive::Write),
    ("nl", 0, Primitive::Newline),
    ("call", 1, Primitive::Call),
    ("call", 3, Primitive::Call),
    ("call", 5, Primitive::Call),
];

impl Primitive {
    pub(crate) fn named(name: &str, arity: usize, language: Language) -> Option<Primitive> {
        let &(.., primitive) =
            PRIMITIVES.iter().find(|entry| (entry.0, entry.1) == (name, arity))?;
        Some(match primitive {
            Primitive::Assign if language == Language::Ghc => Primitive::Is,
            _ => primitive,
        })
    }

    /// Whether it only looks at its arguments, so that a guard may run it with no precautions.
    pub(crate) fn is_test(self) -> bool {
        use Primitive::*;
        matches!(self, True | Fail | Compare | Identical | Different | Kind(_) | Ground)
    }
}
