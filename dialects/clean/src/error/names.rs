//! Errors in what names mean, and in how definitions fit together.

use contractum_dialect::{Diagnostic, ReadError, plural};
use contractum_kernel::Span;
use thiserror::Error;

use crate::ids::{MAX_TUPLE, Namespace};

#[derive(Debug, Error)]
pub(crate) enum NameError {
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, ReadError),
    #[error("`{0}` is for {1}, which are not supported")]
    UnsupportedModule(String, &'static str),
    #[error("there is no module `{name}`")]
    MissingModule { name: String, file: String, folders: Vec<String>, hint: Option<String> },
    #[error("`{0}` is defined in more than one imported module")]
    Ambiguous(String),
    #[error("{}`{name}` is not defined", .namespace.noun())]
    Undefined { name: String, namespace: Namespace, hint: Option<String> },
    #[error("`{name}` is defined twice")]
    Redefined { name: String, first: Span },
    #[error("`{0}` has a type, but no definition")]
    NoBody(String),
    #[error("`{name}` is defined with {}, but its type has {declared}", plural(*.defined, "argument"))]
    SignatureArity { name: String, declared: usize, defined: usize, signature: Span },
    #[error("the alternatives of `{name}` must stand together")]
    Separated { name: String, first: Span },
    #[error("this alternative of `{name}` has {}, but the first has {there}", plural(*.here, "argument"))]
    AlternativeArity { name: String, here: usize, there: usize, first: Span },
    #[error("the class `{name}` takes {}, but has {given} here", plural(*.wanted, "type"))]
    ClassArity { name: String, wanted: usize, given: usize },
    #[error("an overloaded list has no type of its own")]
    OverloadedListType,
    #[error("a tuple has at most {MAX_TUPLE} parts")]
    LongTuple,
    #[error("the type `{name}` takes {}, but has {given} here", plural(*.wanted, "argument"))]
    TypeArity { name: String, wanted: usize, given: usize },
    #[error("this type is too large: the limit is {0} parts")]
    HugeType(usize),
    #[error("the type variable `{0}` is not defined")]
    FreeTypeVariable(String),
    #[error("the synonym `{0}` is defined in terms of itself")]
    CyclicSynonym(String),
    #[error("`{0}` is written in ABC or foreign code, which cannot be run")]
    Foreign(String),
    #[error("`{0}` takes no more constructors, since its definition does not end with `| ..`")]
    NotExtensible(String),
    #[error("an extension of `{name}` must have as many variables as the type, which has {wanted}")]
    ExtensionArity { name: String, wanted: usize },
    #[error("the member `{0}` has no type")]
    UntypedMember(String),
    #[error("this instance is exported, but not defined")]
    NoInstanceBody,
    #[error("`{name}` is not a member of the class `{class}`")]
    NotAMember { name: String, class: String },
    #[error("this instance does not define `{0}`")]
    MissingMember(String),
    #[error("this instance is defined already")]
    RepeatedInstance { first: Span },
    #[error("the operator `{name}` has nothing on its {}", if *.is_left { "left" } else { "right" })]
    MissingOperand { name: String, is_left: bool },
    #[error("`{left}` and `{right}` have the same priority, and do not group with each other")]
    Clash { left: String, right: String, first: Span },
    #[error("a local pattern cannot have a constant in it")]
    ConstantInLocalPattern,
    #[error("`{0}` is not a constructor, so it cannot be matched")]
    NotAConstructor(String),
    #[error(
        "the macro `{0}` cannot be matched: its body must be a pattern that has each parameter once"
    )]
    MacroPattern(String),
    #[error("`{name}` has {}, but this pattern gives it {given}", plural(*.wanted, "argument"))]
    PatternArity { name: String, wanted: usize, given: usize },
    #[error("`{name}` is bound twice")]
    RepeatedVariable { name: String, first: Span },
    #[error("this `{record}` has no value for {fields}")]
    MissingFields { record: String, fields: String },
    #[error("`{field}` is not a field of `{record}`")]
    ForeignField { field: String, record: String },
    #[error("more than one record has a field `{field}`: {}", .records.join(", "))]
    AmbiguousField { field: String, records: Vec<String> },
    #[error("one update cannot change both fields and elements")]
    MixedUpdate,
    #[error("the macro `{0}` leads back to itself; to recurse, define it with `=`")]
    CyclicMacro(String),
    #[error("there is no `Start` to run")]
    NoStart { commented: usize },
}

impl Namespace {
    fn noun(self) -> &'static str {
        match self {
            Namespace::Value => "",
            Namespace::Type => "the type ",
            Namespace::Class => "the class ",
            Namespace::Generic => "the generic function ",
            Namespace::Field => "the field ",
        }
    }
}

impl NameError {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        self.explain(Diagnostic::error(&self).at(span))
    }

    pub(crate) fn nowhere(self) -> Diagnostic {
        self.explain(Diagnostic::error(&self))
    }

    fn explain(&self, error: Diagnostic) -> Diagnostic {
        match self {
            Self::MissingModule { file, folders, hint, .. } => error
                .help_if(hint.as_ref())
                .help_if(
                    (!folders.is_empty())
                        .then(|| format!("it was looked for in `{}`", folders.join("`, `"))),
                )
                .help(format!("put `{file}` beside this file, or name its folder with `-I`")),
            Self::Ambiguous(name) => {
                error.help(format!("choose one with `from Module import {name}`"))
            }
            Self::Undefined { hint, .. } => error.help_if(hint.as_ref()),
            Self::Redefined { first, .. } | Self::RepeatedInstance { first } => {
                error.label(*first, "first here")
            }
            Self::NoBody(_) => {
                error.help("check that the definition below it spells the name in the same way")
            }
            Self::SignatureArity { signature, .. } => error.label(*signature, "its type").help(
                "a type lists its arguments side by side, ahead of one arrow: \
                 `f :: Int Int -> Int` goes with `f x y = ...`",
            ),
            Self::Separated { first, .. } | Self::AlternativeArity { first, .. } => {
                error.label(*first, "the first alternative")
            }
            Self::OverloadedListType => error.help("write `(l e) | List l e`"),
            Self::FreeTypeVariable(name) => error.help(format!(
                "put `{name}` after the name of the type, or introduce it with `E.{name}:`"
            )),
            Self::CyclicSynonym(_) => {
                error.help("a recursive type needs a constructor: write `=` for `:==`")
            }
            Self::MissingOperand { name, is_left: true } if name == "-" => error.help(
                "negate with `~ x`; Clean has no sections, so write `\\x -> x - y` for a function",
            ),
            Self::MissingOperand { name, is_left } => {
                let section =
                    if *is_left { format!("\\x -> x {name} y") } else { format!("({name}) x") };
                error.help(format!(
                    "Clean has no sections: write `{section}`, or `({name})` for the operator alone"
                ))
            }
            Self::Clash { first, .. } => {
                error.at(*first).help("add brackets to say which comes first")
            }
            Self::ConstantInLocalPattern => {
                error.help("use `case`, or write `_` in its place, as in `[x : _]`")
            }
            Self::RepeatedVariable { first, .. } => error
                .label(*first, "first here")
                .help("give each a name of its own, and compare them in a guard"),
            Self::AmbiguousField { field, records } => error.help(format!(
                "name the record: `r.{0}.{field}`, or `{{{0} | {field} = ...}}`",
                records[0]
            )),
            Self::NoStart { commented } => {
                let found = match commented {
                    0 => "but this file has none".to_owned(),
                    _ => format!("and this file has {commented}"),
                };
                error
                    .help("define `Start = ...`, or give a goal with `-e EXPRESSION`")
                    .help(format!("`--each-start` runs every `// Start = ...` line, {found}"))
            }
            _ => error,
        }
    }
}
