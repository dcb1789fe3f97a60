//! Errors that the type checker finds. The types in them are already written out.

use contractum_dialect::{Diagnostic, plural};
use contractum_kernel::Span;
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum TypeError {
    #[error("{place} should be `{expected}`, but it is `{found}`")]
    Mismatch { place: String, expected: String, found: String },
    #[error("{place} would have an infinite type: `{expected}` would have to equal `{found}`")]
    Infinite { place: String, expected: String, found: String },
    #[error("the type `{0}` is used outside the definition that introduces it")]
    Escape(String),
    #[error("{name} is given {}, but its type `{found}` takes {}", plural(*.given, "argument"), if *.takes == 0 { "none".to_owned() } else { .takes.to_string() })]
    TooManyArguments { name: String, found: String, given: usize, takes: usize },
    #[error("`{name}` is not defined for `{types}`")]
    NoInstance { name: String, class: String, types: String, defined: Vec<String> },
    #[error("`{name}` needs `{predicate}`, which the type of this function does not provide")]
    NoContext { name: String, predicate: String },
    #[error("nothing says at which type `{name}` is used here")]
    Ambiguous { name: String, class: String },
    #[error("more than one instance fits `{0}`, and none is the most specific")]
    Overlap(String),
    #[error("the search for an instance of `{0}` does not end")]
    EndlessInstance(String),
    #[error("a type here has grown too large to check")]
    TooLarge,
    #[error("`Start` cannot be overloaded, but its type is `{0}`")]
    OverloadedStart(String),
    #[error("`Start` takes no argument but the world, and its type is `{0}`")]
    StartArguments(String),
    #[error("`{name}` is not defined for `{types}`")]
    NoCase { name: String, types: String, remedy: String },
    #[error("the type of this dynamic is not known in full")]
    OpenDynamic,
    #[error("the type variable `{0}` is not defined")]
    FreeInDynamic(String),
    #[error("`{0}^` means the `{0}` of this function's signature, and there is none")]
    NotInSignature(String),
    #[error("`A.` inside the type of a dynamic is not supported")]
    InnerQuantifier,
    #[error("what a dynamic holds is shared, so its type cannot be unique")]
    UniqueDynamic,
}

impl TypeError {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error(&self).at(span).help_if(self.hint())
    }

    fn hint(&self) -> Option<String> {
        let fixed = match self {
            Self::Mismatch { expected, found, .. } => {
                return conversion(expected, found).map(String::from);
            }
            Self::Infinite { .. } => {
                "look for a list where an element belongs, as in `[xs : x]`, or for a missing argument"
            }
            Self::Escape(_) => {
                "a local type cannot name the variables of an outer one, so leave it out; an existential type cannot leave its pattern"
            }
            Self::TooManyArguments { .. } => {
                "an argument that is itself a call needs brackets, and an operator or a comma may be missing"
            }
            Self::NoInstance { class, types, defined, .. } => {
                match (class.as_str(), types.as_str()) {
                    ("mod", "Int") => "use `rem`, whose result has the sign of its left side",
                    ("+++", list) if list.starts_with('[') => "lists are joined with `++`",
                    ("+", "String") => "strings are joined with `+++`",
                    ("length", array) if array.starts_with('{') => {
                        "use `size` for a string or an array"
                    }
                    (_, function) if function.contains("->") => {
                        "this is a function: is an argument missing?"
                    }
                    (_, "Int") if defined == &["Real"] => "convert with `toReal`",
                    _ if defined.is_empty() => {
                        return Some(format!(
                            "import `StdEnv`, or define `instance {class} {}`",
                            bracketed(types)
                        ));
                    }
                    _ => {
                        return Some(format!(
                            "define `instance {class} {}`; there are instances for {}",
                            bracketed(types),
                            defined.join(", ")
                        ));
                    }
                }
            }
            Self::NoContext { predicate, .. } => {
                return Some(format!(
                    "add `| {predicate}` to the type, or `& {predicate}` if it has a context already"
                ));
            }
            Self::Ambiguous { class, .. } if class == "Array" => {
                "say which kind of array is meant, with a function's type or by writing `{!...}` or `{#...}`"
            }
            Self::Ambiguous { .. } | Self::OverloadedStart(_) => {
                "Clean has no default types: give the value a definition of its own, with a type"
            }
            Self::StartArguments(_) => "write `Start = ...`, or `Start :: *World -> *World`",
            Self::NoCase { remedy, .. } => remedy,
            Self::OpenDynamic => {
                "write the type, as in `dynamic [] :: [Int]` or `dynamic id :: A.a: a -> a`"
            }
            Self::FreeInDynamic(name) => {
                return Some(format!(
                    "put `A.{name}:` in front for a polymorphic value, or write `{name}^` for the `{name}` of the signature"
                ));
            }
            _ => return None,
        };
        Some(fixed.to_owned())
    }
}

fn bracketed(types: &str) -> String {
    if types.contains(' ') && types.starts_with(char::is_alphabetic) {
        format!("({types})")
    } else {
        types.to_owned()
    }
}

fn conversion(expected: &str, found: &str) -> Option<&'static str> {
    let is_list = |text: &str| text.starts_with('[') && !text.contains("->");
    Some(match (expected, found) {
        ("Int", "Real") | ("Real", "Int") => {
            "Clean never mixes `Int` and `Real`: write `2` or `2.0` to suit, or convert with `toReal` or `toInt`"
        }
        (list, "String") if is_list(list) => {
            "a string is an array: write a list of characters as ['abc'], or convert with `fromString`"
        }
        ("String", _) if !found.contains("->") => "convert with `toString`",
        (_, "Int" | "Real") if expected.contains("->") => {
            "Clean has no sections, so `(+1)` is a number: write `((+) 1)` or `(\\x -> x + 1)`"
        }
        ("Char", "String") => "a character has single quotes",
        _ if found.contains("->") && !expected.contains("->") => {
            "this is a function: is an argument missing?"
        }
        _ if expected == format!("[{found}]") => "a list of one element is written `[x]`",
        _ => return None,
    })
}
