//! What is known of a program's text, whether or not it has errors.

use contractum_kernel::Span;

/// The names of a program, as far as they could be made out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Names {
    /// What its main module defines.
    pub definitions: Vec<Defined>,
    /// Each use there of a defined name, with the span of its definition, in the order of the text.
    pub references: Vec<(Span, Span)>,
}

/// A global definition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Defined {
    /// Its name.
    pub name: String,
    /// What sort of thing it is, in the dialect's own word, such as `function` or `class`.
    pub kind: &'static str,
    /// Where it is.
    pub span: Span,
    /// The line that declares its type, if that is known.
    pub signature: Option<String>,
}

impl Defined {
    /// One without a known type.
    pub fn new(name: impl Into<String>, kind: &'static str, span: Span) -> Defined {
        Defined { name: name.into(), kind, span, signature: None }
    }
}
