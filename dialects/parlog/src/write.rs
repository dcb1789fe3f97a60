//! A functional program as PARLOG: a relation for each function, with one more argument for its result.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, ResultReader, applied, spell, variable_name};
use contractum_kernel::transform::{Features, Refusal, Suspensions, System};
use contractum_kernel::{Builtin, Class, Label, Ref, SymbolId, Template, Value};
use hashbrown::HashSet;

use crate::meaning::{Meaning, Reader};
use crate::primitive::PRIMITIVES;
use crate::syntax::Infix;

const CALL: [&str; 3] = ["(", ", ", ")"];
const WIDTH: usize = 80;
/// The variable of a query that is shown.
const RESULT: &str = "Result";

/// How a builtin is spelt.
enum Spelling {
    /// What stands before, between and after its operands in an expression.
    Arithmetic([&'static str; 3]),
    /// The name of a relation that gives `true` or `false`, and the test behind it.
    Comparison(&'static str, &'static str),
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
        IEq => Spelling::Comparison("equal", "=:="),
        INe => Spelling::Comparison("unequal", "=\\="),
        ILt => Spelling::Comparison("less", "<"),
        ILe => Spelling::Comparison("atMost", "=<"),
        IGt => Spelling::Comparison("greater", ">"),
        IGe => Spelling::Comparison("atLeast", ">="),
        Abort => Spelling::Failure,
        _ => return None,
    })
}

struct Writer<'s> {
    system: &'s System,
    suspensions: Option<Suspensions>,
    lists: [Option<SymbolId>; 2],
}

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    let has_builtin = |builtin| builtin == Builtin::Seq || spelling(builtin).is_some();
    system.make_plain(Features {
        values: &[Class::Int],
        has_builtin: &has_builtin,
        can_fail: true,
        has_types: false,
    })?;
    let suspensions = system.make_eager()?;
    rename(system);
    Writer { system, suspensions, lists: system.lists() }.text()
}

fn rename(system: &mut System) {
    system.rename(SymbolId::FALSE, "false");
    system.rename(SymbolId::TRUE, "true");
    for symbol in system.symbols() {
        if let Some(Spelling::Comparison(name, _)) =
            system.program()[symbol].builtin.and_then(spelling)
        {
            system.rename(symbol, name);
        }
    }
    let has_truths = system.has_truth_values();
    let is_reserved = |system: &System, symbol: SymbolId, name: &str| {
        let is_primitive = matches!(name, "otherwise" | "mode" | "integers" | "resume")
            || PRIMITIVES.iter().any(|entry| entry.0 == name);
        system.program().is_function(symbol) && is_primitive
            || Infix::named(name).is_some()
            || matches!(name, "true" | "false") && symbol.as_bool().is_none() && has_truths
    };
    Naming {
        is_capitalised: &|_, _| false,
        is_reserved: &is_reserved,
        marks: &['_'],
        is_liberal: false,
        has_arities: true,
    }
    .apply(system);
}

/// The value that a query of a written program has found.
pub(crate) fn result(reader: &ResultReader, answer: Reader) -> Option<Template> {
    let (_, root) = answer.answer()?.1.into_iter().find(|(name, _)| name == RESULT)?;
    let [cons, nil] = reader.system.lists().map(|symbol| symbol.map(Label::Symbol));
    reader.read(root, |node| match answer.meaning(node) {
        Meaning::Integer(value) => Some((Label::Value(Value::Int(value)), Vec::new())),
        Meaning::Nil => Some((nil.clone()?, Vec::new())),
        Meaning::Cons(head, tail) => Some((cons.clone()?, vec![head, tail])),
        Meaning::Data(name, parts) => reader.named(&name, parts),
        _ => None,
    })
}

impl Writer<'_> {
    fn text(&self) -> Result<String, Refusal> {
        let (system, program) = (self.system, self.system.program());
        let symbols = system.symbols();
        let spellings =
            || symbols.iter().filter_map(|&own| Some((own, spelling(program[own].builtin?)?)));
        let has_arithmetic = spellings().any(|(_, own)| matches!(own, Spelling::Arithmetic(_)));
        let mut text = if has_arithmetic { "integers wrap.\n\n" } else { "" }.to_owned();
        for function in system.functions() {
            if system.starts().contains(&function)
                || self.suspensions.is_some_and(|own| own.force == function)
            {
                continue;
            }
            let inputs = "?, ".repeat(program[function].arity);
            _ = writeln!(text, "mode {}({inputs}^).", program[function].name);
            let clauses = Equation::all_of(system, function)
                .map(|equation| Clause::new(self, equation, "")?.of(function));
            _ = writeln!(text, "{}.\n", clauses.collect::<Result<Vec<_>, _>>()?.join(";\n"));
        }
        for (symbol, spelling) in spellings() {
            if let (Spelling::Comparison(_, test), name) = (spelling, &program[symbol].name) {
                _ = writeln!(
                    text,
                    "mode {name}(?, ?, ^).\n{name}(A, B, true) <- A {test} B : true;"
                );
                _ = writeln!(text, "{name}(_, _, false).\n");
            }
        }
        text.extend(self.suspensions.map(|symbols| self.forcing(symbols)));
        for equation in system.starts().iter().flat_map(|&start| Equation::all_of(system, start)) {
            // A query shows no variable whose name starts with `_`.
            _ = writeln!(text, "{}.", Clause::new(self, equation, "_")?.query());
        }
        Ok(text)
    }

    /// Two goals that forced one suspension at the same time would both make its call.
    fn conjunction(&self) -> &'static str {
        if self.suspensions.is_some() { " &" } else { "," }
    }

    /// The relations that make a suspended call. Its two variables say that it is made, and what it gives.
    fn forcing(&self, Suspensions { later, force }: Suspensions) -> String {
        let program = self.system.program();
        let mut suspended = BTreeSet::new();
        for template in self.system.rules().map(|(_, rule)| &rule.template) {
            let suspensions =
                template.terms.iter().filter(|term| term.label.symbol() == Some(later));
            let calls = suspensions.filter_map(|term| term.links[0].target.built());
            suspended.extend(calls.filter_map(|index| template.terms[index].label.symbol()));
        }
        let resumption = |function: SymbolId| {
            let name = &program[function].name;
            let mut arguments: Vec<_> = (0..program[function].arity)
                .map(|number| variable_name(number).to_uppercase())
                .collect();
            let call = if arguments.is_empty() {
                name.clone()
            } else {
                format!("{name}({})", arguments.join(", "))
            };
            arguments.push("Value".to_owned());
            format!("resume({call}, Value) <- {name}({}).\n", arguments.join(", "))
        };
        if suspended.is_empty() {
            return format!("mode {0}(?, ^).\n{0}(Value, Value).\n\n", program[force].name);
        }
        format!(
            "% {later}(Call, State, Value) is a call that is made when it is first forced.\n\
             mode {force}(?, ^).\n\
             {force}({later}(Call, State, Value), Value) <- var(State) : State = made & resume(Call, Value);\n\
             {force}({later}(_, _, Value), Value) <- data(Value) : true;\n\
             {force}(Value, Value).\n\n\
             mode resume(?, ^).\n{}\n",
            suspended.into_iter().map(resumption).collect::<String>(),
            later = program[later].name,
            force = program[force].name,
        )
    }
}

struct Clause<'s> {
    writer: &'s Writer<'s>,
    equation: Equation<'s>,
    /// What each variable starts with.
    prefix: &'static str,
    /// The calls that are written as terms: those that are suspended, and the parts of an expression.
    in_place: HashSet<Ref>,
    /// The nodes of the head that the rest mentions, if only as a part of another.
    mentioned: HashSet<Ref>,
}

impl<'s> Clause<'s> {
    fn new(
        writer: &'s Writer<'s>,
        equation: Equation<'s>,
        prefix: &'static str,
    ) -> Result<Clause<'s>, Refusal> {
        equation.require(|label| match label {
            Label::Symbol(symbol) => {
                writer.system.program()[*symbol].builtin.is_none_or(|own| spelling(own).is_some())
            }
            Label::Value(value) => matches!(value, Value::Int(_)),
        })?;
        let mut mentioned = HashSet::new();
        for node in equation.matched() {
            if equation.uses(node) > 0 || mentioned.contains(&node) {
                mentioned.extend(equation.parts(node).into_iter().chain([node]));
            }
        }
        let mut clause = Clause { writer, equation, prefix, in_place: HashSet::new(), mentioned };
        for node in clause.equation.built() {
            for part in clause.equation.parts(node) {
                let is_operand = clause.frame(node).is_some()
                    && clause.frame(part).is_some()
                    && clause.equation.uses(part) == 1;
                if is_operand || clause.is_suspension(node) {
                    clause.in_place.insert(part);
                }
            }
        }
        Ok(clause)
    }

    fn of(mut self, function: SymbolId) -> Result<String, Refusal> {
        let result = self.equation.result();
        if self.equation.is_call(result) && self.equation.variables.written_for(result).is_none() {
            let is_written =
                |node| self.equation.variables.written_for(node).is_some_and(|own| own == "r");
            if !self.equation.matched().into_iter().chain(self.equation.built()).any(is_written) {
                self.equation.variables.set(result, "r".to_owned());
            }
        }
        let arguments = self.equation.arguments().into_iter().chain([result]);
        let head =
            self.spell(applied(&self.writer.system.program()[function].name, CALL, arguments));
        let (goals, and) = (self.goals(), self.writer.conjunction());
        Ok(match goals.iter().map(String::len).sum::<usize>() {
            0 => head,
            length if head.len() + length < WIDTH => {
                format!("{head} <- {}", goals.join(&format!("{and} ")))
            }
            _ => format!("{head} <-\n    {}", goals.join(&format!("{and}\n    "))),
        })
    }

    fn query(mut self) -> String {
        let mut goals = self.goals();
        let result = Piece::Node(self.equation.result());
        goals.push(self.spell(vec![Piece::Text(format!("{RESULT} = ")), result]));
        format!(":- {}", goals.join(&format!("{}\n   ", self.writer.conjunction())))
    }

    fn goals(&mut self) -> Vec<String> {
        let goals: Vec<_> =
            self.equation.built().into_iter().filter_map(|node| self.goal(node)).collect();
        goals.into_iter().map(|goal| self.spell(goal)).collect()
    }

    fn frame(&self, node: Ref) -> Option<[&'static str; 3]> {
        let Spelling::Arithmetic(frame) = spelling(self.equation.builtin(node)?)? else {
            return None;
        };
        Some(frame)
    }

    fn is_suspension(&self, node: Ref) -> bool {
        self.writer.suspensions.is_some_and(|own| self.equation.symbol(node) == Some(own.later))
    }

    fn has_variable(&self, node: Ref) -> bool {
        self.equation.label(node).is_none()
            || !self.in_place.contains(&node)
                && (self.equation.is_call(node) || self.equation.is_shared(node))
    }

    /// What binds the variable of a node, if it has one.
    fn goal(&self, node: Ref) -> Option<Vec<Piece>> {
        let name = &self.writer.system.program()[self.equation.symbol(node)?].name;
        let binding = |operator: &str| {
            [Piece::Node(node), operator.into()].into_iter().chain(self.term(node)).collect()
        };
        Some(match self.equation.builtin(node).and_then(spelling) {
            _ if !self.has_variable(node) => return None,
            Some(Spelling::Arithmetic(_)) => binding(" is "),
            Some(Spelling::Failure) => vec!["fail".into()],
            _ if self.equation.is_call(node) => {
                applied(name, CALL, self.equation.parts(node).into_iter().chain([node]))
            }
            _ => binding(" = "),
        })
    }

    /// A node that has a label, over its parts.
    fn term(&self, node: Ref) -> Vec<Piece> {
        let [cons, nil] = self.writer.lists;
        let symbol = match self.equation.label(node) {
            Some(Label::Value(Value::Int(value))) => return vec![Piece::Text(value.to_string())],
            label => label.and_then(Label::symbol).expect("other values have been refused"),
        };
        let (name, parts) = (&self.writer.system.program()[symbol].name, self.equation.parts(node));
        match self.frame(node) {
            Some(frame) => applied("", frame, parts),
            None if Some(symbol) == nil => vec!["[]".into()],
            None if Some(symbol) == cons => {
                let (elements, tail) =
                    self.equation.list(node, symbol, |cell| !self.has_variable(cell));
                let mut pieces = applied("", ["[", ", ", ""], elements);
                if self.equation.symbol(tail).is_none_or(|own| Some(own) != nil) {
                    pieces.extend(["|".into(), Piece::Node(tail)]);
                }
                pieces.into_iter().chain(["]".into()]).collect()
            }
            None if self.is_suspension(node) => applied(name, ["(", "", ", _, _)"], parts),
            None => applied(name, CALL, parts),
        }
    }

    fn spell(&mut self, pieces: Vec<Piece>) -> String {
        spell(pieces, |node| match () {
            () if self.frame(node).is_some() && !self.has_variable(node) => {
                ["(".into()].into_iter().chain(self.term(node)).chain([")".into()]).collect()
            }
            () if !self.has_variable(node) => self.term(node),
            () if node.input().is_some() && !self.mentioned.contains(&node) => vec!["_".into()],
            () => {
                let name = self.equation.variables.of(node, |_| false);
                vec![Piece::Text(format!(
                    "{}{}{}",
                    self.prefix,
                    name[..1].to_uppercase(),
                    &name[1..]
                ))]
            }
        })
    }
}
