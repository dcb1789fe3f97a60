//! GENS, a calculus of labels, attributes and continuations. `specs/gens.md` defines it.
//!
//! The calculus is the kernel rules in `rules/`. G, and the languages that are defined with it, are
//! in `languages/`. This crate reads and prints terms, finds files, and supplies the rules' builtins.

#![forbid(unsafe_code)]

mod calculus;
mod folders;
mod host;
mod library;
mod print;
mod prompt;
mod rules;
mod syntax;
mod template;
mod term;
mod text;
mod trace;
mod words;
mod write;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Description, Diagnostic, Diagnostics, Dialect, Finished, Loaded, Narration, Order,
    Presentation, Request, ResultReader, Rules, Runtime, Sources, Style, Writer,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Goal, Graph, NodeId, Program, Template};

use crate::calculus::Symbols;
use crate::folders::Folders;
use crate::host::Problem;
use crate::library::Library;
use crate::template::{include, node, rooted};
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
        Folders::new(sources.system().clone(), Some(path), import_folders)
            .grammar_for(path)
            .is_some()
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        let library = Library::new(request, sources.clone());
        let goal = goal(request, &library);
        *sources = library.sources()?;
        let goal = diagnostics.accept(goal.map_err(|problem| match problem {
            Problem::Refused(refusal) => refusal,
            Problem::Stopped(stop) => {
                Diagnostic::error(format!("the translation has not ended: {stop}"))
            }
        }))?;
        let mut loaded = Loaded::new(library.program.clone(), goal.into_iter().collect());
        (loaded.order, loaded.rules) = (Order::Innermost, Rules::Interpreter);
        loaded.runtime = Arc::new(library);
        Some(loaded)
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
        let symbols = Symbols::of(run.program);
        run.output.lines().map(|line| write::result(reader, &symbols, line)).collect()
    }
}

/// With both a file and a goal, it is `(file).goal`.
fn goal(request: &Request, library: &Library) -> Result<Option<Goal>, Problem> {
    let mut template = Template::default();
    let mut whole = None;
    for file in request.file.iter().chain(&request.goal) {
        let own = include(&mut template, library.translate(file, file.path())?);
        whole = Some(match whole {
            Some(left) => node(&mut template, library.symbols.field, [left, own]),
            None => own,
        });
    }
    let Some(whole) = whole else { return Ok(None) };
    let root = node(&mut template, library.symbols.run, [whole]);
    Ok(Some(rooted(template, root)))
}
