//! What can be wrong with a REC file.

use contractum_dialect::{Diagnostic, ReadError, plural};
use contractum_kernel::{RuleError, Span};
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum Error {
    #[error("expected {wanted}, but found {found}")]
    Unexpected { wanted: &'static str, found: String },
    #[error("a specification starts with `REC-SPEC` and its name")]
    NoHeader,
    #[error("the specification has no `END-SPEC`")]
    NoEnd,
    #[error("there is text after `END-SPEC`")]
    AfterEnd,
    #[error("this line belongs to no section")]
    NoSection,
    #[error("`{0}` must stand alone on its line")]
    CrowdedKeyword(String),
    #[error("cannot find the included file `{0}`")]
    MissingInclude(String),
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, ReadError),
    #[error("`{0}` includes itself")]
    IncludeCycle(String),
    #[error("includes are nested more than {0} deep")]
    IncludeDepth(usize),
    #[error("`META` is a program for awk, and programs are not run unless you allow it")]
    MetaNotAllowed,
    #[error("`META` belongs in the `EVAL` section, and ends with `END-META`")]
    MisplacedMeta,
    #[error("the `META` program failed: {0}")]
    MetaFailed(String),
    #[error("the sort `{name}` is not declared")]
    UnknownSort { name: String, hint: Option<String> },
    #[error("`{name}` is not declared")]
    UnknownName { name: String, hint: Option<String> },
    #[error("`{name}` is declared twice")]
    Redeclared { name: String, first: Span },
    #[error("`{name}` takes {}, but is given {given}", plural(*wanted, "argument"))]
    Arity { name: String, wanted: usize, given: usize, declared: Span },
    #[error("`{name}` has sort {found}, but sort {wanted} is needed here")]
    Sort { name: String, found: String, wanted: String, because: Span },
    #[error("the left side of a rule must be a call of an operation, and `{0}` is not one")]
    NotAnOperation(String),
    #[error("the variable `{0}` does not occur on the left side of the rule")]
    UnboundVariable(String),
    #[error(transparent)]
    Kernel(RuleError),
}

impl Error {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        let diagnostic = Diagnostic::error(&self).at(span);
        match self {
            Error::Unexpected { found, .. } if found.starts_with("the end") => {
                diagnostic.help("each declaration, rule and term must be on one line")
            }
            Error::NoEnd => diagnostic.help("add a last line, `END-SPEC`"),
            Error::NoSection => {
                diagnostic.help("the sections are SORTS, CONS, OPNS, VARS, RULES and EVAL")
            }
            Error::MissingInclude(_) => diagnostic
                .help("put it in the same folder as this file, or name its folder with `-I`"),
            Error::MetaNotAllowed => diagnostic.help("if you trust this file, pass `--allow-meta`"),
            Error::UnknownSort { hint, .. } => {
                diagnostic.help(hint.unwrap_or("add it to `SORTS`".into()))
            }
            Error::UnknownName { hint, .. } => diagnostic.help(hint.unwrap_or(
                "declare it under `CONS` or `OPNS`, or under `VARS` in this file".into(),
            )),
            Error::Redeclared { first, .. } => diagnostic.label(first, "first declared here"),
            Error::Arity { declared, .. } => diagnostic.label(declared, "declared here"),
            Error::Sort { wanted, because, .. } => diagnostic
                .label(because, format!("this asks for {wanted}"))
                .help(format!("write a term of sort {wanted}, or correct the declaration")),
            Error::NotAnOperation(_) => {
                diagnostic.help("only what is declared under `OPNS` has rules")
            }
            _ => diagnostic,
        }
    }
}

pub(crate) fn nothing_to_evaluate() -> Diagnostic {
    Diagnostic::warning("the specification has nothing to evaluate")
        .help("add terms under `EVAL`, or give one with `-e`")
}
