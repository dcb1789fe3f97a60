//! A whole program as a specification in REC.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, applied, spell};
use contractum_kernel::transform::{Features, Refusal, SortId, Sorts, StuckCalls, System};
use contractum_kernel::{Builtin, Ref, SymbolId};
use hashbrown::{HashMap, HashSet};

/// REC has no names for shared terms, so a rule can be far larger as text than as a graph.
const MAX_PARTS: usize = 1 << 22;

struct Writer<'s> {
    system: &'s System,
    sorts: Sorts,
    known: BTreeMap<SortId, Declared>,
    /// The sort of each variable. One name has one sort in the whole text.
    variables: HashMap<String, SortId>,
}

/// A sort, as the specification declares it.
struct Declared {
    name: String,
    variables: Vec<String>,
}

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    system.make_plain(Features {
        values: &[],
        has_builtin: &|builtin| builtin == Builtin::Seq,
        can_fail: false,
        has_types: false,
    })?;
    system.unfold_cycles()?;
    system.lift_branches(true, false)?;
    system.construct_failures()?;
    let sorts = Sorts::of(system, StuckCalls::AmongConstructors);
    let is_reserved = |_: &System, _, name: &str| name == "if";
    Naming {
        is_capitalised: &|_, _| false,
        is_reserved: &is_reserved,
        marks: &['\'', '_', '"'],
        is_liberal: false,
        has_arities: false,
    }
    .apply(system);
    let mut writer = Writer { system, sorts, known: BTreeMap::new(), variables: HashMap::new() };

    let [mut constructors, mut operations, mut rules, mut goals]: [String; 4] = Default::default();
    for function in
        system.functions().into_iter().filter(|function| !system.starts().contains(function))
    {
        for mut equation in Equation::all_of(system, function) {
            let (left, right) = writer.sides(function, &mut equation)?;
            _ = writeln!(rules, "  {left} -> {right}");
        }
    }
    for &start in system.starts() {
        for mut equation in Equation::all_of(system, start) {
            _ = writeln!(goals, "  {}", writer.sides(start, &mut equation)?.1);
        }
    }
    for symbol in system.symbols().into_iter().filter(|symbol| !system.starts().contains(symbol)) {
        let section =
            if system.program().is_function(symbol) { &mut operations } else { &mut constructors };
        *section += &writer.declaration(symbol);
    }

    let names: String = writer.known.values().map(|sort| format!(" {}", sort.name)).collect();
    let mut variables = String::new();
    for sort in writer.known.values().filter(|sort| !sort.variables.is_empty()) {
        _ = writeln!(variables, "  {} : {}", sort.variables.join(" "), sort.name);
    }
    Ok(format!(
        "REC-SPEC Translated\nSORTS\n {names}\nCONS\n{constructors}OPNS\n{operations}VARS\n{variables}RULES\n{rules}EVAL\n{goals}END-SPEC\n"
    ))
}

impl Writer<'_> {
    fn sort(&mut self, sort: SortId) -> &mut Declared {
        let name =
            if self.known.contains_key(&sort) { String::new() } else { self.sort_name(sort) };
        self.known.entry(sort).or_insert(Declared { name, variables: Vec::new() })
    }

    /// A sort is named after what is in it, if that is one of the usual things.
    fn sort_name(&self, sort: SortId) -> String {
        let kind = |&symbol: &SymbolId| match self.system.first_name(symbol).trim_start_matches('_')
        {
            "Failed" => None,
            "True" | "False" => Some("Bool"),
            "Zero" | "MinusOne" | "Even" | "Odd" if self.system.encodes_a_value(symbol) => {
                Some("Int")
            }
            "Cons" | "Nil" => Some("List"),
            name @ ("Char" | "String") => Some(name),
            _ => Some("Term"),
        };
        let kinds: HashSet<_> = self.sorts[sort].symbols.iter().filter_map(kind).collect();
        let stem = kinds.iter().next().filter(|_| kinds.len() == 1).map_or("Term", |own| own);
        match self.known.values().filter(|own| own.name.starts_with(stem)).count() {
            0 => stem.to_owned(),
            count => format!("{stem}{}", count + 1),
        }
    }

    fn declaration(&mut self, symbol: SymbolId) -> String {
        let own = &self.system.program()[symbol];
        let mut arguments = String::new();
        for position in 0..own.arity {
            _ = write!(arguments, "{} ", self.sort(self.sorts.argument(symbol, position)).name);
        }
        format!("  {} : {arguments}-> {}\n", own.name, self.sort(self.sorts.result(symbol)).name)
    }

    fn sides(
        &mut self,
        function: SymbolId,
        equation: &mut Equation,
    ) -> Result<(String, String), Refusal> {
        let program = self.system.program();
        equation
            .require(|label| label.symbol().is_some_and(|own| program[own].builtin.is_none()))?;
        check_size(equation)?;

        let names = self.name_variables(function, equation);
        let call =
            |symbol: SymbolId, parts| applied(&program[symbol].name, ["(", ", ", ")"], parts);
        let expand = |node| match equation.symbol(node) {
            Some(symbol) => call(symbol, equation.parts(node)),
            None => vec![Piece::Text(names[&node].clone())],
        };
        let left = spell(call(function, equation.arguments()), expand);
        Ok((left, spell(expand(equation.result()), expand)))
    }

    /// Gives each variable of a rule a name that is declared with its sort.
    fn name_variables(
        &mut self,
        function: SymbolId,
        equation: &mut Equation,
    ) -> HashMap<Ref, String> {
        let matched = equation.matched();
        let below =
            matched.iter().filter_map(|&node| Some((equation.symbol(node)?, equation.parts(node))));
        let mut sorts = HashMap::new();
        for (symbol, parts) in [(function, equation.arguments())].into_iter().chain(below) {
            for (position, part) in parts.into_iter().enumerate() {
                sorts.insert(part, self.sorts.argument(symbol, position));
            }
        }
        let mut names = HashMap::new();
        let capitalised = |name: &str| name[..1].to_uppercase() + &name[1..];
        for node in matched {
            if equation.label(node).is_some() {
                continue;
            }
            let sort = sorts[&node];
            let is_taken = |name: &str| self.variables.get(name).is_some_and(|&own| own != sort);
            let name = equation.variables.of(node, is_taken);
            if self.variables.insert(name.clone(), sort).is_none() {
                self.sort(sort).variables.push(capitalised(&name));
            }
            names.insert(node, capitalised(&name));
        }
        names
    }
}

fn check_size(equation: &Equation) -> Result<(), Refusal> {
    let mut sizes: HashMap<Ref, usize> = HashMap::new();
    for node in equation.built() {
        let parts = equation.parts(node);
        let size = 1 + parts.iter().map(|part| sizes.get(part).unwrap_or(&1)).sum::<usize>();
        if size > MAX_PARTS {
            return Err(equation.refuse("shares so much that it is too large to write as a term"));
        }
        sizes.insert(node, size);
    }
    Ok(())
}
