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
    ]
};

macro_rules! symbols {
    ($($field:ident: $name:literal,)*) => {
        #[derive(Clone)]
        pub(crate) struct Symbols {
            $(pub(crate) $field: SymbolId,)*
            /// In the order of [`PRIMITIVES`].
            pub(crate) primitives: Vec<SymbolId>,
        }

        impl Symbols {
            pub(crate) fn of(program: &Program) -> Symbols {
                let by_name: HashMap<_, _> =
                    program.symbols().map(|id| (program[id].name.as_str(), id)).collect();
                let primitive = |name| by_name[format!("Do{name}").as_str()];
                let primitives = PRIMITIVES.iter().map(|(name, _)| primitive(name)).collect();
                Symbols { $($field: by_name[$name],)* primitives }
            }
        }
    };
}

symbols! {
    label: "Label",
    environment: "Environment",
    lambda: "Lambda",
    sequence: "Sequence",
    field: "Field",
    choice: "Choice",
    sealed: "Sealed",
    primitive: "Primitive",
    file: "File",
    attribute: "Attribute",
    parameter: "Parameter",
    end: "End",
    known: "Known",
    unknown: "Unknown",
    missing: "Missing",
    failed: "Failed",
    halted: "Halted",
    variable: "Variable",
    pair: "Pair",
    stayed: "Stayed",
    moved: "Moved",
    read: "Read",
    run: "Run",
    translate: "Translate",
}
