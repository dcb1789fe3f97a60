//! Errors about uniqueness. The names in them are already quoted, unless they are of a function.

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;
use thiserror::Error;

use crate::ids::TypeId;

#[derive(Debug, Error)]
pub(crate) enum UniquenessError {
    #[error("{name} must be unique, but {} is used twice", if *.is_part { "a part of it" } else { "it" })]
    Twice { name: String, is_part: bool, kind: Option<TypeId> },
    #[error("{name} is not unique, but it is used where a unique value is needed")]
    NotUnique { name: String, is_variable: bool },
    #[error("{name} is a global graph, which is shared and so never unique")]
    Global { name: String },
    #[error("a function that holds a unique value can be called only once")]
    SharedFunction,
    #[error("this function needs a unique argument, but it is used where it gets a shared one")]
    SharedArgument,
    #[error("`{name}` needs a value to be unique, though its type also lets it be shared")]
    AssumesUnique { name: String },
    #[error("`{name}` shares a value that its type lets be unique")]
    Shares { name: String },
    #[error(
        "the type of `{name}` lets one value be unique while another that it comes from is not"
    )]
    Unrelated { name: String },
    #[error("{name} is used with an instance whose type has other attributes than it has here")]
    Instance { name: String },
    #[error("nothing in the type of a dynamic is unique, unless that is written")]
    Packed,
}

impl UniquenessError {
    pub(crate) fn labelled(self, labels: Vec<(Span, String)>) -> Diagnostic {
        let error = labels
            .into_iter()
            .fold(Diagnostic::error(&self), |error, (span, text)| error.label(span, text));
        self.hints().into_iter().fold(error, Diagnostic::help)
    }

    fn hints(&self) -> Vec<String> {
        let fixed = match self {
            Self::Twice { name, kind, .. } => {
                let own =
                    name.strip_prefix('`').and_then(|name| name.strip_suffix('`')).unwrap_or("x");
                let thread = format!(
                    "thread it through `#`, so that each step gets what the last one gave: `# {own} = step {own}`"
                );
                let read = format!(
                    "to read it before it changes, write `#! value = {own}.[i]`, or `# (value, {own}) = {own}![i]`"
                );
                return match *kind {
                    Some(TypeId::ARROW) => {
                        vec![Self::SharedFunction.to_string(), PASS_IT.to_owned()]
                    }
                    Some(id) if id.is_array() => vec![read, thread],
                    _ => vec![thread],
                };
            }
            Self::NotUnique { is_variable: true, .. } => {
                "if it is an argument or a field, put `*` before its type; or else use a copy, such as `{x \\\\ x <-: array}`"
            }
            Self::NotUnique { .. } => {
                "if the value is new, put `*` before its type where that is declared; or else use a copy, such as `{x \\\\ x <-: array}`"
            }
            Self::Global { .. } => "define it with `=`, and each use gets a new one",
            Self::SharedFunction => PASS_IT,
            Self::SharedArgument => {
                "write `*` or `.` on the argument in the type that is expected, as in `(*a -> *a)`"
            }
            Self::AssumesUnique { .. } => "write `*` in place of the `.` or the attribute variable",
            Self::Shares { .. } => {
                "leave out the `.` or the attribute variable, or use the value only once"
            }
            Self::Packed => "write the type, as in `dynamic f :: *File -> *File`",
            Self::Instance { .. } => {
                "a part of an instance's type is shared unless it is marked; with `.`, as in `instance C [.a]`, it may be either"
            }
            Self::Unrelated { .. } => {
                "give both one attribute variable, or add `, [u <= v]`, which says that `u` is unique if `v` is"
            }
        };
        vec![fixed.to_owned()]
    }
}

const PASS_IT: &str = "give the unique value to each call as its last argument, and take the new one from the result, as `foldl` and `seq` do";
