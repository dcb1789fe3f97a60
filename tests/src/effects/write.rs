//! Writes a program as Clean.

use std::fmt;
use std::path::Path;

use super::{
    Binder, Elements, Expr, Form, Function, LENGTH, Script, Setting, Type, Variable, Wrapper,
};

const TAB: usize = 4;

/// Definitions, each after the text that shows it to be wanted.
const PRELUDE: [(&str, &str); 9] = [
    ("later", "later :: Int .(Int -> .a) -> .a\nlater n f = if (0 < n) (later (n - 1) f) (f n)"),
    ("nil", "nil :: [Int]\nnil = []"),
    ("first", "first x y = x"),
    ("", ":: Record a b = {left :: a, right :: b}"),
    ("Firm", ":: Firm a b = Firm !a !b"),
    ("forever", "forever :: !Int -> .a\nforever n = forever (n + 1)"),
    ("finish", "finish :: !*File -> Int\nfinish file = 1"),
    ("converted", "converted convert (element, array) = (convert element, array)"),
    (
        "get",
        "get :: !*File -> *(Int, *File)\nget file = case freadc file of (_, c, file) -> (toInt c, file)",
    ),
];

impl Script {
    /// Its text. If it writes to the disk, it does so at `path`.
    pub fn text(&self, path: &Path) -> String {
        let mut parts: Vec<String> =
            self.functions.iter().enumerate().map(|(number, own)| own.definition(number)).collect();
        let (file, start) = (name(Script::FILE), self.start.expression(TAB));
        let closed = format!("= snd (fclose {start} world)");
        parts.push(match self.start.ty {
            Type::File if self.is_on_disk => format!(
                "Start world\n    # (_, {file}, world) = fopen {path:?} FWriteText world\n    {closed}"
            ),
            Type::File => format!("Start world\n    # ({file}, world) = stdio world\n    {closed}"),
            _ => format!("Start :: [Int]\nStart = {start}"),
        });
        let own = parts.join("\n\n");
        let arrays = Elements::ALL.map(|elements| (format!("{elements:?} "), elements.prelude()));
        let prelude =
            PRELUDE.into_iter().chain(arrays.iter().map(|(word, text)| (&**word, &**text)));
        let wanted = prelude.filter(|(word, _)| own.contains(word)).map(|(_, text)| text);
        let all = ["module test\nimport StdEnv, StdDebug"].into_iter().chain(wanted).chain([&*own]);
        all.collect::<Vec<_>>().join("\n\n")
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{}\n", self.text(Path::new("written.txt")))
    }
}

impl Elements {
    const ALL: [Elements; 6] = {
        use Elements::*;
        [Lazy, Strict, Ints, Reals, Bools, Chars]
    };

    /// The type, and the functions from an integer to an element and back, if they are needed.
    fn spelling(self) -> (&'static str, Option<[&'static str; 2]>) {
        match self {
            Elements::Lazy => ("{Int}", None),
            Elements::Strict => ("{!Int}", None),
            Elements::Ints => ("{#Int}", None),
            Elements::Reals => ("{#Real}", Some(["toReal", "toInt"])),
            Elements::Bools => ("{#Bool}", Some(["isOdd", "(\\b -> if b 1 0)"])),
            Elements::Chars => ("String", Some(["(\\n -> toChar (n bitand 15 + 97))", "toInt"])),
        }
    }

    fn stored(self, number: &str) -> String {
        self.spelling().1.map_or(number.to_owned(), |[to, _]| format!("({to} {number})"))
    }

    fn loaded(self, element: &str) -> String {
        self.spelling().1.map_or(element.to_owned(), |[_, from]| format!("({from} {element})"))
    }

    fn prelude(self) -> String {
        let (ty, filler) = (self.spelling().0, self.stored("n"));
        let copy = if self == Elements::Chars { "a +++. \"\"" } else { "{x \\\\ x <-: a}" };
        let digest = (0..LENGTH).fold("0".to_owned(), |sum, index| {
            format!("({sum} * 3 + {})", self.loaded(&format!("a.[{index}]")))
        });
        format!(
            "new{self:?} :: Int -> *{ty}\nnew{self:?} n = createArray {LENGTH} {filler}\n\
             copy{self:?} :: !{ty} -> *{ty}\ncopy{self:?} a = {copy}\n\
             digest{self:?} :: !{ty} -> Int\ndigest{self:?} a = {digest} rem 11"
        )
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(f, "Int"),
            Type::List => write!(f, "[Int]"),
            Type::Array(elements) => write!(f, "*{}", elements.spelling().0),
            Type::File => write!(f, "*File"),
            Type::Pair(Wrapper::Tuple, sides) => write!(f, "*({}, {})", sides[0], sides[1]),
            Type::Pair(Wrapper::Record, sides) => write!(f, "*(Record {} {})", sides[0], sides[1]),
            Type::Pair(Wrapper::Firm, sides) => write!(f, "*(Firm {} {})", sides[0], sides[1]),
            Type::Closure(result) => write!(f, "*(Int -> {result})"),
        }
    }
}

fn name(variable: Variable) -> String {
    format!("x{variable}")
}

fn line(indent: usize) -> String {
    format!("\n{:indent$}", "")
}

fn paired(ty: &Type, left: &str, right: &str) -> String {
    match ty {
        Type::Pair(Wrapper::Record, _) => format!("{{left = {left}, right = {right}}}"),
        Type::Pair(Wrapper::Firm, _) => format!("(Firm {left} {right})"),
        _ => format!("({left}, {right})"),
    }
}

impl Function {
    fn definition(&self, number: usize) -> String {
        let result = &self.body.ty;
        if self.parameters.is_empty() {
            return format!("f{number} :: {result}\nf{number} =: {}", self.body.expression(TAB));
        }
        let (mut types, mut names) = (String::new(), String::new());
        for parameter in &self.parameters {
            types += &format!(" {}{}", if parameter.is_strict { "!" } else { "" }, parameter.ty);
            names += &format!(" {}", name(parameter.variable));
        }
        let (mut body, mut locals) = (&self.body, String::new());
        while let Form::Let(Binder::Where, _) | Form::Split(Binder::Where, _) = body.form {
            locals += &format!("{}{}", line(TAB), body.equation(TAB));
            body = &body.parts[1];
        }
        let locals = if locals.is_empty() { locals } else { format!("\nwhere{locals}") };
        format!("f{number} ::{types} -> {result}\nf{number}{names}{}{locals}", body.steps(TAB))
    }
}

impl Expr {
    /// As the right side of an alternative: guards and `#`s, each on a line.
    fn steps(&self, indent: usize) -> String {
        let (start, parts) = (line(indent), &self.parts);
        let inner = |position: usize| parts[position].expression(indent + TAB);
        match self.form {
            Form::If { is_guard: true } => {
                let (yes, no) = (parts[2].steps(indent + TAB), parts[3].steps(indent));
                format!("{start}| {} < {}{yes}{no}", inner(0), inner(1))
            }
            Form::Let(binder, _) | Form::Split(binder, _) if binder != Binder::Case => {
                let mark = if binder == Binder::Strict { "#!" } else { "#" };
                format!("{start}{mark} {}{}", self.equation(indent + TAB), parts[1].steps(indent))
            }
            _ => format!("{start}= {}", self.expression(indent)),
        }
    }

    fn pattern(&self) -> String {
        match self.form {
            Form::Let(_, variable) => name(variable),
            Form::Split(_, [left, right]) => paired(&self.parts[0].ty, &name(left), &name(right)),
            _ => unreachable!("only those two bind a pattern"),
        }
    }

    fn equation(&self, indent: usize) -> String {
        format!("{} = {}", self.pattern(), self.parts[0].expression(indent))
    }

    /// Gives an expression of any type this one's, where overloading would otherwise be left open.
    fn typed(&self, text: &str) -> String {
        match self.ty {
            Type::Array(elements) => format!("(copy{elements:?} {text})"),
            Type::List => format!("({text} ++ nil)"),
            Type::Int => format!("({text} bitor 0)"),
            _ => text.to_owned(),
        }
    }

    fn case(subject: &str, arms: &[(String, &Expr)], indent: usize) -> String {
        let arm = |(pattern, body): &(String, &Expr)| {
            format!("{}{pattern}{}", line(indent + TAB), body.steps(indent + 2 * TAB))
        };
        format!("(case {subject} of{})", arms.iter().map(arm).collect::<String>())
    }

    /// In brackets, unless it is an atom. Any further lines are deeper than `indent`.
    fn expression(&self, indent: usize) -> String {
        let parts = &self.parts;
        let part = |position: usize| parts[position].expression(indent);
        let infix = |operator: &str| format!("({} {operator} {})", part(0), part(1));
        let call = |function: &str, from: usize| {
            let arguments: String =
                (from..parts.len()).map(|at| format!(" {}", part(at))).collect();
            format!("({function}{arguments})")
        };
        let elements = || match (&self.ty, &parts[0].ty) {
            (_, Type::Array(elements)) | (Type::Array(elements), _) => *elements,
            _ => unreachable!("it takes or gives an array"),
        };
        match self.form {
            Form::Int(value) => value.to_string(),
            Form::Variable(variable) => name(variable),
            Form::Add => infix("+"),
            Form::Subtract => infix("-"),
            Form::Divide => infix("/"),
            Form::Low => format!("({} bitand 3)", part(0)),
            Form::If { .. } => call(&format!("if {}", infix("<")), 2),
            Form::Case => {
                let key = |at: usize| {
                    if at + 1 == parts.len() { "_".to_owned() } else { (at - 1).to_string() }
                };
                let arms: Vec<_> = (1..parts.len()).map(|at| (key(at), &parts[at])).collect();
                Expr::case(&part(0), &arms, indent)
            }
            Form::Let(binder, _) | Form::Split(binder, _) => match binder {
                Binder::Strict => Expr::case("0", &[("_".to_owned(), self)], indent),
                Binder::Case => Expr::case(&part(0), &[(self.pattern(), &parts[1])], indent),
                Binder::Lazy | Binder::Where => {
                    format!(
                        "(let{}{} in {})",
                        line(indent + TAB),
                        self.equation(indent + TAB),
                        part(1)
                    )
                }
            },
            Form::Both => {
                let arms = [("(0, 0)".to_owned(), &parts[2]), ("_".to_owned(), &parts[3])];
                Expr::case(&infix(","), &arms, indent)
            }
            Form::Within(Setting::Loop) => format!("(later 2 (\\_ -> {}))", part(0)),
            Form::Within(Setting::Cycle(variable)) => {
                let (own, body) = (name(variable), parts[0].expression(indent + TAB));
                format!("(let{}{own} = first {body} {own} in {own})", line(indent + TAB))
            }
            Form::Within(Setting::Blueprint) => {
                format!("(first {} [{}])", part(0), ["0"; 160].join(","))
            }
            Form::Pair => paired(&self.ty, &part(0), &part(1)),
            Form::Lambda(variable) => format!("(\\{} -> {})", name(variable), part(0)),
            Form::Apply => infix(""),
            Form::Call(function) => call(&format!("f{function}"), 0),

            Form::NewArray => call(&format!("new{:?}", elements()), 0),
            Form::Update => {
                format!("{{{} & [{}] = {}}}", part(0), part(1), elements().stored(&part(2)))
            }
            Form::Select => elements().loaded(&format!("{}.[{}]", part(0), part(1))),
            Form::UniqueSelect => {
                let selection = format!("({}![{}])", part(0), part(1));
                let converted = |[_, from]: [&str; 2]| format!("(converted {from} {selection})");
                elements().spelling().1.map_or(selection.clone(), converted)
            }
            Form::Digest => call(&format!("digest{:?}", elements()), 0),
            Form::Copy => call(&format!("copy{:?}", elements()), 0),

            Form::Stderr => "stderr".to_owned(),
            Form::Put => infix("<<<"),
            Form::Get => call("get", 0),
            Form::Finish => call("finish", 0),
            Form::Trace(mark) => call(&format!("trace \"<{mark}>\""), 0),
            Form::Abort => self.typed("(abort \"stopped\")"),
            Form::Forever => self.typed("(forever 0)"),

            Form::Nil => "nil".to_owned(),
            Form::Cons => format!("[{} : {}]", part(0), part(1)),
            Form::Range => format!("[1 .. {}]", part(0)),
            Form::Append => infix("++"),
            Form::Take => call("take", 0),
            Form::Sum => call("sum", 0),
            Form::Uncons([head, tail]) => {
                let cell = format!("[{} : {}]", name(head), name(tail));
                Expr::case(&part(0), &[("[]".to_owned(), &parts[1]), (cell, &parts[2])], indent)
            }
            Form::Map(x) => call(&format!("map (\\{} -> {})", name(x), part(0)), 1),
            Form::Filter(x) => call(&format!("filter (\\{} -> isOdd {})", name(x), part(0)), 1),
            Form::Foldl([result, x]) => {
                call(&format!("foldl (\\{} {} -> {})", name(result), name(x), part(0)), 1)
            }
            Form::Foldr([result, x]) => {
                call(&format!("foldr (\\{} {} -> {})", name(x), name(result), part(0)), 1)
            }
        }
    }
}
