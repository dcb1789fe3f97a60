//! Small graphs, shared and cyclic, over a fixed set of constructors.

use contractum_kernel::{
    Access, Goal, Label, Link, Marking, Origin, Program, Ref, Stuck, Symbol, SymbolId, Template,
    Term, Value,
};
use quickcheck::{Arbitrary, Gen};

use crate::Choose;

/// The symbols of [`program`] beside the predefined ones: name, arity and class.
const SYMBOLS: [(&str, usize, Access); 7] = [
    ("A", 0, Access::Creatable),
    ("B", 0, Access::Creatable),
    ("S", 1, Access::Creatable),
    ("P", 2, Access::Creatable),
    ("Cell", 1, Access::Overwritable),
    ("F", 3, Access::Rewritable),
    ("Wide", 6, Access::Creatable),
];

/// A program with a few symbols and no rules.
pub fn program() -> Program {
    let mut program = Program::new(Stuck::Stays);
    for (name, arity, access) in SYMBOLS {
        program.add_symbol(Symbol::new(name, arity, access));
    }
    program
}

/// The symbol of this name in [`program`].
pub fn symbol(name: &str) -> SymbolId {
    let program = program();
    program.symbols().find(|&symbol| program[symbol].name == name).expect("it is one of SYMBOLS")
}

/// A constructor or a value, with its arity.
pub fn label(choices: &mut Gen) -> (Label, usize) {
    match choices.below(10) {
        0 | 1 => (Label::Value(Value::Int(choices.below(2) as i64)), 0),
        2 if choices.one_in(2) => (
            Label::Value(choices.pick(&[Value::Real(0.5), Value::Char('c'), Value::string("s")])),
            0,
        ),
        2 => (Label::Symbol(SymbolId::TRUE), 0),
        _ => {
            let (name, arity, _) = choices.pick(&SYMBOLS[..5]);
            (Label::Symbol(symbol(name)), arity)
        }
    }
}

/// A call of `F` at position 0, over a few constructors that never point back to it.
pub fn call(choices: &mut Gen) -> Goal {
    let count = 1 + choices.below(6);
    let labels: Vec<_> = (0..count).map(|_| label(choices)).collect();
    let mut term = |(label, arity)| {
        Term::new(
            label,
            (0..arity).map(|_| Ref::Built(1 + choices.below(count) as u32)),
            Origin::default(),
        )
    };
    let terms =
        [(Label::Symbol(symbol("F")), 3)].into_iter().chain(labels).map(&mut term).collect();
    Goal { template: Template { terms }, root: 0 }
}

/// Up to `most` nodes with any markings and any literals, whose arcs may also lead to `inputs`.
pub fn marked_template(choices: &mut Gen, most: usize, inputs: &[Ref]) -> Template {
    let count = 1 + choices.below(most);
    let targets: Vec<Ref> =
        (0..count as u32).map(Ref::Built).chain(inputs.iter().copied()).collect();
    let term = |_| {
        let (label, arity) = match choices.below(6) {
            0 => (Label::Value(literal(choices)), 0),
            1 if choices.one_in(3) => (Label::Symbol(symbol("Wide")), 6),
            _ => label(choices),
        };
        let links = (0..arity)
            .map(|_| Link { target: choices.pick(&targets), notifies: choices.one_in(3) })
            .collect();
        Term {
            label,
            links,
            marking: marking(choices),
            origin: Origin::default(),
            identifier: None,
        }
    };
    Template { terms: (0..count).map(term).collect() }
}

/// Any marking, most often none.
pub fn marking(choices: &mut Gen) -> Marking {
    choices.pick(&[
        Marking::Idle,
        Marking::Idle,
        Marking::Active,
        Marking::Suspended(1),
        Marking::Suspended(3),
    ])
}

fn literal(choices: &mut Gen) -> Value {
    // A text cannot hold a zero byte, but the printer escapes it. All NaNs print alike.
    match choices.below(4) {
        0 => Value::Int(i64::arbitrary(choices)),
        1 => Value::Real(
            Some(f64::arbitrary(choices)).filter(|real| !real.is_nan()).unwrap_or(f64::NAN),
        ),
        2 => Value::Char(char::arbitrary(choices)),
        _ => Value::string(String::arbitrary(choices)),
    }
}
