//! Errors in generic functions, their cases and their derivations.

use contractum_dialect::{Diagnostic, plural};
use contractum_kernel::Span;
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum GenericError {
    #[error("`{generic}` cannot be derived for `{of}`, which {cause}")]
    Underivable { generic: String, of: String, cause: Underivable },
    #[error("`{generic}` cannot be derived for `{of}`: {}", .lacks[0])]
    Lacks { generic: String, of: String, lacks: Vec<Lack> },
    #[error("`{name}` is defined with {}, but its type has only {most}", plural(*.defined, "argument"))]
    CaseArity { name: String, defined: usize, most: usize },
    #[error("`{generic}` has a case for this type already")]
    RepeatedCase { generic: String, first: Span },
    #[error("this case is exported, but not defined")]
    NoBody,
    #[error("a synonym can have a case only if its parameters are the last arguments of its type")]
    Synonym,
    #[error("the generic variable `{0}` cannot be in a class context")]
    ConstrainedVariable(String),
    #[error("`{0}` is not one of the generic variables")]
    NotAVariable(String),
    #[error("`{name}` has {}, but is given {given} here", plural(*.wanted, "generic variable"))]
    DependencyArity { name: String, wanted: usize, given: usize },
    #[error("a dependency on `{0}` is not supported, since its type has a class context")]
    OverloadedDependency(String),
}

/// Why a type has no generic representation.
#[derive(Debug, Error)]
pub(crate) enum Underivable {
    #[error("has no constructors")]
    Primitive,
    #[error("is abstract here")]
    Abstract,
    #[error("is a synonym")]
    Synonym,
    #[error("is extensible")]
    Extensible,
    #[error("has a constructor with an existential type or a context")]
    Existential,
}

/// What a derivation needs and does not have.
#[derive(Debug, Error, PartialEq)]
pub(crate) enum Lack {
    #[error("`{generic}` has no case for `{of}`")]
    Case { generic: String, of: String, functions: usize, is_derivable: bool },
    #[error("it needs `{0}` for a parameter of the type")]
    Dependency(String),
    #[error("a field is polymorphic")]
    Polymorphic,
    #[error("a field has a type of `StdGeneric`, whose case needs a descriptor")]
    Descriptor,
    #[error("a field has `{0}` in it, which may be shared")]
    Uniqueness(String),
}

impl GenericError {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        let error = Diagnostic::error(&self).at(span);
        match self {
            Self::Underivable { generic, cause: Underivable::Synonym, .. } => {
                error.help(format!("derive `{generic}` for the types that the synonym is made of"))
            }
            Self::Underivable { generic, of, .. } => {
                error.help(format!("write the case out: `{generic}{{|{of}|}} ... = ...`"))
            }
            Self::Lacks { lacks, .. } => lacks.iter().fold(error, |error, lack| error.help_if(lack.remedy())),
            Self::CaseArity { .. } => error.help(
                "a case takes a function for each parameter of its type, and then the arguments of the generic type",
            ),
            Self::RepeatedCase { first, .. } => error.label(first, "first here"),
            _ => error,
        }
    }
}

impl Lack {
    pub(crate) fn remedy(&self) -> Option<String> {
        Some(match self {
            Self::Case { generic, of, functions, is_derivable } => {
                let functions: String =
                    (1..=*functions).map(|number| format!(" f{number}")).collect();
                let case = format!("write `{generic}{{|{of}|}}{functions} ... = ...`");
                if *is_derivable { format!("add `derive {generic} {of}`, or {case}") } else { case }
            }
            Self::Dependency(name) => format!("list `{name}` among the dependencies, after `|`"),
            Self::Uniqueness(part) => {
                format!(
                    "the generic type may take it to be unique, so put a `.` in front of `{part}`"
                )
            }
            Self::Polymorphic | Self::Descriptor => return None,
        })
    }
}
