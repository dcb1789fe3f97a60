//! A functional program as GENS. Data is an environment with positional attributes. A function finds its
//! arguments among the attributes, and leaves its result in `Value`.
//!
//! Calls follow each other with `;`, and none is an operand. So a failure is never taken for a test that
//! does not hold, and what a suspension has stored is never dropped.

use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, ResultReader, applied, spell};
use contractum_kernel::transform::{Features, Refusal, Suspensions, System};
use contractum_kernel::{Builtin, Class, Graph, Label, Origin, Ref, SymbolId, Template, Value};
use hashbrown::{HashMap, HashSet};

use crate::builder::Vocabulary;
use crate::calculus::PRIMITIVES;
use crate::folders::BuiltIn;
use crate::syntax::{ordinal, parse_term};
use crate::term::Terms;

const CALLING: &str = r"  // A function leaves its result in Value, sealed, so that no lambda need look through it again.
  Return = \1st -> Reduce(Value = 1st); Seal,
  // As(x) gives that result the label x. Bind(x, t) gives it what t reduces to.
  As = \1st, Value -> Set(Property = 1st, Value = Value),
  Bind = \1st, 2nd -> Reduce(Value = 2nd); Seal; Set(Property = 1st)";

const SUSPENDING: &str = r"  // Later(v) is a call that has not been made. The fresh variable v holds it, and then its result.
  Delay = \1st -> FreshVariable; \Value -> Set(Property = Value, Value = 1st); Seal(Value = Later(Value)),
  Force = \1st -> If(Test = Equal(1st, Later), No = Let(Value = 1st), Yes =
    1st; \1st -> 1st; \Value -> Set(Property = 1st, Value = Let(Value = Value)); Let(Value = Value))";

const TYING: &str = r"  // Fill(s, t) puts the call t in the suspension s, which t may mention.
  Fill = \1st, 2nd -> 1st; \1st -> Set(Property = 1st, Value = (Set(Property = 1st, Value = Fail); 2nd))";

const OWN_LABELS: [&str; 11] = [
    "Let", "Value", "Property", "Input", "Return", "As", "Bind", "Delay", "Fill", "Force", "Later",
];

/// What stands before, between and after the operands of a builtin.
fn spelling(builtin: Builtin) -> Option<[&'static str; 3]> {
    use Builtin::*;
    let test = |open| [open, ", ", "), Yes = True, No = False)"];
    Some(match builtin {
        IAdd => ["Add(", ", ", ")"],
        ISub => ["Sub(", ", ", ")"],
        IMul => ["Mul(", ", ", ")"],
        IDiv => ["Div(", ", ", ")"],
        IMod => ["Mod(", ", ", ")"],
        INeg => ["Sub(0, ", "", ")"],
        IEq => test("If(Test = Equal("),
        INe => test("If(Test = Different("),
        ILt => test("If(Test = Less("),
        ILe => test("If(Test = LessEq("),
        IGt => test("If(Test = Greater("),
        IGe => test("If(Test = GrEq("),
        Abort => ["", "", ""],
        _ => return None,
    })
}

struct Writer<'s> {
    system: &'s System,
    suspensions: Option<Suspensions>,
    /// For each function, the labels of its arguments.
    parameters: HashMap<SymbolId, Vec<String>>,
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
    let has_truths = system.has_truth_values();
    let is_reserved = |system: &System, symbol: SymbolId, name: &str| match name {
        _ if suspensions.is_some_and(|own| [own.later, own.force].contains(&symbol)) => false,
        "True" | "False" => {
            symbol.as_bool().is_none() && (system.program().is_function(symbol) || has_truths)
        }
        "Test" | "Yes" | "No" => system.program().is_function(symbol),
        _ => {
            OWN_LABELS.contains(&name)
                || BuiltIn::with_stem(name).is_some()
                || PRIMITIVES.iter().any(|primitive| primitive.0 == name)
        }
    };
    Naming {
        is_capitalised: &|_, _| true,
        is_reserved: &is_reserved,
        marks: &['_'],
        is_liberal: false,
        has_arities: false,
    }
    .apply(system);
    let parameters =
        system.functions().into_iter().map(|own| (own, parameters(system, own))).collect();
    Writer { system, suspensions, parameters }.text()
}

/// The value that a written program has printed on a line.
pub(crate) fn result(
    reader: &ResultReader,
    vocabulary: Vocabulary,
    line: &str,
) -> Option<Template> {
    let graph = Graph::of_goal(&parse_term(line, 0, Origin::default(), vocabulary).ok()?.0);
    let terms = Terms { symbols: vocabulary.symbols, graph: &graph };
    reader.read(graph.root(), |node| {
        if let Some(value) = terms.value(node) {
            return Some((Label::Value(value.clone()), Vec::new()));
        }
        let (root, attributes) = terms.flattened(node);
        let part = |number| {
            attributes.iter().find(|own| terms.name(own.0) == ordinal(number)).map(|own| own.1)
        };
        reader.named(&terms.label(root)?, (1..=attributes.len()).map(part).collect::<Option<_>>()?)
    })
}

/// What the first rule that names an argument calls it, or else `x1`, `x2`, ….
fn parameters(system: &System, function: SymbolId) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for position in 0..system.program()[function].arity {
        let written = Equation::all_of(system, function)
            .filter_map(|equation| equation.variables.written_for(equation.arguments()[position]));
        let mut candidates = written.chain((position + 1..).map(|number| format!("x{number}")));
        names.extend(candidates.find(|name| !names.contains(name)));
    }
    names
}

impl Writer<'_> {
    fn text(&self) -> Result<String, Refusal> {
        let system = self.system;
        let has_cycles = system.rules().any(|(_, rule)| {
            rule.result().is_some_and(|own| rule.template.on_cycles(own).contains(&true))
        });
        let mut definitions = vec![CALLING.to_owned()];
        definitions.extend(self.suspensions.map(|_| SUSPENDING.to_owned()));
        definitions.extend(has_cycles.then(|| TYING.to_owned()));
        for function in system.functions() {
            if !system.starts().contains(&function)
                && self.suspensions.is_none_or(|own| own.force != function)
            {
                let name = &system.program()[function].name;
                definitions.push(format!("  {name} =\n    {}", self.choice(function)?));
            }
        }
        let text = format!("Let(\n{}\n)", definitions.join(",\n\n"));
        let goals = system.starts().iter().map(|&start| self.choice(start));
        Ok(match &goals.collect::<Result<Vec<_>, _>>()?[..] {
            [] => format!("{text}\n"),
            [goal] => format!("{text}.({goal}\n).Value\n"),
            goals => {
                let line = |goal| format!("  Write(({goal}).Value); Write(\"\\n\");\n");
                format!("{text}.(\n{}  Halt\n)\n", goals.iter().map(line).collect::<String>())
            }
        })
    }

    /// The first rule that matches, as a chain of `If`.
    fn choice(&self, function: SymbolId) -> Result<String, Refusal> {
        let mut text = String::new();
        let mut open = 0;
        for equation in Equation::all_of(self.system, function) {
            equation.require(|label| match label {
                Label::Symbol(symbol) => {
                    self.system.program()[*symbol].builtin.is_none_or(|own| spelling(own).is_some())
                }
                Label::Value(value) => matches!(value, Value::Int(_)),
            })?;
            let mut case = Case::new(self, &self.parameters[&function], equation);
            let (test, lines) = (case.test(), case.body());
            let Some(test) = test else {
                return Ok(text + &lines.join("\n    ") + &")".repeat(open));
            };
            let separator = if lines.len() > 1 { "\n      " } else { " " };
            _ = write!(
                text,
                "If(Test = {test}, Yes ={separator}{}, No =\n    ",
                lines.join(separator)
            );
            open += 1;
        }
        Ok(text + "Fail" + &")".repeat(open))
    }
}

struct Case<'s> {
    writer: &'s Writer<'s>,
    parameters: &'s [String],
    equation: Equation<'s>,
    /// The way to each node of the pattern, such as `x1.2nd`.
    paths: HashMap<Ref, String>,
    /// The nodes that are written where they are used, and have no label.
    in_place: HashSet<Ref>,
}

impl<'s> Case<'s> {
    fn new(
        writer: &'s Writer<'s>,
        parameters: &'s [String],
        mut equation: Equation<'s>,
    ) -> Case<'s> {
        let mut paths = HashMap::new();
        for (argument, name) in equation.arguments().into_iter().zip(parameters) {
            paths.insert(argument, name.clone());
            equation.variables.set(argument, name.clone());
        }
        for node in equation.matched() {
            let own = paths[&node].clone();
            for (number, part) in (1..).zip(equation.parts(node)) {
                paths.insert(part, format!("{own}.{}", ordinal(number)));
            }
        }
        let mut case = Case { writer, parameters, equation, paths, in_place: HashSet::new() };
        for node in case.equation.built() {
            let equation = &case.equation;
            let is_data = |node| !equation.is_call(node) && !case.is_suspension(node);
            let is_arithmetic =
                |node| equation.builtin(node).is_some_and(|own| own != Builtin::Abort);
            let is_in_place = |&part: &Ref| {
                let is_alike =
                    is_data(node) && is_data(part) || is_arithmetic(node) && is_arithmetic(part);
                part.built().is_some()
                    && (case.is_suspension(node) || is_alike && equation.uses(part) == 1)
            };
            let mut own: Vec<_> = equation.parts(node).into_iter().filter(is_in_place).collect();
            own.extend((is_data(node) && equation.parts(node).is_empty()).then_some(node));
            case.in_place.extend(own);
        }
        case
    }

    fn is_suspension(&self, node: Ref) -> bool {
        self.writer.suspensions.is_some_and(|own| self.equation.symbol(node) == Some(own.later))
    }

    fn head(&self, label: &Label) -> String {
        match label {
            Label::Symbol(symbol) => self.writer.system.program()[*symbol].name.clone(),
            Label::Value(Value::Int(value)) => value.to_string(),
            Label::Value(_) => unreachable!("other values have been refused"),
        }
    }

    fn test(&self) -> Option<String> {
        let test = |node| {
            Some(format!("Equal({}, {})", self.paths[&node], self.head(self.equation.label(node)?)))
        };
        let tests = self.equation.matched().into_iter().rev().filter_map(test);
        tests.reduce(|rest, first| format!("And({first}, {rest})"))
    }

    /// The lines of the right side. A lambda at the end of one takes what that has bound.
    fn body(&mut self) -> Vec<String> {
        let result = self.equation.result();
        if result.input().is_some() {
            return vec![format!("Return({})", self.paths[&result])];
        }
        let mut lines = Vec::from_iter(self.opening());
        for component in self.equation.components() {
            let is_cycle = component.len() > 1;
            let (knots, others): (Vec<_>, Vec<_>) =
                component.into_iter().partition(|&node| is_cycle && self.is_suspension(node));
            for &knot in &knots {
                lines.push(format!("Delay(Fail); As({0}); \\{0} ->", self.name(knot)));
            }
            for node in others {
                if self.equation.builtin(node) == Some(Builtin::Abort) {
                    return vec!["Fail".to_owned()];
                }
                lines.extend(self.step(node));
            }
            for knot in knots {
                let call = self.equation.parts(knot)[0];
                lines.push(format!("Fill({}, {});", self.name(knot), self.text(call)));
            }
        }
        lines
    }

    /// The line that makes a node, unless it is written where it is used.
    fn step(&mut self, node: Ref) -> Option<String> {
        let is_result = node == self.equation.result();
        let is_term = !self.equation.is_call(node) && !self.is_suspension(node)
            || self.equation.builtin(node).is_some();
        Some(match (is_result, is_term) {
            (true, true) => format!("Return({})", self.text(node)),
            (true, false) => self.text(node),
            _ if self.in_place.contains(&node) => return None,
            (_, true) => format!("Bind({1}, {0}); \\{1} ->", self.text(node), self.name(node)),
            (_, false) => format!("{0}; As({1}); \\{1} ->", self.text(node), self.name(node)),
        })
    }

    /// What takes the parts of the arguments that the right side uses.
    fn opening(&mut self) -> Option<String> {
        let used: Vec<_> = self
            .equation
            .matched()
            .into_iter()
            .filter(|&node| self.equation.uses(node) > 0)
            .collect();
        let names: Vec<_> = used.iter().map(|&node| self.name(node)).collect();
        let mut text = String::new();
        for (node, name) in
            used.iter().zip(&names).filter(|(node, name)| self.paths[*node] != **name)
        {
            _ = write!(text, "Bind({name}, {}); ", self.paths[node]);
        }
        (!names.is_empty()).then(|| format!("{text}\\{} ->", names.join(", ")))
    }

    fn name(&mut self, node: Ref) -> String {
        self.equation.variables.of(node, |name| self.parameters.iter().any(|own| own == name))
    }

    fn text(&mut self, node: Ref) -> String {
        spell(self.pieces(node), |part| match self.in_place.contains(&part) {
            true => self.pieces(part),
            false => vec![Piece::Text(self.name(part))],
        })
    }

    fn pieces(&self, node: Ref) -> Vec<Piece> {
        let head = self.head(self.equation.label(node).expect("it is built"));
        let (symbol, parts) = (self.equation.symbol(node), self.equation.parts(node));
        let is_force = self.writer.suspensions.is_some_and(|own| symbol == Some(own.force));
        let parameters =
            symbol.filter(|_| !is_force).and_then(|own| self.writer.parameters.get(&own));
        match (self.equation.builtin(node).and_then(spelling), parameters) {
            (Some(frame), _) => applied("", frame, parts),
            (_, Some(parameters)) if !parts.is_empty() => {
                let given = parameters.iter().zip(parts).enumerate().flat_map(
                    |(position, (name, part))| {
                        let before = if position == 0 { "(" } else { ", " };
                        [Piece::Text(format!("{before}{name} = ")), Piece::Node(part)]
                    },
                );
                [Piece::Text(head)].into_iter().chain(given).chain([")".into()]).collect()
            }
            _ if self.is_suspension(node) => applied("Delay", ["(", "", ")"], parts),
            _ => applied(&head, ["(", ", ", ")"], parts),
        }
    }
}
