//! Clean, the lazy functional language. `specs/clean.md` says how it differs from Clean 3.0.
//!
//! A program is parsed (`syntax`), its definitions are entered (`declare`), their bodies become the
//! core language (`resolve`), which is checked (`typing`, `uniqueness`) and turned into rules (`lower`).

#![forbid(unsafe_code)]

mod captures;
mod declare;
mod error;
mod export;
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
mod prompt;
mod resolve;
mod scope;
mod syntax;
mod types;
mod typing;
mod uniqueness;
mod write;

use std::io;
use std::sync::{Arc, LazyLock};

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Console, Description, Diagnostics, Dialect, File, Guard, Loaded, Presentation, Request,
    Runtime, Sources, Style, Writer, write_term,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, Host, Limits, NodeId, Program, Rule};

use crate::captures::Captures;
use crate::error::NameError;
use crate::ids::{FunctionId, Namespace};
use crate::ir::Reference;
use crate::lower::Start;
use crate::modules::MAIN;
use crate::scope::Entity;
use crate::typing::Checker;
use crate::uniqueness::Inference;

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
        &["icl"]
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        with_stack(|| translate(request, sources, diagnostics))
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

    fn export(&self, system: &mut System) -> Result<(), Refusal> {
        export::export(system)
    }

    fn commented_goals(&self, file: &File) -> Option<(Vec<(usize, String)>, &'static str)> {
        Some((goals::commented(file), "Start ="))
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
        Description::new("clean", "Clean", "Clean, for a first-order program")
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        write::program(system)
    }
}

impl Runtime for Clean {
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(host::Services::new(console))
    }
}

/// Each pass runs only if those before it found nothing wrong, so that one mistake is one error.
fn translate(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Loaded> {
    let mut modules = modules::load(request, sources, diagnostics);
    let start_name = (request.goal.as_ref())
        .map_or(goals::START, |goal| goals::name_for(goal, request.file.as_ref()));
    if let Some(goal) = request.goal.as_ref().and_then(|goal| syntax::parse_goal(goal, diagnostics))
    {
        goals::define(&mut modules[MAIN], start_name, goal);
    }
    faultless(diagnostics)?;
    let (mut definitions, mut scopes) = declare::declare(&modules, diagnostics);
    faultless(diagnostics)?;

    let start = match scopes.own(MAIN, Namespace::Value, start_name) {
        Some(Entity::Value(Reference::Function(start))) => Some(start),
        _ => None,
    };
    let roots: Vec<_> = [scopes.implicit_function("_print")].into_iter().chain(start).collect();
    let mut checker = Checker::new(&mut definitions, &mut scopes, start, diagnostics);
    checker.check_program(&roots);
    let returns_world = checker.check_start();
    let typing = checker.finish();
    if start.is_none() && request.needs_goal {
        let commented = request.file.as_ref().map_or(0, |file| goals::commented(file).len());
        diagnostics.report(NameError::NoStart { commented }.nowhere());
    }
    faultless(diagnostics)?;

    let captures = Captures::of(&definitions);
    let mut inference = Inference::new(&definitions, &modules, &typing, &captures);
    inference.check_program(diagnostics);
    faultless(diagnostics)?;
    let is_own = |&id: &FunctionId| {
        let function = &definitions.functions[id];
        function.module == MAIN && !function.is_nested() && function.instance.is_none()
    };
    let own = definitions.functions.indices().filter(is_own);
    let listed = own.clone().filter(|_| request.lists_types);
    let types = Some(listed.filter_map(|id| inference.signature(id)).collect());

    let others: Vec<_> = own.filter(|&id| request.keeps_all && Some(id) != start).collect();
    let start =
        start.zip(returns_world).map(|(function, returns_world)| Start { function, returns_world });
    let mut loaded =
        lower::lower(&definitions, &scopes, &captures, &typing, start, &others, diagnostics);
    faultless(diagnostics)?;
    (loaded.types, loaded.runtime) = (types, Arc::new(Clean));
    Some(loaded)
}

fn faultless(diagnostics: &Diagnostics) -> Option<()> {
    (!diagnostics.has_errors()).then_some(())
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
