//! All that can be wrong with a Clean program, and what to say about it.

mod generics;
mod haskell;
mod names;
mod project;
mod syntax;
mod types;
mod uniqueness;

pub(crate) use self::generics::{GenericError, Lack, Underivable};
pub(crate) use self::haskell::{HASKELL_TYPES, from_haskell};
pub(crate) use self::names::NameError;
pub(crate) use self::project::ProjectError;
pub(crate) use self::syntax::SyntaxError;
pub(crate) use self::types::TypeError;
pub(crate) use self::uniqueness::UniquenessError;
