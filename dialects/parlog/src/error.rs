//! What can be wrong with a logic program.

use contractum_dialect::{Diagnostic, ReadError, plural};
use contractum_kernel::Span;
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum Error {
    #[error("expected {wanted}, but found {found}")]
    Unexpected { wanted: &'static str, found: String, hint: Option<&'static str> },
    #[error("`{0}` does not fit in 64 bits")]
    NumberRange(String),
    #[error("`\\{0}` does not start a valid escape")]
    Escape(char),
    #[error(transparent)]
    Encoding(#[from] contractum_dialect::StrayByte),
    #[error("`{0}` cannot follow the operator before it without brackets")]
    PriorityClash(String),
    #[error("{0} are not supported")]
    Unsupported(&'static str),
    #[error("conjunctions are nested more than {0} deep")]
    Nesting(usize),

    #[error("a clause must start with an atom or a structure")]
    Head,
    #[error("the head of a clause may have at most {0} parts in its inputs")]
    LargeHead(usize),
    #[error("`{0}` is a primitive, and cannot be given clauses")]
    Primitive(String),
    #[error("a goal must be an atom, a structure or a variable")]
    NotAGoal,
    #[error("`{operator}` cannot stand here")]
    Misplaced { operator: String, hint: &'static str },
    #[error("the program has no query")]
    NoQuery,

    #[error("the relation `{name}/{arity}` has no mode declaration")]
    NoMode { name: String, arity: usize },
    #[error("this clause of `{name}` has {}, but its mode has {declared}", plural(*arity, "argument"))]
    ModeArity { name: String, arity: usize, declared: usize, mode: Span },
    #[error("the mode of `{name}` is declared twice")]
    Redeclared { name: String, first: Span },
    #[error("`{0}` has a mode, but no clauses")]
    NoClauses(String),
    #[error("the relation `{name}/{arity}` is not defined")]
    Undefined { name: String, arity: usize, hint: Option<String> },
    #[error("this guard is unsafe: it may bind `{variable}`, which is an input of its clause")]
    UnsafeGuard { variable: String, input: Span },

    #[error("cannot find the module `{0}`")]
    MissingModule(String),
    #[error("cannot read the module `{0}`: {1}")]
    Unreadable(String, ReadError),
}

impl Error {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        self.explain(Diagnostic::error(&self).at(span))
    }

    pub(crate) fn warning_at(self, span: Span) -> Diagnostic {
        self.explain(Diagnostic::warning(&self).at(span))
    }

    fn explain(&self, diagnostic: Diagnostic) -> Diagnostic {
        match self {
            Error::Unexpected { hint, .. } => diagnostic.help_if(*hint),
            Error::Misplaced { hint, .. } => diagnostic.help(hint),
            Error::LargeHead(_) => diagnostic.help("compare a large term with `==` in the guard"),
            Error::NoQuery => diagnostic.help("add one, as `:- Goals.`, or give it with `-e`"),
            Error::NoMode { name, arity } => diagnostic.help(format!(
                "declare it, with `?` for an input and `^` for an output: `mode {name}({}).`",
                vec!["?"; *arity].join(", ")
            )),
            Error::ModeArity { mode, .. } => diagnostic
                .label(*mode, "the mode")
                .help("give the mode one `?` or `^` for each argument"),
            Error::Redeclared { first, .. } => diagnostic.label(*first, "the first is here"),
            Error::Undefined { hint, .. } => diagnostic.help_if(hint.as_ref()),
            Error::UnsafeGuard { input, .. } => diagnostic.label(*input, "the input").help(
                "test it with `==`, match it in the head or with `<=`, or bind it in the body",
            ),
            Error::MissingModule(name) => diagnostic.help(format!(
                "it is looked for as `{name}.par`, `.ghc` or `.strand`, beside this file and under `-I`"
            )),
            _ => diagnostic,
        }
    }
}
