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
    known: BTreeMap<SortId, Declared>,
}

/// A sort, as the specification declares it.
struct Declared {
    number: usize,
    /// The most that one rule needs.
    variables: usize,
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
    known.sort_unstable_by_key(|sort| sort.number);
    let names: String = known.iter().map(|sort| format!(" Sort{}", sort.number)).collect();
    let mut variables = String::new();
    for &Declared { number, variables: count } in known.iter().filter(|sort| sort.variables > 0) {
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
    fn sort(&mut self, sort: SortId) -> &mut Declared {
        let number = self.known.len() + 1;
        self.known.entry(sort).or_insert(Declared { number, variables: 0 })
    }

    fn declaration(&mut self, symbol: SymbolId) -> String {
        let own = &self.system.program()[symbol];
        let mut arguments = String::new();
        for position in 0..own.arity {
            _ = write!(
                arguments,
                "Sort{} ",
                self.sort(self.sorts.argument(symbol, position)).number
            );
        }
        let result = self.sort(self.sorts.result(symbol)).number;
        format!("  {} : {arguments}-> Sort{result}\n", own.name)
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
    fn name_variables(&mut self, function: SymbolId, equation: &Equation) -> HashMap<Ref, String> {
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
        let mut counts = HashMap::new();
        for node in matched.into_iter().filter(|&node| equation.label(node).is_none()) {
            let sort = self.sort(sorts[&node]);
            let count = counts.entry(sort.number).or_insert(0);
            names.insert(node, variable(sort.number, *count));
            *count += 1;
            sort.variables = sort.variables.max(*count);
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
