//! A first-order program as a Clean module, with the types that are inferred for it.

use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, ResultReader, applied, spell, variable_name};
use contractum_kernel::transform::{Features, Refusal, System, Type, TypeId, Types};
use contractum_kernel::{
    Builtin, Class, Graph, Label, NodeId, PatternNode, Program, Ref, SymbolId, Template, Value,
    View,
};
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
        RLn => prefix("ln "),
        RLog10 => prefix("log10 "),
        RExp => prefix("exp "),
        RSin => prefix("sin "),
        RCos => prefix("cos "),
        RTan => prefix("tan "),
        SLen => prefix("size "),
        SAt => prefix("select "),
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

fn class_name(class: Class) -> String {
    if class == Class::Str { "String".to_owned() } else { format!("{class:?}") }
}

struct Writer<'s> {
    system: &'s System,
    types: Types,
    /// For each rule of a function, the nodes that must be given a type.
    annotations: HashMap<SymbolId, Vec<Vec<(Ref, Class)>>>,
    /// The name of each algebraic type.
    names: HashMap<TypeId, String>,
    /// What a variable may not be called.
    taken: HashSet<String>,
}

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    // Clean's characters are bytes, so its strings will do only for ASCII.
    let is_beyond_clean = |label: &Label| match label {
        Label::Value(value) => {
            matches!(value, Value::Char(_) | Value::Str(_)) && literal(value).is_none()
        }
        _ => matches!(
            system.program().builtin_of(label),
            Some(Builtin::IToC | Builtin::SSub | Builtin::SToI)
        ),
    };
    let has_own_strings = !system.rules().any(|(_, rule)| {
        let built = rule.template.terms.iter().map(|term| &term.label);
        rule.pattern.nodes.iter().filter_map(PatternNode::label).chain(built).any(is_beyond_clean)
    });
    let is_about_text = |builtin: Builtin| {
        builtin
            .operands()
            .iter()
            .chain(&builtin.result())
            .any(|own| matches!(own, Class::Char | Class::Str))
    };
    // `&&` and `||` would not evaluate both operands.
    let has_builtin = |builtin| {
        spelling(builtin).is_some()
            && !matches!(builtin, Builtin::And | Builtin::Or)
            && (has_own_strings || !is_about_text(builtin))
    };
    let values = [Class::Int, Class::Real, Class::Char, Class::Str];
    let values = &values[..if has_own_strings { 4 } else { 2 }];
    system.make_plain(Features {
        values,
        has_builtin: &has_builtin,
        can_fail: true,
        has_types: true,
    })?;
    for function in system.functions() {
        Equation::all_of(system, function).try_for_each(|equation| {
            equation.require(|label| match label {
                Label::Symbol(symbol) => system.program()[*symbol]
                    .builtin
                    .is_none_or(|own| own == Builtin::Abort || has_builtin(own)),
                Label::Value(value) => literal(value).is_some(),
            })
        })?;
    }
    let types = system.types().expect("a plain system has types");
    let has_builtins =
        system.symbols().into_iter().any(|symbol| system.program()[symbol].builtin.is_some());
    let annotations = types.ambiguous_operands(system);
    let taken = rename(system, has_builtins);
    Ok(Writer { system, types, annotations, names: HashMap::new(), taken }.module(has_builtins))
}

/// The value of each goal of a written program. Several are in tuples.
pub(crate) fn results(
    reader: &ResultReader,
    program: &Program,
    graph: &Graph,
) -> Option<Vec<Template>> {
    let mut counts = vec![reader.system.starts().len()];
    while let Some(&count @ 2..) = counts.last() {
        counts.push(count.div_ceil(MAX_TUPLE));
    }
    let mut roots = vec![graph.root()];
    for count in counts.into_iter().rev().skip(1) {
        let alone = roots.pop_if(|_| count % MAX_TUPLE == 1);
        roots = roots.iter().flat_map(|&row| graph.successors(row)).chain(alone).collect();
    }
    let system = reader.system;
    let [cons, nil] = system.lists();
    let look = |node| {
        let parts: Vec<_> = graph.successors(node).collect();
        let own = |symbol: Option<SymbolId>| Some((Label::Symbol(symbol?), parts.clone()));
        let character = |&part: &NodeId| match graph.view(part) {
            View::Value(&Value::Char(character)) => Some(character),
            _ => None,
        };
        match graph.symbol(node).map(|symbol| (symbol, program[symbol].name.as_str())) {
            Some((SymbolId::TEXT, _)) => {
                let text: Option<String> = parts.iter().map(character).collect();
                Some((Label::Value(Value::string(text?)), Vec::new()))
            }
            Some((_, "_Cons")) => own(cons),
            Some((_, "_Nil")) => own(nil),
            Some((_, name)) if name.starts_with("_Tuple") => reader.named(&name[1..], parts),
            _ => reader.node(program, graph, node),
        }
    };
    roots.into_iter().map(|root| reader.read(root, look)).collect()
}

/// Gives the symbols names that Clean takes, and says what a variable may then not be called.
fn rename(system: &mut System, has_builtins: bool) -> HashSet<String> {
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
        "True" | "False" => symbol.as_bool().is_none(),
        _ => taken.contains(name),
    };
    let is_capitalised = |system: &System, symbol| !system.program().is_function(symbol);
    Naming {
        is_capitalised: &is_capitalised,
        is_reserved: &is_reserved,
        marks: &['_'],
        is_liberal: false,
        has_arities: false,
    }
    .apply(system);
    taken.extend(
        system.functions().into_iter().map(|function| system.program()[function].name.clone()),
    );
    taken
}

impl Writer<'_> {
    fn module(&mut self, has_builtins: bool) -> String {
        let system = self.system;
        let mut text = "module translated\n".to_owned();
        if has_builtins {
            _ = writeln!(text, "\nimport {}", IMPORTS.join(", "));
        }
        text += &self.type_definitions();
        for function in
            system.functions().into_iter().filter(|function| !system.starts().contains(function))
        {
            text += &self.function(function, &system.program()[function].name);
        }
        if let [start] = *system.starts() {
            return text + &self.function(start, "Start");
        }
        let mut names = Vec::new();
        for (number, &start) in (1..).zip(system.starts()) {
            names.push(format!("goal`{number}"));
            text += &self.function(start, &names[number - 1]);
        }
        while names.len() > 1 {
            names = names.chunks(MAX_TUPLE).map(|row| format!("({})", row.join(", "))).collect();
        }
        text + &names.first().map_or(String::new(), |all| format!("\nStart = {all}\n"))
    }

    fn result_type(&self, symbol: SymbolId) -> TypeId {
        self.types.signature(symbol)[self.system.program()[symbol].arity]
    }

    /// A type is named after its first constructor.
    fn type_definitions(&mut self) -> String {
        let program = self.system.program();
        let mut defined = Vec::new();
        for symbol in
            self.system.symbols().into_iter().filter(|&symbol| !program.is_function(symbol))
        {
            let id = self.result_type(symbol);
            if !self.names.contains_key(&id)
                && let Type::Data(symbols) = self.types.get(id)
            {
                self.names.insert(id, format!("{}Type", program[symbol].name));
                defined.push((id, symbols));
            }
        }
        let constructor = |&symbol: &SymbolId| {
            let signature = self.types.signature(symbol);
            let fields = signature[..signature.len() - 1]
                .iter()
                .map(|&id| self.type_text(id, &mut Vec::new()));
            fields.fold(program[symbol].name.clone(), |text, field| text + " " + &field)
        };
        let mut text = if defined.is_empty() { String::new() } else { "\n".to_owned() };
        for (id, mut symbols) in defined {
            symbols.sort_unstable();
            let constructors: Vec<_> = symbols.iter().map(constructor).collect();
            _ = writeln!(text, ":: {} = {}", self.names[&id], constructors.join(" | "));
        }
        text
    }

    fn type_text(&self, id: TypeId, variables: &mut Vec<TypeId>) -> String {
        match self.types.get(id) {
            Type::Variable => {
                variable_name(variables.iter().position(|&own| own == id).unwrap_or_else(|| {
                    variables.push(id);
                    variables.len() - 1
                }))
            }
            Type::Unused => "()".to_owned(),
            Type::Value(class) => class_name(class),
            Type::Data(_) => self.names[&id].clone(),
            Type::List(element) => format!("[{}]", self.type_text(element, variables)),
            Type::Tuple(parts) => {
                let parts: Vec<_> =
                    parts.into_iter().map(|part| self.type_text(part, variables)).collect();
                format!("({})", parts.join(", "))
            }
        }
    }

    /// An argument is strict if one rule only evaluates it, and the others look at it.
    fn signature(&self, function: SymbolId) -> String {
        let (mut text, mut variables) = (String::new(), Vec::new());
        let equations: Vec<_> = Equation::all_of(self.system, function).collect();
        for (position, id) in self.types.signature(function).into_iter().enumerate() {
            let mut arguments =
                equations.iter().filter_map(|own| Some((own, *own.arguments().get(position)?)));
            let is_strict = arguments.clone().any(|(own, node)| own.is_only_evaluated(node))
                && arguments
                    .all(|(own, node)| own.is_only_evaluated(node) || own.label(node).is_some());
            text += match () {
                () if is_strict => " !",
                () if position > 0 && position == self.system.program()[function].arity => " -> ",
                () => " ",
            };
            text += &self.type_text(id, &mut variables);
        }
        text
    }

    fn function(&self, function: SymbolId, name: &str) -> String {
        let mut text = format!("\n{name} ::{}\n", self.signature(function));
        // Clean takes only one alternative of a function without arguments, and no other could match.
        let most = if self.system.program()[function].arity == 0 { 1 } else { usize::MAX };
        let equations = Equation::all_of(self.system, function).zip(&self.annotations[&function]);
        for (mut equation, annotations) in equations.take(most) {
            let class_of = |node| Some(annotations.iter().find(|own| own.0 == node)?.1);
            let left = spell(
                applied(
                    name,
                    [" ", " ", ""],
                    equation.arguments().into_iter().map(Place::argument),
                ),
                |place| self.pattern(&mut equation, place),
            );
            let locals = locals(&equation, |node| class_of(node).is_some());
            let is_open = |node| is_in_place(node, &locals);
            let mut right = vec![(None, vec![Piece::Node(Place::alone(equation.result()))])];
            right.extend(
                locals.iter().map(|&own| (Some(own), self.application(&equation, own, is_open).0)),
            );
            for (number, (local, pieces)) in right.into_iter().enumerate() {
                let body = spell(pieces, |place| match place.0 {
                    node if is_open(node) => {
                        place.around(self.application(&equation, node, is_open))
                    }
                    node => vec![Piece::Text(self.variable(&mut equation, node))],
                });
                text += if number == 1 { "where\n" } else { "" };
                _ = match local {
                    Some(local) => {
                        let name = self.variable(&mut equation, local);
                        if let Some(class) = class_of(local) {
                            _ = writeln!(text, "\t{name} :: {}", class_name(class));
                        }
                        writeln!(text, "\t{name} = {body}")
                    }
                    None => writeln!(text, "{left} = {body}"),
                };
            }
        }
        text
    }

    fn variable(&self, equation: &mut Equation, node: Ref) -> String {
        equation.variables.of(node, |name| self.taken.contains(name))
    }

    fn pattern(&self, equation: &mut Equation, place: Place) -> Vec<Piece<Place>> {
        let node = place.0;
        let name = (equation.uses(node) > 0).then(|| self.variable(equation, node));
        let own = || self.application(equation, node, |cell| equation.uses(cell) == 0);
        match (name, equation.label(node)) {
            (name, None) => vec![name.as_deref().unwrap_or("_").into()],
            (None, Some(_)) => place.around(own()),
            (Some(name), Some(_)) => {
                let (pieces, _) = own();
                let is_closed = matches!(&pieces[..], [.., Piece::Text(last)] if last == "]");
                [Piece::Text(name + "=:")]
                    .into_iter()
                    .chain(if is_closed { pieces } else { bracketed(pieces) })
                    .collect()
            }
        }
    }

    /// The text of a node that has a label, and how loose that is. `is_open`
    /// says whether a cell of a list may be written as a part of the one before it.
    fn application(
        &self,
        equation: &Equation,
        node: Ref,
        is_open: impl Fn(Ref) -> bool,
    ) -> (Vec<Piece<Place>>, Looseness) {
        use Looseness::*;
        let symbol = match equation.label(node).expect("a variable is written as its name") {
            &Label::Symbol(symbol) => symbol,
            Label::Value(value) => {
                let text = literal(value).unwrap_or_default();
                let looseness = if text.starts_with('-') { Operation } else { Atom };
                return (vec![Piece::Text(text)], looseness);
            }
        };
        let (own, parts) = (&self.system.program()[symbol], equation.parts(node));
        let operands = parts.iter().copied().map(Place::argument);
        let built = (!self.system.program().is_function(symbol))
            .then(|| self.types.get(self.result_type(symbol)));
        match (own.builtin.and_then(spelling), built) {
            (Some(_), _) if parts.is_empty() => (vec!["undef".into()], Atom),
            (Some(_), _) if own.builtin == Some(Builtin::Abort) => {
                (applied("abort", [" ", "", ""], operands), Application)
            }
            (Some(["", operator]), _) => {
                let operands = parts.iter().map(|&part| Place(part, Application));
                (applied("", ["", operator, ""], operands), Operation)
            }
            (Some([function, _]), _) => {
                let looseness = if function.starts_with('~') { Operation } else { Application };
                (applied("", [function, " ", ""], operands), looseness)
            }
            (_, Some(Type::Tuple(_))) => {
                (applied("", ["(", ", ", ")"], parts.into_iter().map(Place::alone)), Atom)
            }
            (_, Some(Type::List(_))) if parts.is_empty() => (vec!["[]".into()], Atom),
            (_, Some(Type::List(_))) => {
                let (elements, tail) = equation.list(node, symbol, &is_open);
                let mut pieces =
                    applied("", ["[", ", ", ""], elements.into_iter().map(Place::alone));
                if !is_open(tail) || equation.is_call(tail) || equation.label(tail).is_none() {
                    pieces.extend([" : ".into(), Piece::Node(Place::alone(tail))]);
                }
                (pieces.into_iter().chain(["]".into()]).collect(), Atom)
            }
            _ => (
                applied(&own.name, [" ", " ", ""], operands),
                if parts.is_empty() { Atom } else { Application },
            ),
        }
    }
}

/// How much a text falls apart without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Looseness {
    Atom,
    Application,
    Operation,
}

/// A node, and the loosest text that may stand where it does.
#[derive(Clone, Copy)]
struct Place(Ref, Looseness);

impl Place {
    fn alone(node: Ref) -> Place {
        Place(node, Looseness::Operation)
    }

    fn argument(node: Ref) -> Place {
        Place(node, Looseness::Atom)
    }

    fn around(self, (pieces, own): (Vec<Piece<Place>>, Looseness)) -> Vec<Piece<Place>> {
        if own > self.1 { bracketed(pieces) } else { pieces }
    }
}

fn bracketed(pieces: Vec<Piece<Place>>) -> Vec<Piece<Place>> {
    ["(".into()].into_iter().chain(pieces).chain([")".into()]).collect()
}

/// Whether a node is written out where it is used, and not named.
fn is_in_place(node: Ref, locals: &[Ref]) -> bool {
    node.built().is_some() && !locals.contains(&node)
}

/// The nodes that get definitions of their own.
fn locals(equation: &Equation, is_annotated: impl Fn(Ref) -> bool) -> Vec<Ref> {
    let (mut locals, mut depths) = (Vec::new(), HashMap::new());
    for node in equation.built() {
        let depth =
            1 + equation.parts(node).iter().filter_map(|part| depths.get(part)).max().unwrap_or(&0);
        if equation.is_shared(node) || is_annotated(node) || depth > MAX_DEPTH {
            locals.push(node);
        } else {
            depths.insert(node, depth);
        }
    }
    locals
}
