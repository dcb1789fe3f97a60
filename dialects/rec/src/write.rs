//! A whole program as a specification in REC.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use contractum_dialect::{Equation, Naming, Piece, applied, spell, variable_name};
use contractum_kernel::transform::{Refusal, SortId, Sorts, System};
use contractum_kernel::{Builtin, Ref, SymbolId};
use hashbrown::HashMap;

/// REC has no names for shared terms, so a rule can be far larger as text than as a graph.
const MAX_PARTS: usize = 1 << 22;

struct Writer<'s> {
    system: &'s System,
    sorts: Sorts,
    /// For each sort, its number and how many variables it needs.
    known: BTreeMap<SortId, (usize, usize)>,
}

pub(crate) fn program(system: &mut System) -> Result<String, Refusal> {
    let sorts = system.make_plain(true)?;
    system.forbid_cycles()?;
    let is_reserved = |_: &System, _, name: &str| name == "if";
    Naming {
        is_capitalised: &|_, _| false,
        is_reserved: &is_reserved,
        marks: &['\'', '_', '"'],
        is_liberal: false,
    }
    .apply(system);
    let mut writer = Writer { system, sorts, known: BTreeMap::new() };

    let [mut constructors, mut operations, mut rules, mut goals]: [String; 4] = Default::default();
    for function in
        system.functions().into_iter().filter(|function| !system.starts().contains(function))
    {
        for equation in Equation::all_of(system, function) {
            let (left, right) = writer.sides(function, &equation)?;
            _ = writeln!(rules, "  {left} -> {right}");
        }
    }
    for &start in system.starts() {
        for equation in Equation::all_of(system, start) {
            _ = writeln!(goals, "  {}", writer.sides(start, &equation)?.1);
        }
    }
    for symbol in system.symbols().into_iter().filter(|symbol| !system.starts().contains(symbol)) {
        let section =
            if system.program().is_function(symbol) { &mut operations } else { &mut constructors };
        *section += &writer.declaration(symbol);
    }

    let mut known: Vec<_> = writer.known.into_values().collect();
    known.sort_unstable();
    let names: String = known.iter().map(|(number, _)| format!(" Sort{number}")).collect();
    let mut variables = String::new();
    for &(number, count) in known.iter().filter(|sort| sort.1 > 0) {
        let own: Vec<_> = (0..count).map(|position| variable(number, position)).collect();
        _ = writeln!(variables, "  {} : Sort{number}", own.join(" "));
    }
    Ok(format!(
        "REC-SPEC Translated\nSORTS\n {names}\nCONS\n{constructors}OPNS\n{operations}VARS\n{variables}RULES\n{rules}EVAL\n{goals}END-SPEC\n"
    ))
}

fn variable(sort: usize, position: usize) -> String {
    format!("{}_{sort}", variable_name(position).to_uppercase())
}

impl Writer<'_> {
    fn sort(&mut self, sort: SortId) -> &mut (usize, usize) {
        let number = self.known.len() + 1;
        self.known.entry(sort).or_insert((number, 0))
    }

    fn declaration(&mut self, symbol: SymbolId) -> String {
        let own = &self.system.program()[symbol];
        let arguments: String = (0..own.arity)
            .map(|position| format!("Sort{} ", self.sort(self.sorts.argument(symbol, position)).0))
            .collect();
        format!("  {} : {arguments}-> Sort{}\n", own.name, self.sort(self.sorts.result(symbol)).0)
    }

    fn sides(
        &mut self,
        function: SymbolId,
        equation: &Equation,
    ) -> Result<(String, String), Refusal> {
        let program = self.system.program();
        equation.require(|label| {
            label.symbol().is_some_and(|symbol| {
                program[symbol].builtin.is_none_or(|builtin| builtin == Builtin::Abort)
            })
        })?;
        let mut sizes: HashMap<Ref, usize> = HashMap::new();
        for node in equation.built() {
            let size = 1 + equation
                .parts(node)
                .iter()
                .map(|part| sizes.get(part).unwrap_or(&1))
                .sum::<usize>();
            if size > MAX_PARTS {
                return Err(
                    equation.refuse("shares so much that it is too large to write as a term")
                );
            }
            sizes.insert(node, size);
        }

        let (mut names, mut counts) = (HashMap::new(), HashMap::new());
        let below = equation
            .matched()
            .into_iter()
            .filter_map(|node| Some((equation.symbol(node)?, equation.parts(node))));
        let calls = [(function, equation.arguments())].into_iter().chain(below);
        let sorts: HashMap<_, _> = calls
            .flat_map(|(symbol, parts)| {
                parts.into_iter().zip((0..).map(move |position| (symbol, position)))
            })
            .collect();
        for node in equation.matched().into_iter().filter(|&node| equation.label(node).is_none()) {
            let (number, needed) = self.sort(self.sorts.argument(sorts[&node].0, sorts[&node].1));
            let count = counts.entry(*number).or_insert(0);
            names.insert(node, variable(*number, *count));
            *count += 1;
            *needed = (*needed).max(*count);
        }
        let call =
            |symbol: SymbolId, parts| applied(&program[symbol].name, ["(", ", ", ")"], parts);
        let expand = |node| match equation.symbol(node) {
            Some(symbol) => call(symbol, equation.parts(node)),
            None => vec![Piece::Text(names[&node].clone())],
        };
        Ok((
            spell(call(function, equation.arguments()), expand),
            spell(expand(equation.result()), expand),
        ))
    }
}
