//! Errors of spelling and grammar.

use contractum_dialect::Diagnostic;
use contractum_kernel::Span;
use thiserror::Error;

#[derive(Debug, Error)]
pub(crate) enum SyntaxError {
    #[error("this comment is never closed")]
    OpenComment,
    #[error("this block of code is never closed")]
    OpenCode,
    #[error("the character {0:?} has no meaning here")]
    Character(char),
    #[error("this `{0}` is not closed on its line")]
    OpenQuote(char),
    #[error("`{0}` is not a number that fits in 64 bits")]
    Number(String),
    #[error("`{0}` starts with 0, so it is octal, and has no digit above 7")]
    Octal(String),
    #[error("an exponent is written with a capital `E`")]
    SmallExponent,
    #[error("this is nested too deeply: the limit is {0}")]
    TooDeep(usize),
    #[error("expected {wanted}, but the {} ends here", if *.by_layout { "definition" } else { "text" })]
    Unfinished { wanted: String, by_layout: bool },
    #[error("expected {wanted}, but found `{found}`")]
    Unexpected { wanted: String, found: String },
    #[error("a type definition starts with `::`")]
    HaskellType,
    #[error("a pattern can be defined only locally")]
    GlobalPattern,
    #[error("an operator is defined in front of its arguments")]
    InfixDefinition(String),
    #[error("a graph takes no arguments")]
    GraphWithArguments,
    #[error("Clean has no `deriving`")]
    Deriving,
    #[error("the name of {0} starts with a capital letter")]
    LowerCase(&'static str),
    #[error("local definitions must be indented")]
    UnindentedLocals,
    #[error("single quotes hold one character")]
    ManyCharacters,
    #[error("a list's head and tail go in square brackets")]
    RoundCons,
    #[error("`if` has no `then` or `else`")]
    ThenElse,
    #[error("`if` takes three arguments")]
    IfArguments,
    #[error("the generators of a comprehension follow `\\\\`")]
    HaskellComprehension,
    #[error("expected a generator after the comma")]
    FilterAfterComma,
    #[error("a context follows its type")]
    HaskellContext,
    #[error("a type variable starts with a small letter")]
    UpperCaseVariable,
    #[error("`_` is a pattern, and has no value")]
    WildcardValue,
    #[error("this is not a pattern")]
    NotAPattern,
    #[error("expected the name of a field")]
    NotAField,
    #[error("expected a kind")]
    NotAKind,
    #[error("a case is for a type, and not for a kind")]
    CaseForKind,
    #[error("a case is for a type constructor alone, without its arguments")]
    CaseWithArguments,
    #[error("only `OBJECT`, `CONS`, `RECORD` and `FIELD` have a descriptor")]
    NoDescriptor,
    #[error("a context in the type of a dynamic is not supported")]
    DynamicContext,
    #[error("an expression cannot be given a type")]
    TypedExpression,
}

impl SyntaxError {
    pub(crate) fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error(&self).at(span).help_if(self.hint())
    }

    fn hint(&self) -> Option<String> {
        let fixed = match self {
            Self::InfixDefinition(name) => return Some(format!("write `({name}) x y = ...`")),
            Self::OpenComment => "comments nest, and `//` hides a `*/` on its line",
            Self::Unfinished { by_layout: true, .. } => {
                "a line goes on with a definition only if it is indented further than the definition's start"
            }
            Self::Unexpected { found, .. } if found == ":" => {
                "a list's head and tail are written `[x : xs]`"
            }
            Self::Unexpected { found, .. } if found == "." => {
                "functions are composed with `o`, as in `f o g`"
            }
            Self::Unexpected { found, .. } if found == "=" => {
                "a comparison is written `==`; if a new definition starts here, line it up with the one above"
            }
            Self::Unexpected { found, .. } if found == "otherwise" => {
                "`otherwise` follows `|`, or is the last pattern of a `case`"
            }
            Self::HaskellType => {
                "write `:: Shape = Circle Real | Square Real`, or `:: Name :== String` for a synonym"
            }
            Self::GlobalPattern => {
                "move it under a `where`, or give each part a definition of its own"
            }
            Self::GraphWithArguments => "write `=` to define a function",
            Self::Deriving => {
                "write the instance out, as in `instance == Shape where (==) a b = ...`, or `derive` a generic function"
            }
            Self::NotAKind => {
                "a generic function is used at a kind, as in `g{|*|}` or `g{|*->*|}`, and the type follows from its arguments"
            }
            Self::CaseForKind => "write `g{|Int|} x = ...`, or `g{|c|} x = ...` for every type",
            Self::CaseWithArguments => {
                "write `[]` for `[a]`, `(,)` for `(a, b)`, and `T` for `T a`"
            }
            Self::TypedExpression => {
                "give it a local definition with a signature; in brackets, `::` is for matching a dynamic"
            }
            Self::ManyCharacters => "write a string as \"abc\", or a list of characters as ['abc']",
            Self::RoundCons => "write `[x : xs]`",
            Self::ThenElse | Self::IfArguments => "write `if (test) (yes) (no)`, or use guards",
            Self::HaskellComprehension => "write `[f x \\\\ x <- xs | test x]`",
            Self::FilterAfterComma => "a test follows `|`, as in `[x \\\\ x <- xs | x > 0]`",
            Self::HaskellContext => "write `f :: a a -> Bool | Eq a`",
            _ => return None,
        };
        Some(fixed.to_owned())
    }
}
