//! Lean programs that mostly finish. They are mostly well typed too, so that they get somewhere, but
//! have stuck calls, endless data, cycles, sharing, failures and every kind of pattern.

use quickcheck::{Arbitrary, Gen};

use crate::{Choose, Lines};

/// A generated program.
#[derive(Clone, Debug)]
pub struct LeanProgram(pub Lines);

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Real,
    Bool,
    Str,
    List,
    Tree,
}
use Type::*;

const TYPES: [Type; 9] = [Int, Int, Int, List, List, Tree, Bool, Real, Str];
const INTS: [&str; 12] = [
    "0",
    "1",
    "2",
    "3",
    "5",
    "7",
    "12",
    "-1",
    "-9",
    "4611686018427387904",
    "9223372036854775807",
    "-9223372036854775808",
];

const BUILTINS: &[(&str, &[Type], Type)] = &[
    ("IAdd ISub IMul IAdd ISub IDiv IMod IAnd IOr IXor IShl IShr", &[Int, Int], Int),
    ("INeg IAbs INot", &[Int], Int),
    ("IEq INe ILt ILe IGt IGe", &[Int, Int], Bool),
    ("RAdd RSub RMul RDiv RMod", &[Real, Real], Real),
    ("RNeg RAbs RSqrt", &[Real], Real),
    ("REq RNe RLt RLe RGt RGe", &[Real, Real], Bool),
    ("IToR", &[Int], Real),
    ("RToI", &[Real], Int),
    ("And Or Xor", &[Bool, Bool], Bool),
    ("Not", &[Bool], Bool),
    ("SCat", &[Str, Str], Str),
    ("IToS", &[Int], Str),
    ("SLen", &[Str], Int),
    ("SEq SLt", &[Str, Str], Bool),
    ("Cons", &[Int, List], List),
    ("LAppend", &[List, List], List),
    ("LLength", &[List], Int),
    ("Fork", &[Tree, Int, Tree], Tree),
    ("Leaf", &[Int], Tree),
];

const PRELUDE: [&str; 6] = [
    "Upto[n] => If[ILe[n 0] Nil Cons[n Upto[ISub[n 1]]]];",
    "From[n] => Cons[n From[IAdd[n 1]]];",
    "Take[0 ANY] => Nil;",
    "Take[n Cons[h t]] => Cons[h Take[ISub[n 1] t]];",
    "Grow[n] => If[ILe[n 0] Leaf[n] Fork[t n t]], t:Grow[ISub[n 1]];",
    "Loop => Loop;",
];

impl Arbitrary for LeanProgram {
    fn arbitrary(choices: &mut Gen) -> LeanProgram {
        let is_wild = choices.one_in(2);
        let mut writer = Writer {
            choices,
            is_wild,
            functions: Vec::new(),
            scope: Vec::new(),
            smaller: Vec::new(),
            names: 0,
        };
        let mut lines: Vec<String> = PRELUDE.map(String::from).into();
        for _ in 0..2 + writer.choices.below(5) {
            lines.extend(writer.function());
        }
        writer.scope.clear();
        writer.smaller.clear();
        let mut calls: Vec<_> =
            (0..writer.functions.len()).map(|function| writer.call(function, None, 2)).collect();
        // Two failures, of which a function that is too recursive to inline needs the second first.
        if writer.rarely(6) {
            lines.push("Race[n a b] => If[ILe[n 0] ISub[b a] Race[ISub[n 1] a b]];".to_owned());
            let mut failure = |name: &str| {
                format!("{name}[{} {}]", writer.term(Int, 1), writer.choices.pick(&[0, 0, 1]))
            };
            calls.insert(0, format!("Race[2 {} {}]", failure("IDiv"), failure("IMod")));
        }
        lines.push(format!("Start => Results[{}];", calls.join(" ")));
        LeanProgram(Lines(lines))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = LeanProgram>> {
        Box::new(self.0.shorter().map(LeanProgram))
    }
}

struct Writer<'g> {
    choices: &'g mut Gen,
    /// Whether the program may be ill typed, cyclic or endless in parts.
    is_wild: bool,
    functions: Vec<(Vec<Type>, Type)>,
    scope: Vec<(String, Type)>,
    /// The first arguments with which the function that is being written may call itself.
    smaller: Vec<String>,
    names: usize,
}

impl Writer<'_> {
    fn rarely(&mut self, times: usize) -> bool {
        self.is_wild && self.choices.one_in(times)
    }

    fn function(&mut self) -> Vec<String> {
        let first = self.choices.pick(&[Int, List, List, Tree]);
        let mut parameters = vec![first];
        let most = if self.choices.one_in(8) { 9 } else { 3 };
        parameters.extend((0..self.choices.below(most)).map(|_| self.choices.pick(&TYPES)));
        let result = self.choices.pick(&TYPES);
        self.functions.push((parameters.clone(), result));

        let mut rules = Vec::new();
        for case in [0, 1, 2, 3] {
            if matches!(case, 0 | 3) && self.choices.one_in(2) || self.rarely(12) {
                continue;
            }
            self.scope.clear();
            self.smaller.clear();
            let mut patterns = vec![self.first_pattern(first, case)];
            patterns.extend(parameters[1..].iter().map(|&kind| self.pattern(kind, case == 0)));
            let body = self.body(result, first == Int && case == 2);
            rules.push(format!("F{}[{}] => {body};", self.functions.len() - 1, patterns.join(" ")));
        }
        rules
    }

    /// A special case, the base case, the recursive case, or a default.
    fn first_pattern(&mut self, kind: Type, case: usize) -> String {
        match (kind, case) {
            (_, 0 | 3) => self.pattern(kind, case == 0),
            (Int, 1) => "0".into(),
            (List, 1) => "Nil".into(),
            (_, 1) => format!("Leaf[{}]", self.bind(Int)),
            (Int, _) => {
                self.scope.push(("n".into(), Int));
                self.choices.pick(&["n", "n:INT"]).into()
            }
            (List, _) => format!("Cons[{} {}]", self.bind(Int), self.bind_smaller(List)),
            _ => format!(
                "Fork[{} {} {}]",
                self.bind_smaller(Tree),
                self.bind(Int),
                self.bind_smaller(Tree)
            ),
        }
    }

    fn pattern(&mut self, kind: Type, is_special: bool) -> String {
        if !is_special || self.choices.one_in(3) {
            return self.bind(kind);
        }
        let repeated =
            self.scope.iter().find(|(_, other)| *other == kind).map(|(name, _)| name.clone());
        if let Some(name) = repeated.filter(|_| self.rarely(6)) {
            return name;
        }
        match kind {
            List if self.choices.one_in(2) => {
                format!("Cons[{} {}]", self.pattern(Int, true), self.pattern(List, true))
            }
            Tree if self.choices.one_in(2) => {
                format!("Fork[{} ANY {}]", self.pattern(Tree, true), self.bind(Tree))
            }
            _ => {
                let tests: &[&str] = match kind {
                    Int => &[
                        "1",
                        "2",
                        "(1 + 2 + 3)",
                        "(INT - 0 - 5)",
                        "(ANY - INT)",
                        "9223372036854775807",
                        "(1 + 2 + 3 + 4 + 5 + 7 + 8)",
                    ],
                    Real => &["REAL", "1.5", "(0.0 + 2.0)"],
                    Bool => &["True", "False", "BOOL"],
                    Str => &["\"a\"", "(\"\" + \"bc\")", "STRING"],
                    List => &["Nil", "(ANY - Nil)", "CREATABLE", "Take[ANY ANY]"],
                    Tree => &["Leaf[0]", "(Leaf[ANY] + Fork[ANY 1 ANY])", "REWRITABLE"],
                };
                format!("{}:{}", self.bind(kind), self.choices.pick(tests))
            }
        }
    }

    fn bind(&mut self, kind: Type) -> String {
        self.names += 1;
        self.scope.push((format!("x{}", self.names), kind));
        format!("x{}", self.names)
    }

    fn bind_smaller(&mut self, kind: Type) -> String {
        let name = self.bind(kind);
        self.smaller.push(name.clone());
        name
    }

    fn body(&mut self, result: Type, counts_down: bool) -> String {
        let mut shared = String::new();
        for _ in 0..self.choices.below(3) {
            let kind = self.choices.pick(&TYPES);
            let early = self.rarely(8).then(|| self.bind(kind));
            let definition = self.node(kind, 2);
            shared += &format!(", {}:{definition}", early.unwrap_or_else(|| self.bind(kind)));
        }
        if !counts_down {
            return self.term(result, 3) + &shared;
        }
        let base = self.term(result, 1);
        self.smaller.push("ISub[n 1]".into());
        format!("If[Or[ILe[n 0] IGt[n 12]] {base} {}]{shared}", self.term(result, 3))
    }

    fn term(&mut self, kind: Type, depth: usize) -> String {
        let kind = if self.rarely(40) { self.choices.pick(&TYPES) } else { kind };
        let names: Vec<_> = self.scope.iter().filter(|(_, other)| *other == kind).collect();
        if !names.is_empty() && (depth == 0 && !self.choices.one_in(5) || self.choices.one_in(4)) {
            return self.choices.pick(&names).0.clone();
        }
        self.node(kind, depth)
    }

    /// A term that is not an identifier.
    fn node(&mut self, kind: Type, depth: usize) -> String {
        if self.rarely(150) {
            return "Loop".into();
        }
        if depth == 0 {
            return self.constant(kind);
        }
        let itself = self.functions.len() - 1;
        if !self.smaller.is_empty() && self.functions[itself].1 == kind && self.choices.one_in(2) {
            let smaller = self.choices.pick(&self.smaller);
            return self.call(itself, Some(smaller), depth - 1);
        }
        let earlier: Vec<_> =
            (0..itself).filter(|&function| self.functions[function].1 == kind).collect();
        match self.choices.below(7) {
            0 => format!(
                "If[{} {} {}]",
                self.term(Bool, depth - 1),
                self.term(kind, depth - 1),
                self.term(kind, depth - 1)
            ),
            1 | 2 if !earlier.is_empty() => {
                let function = self.choices.pick(&earlier);
                self.call(function, None, depth - 1)
            }
            3 if kind == List && self.is_wild => {
                format!("Take[{} From[{}]]", self.choices.below(20), self.term(Int, depth - 1))
            }
            _ => {
                let fitting: Vec<_> = BUILTINS.iter().filter(|builtin| builtin.2 == kind).collect();
                let (names, parameters, _) = self.choices.pick(&fitting);
                let arguments: Vec<_> =
                    parameters.iter().map(|&kind| self.term(kind, depth - 1)).collect();
                let name = self.choices.pick(&names.split(' ').collect::<Vec<_>>());
                format!("{name}[{}]", arguments.join(" "))
            }
        }
    }

    fn call(&mut self, function: usize, first: Option<String>, depth: usize) -> String {
        let parameters = self.functions[function].0.clone();
        let mut arguments: Vec<_> = parameters.iter().map(|&kind| self.term(kind, depth)).collect();
        if let Some(first) = first {
            arguments[0] = first;
        }
        format!("F{function}[{}]", arguments.join(" "))
    }

    fn constant(&mut self, kind: Type) -> String {
        match kind {
            Int => self.choices.pick(&INTS).into(),
            Real => self.choices.pick(&["0.0", "1.5", "2.0", "-0.25", "1e300"]).into(),
            Bool => self.choices.pick(&["True", "False"]).into(),
            Str => self.choices.pick(&["\"\"", "\"a\"", "\"bc\"", "\"a longer string, é\""]).into(),
            List if self.choices.one_in(4) => self.choices.pick(&["Nil", "Cons[1 Nil]"]).into(),
            List => format!("Upto[{}]", self.choices.below(15)),
            Tree if self.choices.one_in(4) => "Leaf[0]".into(),
            Tree => format!("Grow[{}]", self.choices.below(5)),
        }
    }
}
