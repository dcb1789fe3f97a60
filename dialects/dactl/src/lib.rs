//! Dactl: graph rewriting in which markings on nodes and arcs control evaluation.
//!
//! `specs/dactl.md` defines it. Its syntax and modules are shared with Lean, and are in that crate.
//! This one adds what only a marked program has: side effects, and ways to get stuck.

#![forbid(unsafe_code)]

mod io;
mod markings;
pub mod monstr;
mod premature;
mod stalls;

use std::sync::Arc;

use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Console, Description, Diagnostic, Diagnostics, Dialect, Loaded, Presentation, Request, Runtime,
    Sources, Style, Writer,
};
use contractum_kernel::Builtin::{
    IAbsExact, IAddExact, IDivExact, IMulExact, ISubExact, VCopy, VFreeze, VGet, VLen, VNew, VSet,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Graph, Host, NodeId, Program};
use contractum_lean::{Language, NO_DEADLOCK, NOTIFY_ONCE, StandardModule, write_graph};

/// The dialect.
pub struct Dactl;

/// Its front end, for compilers that build its syntax tree.
pub const LANGUAGE: Language = Language {
    marked: true,
    modules: &[
        StandardModule {
            name: "Vectors",
            builtins: &[VNew, VLen, VGet, VSet, VCopy, VFreeze],
            source: None,
        },
        StandardModule {
            name: "Exact",
            builtins: &[IAddExact, ISubExact, IMulExact, IDivExact, IAbsExact],
            source: None,
        },
        StandardModule { name: "IO", builtins: io::BUILTINS, source: Some(io::SOURCE) },
        StandardModule { name: NOTIFY_ONCE, builtins: &[], source: None },
        StandardModule { name: NO_DEADLOCK, builtins: &[], source: None },
    ],
};

impl Dialect for Dactl {
    fn name(&self) -> &'static str {
        "dactl"
    }

    fn title(&self) -> &'static str {
        "Dactl"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["dactl"]
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        let mut loaded = LANGUAGE.load(request, sources, diagnostics)?;
        markings::check(&loaded.program, &loaded.goals, sources, diagnostics);
        loaded.runtime = Arc::new(Dactl);
        Some(loaded)
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }

    fn writers(&self) -> &'static [&'static dyn Writer] {
        &[&Dactl, &Monstr]
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(&LANGUAGE)
    }
}

impl Presentation for Dactl {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn std::io::Write,
    ) -> std::io::Result<()> {
        write_graph(program, graph, node, style, out)
    }

    fn has_result(&self, program: &Program, result: &Graph) -> bool {
        !matches!(constant_at_root(program, result), Some(io::NO_RESULT | io::NO_REPORT))
    }

    fn review(&self, program: &Program, result: &Graph, sources: &Sources) -> Vec<Diagnostic> {
        match constant_at_root(program, result) {
            Some(io::NO_REPORT) => Vec::new(),
            _ => [premature::warnings, stalls::warnings]
                .iter()
                .flat_map(|own| own(program, result, sources))
                .collect(),
        }
    }
}

impl Writer for Dactl {
    fn describe(&self) -> Description {
        Description::new("dactl", "Dactl", "Dactl. An unmarked program is marked first").marked()
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        LANGUAGE.write_program(system)
    }
}

struct Monstr;

impl Writer for Monstr {
    fn describe(&self) -> Description {
        Description::new("monstr", "MONSTR", "Dactl that keeps to the restrictions of MONSTR")
            .marked()
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        monstr::transform(system)?;
        Dactl.write_program(system)
    }

    fn check(&self, system: &System) -> Vec<Diagnostic> {
        monstr::check(system)
    }
}

impl Runtime for Dactl {
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(io::Services(console))
    }
}

fn constant_at_root<'p>(program: &'p Program, result: &Graph) -> Option<&'p str> {
    let root = &program[result.symbol(result.root())?];
    (root.arity == 0).then_some(&root.name)
}
