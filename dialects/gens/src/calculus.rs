//! The primitives of GENS, and the symbols of its rules that Rust builds or takes apart.

use contractum_kernel::{Program, SymbolId};
use hashbrown::HashMap;

/// Each primitive, and the labels of its arguments. The rules know the primitive `X` as `DoX`.
pub(crate) const PRIMITIVES: &[(&str, &[&str])] = {
    const PAIR: &[&str] = &["1st", "2nd"];
    const ONE: &[&str] = &["1st"];
    const SIDES: &[&str] = &["Left", "Right"];
    const PROPERTY: &[&str] = &["Property"];
    const VALUE: &[&str] = &["Value"];
    const BOTH: &[&str] = &["Property", "Value"];
    const PATTERN: &[&str] = &["Pattern", "Value"];
    &[
        ("Fail", &[]),
        ("Split", &[]),
        ("Drop", &[]),
        ("Seq", SIDES),
        ("Field", SIDES),
        ("Dis", SIDES),
        ("Lambda", BOTH),
        ("System", &[]),
        ("Set", BOTH),
        ("Unset", PROPERTY),
        ("Defined", PROPERTY),
        ("Transparent", PROPERTY),
        ("FreshVariable", &[]),
        ("Seal", VALUE),
        ("Reduce", VALUE),
        ("Guard", PATTERN),
        ("Match", PATTERN),
        ("If", &["Test", "Yes", "No"]),
        ("And", PAIR),
        ("Or", PAIR),
        ("Not", ONE),
        ("Once", ONE),
        ("CutScope", BOTH),
        ("Cut", ONE),
        ("Halt", &[]),
        ("Error", PAIR),
        ("Add", PAIR),
        ("Sub", PAIR),
        ("Mul", PAIR),
        ("Div", PAIR),
        ("Mod", PAIR),
        ("Equal", PAIR),
        ("Different", PAIR),
        ("Less", PAIR),
        ("LessEq", PAIR),
        ("GrEq", PAIR),
        ("Greater", PAIR),
        ("Join", PAIR),
        ("Spell", ONE),
        ("Write", ONE),
        ("Parse", PAIR),
        ("Terminal", ONE),
        ("ReadRange", PAIR),
        ("ReadString", ONE),
        ("ReadName", &[]),
        ("ReadNumber", &[]),
        ("ReadTerm", &[]),
        ("SkipSpace", &[]),
        ("AtEnd", &[]),
        ("Comment", PAIR),
        ("Reserve", ONE),
        ("IgnoreCase", &[]),
        ("Optional", ONE),
        ("Repeat", ONE),
        ("Nonterminal", ONE),
        ("Build", ONE),
        ("Instance", ONE),
        ("ReadText", ONE),
        ("ExpectedHere", ONE),
        ("RememberRules", &[]),
        ("KeepTree", ONE),
        ("RunAction", ONE),
        ("Strictly", ONE),
    ]
};

macro_rules! symbols {
    ($($field:ident: $name:literal $arity:literal,)*) => {
        #[derive(Clone)]
        pub(crate) struct Symbols {
            $(pub(crate) $field: SymbolId,)*
        }

        impl Symbols {
            pub(crate) fn of(program: &Program) -> Symbols {
                let signature = |id: SymbolId| ((program[id].name.as_str(), program[id].arity), id);
                let all: HashMap<_, _> = program.symbols().map(signature).collect();
                Symbols { $($field: all[&($name, $arity)],)* }
            }
        }
    };
}

symbols! {
    label: "Label" 4,
    environment: "Environment" 2,
    lambda: "Lambda" 2,
    sequence: "Sequence" 2,
    field: "Field" 2,
    choice: "Choice" 2,
    sealed: "Sealed" 1,
    primitive: "Primitive" 1,
    file: "File" 2,
    text: "Text" 4,
    unknown: "Unknown" 2,
    array: "Array" 2,
    map: "Map" 2,
    attribute: "Attribute" 3,
    parameter: "Parameter" 2,
    end: "End" 0,
    missing: "Missing" 0,
    failed: "Failed" 0,
    small: "Small" 0,
    capital: "Capital" 0,
    hole: "Hole" 0,
    quoted: "Quoted" 0,
    run: "Run" 1,
    hurry: "Hurry" 1,
    search: "Search" 1,
    translate: "Translate" 3,
    state: "State" 0,
}
