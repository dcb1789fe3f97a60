//! A functional program as GENS. Data is an environment with positional attributes, and a function
//! is a lambda over `x1`, `x2`, …, which is given data that has been reduced.

use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, applied, spell};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Builtin, Label, Ref, SymbolId, Value};
use hashbrown::HashMap;

use crate::calculus::PRIMITIVES;
use crate::folders::BuiltIn;
use crate::syntax::ordinal;

const BIND: &str = "  // Bind(v, t) gives the label v the value that t reduces to.\n  \
    Bind = \\1st, 2nd -> Reduce(Value = 2nd).(\\Value -> Set(Property = 1st, Value = Value))";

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

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    system.make_plain(true)?;
    system.forbid_cycles()?;

    Naming {
        is_capitalised: &|_, _| true,
        is_reserved: &is_reserved,
        marks: &['_'],
        is_liberal: false,
    }
    .apply(system);

    let mut text = format!("Let(\n{BIND}");
    for function in system.functions() {
        if !system.starts().contains(&function) {
            _ = write!(text, ",\n\n  {}", definition(system, function)?);
        }
    }
    let goals = system.starts().iter().map(|&start| choice(system, start));
    Ok(match &goals.collect::<Result<Vec<_>, _>>()?[..] {
        [] => format!("{text}\n)\n"),
        [goal] => format!("{text}\n).({goal})\n"),
        goals => {
            let lines: String =
                goals.iter().map(|goal| format!("  Write({goal}); Write(\"\\n\");\n")).collect();
            format!("{text}\n).(\n{lines}  Halt\n)\n")
        }
    })
}

fn is_reserved(system: &System, symbol: SymbolId, name: &str) -> bool {
    match name {
        "True" | "False" => {
            symbol.as_bool().is_none()
                && (system.program().is_function(symbol)
                    || system.symbols().contains(&SymbolId::of_bool(name == "True")))
        }
        "Let" | "Bind" | "Value" | "Property" | "Input" => true,
        "Test" | "Yes" | "No" => system.program().is_function(symbol),
        _ => {
            BuiltIn::with_stem(name).is_some()
                || PRIMITIVES.iter().any(|primitive| primitive.0 == name)
        }
    }
}

fn definition(system: &System, function: SymbolId) -> Result<String, Refusal> {
    let symbol = &system.program()[function];
    let parameters: Vec<_> = (1..=symbol.arity).map(|number| format!("x{number}")).collect();
    let lambda = if parameters.is_empty() {
        String::new()
    } else {
        format!(" \\{} ->", parameters.join(", "))
    };
    Ok(format!("{} ={lambda}\n    {}", symbol.name, choice(system, function)?))
}

/// The first rule that matches, as a chain of `If`.
fn choice(system: &System, function: SymbolId) -> Result<String, Refusal> {
    let mut text = String::new();
    let mut open = 0;
    for equation in Equation::all_of(system, function) {
        equation.require(|label| match label {
            Label::Symbol(symbol) => {
                system.program()[*symbol].builtin.is_none_or(|builtin| spelling(builtin).is_some())
            }
            Label::Value(value) => matches!(value, Value::Int(_)),
        })?;
        let mut case = Case::new(system, equation);
        let (test, body) = (case.test(), case.body());
        let Some(test) = test else { return Ok(text + &body + &")".repeat(open)) };
        _ = write!(text, "If(Test = {test}, Yes = {body}, No =\n    ");
        open += 1;
    }
    Ok(text + "Fail" + &")".repeat(open))
}

struct Case<'s> {
    system: &'s System,
    equation: Equation<'s>,
    /// The way to each node of the pattern, such as `x1.2nd`.
    paths: HashMap<Ref, String>,
}

impl<'s> Case<'s> {
    fn new(system: &'s System, equation: Equation<'s>) -> Case<'s> {
        let mut paths: HashMap<_, _> = equation
            .arguments()
            .into_iter()
            .zip((1..).map(|number| format!("x{number}")))
            .collect();
        for node in equation.matched() {
            let own = paths[&node].clone();
            for (number, part) in (1..).zip(equation.parts(node)) {
                paths.insert(part, format!("{own}.{}", ordinal(number)));
            }
        }
        Case { system, equation, paths }
    }

    fn head(&self, label: &Label) -> String {
        match label {
            Label::Symbol(symbol) => self.system.program()[*symbol].name.clone(),
            Label::Value(Value::Int(value)) => value.to_string(),
            Label::Value(_) => unreachable!("other values have been refused"),
        }
    }

    fn test(&self) -> Option<String> {
        let test = |node| {
            Some(format!("Equal({}, {})", self.paths[&node], self.head(self.equation.label(node)?)))
        };
        self.equation
            .matched()
            .into_iter()
            .rev()
            .filter_map(test)
            .reduce(|rest, first| format!("And({first}, {rest})"))
    }

    /// What must be reduced before it is put in a term. Each layer needs only those before it.
    fn layers(&self) -> Vec<Vec<Ref>> {
        let (equation, result) = (&self.equation, self.equation.result());
        let is_selected = |node: &Ref| {
            equation.uses(*node) > 0 && *node != result && self.paths[node].contains('.')
        };
        let mut layers: Vec<Vec<Ref>> =
            vec![equation.matched().into_iter().filter(is_selected).collect()];
        // How many layers each node must come after.
        let mut depths: HashMap<Ref, usize> = layers[0].iter().map(|&node| (node, 1)).collect();
        let built = equation.built();
        let operands: Vec<_> = built
            .iter()
            .filter(|&&node| equation.builtin(node).is_some())
            .flat_map(|&node| equation.parts(node))
            .collect();
        for node in built {
            let depth = equation
                .parts(node)
                .iter()
                .filter_map(|part| depths.get(part))
                .copied()
                .max()
                .unwrap_or(0);
            let is_bound = equation.is_shared(node)
                || equation.is_call(node) && node != result && !operands.contains(&node);
            if is_bound {
                layers.resize_with(layers.len().max(depth + 1), Vec::new);
                layers[depth].push(node);
            }
            depths.insert(node, depth + usize::from(is_bound));
        }
        layers.retain(|layer| !layer.is_empty());
        layers
    }

    /// The right side, after a binding for each node of its layers.
    fn body(&mut self) -> String {
        let layers = self.layers();

        let is_parameter = |name: &str| name.starts_with('x') && name.len() > 1;
        let names: HashMap<_, _> = layers
            .iter()
            .flatten()
            .map(|&node| (node, self.equation.name(node, is_parameter)))
            .collect();
        let term = |node| {
            spell(self.pieces(node), |part| {
                names
                    .get(&part)
                    .map_or_else(|| self.pieces(part), |name| vec![name.as_str().into()])
            })
        };
        let mut text = String::new();
        for layer in &layers {
            let bindings: Vec<_> = layer
                .iter()
                .map(|&node| format!("Bind({}, {})", names[&node], term(node)))
                .collect();
            let bindings = if layer.len() == 1 {
                bindings.concat()
            } else {
                format!("({})", bindings.join("; "))
            };
            let parameters: Vec<_> = layer.iter().map(|node| names[node].as_str()).collect();
            _ = write!(text, "{bindings}.(\\{} -> ", parameters.join(", "));
        }
        text + &term(self.equation.result()) + &")".repeat(layers.len())
    }

    fn pieces(&self, node: Ref) -> Vec<Piece> {
        let Some(label) = self.equation.label(node).filter(|_| node.built().is_some()) else {
            return vec![self.paths[&node].as_str().into()];
        };
        let (head, parts) = (self.head(label), self.equation.parts(node));
        match self.equation.builtin(node).and_then(spelling) {
            Some(_) if parts.is_empty() => vec!["Fail".into()],
            Some(frame) => applied("", frame, parts),
            None if self.equation.is_call(node) && !parts.is_empty() => {
                let given = (1..).zip(parts).flat_map(|(number, part)| {
                    let before = if number == 1 { "Let(" } else { ", " };
                    [Piece::Text(format!("{before}x{number} = ")), Piece::Node(part)]
                });
                given.chain([Piece::Text(format!(").{head}"))]).collect()
            }
            None => applied(&head, ["(", ", ", ")"], parts),
        }
    }
}
