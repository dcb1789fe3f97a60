//! The kernel program that is GENS.

use contractum_dialect::{Diagnostics, Request, Sources};
use contractum_kernel::Program;
use contractum_lean::{Language, StandardModule};

use crate::host::BUILTINS;

const RULES: &str = concat!(
    include_str!("../rules/calculus.lean"),
    include_str!("../rules/primitives.lean"),
    include_str!("../rules/parsing.lean")
);

const LANGUAGE: Language = Language {
    marked: false,
    modules: &[StandardModule { name: "Gens", builtins: BUILTINS, source: None }],
};

pub(crate) fn program(request: &Request, sources: &mut Sources) -> Program {
    let file = sources.read("<GENS>", RULES.as_bytes()).ok();
    let request = Request { file, goal: None, needs_goal: false, is_checked: false, ..*request };
    let mut diagnostics = Diagnostics::default();
    let loaded = LANGUAGE.load(&request, sources, &mut diagnostics);
    let Some(loaded) = loaded else {
        let errors: Vec<_> =
            diagnostics.into_vec().iter().map(|error| error.render(sources, false)).collect();
        unreachable!("the rules are well formed: {}", errors.join("\n"))
    };
    loaded.program
}
