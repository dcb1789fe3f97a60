//! A whole program as Lean or Dactl text.

use std::fmt::Write as _;

use contractum_dialect::{Naming, lacking};
use contractum_kernel::transform::{Refusal, Sketch, Sorts, StuckCalls, System};
use contractum_kernel::{Access, Builtin, Class, Label, PatternNode, Span, SymbolId};
use hashbrown::HashSet;

use crate::Language;
use crate::error::ACCESS_CLASSES;
use crate::library::{ABORTING, NO_DEADLOCK};
use crate::lower::CLASSES;
use crate::print::show_rule;

const KEYWORDS: [&str; 13] = [
    "MODULE",
    "ENDMODULE",
    "IMPORTS",
    "SYMBOL",
    "PATTERN",
    "RULE",
    "PUBLIC",
    "FROM",
    "ANY",
    "NONE",
    "VECTORC",
    "Start",
    "INITIAL",
];
const WIDTH: usize = 100;

impl Language {
    /// Writes a system as a program that runs by itself, as [`Writer::write_program`] does.
    ///
    /// [`Writer::write_program`]: contractum_dialect::Writer::write_program
    pub fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        system.remove_conditions(false, StuckCalls::Everywhere)?;
        if !self.marked {
            system.abort_stuck_calls(&Sorts::of(system, StuckCalls::Everywhere))?;
        }
        let evaluated = self.spell_evaluations(system)?;
        let lacks = |label: &&Label| {
            system.program().builtin_of(label).is_some_and(|builtin| !self.has(builtin))
        };
        system.forbid(|rule| {
            let mut labels = rule.template.terms.iter().map(|term| &term.label);
            labels.find(lacks).map(|label| lacking(system, label))
        })?;
        self.name_symbols(system);

        let starts = system.starts();
        let mut rules = String::new();
        for function in system.functions().into_iter().filter(|function| !starts.contains(function))
        {
            rules += &rules_of(system, function);
            rules.push('\n');
        }
        if starts.len() <= 1 {
            rules.extend(starts.iter().map(|&start| rules_of(system, start)));
            let imports = self.explicit_imports(system).map(|name| format!("IMPORTS {name};\n"));
            // A function that waits for arguments has the class of its name.
            let pattern = |own: SymbolId| {
                format!("PATTERN {} = (CREATABLE + REWRITABLE);\n", system.program()[own].name)
            };
            let declarations = imports.chain(evaluated.map(pattern)).collect::<String>()
                + &self.declarations(system, false);
            return Ok(if declarations.is_empty() {
                rules
            } else {
                format!("{declarations}\nRULE\n{rules}")
            });
        }
        Ok(self.modules_of(system, &rules))
    }

    /// A module has one goal, so each gets a module of its own, beside one for the rules.
    fn modules_of(&self, system: &System, rules: &str) -> String {
        let with_builtins = self.standard_modules().filter(|module| !module.builtins.is_empty());
        let implicit =
            with_builtins.map(|module| module.name).filter(|&name| name != ABORTING.name);
        let imports = implicit.chain(self.explicit_imports(system)).collect::<Vec<_>>().join("; ");
        let section = if rules.is_empty() { "" } else { "RULE\n" };
        let mut text = format!(
            "MODULE Rules;\nIMPORTS {imports};\n{}\n{section}{rules}ENDMODULE Rules;\n",
            self.declarations(system, true)
        );
        for (number, &start) in (1..).zip(system.starts()) {
            let goal = rules_of(system, start);
            _ = write!(
                text,
                "\nMODULE Goal{number};\nIMPORTS Rules; {imports};\nRULE {goal}ENDMODULE Goal{number};\n"
            );
        }
        text
    }

    /// Whether a bare file would take `name` for something that it does not declare.
    fn is_standard(&self, name: &str) -> bool {
        let mut builtins = self.standard_modules().flat_map(|module| module.builtins);
        matches!(name, "Any" | "Int" | "VectorC" | "VectorO")
            || builtins.any(|builtin| builtin.name() == name)
            || self.standard_names().any(|own| own == name)
    }

    /// The standard modules that it needs, and that a bare file does not get by itself.
    fn explicit_imports(&self, system: &System) -> impl Iterator<Item = &'static str> {
        let aborts = |(_, rule)| system.builtins_in(rule).any(|builtin| builtin == Builtin::Abort);
        let (name, is_needed) = match self.marked {
            true => (NO_DEADLOCK, system.program().declarations().deadlock_fails),
            false => (ABORTING.name, system.rules().any(aborts)),
        };
        is_needed.then_some(name).into_iter()
    }

    /// A node that need only be evaluated is matched by a symbol that is to be defined as a pattern,
    /// which is the result. Under markings it has been evaluated already.
    fn spell_evaluations(&self, system: &mut System) -> Result<Option<SymbolId>, Refusal> {
        system.define(Builtin::Seq, |_, seq| {
            let result =
                if self.marked { Sketch::Variable(0).started() } else { Sketch::Variable(0) };
            vec![
                Sketch::call(seq, [Sketch::Class(Class::Any), Sketch::Variable(0)])
                    .gives(result, Span::default()),
            ]
        })?;
        system.prune()?;
        let mut evaluated = None;
        system.change_rules(|system, _, rule| {
            for node in rule
                .pattern
                .nodes
                .iter_mut()
                .filter(|node| **node == PatternNode::Class(Class::Any))
            {
                let add = || system.add_symbol("Evaluated", 0, Access::Creatable);
                *node = match self.marked {
                    true => PatternNode::Any,
                    false => PatternNode::Node(
                        Label::Symbol(*evaluated.get_or_insert_with(add)),
                        Vec::new(),
                    ),
                };
            }
            Ok(())
        })?;
        Ok(evaluated)
    }

    fn name_symbols(&self, system: &mut System) {
        let program = system.program();
        let is_fixed = |system: &System, symbol: SymbolId| {
            system.program()[symbol].builtin.is_some() || symbol.is_predefined()
        };
        let fixed: Vec<_> = system
            .symbols()
            .into_iter()
            .filter(|&symbol| is_fixed(system, symbol))
            .map(|symbol| program[symbol].name.clone())
            .collect();
        let is_reserved = |system: &System, symbol: SymbolId, name: &str| {
            let own = &system.program()[symbol];
            let is_word = KEYWORDS.contains(&name)
                || CLASSES.iter().any(|pair| pair.0 == name)
                || ACCESS_CLASSES.iter().any(|pair| pair.0 == name);
            let is_predefined = match name {
                "True" | "False" => own.arity > 0 || own.access != Access::Creatable,
                "Cons" | "Nil" => own.access != Access::Creatable && !self.marked,
                _ => false,
            };
            !is_fixed(system, symbol)
                && (is_word || is_predefined || fixed.iter().any(|other| other == name))
        };
        Naming {
            is_capitalised: &|_, _| true,
            is_reserved: &is_reserved,
            marks: &['\'', '.', '_', '"'],
            is_liberal: true,
            has_arities: true,
        }
        .apply(system);
        for start in system.starts().to_vec() {
            system.rename(start, self.starts()[0]);
        }
    }

    /// Those that a module needs, or else those that a bare file could not infer.
    fn declarations(&self, system: &System, is_module: bool) -> String {
        let program = system.program();
        let below_roots = system.rules().flat_map(|(_, rule)| rule.pattern.symbols_below_root());
        let matched: HashSet<_> = below_roots.map(|symbol| &program[symbol].name).collect();
        let functions = function_names(system);
        let mut names: Vec<(Access, &str)> = Vec::new();
        for symbol in system.symbols() {
            let own = &program[symbol];
            let is_inferred = match own.access {
                // What stands for a stuck call looks like a misspelling of its function.
                _ if system.original(symbol) != symbol => false,
                Access::Creatable if functions.contains(&own.name) => true,
                Access::Creatable | Access::Rewritable => {
                    program.is_function(symbol) && own.name != "Any" && own.name != "Int"
                        || !self.is_standard(&own.name)
                }
                _ => false,
            };
            let is_predefined = own.builtin.is_some()
                || symbol.is_predefined()
                || system.starts().contains(&symbol);
            if !is_predefined && (is_module || !is_inferred) {
                let is_general =
                    own.access == Access::Rewritable && self.marked && matched.contains(&own.name);
                names.push((if is_general { Access::General } else { own.access }, &own.name));
            }
        }
        symbol_lines(&names, is_module)
    }
}

fn function_names(system: &System) -> HashSet<String> {
    system.functions().into_iter().map(|function| system.program()[function].name.clone()).collect()
}

/// The `SYMBOL` lines for these names, by class.
fn symbol_lines(names: &[(Access, &str)], are_public: bool) -> String {
    let public = if are_public { " PUBLIC CREATABLE" } else { "" };
    let mut text = String::new();
    for (word, access) in ACCESS_CLASSES {
        let mut own: Vec<_> =
            names.iter().filter(|pair| pair.0 == access).map(|pair| pair.1).collect();
        own.retain(|name| access == Access::General || !names.contains(&(Access::General, name)));
        own.sort_unstable();
        own.dedup();
        for line in own.chunks(8) {
            _ = writeln!(text, "SYMBOL {word}{public} {};", line.join("; "));
        }
    }
    text
}

fn rules_of(system: &System, function: SymbolId) -> String {
    let mut text = String::new();
    for rule in system.rules_of(function) {
        if !text.is_empty() {
            text += if rule.continues_group { " |\n" } else { ";\n" };
        }
        let (left, right) =
            show_rule(system.program(), rule).expect("conditions have been removed");
        let separator =
            if left.len() + right.len() < WIDTH || left.len() < 12 { " " } else { "\n  " };
        _ = write!(text, "{left}{separator}{right}");
    }
    text + ";\n"
}
