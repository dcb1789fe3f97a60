//! A functional program as PARLOG: a relation for each function, with one more argument for its result.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, applied, spell};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Builtin, Label, Ref, SymbolId, Value};

use crate::primitive::PRIMITIVES;
use crate::syntax::Infix;

const CALL: [&str; 3] = ["(", ", ", ")"];

/// How a builtin is spelt.
enum Spelling {
    /// What stands before, between and after the operands of `is`.
    Arithmetic([&'static str; 3]),
    /// The test behind a relation that gives `true` or `false`.
    Comparison(&'static str),
    Failure,
}

fn spelling(builtin: Builtin) -> Option<Spelling> {
    use Builtin::*;
    let infix = |operator| Spelling::Arithmetic(["", operator, ""]);
    Some(match builtin {
        IAdd => infix(" + "),
        ISub => infix(" - "),
        IMul => infix(" * "),
        IDiv => infix(" // "),
        IMod => infix(" rem "),
        INeg => Spelling::Arithmetic(["0 - ", "", ""]),
        IAbs => Spelling::Arithmetic(["abs(", "", ")"]),
        IEq => Spelling::Comparison("=:="),
        INe => Spelling::Comparison("=\\="),
        ILt => Spelling::Comparison("<"),
        ILe => Spelling::Comparison("=<"),
        IGt => Spelling::Comparison(">"),
        IGe => Spelling::Comparison(">="),
        Abort => Spelling::Failure,
        _ => return None,
    })
}

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    system.make_plain(true)?;
    system.forbid_cycles()?;

    Naming {
        is_capitalised: &|_, _| false,
        is_reserved: &is_reserved,
        marks: &['_'],
        is_liberal: false,
    }
    .apply(system);

    let program = system.program();
    let mut text = String::new();
    for function in
        system.functions().into_iter().filter(|function| !system.starts().contains(function))
    {
        let inputs = "?, ".repeat(program[function].arity);
        _ = writeln!(text, "mode {}({inputs}^).", program[function].name);
        let clauses = Equation::all_of(system, function)
            .map(|equation| Clause { system, equation }.text(Some(function)));
        _ = writeln!(text, "{}.\n", clauses.collect::<Result<Vec<_>, _>>()?.join(";\n"));
    }
    let tests: BTreeMap<_, _> = (system.symbols().into_iter())
        .filter_map(|symbol| match spelling(program[symbol].builtin?)? {
            Spelling::Comparison(test) => Some((&program[symbol].name, test)),
            _ => None,
        })
        .collect();
    for (name, test) in tests {
        _ = writeln!(
            text,
            "mode {name}(?, ?, ^).\n{name}(A, B, true) <- A {test} B : true;\n{name}(_, _, false).\n"
        );
    }
    for &start in system.starts() {
        for equation in Equation::all_of(system, start) {
            _ = writeln!(text, "{}.", Clause { system, equation }.text(None)?);
        }
    }
    Ok(text)
}

fn is_reserved(system: &System, symbol: SymbolId, name: &str) -> bool {
    let is_relation = system.program().is_function(symbol);
    let is_primitive =
        name == "otherwise" || name == "mode" || PRIMITIVES.iter().any(|entry| entry.0 == name);
    let looks_like_a_truth = matches!(name, "true" | "false")
        && symbol.as_bool().is_none()
        && system.symbols().contains(&SymbolId::of_bool(name == "true"));
    is_relation && is_primitive || Infix::named(name).is_some() || looks_like_a_truth
}

struct Clause<'s> {
    system: &'s System,
    equation: Equation<'s>,
}

impl Clause<'_> {
    /// A clause of `function`, or else a query.
    fn text(mut self, function: Option<SymbolId>) -> Result<String, Refusal> {
        let program = self.system.program();
        self.equation.require(|label| match label {
            Label::Symbol(symbol) => {
                program[*symbol].builtin.is_none_or(|builtin| spelling(builtin).is_some())
            }
            Label::Value(value) => matches!(value, Value::Int(_)),
        })?;
        // A query shows no variable whose name starts with `_`.
        let prefix = if function.is_some() { "" } else { "_" };
        let result = self.equation.result();
        let head = function.map(|function| {
            let arguments = self.equation.arguments().into_iter().chain([result]);
            self.spell(applied(&program[function].name, CALL, arguments), prefix)
        });
        let mut goals = Vec::new();
        for node in self.equation.built() {
            if let Some(goal) = self.goal(node) {
                goals.push(self.spell(goal, prefix));
            }
        }
        Ok(match head {
            Some(head) if goals.is_empty() => head,
            Some(head) if head.len() + goals.iter().map(String::len).sum::<usize>() < 80 => {
                format!("{head} <- {}", goals.join(", "))
            }
            Some(head) => format!("{head} <-\n    {}", goals.join(",\n    ")),
            None => {
                goals.push(self.spell(vec!["Result = ".into(), Piece::Node(result)], prefix));
                format!(":- {}", goals.join(",\n   "))
            }
        })
    }

    /// What binds the variable of a node, if it has one.
    fn goal(&self, node: Ref) -> Option<Vec<Piece>> {
        let name = &self.system.program()[self.equation.symbol(node)?].name;
        let parts = self.equation.parts(node);
        let binding = |operator: &str, value: Vec<Piece>| {
            [Piece::Node(node), operator.into()].into_iter().chain(value).collect()
        };
        Some(match self.equation.builtin(node).and_then(spelling) {
            Some(Spelling::Arithmetic(frame)) => binding(" is ", applied("", frame, parts)),
            Some(Spelling::Failure) => vec!["fail".into()],
            _ if self.equation.is_call(node) => {
                applied(name, CALL, parts.into_iter().chain([node]))
            }
            _ if self.equation.is_shared(node) => binding(" = ", applied(name, CALL, parts)),
            _ => return None,
        })
    }

    fn spell(&mut self, pieces: Vec<Piece>, prefix: &str) -> String {
        let Clause { system, equation } = self;
        spell(pieces, |node| match equation.label(node) {
            Some(Label::Value(Value::Int(value))) => vec![Piece::Text(value.to_string())],
            Some(&Label::Symbol(symbol))
                if !equation.is_call(node) && !equation.is_shared(node) =>
            {
                applied(&system.program()[symbol].name, CALL, equation.parts(node))
            }
            _ => {
                let variable = equation.name(node, |_| false).to_uppercase();
                vec![Piece::Text(format!("{prefix}{variable}"))]
            }
        })
    }
}
