//! The kernel program that is GENS.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use contractum_dialect::{Diagnostics, Request, Sources};
use contractum_kernel::Builtin::{Seq, VGet, VLen, VNew, VSet};
use contractum_kernel::{Argument, Builtin, Class, Limits, Program};
use contractum_lean::{Language, StandardModule};
use hashbrown::HashMap;

use crate::calculus::{PRIMITIVES, Symbols};
use crate::host::BUILTINS;
use crate::keys::{FRESH, Keys};
use crate::words::{is_word, leading_word};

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

/// The rules, with a signature for each primitive, and what they say of labels with fixed keys.
fn text() -> String {
    let keys: HashMap<_, _> =
        Keys::fixed().map(|(name, key)| (name.trim_start_matches(FRESH), (name, key))).collect();
    let bits = |arguments: &[&str]| arguments.iter().map(|own| 1 << keys[own].1).sum::<i64>();
    let (mut patterns, mut rules) = (PATTERNS.to_owned(), RULES.to_owned());
    for (kind, word) in
        qualified_names(PATTERNS).chain(qualified_names(RULES)).collect::<BTreeSet<_>>()
    {
        let Some(&(name, key)) = keys.get(word) else { continue };
        _ = match (kind, PRIMITIVES.iter().find(|own| own.0 == name)) {
            ("At", _) => writeln!(patterns, "PATTERN At.{word} = {key};"),
            ("Is", _) => writeln!(patterns, "PATTERN Is.{word} = Label[{key} ANY ANY ANY];"),
            ("Key", _) => writeln!(rules, "Key.{word} => {key};"),
            ("The", _) => writeln!(rules, "The.{word} => Label[{key} {name:?} 0 Capital];"),
            ("Bits", Some((_, arguments))) => {
                writeln!(rules, "Bits.{word} => {};", bits(arguments))
            }
            _ => Ok(()),
        };
    }
    for (name, arguments) in PRIMITIVES {
        let [first, second] = [0, 1].map(|at| arguments.get(at).map_or(-1, |own| keys[own].1));
        let (key, bits) = (keys[name].1, bits(arguments));
        _ = writeln!(rules, "Signature[{key}] => Takes[Do{name} {bits} {first} {second}];");
    }
    format!("{patterns}RULE\n{rules}Signature[ANY] => Missing;\n")
}

/// The words on either side of each dot, as in `Key.Value`.
fn qualified_names(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.match_indices('.').map(|(at, _)| {
        let before = &text[..at];
        (&before[before.trim_end_matches(is_word).len()..], leading_word(&text[at + 1..]))
    })
}
