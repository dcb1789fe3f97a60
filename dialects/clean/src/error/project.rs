//! Errors about project files.

use std::path::PathBuf;

use contractum_dialect::{Diagnostic, ReadError};
use contractum_kernel::Span;
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum ProjectError {
    #[error("this project file names no main module")]
    NoMain,
    #[error("the main module, `{0}`, is in none of this project's folders")]
    MissingMain(String),
    #[error("cannot read `{}`: {}", .0.display(), .1)]
    Unreadable(PathBuf, ReadError),
    #[error("this file is not YAML, so its folders are not searched: {0}")]
    Manifest(String),
}

impl ProjectError {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        match self {
            Self::Manifest(_) => Diagnostic::warning(self),
            _ => Diagnostic::error(self),
        }
        .at(span)
    }
}
