//! What can be wrong with a Lean or Dactl program.

use contractum_dialect::{Diagnostic, ReadError};
use contractum_kernel::{Access, RuleError, Span};
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum Error {
    #[error("expected {wanted}, but found {found}")]
    Unexpected { wanted: &'static str, found: String, hint: Option<&'static str> },
    #[error("`{0}` is not a number")]
    MalformedNumber(String),
    #[error("`{0}` does not fit in 64 bits")]
    NumberRange(String),
    #[error("single quotes hold exactly one character")]
    NotOneCharacter,
    #[error("`\\{0}` does not start a valid escape")]
    Escape(char),
    #[error(transparent)]
    Encoding(#[from] contractum_dialect::StrayByte),
    #[error("a node is marked `*` or with up to 65535 `#`, and an arc with one `^`")]
    TooManyMarks,
    #[error("a file holds either modules or bare rules, and nothing beside them")]
    OutsideModule,
    #[error("this ends `{ends}`, but the module is `{}`", began)]
    EndsOtherModule { began: String, first: Span, ends: String },
    #[error("this looks like a file for Lean the theorem prover, which is a different language")]
    TheoremProver,

    #[error("cannot find the module `{name}`")]
    MissingModule { name: String, file: String, hint: Option<String> },
    #[error("`{file}` has no module `{name}`")]
    NotInFile { name: String, file: String },
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, ReadError),
    #[error("modules import each other in a cycle: {0}")]
    ImportCycle(String),
    #[error("imports are nested more than {0} deep")]
    ImportDepth(usize),
    #[error("the module `{0}` has effects, which need Dactl's markings to order them")]
    DactlModule(String),
    #[error("the program has no rule for {0}")]
    NoGoal(&'static str),

    #[error("`{name}` is declared twice")]
    Redeclared { name: String, first: Span },
    #[error("`{name}` is not declared")]
    Undeclared { name: String, hint: Option<String> },
    #[error("`{name}` is private to the module `{module}`")]
    Private { name: String, module: String },
    #[error("`{name}` could come from `{first}` or from `{second}`")]
    Ambiguous { name: String, first: String, second: String },
    #[error("a {} symbol cannot be made public as {}", access_word(*own), access_word(*public))]
    WiderExport { own: Access, public: Access },
    #[error("`{name}` is {} here, and only a REWRITABLE symbol can have rules", access_word(*access))]
    NotRewritable { name: String, access: Access, declared: Option<Span> },
    #[error("`{name}` is REWRITABLE, so it can stand only at the root of a pattern")]
    RewritableBelowRoot { name: String, declared: Option<Span> },
    #[error("`{name}` is READABLE here: it can be matched, but not created")]
    NotCreatable { name: String, declared: Option<Span> },
    #[error("`{name}` is redirected below the root, so it must match only OVERWRITABLE symbols")]
    NotOverwritable { name: String, matched: Span },

    #[error("markings belong to Dactl; Lean has none")]
    MarkingInLean,
    #[error("a pattern has no markings: matching ignores them")]
    MarkingInPattern,
    #[error("`^` marks an arc, so it can stand only before an argument")]
    LooseArcMark,
    #[error("`{name}` is defined twice")]
    Redefined { name: String, first: Span },
    #[error("`{name}` already names a matched node")]
    Rebound { name: String, first: Span },
    #[error("nothing defines the node `{name}`")]
    Unbound { name: String, hint: Option<String> },
    #[error("`{name}` is bound only under `+` or to the right of `-`, so it may name nothing")]
    Invisible { name: String, bound: Span },
    #[error("this part of the pattern cannot be reached from its root")]
    Disconnected,
    #[error("only a node that the pattern matched can be redirected")]
    RedirectsUnmatched,
    #[error("a redirection cannot stand here")]
    MisplacedRedirection,
    #[error("`{0}` is redirected twice")]
    RedirectedTwice(String),
    #[error("pattern operators can stand only in a pattern")]
    OperatorOutsidePattern,
    #[error("`{0}` stands for many nodes, so it can be matched but not built")]
    ClassOutsidePattern(String),
    #[error("`{0}` stands for a whole node, and takes no arguments")]
    ClassWithArguments(String),
    #[error("the pattern `{0}` is defined in terms of itself")]
    RecursivePattern(String),
    #[error(transparent)]
    Kernel(RuleError),
}

impl Error {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        let diagnostic = Diagnostic::error(&self).at(span);
        let declared_at = |diagnostic: Diagnostic, place: Option<Span>| match place {
            Some(place) => diagnostic.label(place, "declared here"),
            None => diagnostic,
        };
        match self {
            Error::Unexpected { hint, .. } => diagnostic.help_if(hint),
            Error::MalformedNumber(_) => {
                diagnostic.help("numbers are written as in C, where a leading 0 means octal")
            }
            Error::NotOneCharacter => diagnostic.help("a string goes in double quotes"),
            Error::EndsOtherModule { first, .. } => diagnostic.label(first, "it begins here"),
            Error::TheoremProver => {
                diagnostic.help("this Lean is a graph rewriting language: `Start => IAdd[1 1];`")
            }
            Error::MissingModule { file, hint, .. } => {
                diagnostic.help(hint.unwrap_or(format!(
                    "put `{file}` beside this file, or name its folder with `-I`"
                )))
            }
            Error::ImportCycle(_) => {
                diagnostic.help("move what they share into a module of its own")
            }
            Error::NoGoal(_) => diagnostic.help("add one, or give a goal with `-e`"),
            Error::Redeclared { first, .. } | Error::Redefined { first, .. } => {
                diagnostic.label(first, "the first is here")
            }
            Error::Undeclared { name, hint } => diagnostic.help(
                hint.unwrap_or(format!("declare it, for example with `SYMBOL CREATABLE {name};`")),
            ),
            Error::Private { .. } => diagnostic.help("declare it there with `PUBLIC` and a class"),
            Error::Ambiguous { .. } => {
                diagnostic.help("import only one of them, or rename the symbol in one")
            }
            Error::WiderExport { .. } => {
                diagnostic.help("the public class can only take rights away")
            }
            Error::NotRewritable { declared, .. } => declared_at(diagnostic, declared).help(
                "declare a REWRITABLE symbol in this module, or export this one as REWRITABLE",
            ),
            Error::RewritableBelowRoot { declared, .. } => declared_at(diagnostic, declared)
                .help("declare it GENERAL to match it in both places"),
            Error::NotCreatable { declared, .. } => declared_at(diagnostic, declared),
            Error::NotOverwritable { matched, .. } => diagnostic
                .label(matched, "matched here")
                .help("match it with a symbol that is declared OVERWRITABLE or GENERAL"),
            Error::MarkingInLean => {
                diagnostic.help("remove it, or run the file with `--dialect dactl`")
            }
            Error::MarkingInPattern => diagnostic.help("remove it"),
            Error::Rebound { name, first } => diagnostic
                .label(first, "matched here")
                .help(format!("choose another name, or redirect the node with `{name} := …`")),
            Error::Unbound { name, hint } => diagnostic.help(hint.unwrap_or(format!(
                "bind it in the pattern, or define it with `{name}:Symbol[…]`"
            ))),
            Error::Invisible { bound, .. } => {
                diagnostic.label(bound, "bound here").help("write one rule for each alternative")
            }
            Error::ClassOutsidePattern(name) if name == "Int" || name == "Any" => diagnostic.help(
                format!("to use the name for a symbol, declare it: `SYMBOL CREATABLE {name};`"),
            ),
            _ => diagnostic,
        }
    }
}

pub(crate) fn access_word(access: Access) -> &'static str {
    ACCESS_CLASSES.iter().find(|&&(_, class)| class == access).map_or("", |&(word, _)| word)
}

/// The words for access classes.
pub(crate) const ACCESS_CLASSES: [(&str, Access); 5] = [
    ("READABLE", Access::Readable),
    ("CREATABLE", Access::Creatable),
    ("OVERWRITABLE", Access::Overwritable),
    ("REWRITABLE", Access::Rewritable),
    ("GENERAL", Access::General),
];
