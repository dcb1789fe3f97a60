//! A first-order program as a Clean module, with a type for each of its sorts.

use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, applied, spell};
use contractum_kernel::transform::{Refusal, SortId, Sorts, System};
use contractum_kernel::{Builtin, Class, Label, Ref, SymbolId, Value};
use hashbrown::{HashMap, HashSet};

use crate::ids::MAX_TUPLE;
use crate::library::declared_names;
use crate::syntax::KEYWORDS;

const IMPORTS: [&str; 9] = [
    "StdOverloaded",
    "StdClass",
    "StdBool",
    "StdInt",
    "StdReal",
    "StdChar",
    "StdString",
    "StdArray",
    "StdMisc",
];
/// A deeper term is cut into local definitions, since the nesting of Clean's text has a limit.
const MAX_DEPTH: usize = 500;

/// What stands before and between the operands of a builtin.
pub(crate) fn spelling(builtin: Builtin) -> Option<[&'static str; 2]> {
    use Builtin::*;
    let (infix, prefix) = (|operator| ["", operator], |function| [function, " "]);
    Some(match builtin {
        IAdd | RAdd => infix(" + "),
        ISub | RSub => infix(" - "),
        IMul | RMul => infix(" * "),
        IDiv | RDiv => infix(" / "),
        IMod => infix(" rem "),
        IEq | REq | SEq => infix(" == "),
        INe | RNe | Xor => infix(" <> "),
        ILt | RLt | SLt => infix(" < "),
        ILe => infix(" <= "),
        IGt | RGt => infix(" > "),
        IGe => infix(" >= "),
        IAnd => infix(" bitand "),
        IOr => infix(" bitor "),
        IXor => infix(" bitxor "),
        IShl => infix(" << "),
        IShr => infix(" >> "),
        And => infix(" && "),
        Or => infix(" || "),
        SCat => infix(" +++ "),
        INeg | RNeg => prefix("~ "),
        IAbs | RAbs => prefix("abs "),
        INot => prefix("bitnot "),
        RSqrt => prefix("sqrt "),
        IToR => prefix("toReal "),
        CToI => prefix("toInt "),
        IToS | CToS => prefix("toString "),
        Not => prefix("not "),
        If => prefix("if "),
        Abort => prefix(""),
        _ => return None,
    })
}

fn literal(value: &Value) -> Option<String> {
    let is_plain = |c: char| c.is_ascii_graphic() || matches!(c, ' ' | '\n' | '\t' | '\r');
    match value {
        Value::Int(int) => Some(int.to_string()),
        Value::Real(real) if real.is_finite() => Some(match format!("{real:?}").split_once('e') {
            Some((digits, power)) => {
                format!("{digits}{}E{power}", if digits.contains('.') { "" } else { ".0" })
            }
            None => format!("{real:?}"),
        }),
        &Value::Char(character) if is_plain(character) => {
            Some(format!("'{}'", character.escape_default()))
        }
        Value::Str(text) if text.chars().all(is_plain) => {
            Some(format!("\"{}\"", text.escape_default()))
        }
        _ => None,
    }
}

struct Writer<'s> {
    system: &'s System,
    sorts: Sorts,
    types: HashMap<SortId, String>,
    /// What a variable may not be called.
    taken: HashSet<String>,
}

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    let sorts = system.make_plain(false)?;
    system.forbid_mixed_sorts(&sorts)?;
    let has_builtins =
        system.symbols().into_iter().any(|symbol| system.program()[symbol].builtin.is_some());
    let taken = rename(system, &sorts, has_builtins);
    if has_other_booleans(&sorts) {
        let is_logical = |builtin: Builtin| {
            builtin.operands().iter().chain(&builtin.result()).any(|&class| class == Class::Bool)
        };
        system.forbid(|rule| {
            system
                .builtins_in(rule)
                .any(is_logical)
                .then_some("takes or gives a truth value where other constructors can turn up too")
        })?;
    }
    Writer { system, sorts, types: HashMap::new(), taken }.module(has_builtins)
}

/// Whether `True` and `False` share their sort with other constructors.
fn has_other_booleans(sorts: &Sorts) -> bool {
    sorts[sorts.result(SymbolId::TRUE)].symbols.len() > 2
}

/// Gives the symbols names that Clean takes, and says what a variable may then not be called.
fn rename(system: &mut System, sorts: &Sorts, has_builtins: bool) -> HashSet<String> {
    let mut taken: HashSet<_> = KEYWORDS
        .iter()
        .chain(&["Start", "module", "implementation", "definition"])
        .map(|&word| word.to_owned())
        .collect();
    if has_builtins {
        let imported =
            declared_names(|module| IMPORTS.contains(&module) || module == "_SystemArray");
        taken.extend(imported.map(str::to_owned));
    }
    let is_reserved = |_: &System, symbol: SymbolId, name: &str| match name {
        "True" | "False" => symbol.as_bool().is_none() || has_other_booleans(sorts),
        _ => taken.contains(name),
    };
    let is_capitalised = |system: &System, symbol| !system.program().is_function(symbol);
    Naming {
        is_capitalised: &is_capitalised,
        is_reserved: &is_reserved,
        marks: &['_'],
        is_liberal: false,
    }
    .apply(system);
    taken.extend(
        system.functions().into_iter().map(|function| system.program()[function].name.clone()),
    );
    taken
}

impl Writer<'_> {
    fn module(&mut self, has_builtins: bool) -> Result<String, Refusal> {
        let system = self.system;
        let mut text = "module translated\n".to_owned();
        if has_builtins {
            _ = writeln!(text, "\nimport {}", IMPORTS.join(", "));
        }
        text += &self.type_definitions();
        for function in
            system.functions().into_iter().filter(|function| !system.starts().contains(function))
        {
            text += &self.function(function, &system.program()[function].name)?;
        }
        if let [start] = *system.starts() {
            return Ok(text + &self.function(start, "Start")?);
        }
        let mut names = Vec::new();
        for (number, &start) in (1..).zip(system.starts()) {
            names.push(format!("goal`{number}"));
            text += &self.function(start, &names[number - 1])?;
        }
        while names.len() > 1 {
            names = names.chunks(MAX_TUPLE).map(|row| format!("({})", row.join(", "))).collect();
        }
        Ok(text + &names.first().map_or(String::new(), |all| format!("\nStart = {all}\n")))
    }

    fn type_definitions(&mut self) -> String {
        let program = self.system.program();
        let mut defined = Vec::new();
        for symbol in
            self.system.symbols().into_iter().filter(|&symbol| !program.is_function(symbol))
        {
            let sort = self.sorts.result(symbol);
            let is_bool = self.sorts[sort].symbols.iter().all(|symbol| symbol.as_bool().is_some());
            if !is_bool && !self.types.contains_key(&sort) {
                defined.push(sort);
                self.types.insert(sort, format!("Type{}", defined.len()));
            }
        }
        let constructor =
            |&symbol: &SymbolId| format!("{}{}", program[symbol].name, self.arguments(symbol));
        let definition = |sort: SortId| {
            let mut symbols = self.sorts[sort].symbols.clone();
            symbols.retain(|symbol| {
                symbol.as_bool().is_none()
                    || !matches!(program[*symbol].name.as_str(), "True" | "False")
            });
            symbols.sort_unstable();
            format!(
                ":: {} = {}\n",
                self.types[&sort],
                symbols.iter().map(constructor).collect::<Vec<_>>().join(" | ")
            )
        };
        let mut text = if defined.is_empty() { String::new() } else { "\n".to_owned() };
        text.extend(defined.into_iter().map(definition));
        text
    }

    fn type_of(&self, sort: SortId) -> &str {
        match (self.types.get(&sort), self.sorts[sort].classes.first()) {
            (Some(name), _) => name,
            (_, Some(Class::Int)) => "Int",
            (_, Some(Class::Real)) => "Real",
            (_, Some(Class::Char)) => "Char",
            (_, Some(_)) => "String",
            (_, None) if self.sorts[sort].symbols.is_empty() => "()",
            (_, None) => "Bool",
        }
    }

    fn arguments(&self, symbol: SymbolId) -> String {
        let arity = self.system.program()[symbol].arity;
        (0..arity)
            .map(|position| format!(" {}", self.type_of(self.sorts.argument(symbol, position))))
            .collect()
    }

    fn function(&self, function: SymbolId, name: &str) -> Result<String, Refusal> {
        let arguments = self.arguments(function);
        let result = self.type_of(self.sorts.result(function));
        let mut text = format!(
            "\n{name} ::{arguments}{} {result}\n",
            if arguments.is_empty() { "" } else { " ->" }
        );
        // Clean takes only one alternative of a function without arguments, and no other could match.
        let most = if arguments.is_empty() { 1 } else { usize::MAX };
        for mut equation in Equation::all_of(self.system, function).take(most) {
            equation.require(|label| match label {
                Label::Symbol(symbol) => self.system.program()[*symbol]
                    .builtin
                    .is_none_or(|builtin| spelling(builtin).is_some()),
                Label::Value(value) => literal(value).is_some(),
            })?;
            let left = spell(applied(name, [" ", " ", ""], equation.arguments()), |node| {
                self.pattern(&mut equation, node)
            });
            let locals = locals(&equation);
            let result = equation.result();
            let mut expression = |node| {
                let pieces = self.application(&equation, node).0;
                spell(pieces, |part| self.operand(&mut equation, part, &locals))
            };
            let bodies: Vec<_> = locals.iter().map(|&local| expression(local)).collect();
            let right = if is_in_place(result, &locals) {
                expression(result)
            } else {
                self.variable(&mut equation, result)
            };
            _ = writeln!(text, "{left} = {right}");
            text += if locals.is_empty() { "" } else { "where\n" };
            for (&local, body) in locals.iter().zip(bodies) {
                _ = writeln!(text, "\t{} = {body}", self.variable(&mut equation, local));
            }
        }
        Ok(text)
    }

    fn variable(&self, equation: &mut Equation, node: Ref) -> String {
        equation.name(node, |name| self.taken.contains(name))
    }

    fn pattern(&self, equation: &mut Equation, node: Ref) -> Vec<Piece> {
        let name = (equation.uses(node) > 0).then(|| self.variable(equation, node));
        match (name, equation.label(node)) {
            (name, None) => vec![name.as_deref().unwrap_or("_").into()],
            (None, Some(_)) => bracketed(self.application(equation, node)),
            (Some(name), Some(_)) => [Piece::Text(name + "=:")]
                .into_iter()
                .chain(bracketed((self.application(equation, node).0, true)))
                .collect(),
        }
    }

    fn operand(&self, equation: &mut Equation, node: Ref, locals: &[Ref]) -> Vec<Piece> {
        if is_in_place(node, locals) {
            bracketed(self.application(equation, node))
        } else {
            vec![Piece::Text(self.variable(equation, node))]
        }
    }

    /// The text of a node that has a label, and whether it needs brackets as an argument.
    fn application(&self, equation: &Equation, node: Ref) -> (Vec<Piece>, bool) {
        let parts = equation.parts(node);
        let has_parts = !parts.is_empty();
        match (equation.label(node), equation.builtin(node).and_then(spelling)) {
            (_, Some(_)) if !has_parts => (vec!["undef".into()], false),
            (_, Some([before, between])) => (applied("", [before, between, ""], parts), true),
            (Some(&Label::Symbol(symbol)), _) => {
                (applied(&self.system.program()[symbol].name, [" ", " ", ""], parts), has_parts)
            }
            (Some(Label::Value(value)), _) => {
                let text = literal(value).unwrap_or_default();
                let is_negative = text.starts_with('-');
                (vec![Piece::Text(text)], is_negative)
            }
            (None, _) => unreachable!("a variable is written as its name"),
        }
    }
}

fn bracketed((pieces, needs_brackets): (Vec<Piece>, bool)) -> Vec<Piece> {
    if needs_brackets {
        ["(".into()].into_iter().chain(pieces).chain([")".into()]).collect()
    } else {
        pieces
    }
}

/// Whether a node is written out where it is used, and not named.
fn is_in_place(node: Ref, locals: &[Ref]) -> bool {
    node.built().is_some() && !locals.contains(&node)
}

/// The nodes that get definitions of their own.
fn locals(equation: &Equation) -> Vec<Ref> {
    let (mut locals, mut depths) = (Vec::new(), HashMap::new());
    for node in equation.built() {
        let depth =
            1 + equation.parts(node).iter().filter_map(|part| depths.get(part)).max().unwrap_or(&0);
        if equation.is_shared(node) || depth > MAX_DEPTH {
            locals.push(node);
        } else {
            depths.insert(node, depth);
        }
    }
    locals
}
