//! The kernel program that is GENS.

use std::fmt::Write as _;

use contractum_dialect::{Diagnostics, Request, Sources};
use contractum_kernel::Builtin::{Seq, VGet, VLen, VNew, VSet};
use contractum_kernel::{Argument, Builtin, Class, Limits, Program};
use contractum_lean::{Language, StandardModule};

use crate::calculus::{PRIMITIVES, Symbols};
use crate::host::BUILTINS;
use crate::keys::{FRESH, Keys};

macro_rules! rules {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../rules/", $name, ".lean"))),*) };
}

const PATTERNS: &str = rules!["patterns"];
const RULES: &str = rules![
    "calculus",
    "attributes",
    "choices",
    "terms",
    "primitives",
    "matching",
    "parsing",
    "memory",
    "shortcuts",
    "strict/compile",
    "strict/names",
    "strict/execute",
    "strict/patterns",
    "strict/operations"
];

/// The fields of constructors that are integers. An extension may build anything, so flow analysis cannot tell.
const INTEGERS: &[(&str, usize, &[usize])] = &[
    ("Label", 4, &[0, 2]),
    ("Text", 4, &[0, 2, 3]),
    ("Binding", 3, &[0]),
    ("Takes", 4, &[1, 2, 3]),
    ("Set", 4, &[0]),
    ("Layer", 2, &[0]),
    ("Leaf", 4, &[0, 1]),
    ("Branch", 5, &[0]),
    ("Open", 4, &[1, 2]),
    ("Bound", 3, &[0]),
    ("Unknown", 2, &[0]),
    ("Array", 2, &[0]),
    ("Began", 3, &[0, 1, 2]),
    ("Scope", 2, &[1]),
    ("Level", 2, &[0]),
    ("Local", 1, &[0]),
    ("Recursive", 2, &[0]),
    ("Binder", 1, &[0]),
    ("Repeat", 2, &[0, 1]),
    ("Compound", 4, &[2, 3]),
];

/// Those whose labels the rules name.
const NAMED_PRIMITIVES: &str =
    "AtEnd Strictly If Reduce And Or Add Sub Mul Div Mod Equal Different Less LessEq GrEq Greater";

const KERNEL: &[Builtin] = &[Seq, VNew, VGet, VSet, VLen];

const LANGUAGE: Language = Language {
    marked: false,
    modules: &[
        StandardModule { name: "Gens", builtins: BUILTINS, source: None },
        StandardModule { name: "Effects", builtins: KERNEL, source: None },
    ],
};

pub(crate) fn program(sources: &mut Sources, limits: &Limits) -> (Program, Symbols) {
    let file = sources.read("<GENS>", text().as_bytes()).ok();
    let mut diagnostics = Diagnostics::default();
    let loaded = LANGUAGE.load(&Request::new(file, limits), sources, &mut diagnostics);
    let Some(loaded) = loaded else {
        let errors: Vec<_> =
            diagnostics.into_vec().iter().map(|error| error.render(sources, false)).collect();
        unreachable!("the rules are well formed: {}", errors.join("\n"))
    };
    let mut program = loaded.program;
    let symbols = Symbols::of(&program);
    for symbol in program.symbols() {
        let (name, arity) = (&program[symbol].name, program[symbol].arity);
        if let Some((.., integers)) = INTEGERS.iter().find(|own| own.0 == name && own.1 == arity) {
            let class =
                |position| if integers.contains(&position) { Class::Int } else { Class::Any };
            let argument = |position| Argument { class: class(position), ..Argument::UNKNOWN };
            program.declare_arguments(symbol, (0..arity).map(argument).collect());
        }
    }
    program.declare_global(symbols.state);
    program.fail_when_stuck();
    (program, symbols)
}

/// The rules, with those that follow from the tables of primitives and keys.
fn text() -> String {
    let (mut patterns, mut rules) = (PATTERNS.to_owned(), RULES.to_owned());
    let key_of = |name| Keys::fixed().find(|pair| pair.0 == name).map_or(-1, |pair| pair.1);
    let is_named = |name: &str| {
        NAMED_PRIMITIVES.split(' ').any(|own| own == name)
            || PRIMITIVES.iter().all(|own| own.0 != name)
    };
    for (name, key) in Keys::fixed().filter(|pair| is_named(pair.0)) {
        let word = name.trim_start_matches(FRESH);
        _ = writeln!(
            patterns,
            "PATTERN At.{word} = {key}; PATTERN Is.{word} = Label[{key} ANY ANY ANY];"
        );
        _ = writeln!(rules, "Key.{word} => {key}; The.{word} => Label[{key} {name:?} 0 Capital];");
    }
    for (name, arguments) in PRIMITIVES {
        let bits: i64 = arguments.iter().map(|&argument| 1 << key_of(argument)).sum();
        if is_named(name) {
            _ = writeln!(rules, "Bits.{name} => {bits};");
        }
        let [first, second] = [0, 1].map(|at| arguments.get(at).map_or(-1, |&own| key_of(own)));
        _ = writeln!(
            rules,
            "Signature[{}] => Takes[Do{name} {bits} {first} {second}];",
            key_of(name)
        );
    }
    format!("{patterns}RULE\n{rules}Signature[ANY] => Missing;\n")
}
