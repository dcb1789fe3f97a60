//! Clean, the lazy functional language. `specs/clean.md` says how it differs from Clean 3.0.
//!
//! A program is parsed (`syntax`), its definitions are entered (`declare`), their bodies become the
//! core language (`resolve`), which is checked (`typing`, `uniqueness`) and turned into rules (`lower`).

#![forbid(unsafe_code)]

mod analysis;
mod callables;
mod captures;
mod declare;
mod defaults;
mod error;
mod examples;
mod export;
mod generics;
mod goals;
mod guards;
mod host;
mod ids;
mod ir;
mod library;
mod lower;
mod modules;
mod notation;
mod place;
mod plans;
mod project;
mod prompt;
mod resolve;
mod scope;
mod steps;
mod strict_parts;
mod syntax;
mod types;
mod typing;
mod uniqueness;
mod warnings;
mod write;

use std::io;
use std::sync::{Arc, LazyLock};

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Callables, Console, Description, Diagnostics, Dialect, Example, Expectation, File, Finished,
    Guard, Loaded, Names, Presentation, Request, ResultReader, Runtime, Sources, Style, Writer,
    write_term,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, Host, Limits, NodeId, Program, Rule, Template};

/// The dialect.
pub struct Clean;

impl Dialect for Clean {
    fn name(&self) -> &'static str {
        "clean"
    }

    fn title(&self) -> &'static str {
        "Clean"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["icl", "prj"]
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        let mut loaded = with_stack(|| analysis::load(request, sources, diagnostics))?;
        loaded.runtime = Arc::new(Clean);
        Some(loaded)
    }

    fn analyse(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Names> {
        Some(with_stack(|| analysis::analyse(request, sources, diagnostics)))
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }

    fn writers(&self) -> &'static [&'static dyn Writer] {
        &[&Clean]
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(self)
    }

    fn optimises(&self) -> bool {
        true
    }

    fn callables(&self, request: &Request, sources: &mut Sources) -> Option<Callables<String>> {
        with_stack(|| analysis::callables(request, sources))
    }

    fn export(&self, system: &mut System) -> Result<(), Refusal> {
        export::export(system)
    }

    fn commented_goals(&self, file: &File) -> Option<(Vec<(usize, String)>, &'static str)> {
        Some((goals::commented(file), "Start ="))
    }

    fn has_examples(&self) -> bool {
        true
    }

    fn examples(&self, file: &File, includes_own: bool) -> Vec<Example> {
        examples::of(file.text(), includes_own)
    }

    fn expectation(&self, expected: &str) -> Expectation {
        examples::expectation(expected)
    }

    fn is_expected_value(&self, expected: &str, printed: &str) -> bool {
        examples::is_met(expected, printed)
    }
}

impl Presentation for Clean {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        write_term(&notation::NOTATION, program, graph, node, style, out)
    }

    fn guards(&self, program: &Program, rule: &Rule) -> Option<Vec<Guard>> {
        Some(guards::of(program, rule).unwrap_or_default())
    }

    fn goals_print(&self) -> bool {
        true
    }

    fn wraps_goal(&self, name: &str, is_given: bool) -> bool {
        is_given && matches!(name, "Start" | "Start'")
    }
}

impl Writer for Clean {
    fn describe(&self) -> Description {
        Description::new("clean", "Clean", "Clean, with inferred types")
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        write::program(system)
    }

    fn read_results(&self, reader: &ResultReader, run: Finished) -> Option<Vec<Template>> {
        write::results(reader, run.program, run.graphs.first()?)
    }
}

impl Runtime for Clean {
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(host::Services::new(console))
    }
}

/// Runs one level of a pass that recurses on the nesting of the text. What is left is enough for the
/// lighter recursions, such as that of `drop`, at the deepest that is allowed. Only the pages that are
/// touched cost anything.
fn with_stack<T>(pass: impl FnOnce() -> T) -> T {
    static SEGMENT: LazyLock<usize> =
        LazyLock::new(|| (Limits::address_space() / 4).min(256 << 20));
    if stacker::remaining_stack().is_some_and(|bytes| bytes >= *SEGMENT / 8 * 3) {
        return pass();
    }
    // If the addresses are lacking, this makes that a failure to allocate, and not a panic.
    std::hint::black_box(Vec::<u8>::with_capacity(*SEGMENT));
    stacker::grow(*SEGMENT, pass)
}
