//! Small programs over unary numbers, for unit tests.

use crate::transform::{Sketch, System};
use crate::{Access, Program, Span, Stuck, Symbol, SymbolId};

/// A system from rules in prefix notation, such as `f s 0 -> f 0`. `z` and `s` are constructors, `f`, `g`
/// and `h` are functions of one, two and two arguments, and a digit is a variable.
pub(crate) fn system(rules: &[&str]) -> System {
    let mut program = Program::new(Stuck::Stays);
    for (name, arity) in [("z", 0), ("s", 1), ("f", 1), ("g", 2), ("h", 2)] {
        let access = if matches!(name, "z" | "s") { Access::Creatable } else { Access::Rewritable };
        program.add_symbol(Symbol::new(name, arity, access));
    }
    for rule in rules {
        let (left, right) = rule.split_once("->").unwrap();
        let [left, right] = [left, right].map(|side| term(&program, &mut side.split_whitespace()));
        program.add_rule(left.gives(right, Span::default())).unwrap();
    }
    System::new(&program, &[], false, |_| true).unwrap()
}

pub(crate) fn symbol(program: &Program, name: &str) -> SymbolId {
    program.symbols().find(|&symbol| program[symbol].name == name).unwrap()
}

fn term<'w>(program: &Program, words: &mut impl Iterator<Item = &'w str>) -> Sketch {
    let word = words.next().unwrap();
    word.parse().map_or_else(
        |_| {
            let symbol = symbol(program, word);
            Sketch::call(
                symbol,
                Vec::from_iter((0..program[symbol].arity).map(|_| term(program, words))),
            )
        },
        Sketch::Variable,
    )
}
