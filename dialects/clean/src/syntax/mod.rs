//! The syntax of Clean: what was written, before any name is looked up.
//!
//! Patterns are parsed as expressions, and operators are left in flat sequences. Only scope can tell
//! a constructor from a variable, or give an operator its priority.

mod bodies;
mod brackets;
mod definitions;
mod expressions;
mod generics;
mod imports;
mod lexer;
mod literals;
mod parser;
mod types;

use std::rc::Rc;

use contractum_kernel::Span;

pub(crate) use self::literals::{number, unescape};
pub(crate) use self::parser::{KEYWORDS, MAX_NESTING, parse_goal, parse_module};

pub(crate) type Text = Rc<str>;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Text,
    /// The `M` of `'M'.x`.
    pub(crate) module: Option<Text>,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Module {
    pub(crate) name: Option<Name>,
    /// All of its file.
    pub(crate) span: Span,
    pub(crate) imports: Vec<Import>,
    pub(crate) types: Vec<TypeDefinition>,
    /// More constructors for types that are defined with `..`.
    pub(crate) extensions: Vec<TypeDefinition>,
    pub(crate) classes: Vec<ClassDefinition>,
    pub(crate) instances: Vec<InstanceDefinition>,
    pub(crate) generics: Vec<GenericDefinition>,
    pub(crate) cases: Vec<GenericCase>,
    pub(crate) derivations: Vec<Derivation>,
    pub(crate) definitions: Vec<Definition>,
    /// The names that start a line which has been skipped after a syntax error.
    pub(crate) skipped: Vec<Text>,
    /// Whether any of it is ABC or foreign code.
    pub(crate) has_code: bool,
    /// Whether such an error has lost more than a function, so that any other might follow from it.
    pub(crate) is_damaged: bool,
}

#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) module: Name,
    /// The name to qualify with, if the import is qualified.
    pub(crate) qualifier: Option<Text>,
    /// What is listed after `from M import`.
    pub(crate) items: Option<Vec<ImportItem>>,
    /// What is listed after `=> qualified`, and so comes only by another, qualified import.
    pub(crate) hidden: Vec<ImportItem>,
}

#[derive(Clone, Debug)]
pub(crate) enum ImportItem {
    Value(Name),
    /// With its constructors or fields.
    Type(Name, Parts),
    /// With its members.
    Class(Name, Parts),
    Generic(Name),
    /// Or a case of a generic function.
    Instance,
}

#[derive(Clone, Debug)]
pub(crate) enum Parts {
    All,
    Only(Vec<Name>),
}

/// One line of a group of functions, macros and graphs.
#[derive(Debug)]
pub(crate) enum Definition {
    /// A type, a fixity, or both.
    Declaration { name: Name, fixity: Option<Fixity>, signature: Option<Signature> },
    /// One alternative.
    Rule { name: Name, is_operator: bool, kind: RuleKind, alternative: Alternative },
    /// A local graph with a pattern on the left, which is the alternative's only one.
    Selector(Alternative),
    /// A line of a global function that has a syntax error.
    Broken(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    /// `=`
    Plain,
    /// `=>`
    Function,
    /// `=:`
    Graph,
    /// `:==`
    Macro,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixity {
    pub(crate) associativity: Associativity,
    pub(crate) priority: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    None,
}

impl std::fmt::Display for Fixity {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let keyword = match self.associativity {
            Associativity::Left => "infixl",
            Associativity::Right => "infixr",
            Associativity::None => "infix",
        };
        write!(out, "{keyword} {}", self.priority)
    }
}

impl Fixity {
    pub(crate) const DEFAULT: Fixity = Fixity { associativity: Associativity::Left, priority: 9 };
}

#[derive(Debug)]
pub(crate) struct Alternative {
    pub(crate) patterns: Vec<Expr>,
    pub(crate) body: Body,
    /// Those after `where`.
    pub(crate) locals: Vec<Definition>,
    pub(crate) span: Span,
}

/// Steps in order, and the result if no guard among them holds. With none, the next alternative is tried.
#[derive(Debug)]
pub(crate) struct Body {
    pub(crate) steps: Vec<Step>,
    pub(crate) result: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum Step {
    /// `#` or `#!`.
    Before {
        is_strict: bool,
        pattern: Expr,
        value: Expr,
    },
    Guard(Expr, Body),
    /// The definitions after the result, which the `#` steps in front of it see too.
    With(Vec<Definition>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Name(Name),
    /// A name in round brackets, which is never an operator.
    Bracketed(Name),
    /// `g{|*->*|}`
    Generic(Name, Kind),
    Wildcard,
    Literal(Literal),
    /// Functions, arguments and operators, side by side.
    Sequence(Vec<Expr>),
    Tuple(Vec<Expr>),
    List(ListKind, Vec<Expr>, Option<Box<Expr>>),
    Range {
        kind: ListKind,
        from: Box<Expr>,
        then: Option<Box<Expr>>,
        to: Option<Box<Expr>>,
    },
    Comprehension(ListKind, Box<Expr>, Vec<Qualifier>),
    /// A record or an array, as a value or as a pattern.
    Braces {
        kind: Option<ArrayKind>,
        record: Option<Name>,
        items: Vec<(Expr, Option<Expr>)>,
    },
    ArrayComprehension(Option<ArrayKind>, Box<Expr>, Vec<Qualifier>),
    Update {
        record: Option<Name>,
        base: Box<Expr>,
        updates: Vec<(Vec<Selector>, Expr)>,
        qualifiers: Vec<Qualifier>,
    },
    Select {
        base: Box<Expr>,
        is_unique: bool,
        path: Vec<Selector>,
    },
    /// `=:`, which names a pattern or tests a value against one.
    Matches(Box<Expr>, Box<Expr>),
    /// `dynamic e`, perhaps with a type.
    Dynamic(Box<Expr>, Option<Box<Type>>),
    /// `pattern :: type`, which matches a dynamic.
    Typed(Box<Expr>, Box<Type>),
    Lambda(Box<Alternative>),
    Case(Box<Expr>, Vec<Alternative>),
    Let(Vec<Definition>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// What is in the braces of `code { ... }`. In the standard library, it names a primitive.
    Code(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Int(i64),
    Real(f64),
    Bool(bool),
    Char(u8),
    String(Rc<[u8]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ListKind {
    Lazy,
    HeadStrict,
    TailStrict,
    Strict,
    Unboxed,
    UnboxedTailStrict,
    Overloaded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArrayKind {
    Lazy,
    Strict,
    Unboxed,
}

#[derive(Debug)]
pub(crate) enum Selector {
    Field { record: Option<Name>, field: Name },
    Index(Expr),
}

#[derive(Debug)]
pub(crate) struct Qualifier {
    /// Those that `&` runs side by side.
    pub(crate) generators: Vec<Generator>,
    pub(crate) locals: Vec<Definition>,
    pub(crate) guards: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Generator {
    pub(crate) pattern: Expr,
    pub(crate) arrow: Arrow,
    pub(crate) source: Expr,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Arrow {
    /// `<-`
    List,
    /// `<|-`
    Overloaded,
    /// `<-:`
    Array,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) kind: TypeKind,
    pub(crate) is_strict: bool,
    pub(crate) attribute: Option<Mark>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Variable(Name),
    Constructor(Name),
    Special(Special),
    Apply(Box<Type>, Vec<Type>),
    Arrow(Vec<Type>, Box<Type>),
    Forall(Vec<Name>, Box<Type>, Vec<Constraint>),
}

/// A type constructor that is written with brackets.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Special {
    List(ListKind),
    Array(ArrayKind),
    Tuple(usize),
    Arrow,
}

#[derive(Debug)]
pub(crate) struct Signature {
    /// The types before the arrow, whose number is the function's arity.
    pub(crate) arguments: Vec<Type>,
    pub(crate) result: Type,
    pub(crate) context: Vec<Constraint>,
    /// Each `u <= v` on attributes.
    pub(crate) inequalities: Vec<(Name, Name)>,
    pub(crate) span: Span,
}

/// Some classes, all of the same types.
#[derive(Debug)]
pub(crate) struct Constraint {
    /// With a kind, the name is that of a generic function.
    pub(crate) classes: Vec<(Name, Option<Kind>)>,
    pub(crate) types: Vec<Type>,
}

/// A type variable where it is introduced.
#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) attribute: Option<Mark>,
}

#[derive(Debug)]
pub(crate) struct TypeDefinition {
    pub(crate) name: Name,
    pub(crate) attribute: Option<Mark>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) shape: TypeShape,
}

#[derive(Debug)]
pub(crate) enum TypeShape {
    Abstract,
    Synonym(Type),
    Algebraic(Vec<ConstructorDefinition>),
    /// One that ends with `..`.
    Extensible(Vec<ConstructorDefinition>),
    Newtype(ConstructorDefinition),
    /// The names of the fields, and a constructor of the type's own name.
    Record(Vec<Name>, ConstructorDefinition),
}

#[derive(Debug)]
pub(crate) struct ConstructorDefinition {
    pub(crate) name: Name,
    pub(crate) fixity: Option<Fixity>,
    pub(crate) existentials: Vec<Parameter>,
    pub(crate) fields: Vec<Type>,
    pub(crate) context: Vec<Constraint>,
}

#[derive(Debug)]
pub(crate) struct ClassDefinition {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Parameter>,
    /// The positions of the parameters that are marked `~`.
    pub(crate) determined: Vec<usize>,
    pub(crate) context: Vec<Constraint>,
    pub(crate) members: Vec<Definition>,
}

#[derive(Debug)]
pub(crate) struct InstanceDefinition {
    pub(crate) class: Name,
    pub(crate) types: Vec<Type>,
    pub(crate) context: Vec<Constraint>,
    /// Whether it has `special`.
    pub(crate) is_specialised: bool,
    pub(crate) members: Vec<Definition>,
    pub(crate) span: Span,
}

/// The kinds of a type's parameters. `*` has none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Kind(pub(crate) Vec<Kind>);

#[derive(Debug)]
pub(crate) struct GenericDefinition {
    pub(crate) name: Name,
    pub(crate) variables: Vec<Parameter>,
    /// Other generic functions, each with some of the variables.
    pub(crate) dependencies: Vec<(Name, Vec<Parameter>)>,
    pub(crate) signature: Signature,
}

/// One alternative of `g{|T|}`.
#[derive(Debug)]
pub(crate) struct GenericCase {
    pub(crate) generic: Name,
    pub(crate) subject: Type,
    /// Named as `g{|T|}`. If the type has a descriptor, the first pattern is for that. A variable that
    /// is an argument and is not used has become a wildcard.
    pub(crate) rule: Definition,
}

#[derive(Debug)]
pub(crate) struct Derivation {
    pub(crate) derived: Derived,
    pub(crate) subject: Type,
}

#[derive(Clone, Debug)]
pub(crate) enum Derived {
    Generic(Name),
    /// The generic functions in a class's context, but for some.
    Class(Name, Vec<Name>),
}

impl std::fmt::Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        for parameter in &self.0 {
            if parameter.0.is_empty() {
                write!(out, "*->")
            } else {
                write!(out, "({parameter})->")
            }?;
        }
        write!(out, "*")
    }
}

impl Type {
    /// The name of a type that is written without arguments.
    pub(crate) fn bare_name(&self) -> Option<Text> {
        match &self.kind {
            TypeKind::Variable(name) | TypeKind::Constructor(name) => Some(name.text.clone()),
            TypeKind::Special(special) => Some(special.id()?.predefined_name().into()),
            _ => None,
        }
    }

    /// The type of the descriptor that a generic function's case for it takes.
    pub(crate) fn descriptor(&self) -> Option<&'static str> {
        let TypeKind::Constructor(name) = &self.kind else { return None };
        Some(match &*name.text {
            "OBJECT" => "GenericTypeDefDescriptor",
            "CONS" => "GenericConsDescriptor",
            "RECORD" => "GenericRecordDescriptor",
            "FIELD" => "GenericFieldDescriptor",
            _ => return None,
        })
    }
}

impl Name {
    /// Whether it can only be a variable or a function, by the way that it is spelt.
    pub(crate) fn is_lower_case(&self) -> bool {
        self.text.starts_with(|first: char| first.is_lowercase() || first == '`')
            || self.text.strip_prefix('_').is_some_and(|rest| !rest.starts_with(char::is_uppercase))
    }

    pub(crate) fn is_symbolic(&self) -> bool {
        self.text.chars().all(lexer::is_symbol)
    }
}

impl TypeShape {
    pub(crate) fn constructors(&self) -> &[ConstructorDefinition] {
        match self {
            TypeShape::Abstract | TypeShape::Synonym(_) => &[],
            TypeShape::Algebraic(constructors) | TypeShape::Extensible(constructors) => {
                constructors
            }
            TypeShape::Newtype(only) | TypeShape::Record(_, only) => std::slice::from_ref(only),
        }
    }
}

impl Definition {
    pub(crate) fn name(&self) -> Option<&Name> {
        match self {
            Definition::Declaration { name, .. }
            | Definition::Rule { name, .. }
            | Definition::Broken(name) => Some(name),
            Definition::Selector(_) => None,
        }
    }
}

/// A uniqueness attribute, as a definition or a signature has it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    /// `*`
    Unique,
    /// `.`
    Anonymous,
    /// `u:`
    Variable(Text),
    /// None is written, and none may be assumed.
    Shared,
}
