//! PARLOG, GHC and Strand: concurrent logic languages, compiled to Dactl. `specs/parlog.md` defines
//! them.
//!
//! Nothing here runs a program. What the compiled rules need besides is Dactl too, in `support/`.

#![forbid(unsafe_code)]

mod check;
mod clause;
mod compile;
mod error;
mod meaning;
mod primitive;
mod print;
mod program;
mod prompt;
mod read;
mod support;
mod symbols;
mod syntax;
mod term;
mod verdict;
mod write;

use std::io;
use std::sync::Arc;

use contractum_dactl::{Dactl, LANGUAGE};
use contractum_dialect::entry::Prompting;
use contractum_dialect::{
    Description, Diagnostic, Diagnostics, Dialect, Figure, Finished, Focus, Guard, Loaded,
    Narration, Presentation, Request, ResultReader, Rules, Sources, Style, Writer,
};
use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Action, Goal, Graph, Marking, NodeId, Origin, Program, Rule, Template};
use contractum_lean::syntax::parse_file;

use self::compile::{Compiled, Ending};
use self::meaning::{Meaning, Reader};
use self::print::{ALONE, Printer};
use crate::support::METACALL;

/// What diagnostics call the support rules.
const COMPILED_NAME: &str = "<dactl>";

/// The three dialects, which differ in how clauses are written and in how guards are kept safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Modes say which arguments are matched, and guards are checked before the run.
    Parlog,
    /// Every argument is matched, and a guard that would bind its caller's variable waits.
    Ghc,
    /// As GHC, with `:=` for assignment.
    Strand,
}

impl Language {
    const ALL: [Language; 3] = [Language::Parlog, Language::Ghc, Language::Strand];

    fn extension(self) -> &'static str {
        self.extensions()[0]
    }
}

impl Dialect for Language {
    fn name(&self) -> &'static str {
        match self {
            Language::Parlog => "parlog",
            Language::Ghc => "ghc",
            Language::Strand => "strand",
        }
    }

    fn title(&self) -> &'static str {
        match self {
            Language::Parlog => "PARLOG",
            Language::Ghc => "GHC",
            Language::Strand => "Strand",
        }
    }

    fn extensions(&self) -> &'static [&'static str] {
        match self {
            Language::Parlog => &["par"],
            Language::Ghc => &["ghc"],
            Language::Strand => &["strand"],
        }
    }

    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded> {
        let source = read::program(*self, request, sources, diagnostics)?;
        check::check(&source, diagnostics);
        if diagnostics.has_errors() {
            return None;
        }
        let mut loaded =
            load_dactl(compile::compile(&source, Ending::Stays), request, sources, diagnostics)?;
        let start = |position| start_at(&loaded.program, &compile::query_symbol(position));
        loaded.goals = (0..source.queries.len()).filter_map(start).collect();
        let text = Box::new(move || compile::compile(&source, Ending::Prints).text());
        loaded.rules = Rules::Compiled { dialect: Dactl.name(), text };
        loaded.runtime = Arc::new(Dactl);
        Some(loaded)
    }

    fn presentation(&self) -> &dyn Presentation {
        self
    }

    fn writers(&self) -> &'static [&'static dyn Writer] {
        if *self == Language::Parlog { &[&Language::Parlog] } else { &[] }
    }

    fn prompting(&self) -> Option<&dyn Prompting> {
        Some(self)
    }
}

impl Presentation for Language {
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        let reader = Reader { program, graph };
        let answer = reader.answer().filter(|_| graph.resolve(node) == graph.root());
        let mut printer = match style.room() {
            Some(parts) => Printer::of_steps(reader, parts),
            None => Printer::new(reader, usize::MAX, |_, number| format!("_{number}")),
        };
        printer.focus = style.focus().map(|own| Focus { node: graph.resolve(own.node), ..own });
        match answer {
            Some((result, variables))
                if reader.symbol(result) == "SUCCEED" && style.room().is_none() =>
            {
                printer.write_bindings(&variables, out)
            }
            Some((result, _)) => printer.write(result, ALONE, out),
            None => printer.write(node, ALONE, out),
        }
    }

    fn narrate(&self, program: &Program, graph: &Graph, redex: NodeId) -> Narration {
        let reader = Reader { program, graph };
        match reader.meaning(redex) {
            Meaning::Goal(..) if symbols::relation_of(reader.symbol(redex)).is_some() => {
                Narration::Rule
            }
            _ => Narration::Silence,
        }
    }

    fn cite(&self, program: &Program, action: Action, usually: String) -> String {
        let Action::Rule(rule) = action else { return usually };
        match meaning::guards(program, &program[rule]) {
            Some(guards) if guards.is_empty() => usually,
            Some(_) => format!("a test of the guard of {usually}"),
            None => meaning::without_clause(program, &program[rule]).to_owned(),
        }
    }

    fn variable(&self, program: &Program, graph: &Graph, node: NodeId) -> Option<String> {
        let reader = Reader { program, graph };
        matches!(reader.meaning(node), Meaning::Variable)
            .then(|| Printer::of_steps(reader, 1).show(node))
    }

    fn figure(&self, program: &Program, graph: &Graph, node: NodeId) -> Option<Figure> {
        let (reader, arc) = (Reader { program, graph }, Figure::ARC);
        let (label, parts) = match reader.meaning(node) {
            Meaning::Cons(head, tail) => (format!("[{arc}|{arc}]"), vec![head, tail]),
            Meaning::Data(name, parts) | Meaning::Goal(name, parts) if !parts.is_empty() => {
                (name, parts)
            }
            _ => (Printer::of_steps(reader, 1).show(node), Vec::new()),
        };
        let successors =
            parts.into_iter().map(|part| self.stands_for(program, graph, part)).collect();
        Some(Figure { label, successors })
    }

    fn stands_for(&self, program: &Program, graph: &Graph, node: NodeId) -> NodeId {
        let (reader, mut node) = (Reader { program, graph }, graph.resolve(node));
        if let Some((goal, _)) = reader.answer().filter(|_| node == graph.root()) {
            node = goal;
        }
        while let Meaning::Wrapper(inner) = reader.meaning(node) {
            node = inner;
        }
        node
    }

    fn guards(&self, program: &Program, rule: &Rule) -> Option<Vec<Guard>> {
        meaning::guards(program, rule)
    }

    fn locate(
        &self,
        origin: Origin,
        program: &Program,
        graph: &Graph,
        sources: &Sources,
    ) -> Origin {
        verdict::locate(origin, Reader { program, graph }, sources)
    }

    fn review(&self, program: &Program, result: &Graph, sources: &Sources) -> Vec<Diagnostic> {
        Vec::from_iter(verdict::of(Reader { program, graph: result }, sources))
    }

    fn wraps_goal(&self, name: &str, _: bool) -> bool {
        name.starts_with("Query'")
    }
}

impl Writer for Language {
    fn describe(&self) -> Description {
        Description::new("parlog", "PARLOG", "PARLOG, with a relation for each function")
    }

    fn write_program(&self, system: &mut System) -> Result<String, Refusal> {
        write::program(system)
    }

    fn read_results(&self, reader: &ResultReader, run: Finished) -> Option<Vec<Template>> {
        run.graphs
            .iter()
            .map(|graph| write::result(reader, Reader { program: run.program, graph }))
            .collect()
    }
}

/// Loads the compiled modules with the support rules.
fn load_dactl(
    Compiled { mut main, has_metacalls, structures, support }: Compiled,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Loaded> {
    let mut read = |text: &str| sources.read(COMPILED_NAME, text.as_bytes()).expect("it is small");
    // Warnings about Dactl mean nothing to the user.
    let mut own = Diagnostics::default();
    if has_metacalls {
        parse_file(&read(METACALL), &mut own).into_iter().for_each(|part| main.absorb(part));
    }
    let file = Some(read(&support));
    let request = Request { file, goal: None, needs_goal: false, ..*request };
    let loaded = LANGUAGE.load_with(vec![main, structures], &request, sources, &mut own);
    if loaded.is_none() {
        diagnostics.absorb(own);
    }
    loaded
}

fn start_at(program: &Program, name: &str) -> Option<Goal> {
    let symbol = program.symbols().find(|&symbol| program[symbol].name == name)?;
    let origin = program[*program.rules_of(symbol).first()?].span.origin();
    Some(Goal::constant(symbol, Marking::Active, origin))
}
