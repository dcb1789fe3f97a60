//! Clean programs that update arrays, write files, trace and fail, with what each must do.
//!
//! A program is a tree (here), which is made at random (`generate`), written as text (`write`), and
//! run by an evaluator that copies its arrays and knows nothing of the kernel (`evaluate`).

mod evaluate;
mod generate;
mod shrink;
mod write;

pub use self::evaluate::{Behaviour, Channel};

/// What the programs find on their standard input.
pub const INPUT: &str = "graph rewriting";

/// The length of every array.
const LENGTH: usize = 4;

/// A well-typed program that uses each unique value once, after the guards and `#!`s that read it.
#[derive(Clone)]
pub struct Script {
    /// Each calls only itself and those before it.
    functions: Vec<Function>,
    /// A list to print, or else what becomes of the file in [`Script::FILE`].
    start: Expr,
    /// Whether that file is on the disk, and not the console.
    is_on_disk: bool,
}

type Variable = usize;

#[derive(Clone)]
struct Function {
    parameters: Vec<Parameter>,
    body: Expr,
}

#[derive(Clone)]
struct Parameter {
    variable: Variable,
    ty: Type,
    is_strict: bool,
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    List,
    Array(Elements),
    File,
    Pair(Wrapper, Box<[Type; 2]>),
    /// From an integer. It may hold unique values, and so is called once.
    Closure(Box<Type>),
}

/// The kinds of array. Each element stands for an integer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Elements {
    Lazy,
    Strict,
    Ints,
    Reals,
    Bools,
    Chars,
}

#[derive(Clone, Copy, PartialEq)]
enum Wrapper {
    Tuple,
    Record,
    /// A constructor with strict fields.
    Firm,
}

#[derive(Clone)]
struct Expr {
    ty: Type,
    form: Form,
    parts: Vec<Expr>,
}

/// Each is given with its parts, where they are not plain.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Int(i64),
    Variable(Variable),
    Add,
    Subtract,
    Divide,
    /// The lowest two bits.
    Low,
    /// Two numbers, and the results if the first is less and if it is not.
    If {
        is_guard: bool,
    },
    /// A number, the results for 0, 1 and so on, and the one for all others.
    Case,
    /// Two numbers, and the results if both are 0 and if not.
    Both,
    /// Its part, in a setting that makes no difference but to the optimiser.
    Within(Setting),
    /// A value and a body.
    Let(Binder, Variable),
    /// A pair and a body.
    Split(Binder, [Variable; 2]),
    Pair,
    Lambda(Variable),
    Apply,
    /// A function without parameters is a global graph.
    Call(usize),

    /// The filler.
    NewArray,
    /// An array, an index and an element.
    Update,
    Select,
    /// `a![i]`
    UniqueSelect,
    /// A number that depends on every element.
    Digest,
    Copy,

    Stderr,
    /// A file, and a number or a string.
    Put,
    /// The next character of a file, paired with the file.
    Get,
    /// 1, once a file is evaluated.
    Finish,
    /// Writes this mark, and goes on with its part.
    Trace(usize),
    Abort,
    Forever,

    Nil,
    Cons,
    /// From 1 up to a number.
    Range,
    Append,
    Take,
    Sum,
    /// A list, and the results if it is empty and if it has this head and tail.
    Uncons([Variable; 2]),
    /// The function's body, and a list.
    Map(Variable),
    /// A number that must be odd, and a list.
    Filter(Variable),
    /// The function's body, the first result and a list. It binds a result and an element.
    Foldl([Variable; 2]),
    Foldr([Variable; 2]),
}

#[derive(Clone, Copy, PartialEq)]
enum Setting {
    /// A lambda that a recursive function calls, which so takes all that it captures as arguments.
    Loop,
    /// A call that is its own argument.
    Cycle(Variable),
    /// A right side that is too large to be compiled.
    Blueprint,
}

#[derive(Clone, Copy, PartialEq)]
enum Binder {
    /// `#`, or `let`
    Lazy,
    /// The same, but written after `where` if it starts a function.
    Where,
    /// `#!`
    Strict,
    Case,
}

impl Script {
    /// The variable for the file that `Start` has opened.
    const FILE: Variable = 0;

    /// Whether it has a call that never ends, needed or not.
    pub fn has_endless_call(&self) -> bool {
        self.bodies().any(|body| body.has(Form::Forever))
    }

    fn bodies(&self) -> impl Iterator<Item = &Expr> {
        self.functions.iter().map(|function| &function.body).chain([&self.start])
    }
}

impl Type {
    fn pair(wrapper: Wrapper, left: Type, right: Type) -> Type {
        Type::Pair(wrapper, Box::new([left, right]))
    }

    fn is_unique(&self) -> bool {
        !matches!(self, Type::Int | Type::List)
    }

    /// The simplest value, which uses no variable.
    fn constant(&self) -> Expr {
        let (form, parts) = match self {
            Type::Int => (Form::Int(1), vec![]),
            Type::List => (Form::Nil, vec![]),
            Type::Array(_) => (Form::NewArray, vec![Type::Int.constant()]),
            Type::File => (Form::Stderr, vec![]),
            Type::Pair(_, sides) => (Form::Pair, sides.iter().map(Type::constant).collect()),
            Type::Closure(result) => (Form::Lambda(Script::FILE), vec![result.constant()]),
        };
        Expr::new(self, form, parts)
    }
}

impl Expr {
    fn new(ty: &Type, form: Form, parts: impl Into<Vec<Expr>>) -> Expr {
        Expr { ty: ty.clone(), form, parts: parts.into() }
    }

    fn has(&self, form: Form) -> bool {
        self.form == form || self.parts.iter().any(|part| part.has(form))
    }

    fn size(&self) -> usize {
        1 + self.parts.iter().map(Expr::size).sum::<usize>()
    }
}
