//! GENS, a calculus of labels, attributes and continuations. `specs/gens.md` defines it.
//!
//! The calculus is the kernel rules in `rules/`. G, and the languages that are defined with it, are
//! in `languages/`. This crate reads and prints terms, finds files, and supplies the rules' builtins.

#![forbid(unsafe_code)]

mod builder;
mod calculus;
mod folders;
mod grammar;
mod guest;
mod host;
mod keys;
mod library;
mod load;
mod print;
mod prompt;
mod rules;
mod syntax;
mod term;
mod text;
mod trace;
mod words;
mod write;

use std::io;
use std::path::{Path, PathBuf};

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Description, Diagnostics, Dialect, Figure, Finished, Loaded, Narration, Presentation, Request,
    ResultReader, Sources, Style, Writer,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, NodeId, Program, Template};

use crate::builder::Vocabulary;
use crate::calculus::Symbols;
use crate::folders::Folders;
use crate::guest::Guest;
use crate::keys::Keys;
use crate::term::Terms;

/// The dialect.
pub struct Gens;

impl Dialect for Gens {
    fn name(&self) -> &'static str {
        "gens"
    }

    fn title(&self) -> &'static str {
        "GENS"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["gens"]
    }

    fn can_read(&self, path: &Path, import_folders: &[PathBuf], sources: &Sources) -> bool {
        Folders::new(sources.system().clone(), path.parent(), import_folders)
            .grammar_for(path)
            .is_some()
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        load::load(None, request, sources, diagnostics)
    }

    fn guest(
        &self,
        name: &str,
        import_folders: &[PathBuf],
        sources: &Sources,
    ) -> Option<&'static dyn Dialect> {
        Some(Guest::named(name, import_folders, sources)?)
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }

    fn writers(&self) -> &'static [&'static dyn Writer] {
        &[&Gens]
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(self)
    }
}

impl Presentation for Gens {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        _: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        Terms { symbols: &Symbols::of(program), graph }.write(node, out)
    }

    fn narrate(&self, program: &Program, graph: &Graph, redex: NodeId) -> Narration {
        trace::narrate(program, graph, redex)
    }

    fn figure(&self, program: &Program, graph: &Graph, node: NodeId) -> Option<Figure> {
        Some(trace::figure(program, graph, node))
    }

    fn goals_print(&self) -> bool {
        true
    }
}

impl Writer for Gens {
    fn describe(&self) -> Description {
        Description::new("gens", "GENS", "GENS, with a term for each function")
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        write::program(system)
    }

    fn read_results(&self, reader: &ResultReader, run: Finished) -> Option<Vec<Template>> {
        let vocabulary = Vocabulary {
            symbols: &Symbols::of(run.program),
            keys: &Keys::new(),
            is_built_in: false,
        };
        run.output.lines().map(|line| write::result(reader, vocabulary, line)).collect()
    }
}
