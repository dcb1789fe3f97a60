//! Lean: Dactl's notation without markings. `specs/lean.md` defines it.
//!
//! The two languages share everything from text to kernel rules, so this crate is the front end of
//! both, and a [`Language`] says which is meant.

#![forbid(unsafe_code)]

mod error;
mod library;
mod lint;
mod lower;
mod modules;
mod print;
mod prompt;
mod scope;
pub mod syntax;
mod write;

use std::io;

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Description, Diagnostics, Dialect, Loaded, Presentation, Request, Sources, Style, Writer,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, NodeId, Program};
pub use library::{NO_DEADLOCK, NOTIFY_ONCE, StandardModule};
pub use print::{show_label, show_rule, show_value, write_graph};

/// The dialect.
pub struct Lean;

const LEAN: Language = Language { marked: false, modules: &[library::ABORTING] };

/// The symbols that start a run. Each module has its own.
const STARTS: [&str; 2] = ["Start", "INITIAL"];

/// What tells Lean from Dactl.
pub struct Language {
    /// Whether programs carry control markings.
    pub marked: bool,
    /// Standard modules beside those that both languages have.
    pub modules: &'static [StandardModule],
}

impl Language {
    /// Translates a program, as [`Dialect::load`] does.
    pub fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        modules::load(self, Vec::new(), request, sources, diagnostics)
    }

    /// The same, with modules that a compiler has built as if they stood at the start of the file.
    pub fn load_with(
        &self,
        built: Vec<syntax::Module>,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        modules::load(self, built, request, sources, diagnostics)
    }

    /// The names of its goals, in order of preference. Dactl has only `INITIAL`.
    fn starts(&self) -> &'static [&'static str] {
        if self.marked { &STARTS[1..] } else { &STARTS }
    }
}

impl Dialect for Lean {
    fn name(&self) -> &'static str {
        "lean"
    }

    fn title(&self) -> &'static str {
        "Lean"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["lean"]
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        LEAN.load(request, sources, diagnostics)
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }

    fn writers(&self) -> &'static [&'static dyn Writer] {
        &[&Lean]
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(&LEAN)
    }
}

impl Presentation for Lean {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        write_graph(program, graph, node, style, out)
    }
}

impl Writer for Lean {
    fn describe(&self) -> Description {
        Description::new("lean", "Lean", "Lean").exact()
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        LEAN.write_program(system)
    }
}
