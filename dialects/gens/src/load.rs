//! From a program and a goal, in GENS or in a guest, to the term that is run.

use std::path::Path;
use std::sync::Arc;

use contractum_dialect::{
    Diagnostic, Diagnostics, File, Interpreted, Loaded, Order, Request, Rules, Sources,
};
use contractum_kernel::{Goal, Graph};

use crate::builder::TermBuilder;
use crate::folders::extension;
use crate::grammar::{GOAL_RULE, Grammar};
use crate::library::{Library, Problem, Reading};
use crate::term::Terms;

/// `guest` is the extension of a guest that has been named. Otherwise that of the file counts.
pub(crate) fn load(
    guest: Option<&str>,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Loaded> {
    let path = request.file.as_ref().and_then(File::path);
    let home = path.and_then(Path::parent).or(guest.map(|_| Path::new("")));
    let library = Arc::new(Library::new(request, home, sources.clone()));
    let language = guest.map(str::to_owned).or_else(|| extension(path?));
    let term = whole_term(&library, language.as_deref(), guest.is_some(), request);
    *sources = library.with_sources(|own| own.clone());
    let term = diagnostics.accept(term)?;
    if let Some(term) =
        term.as_ref().filter(|_| language.as_deref() == Some("g") && request.goal.is_none())
    {
        Grammar::of(&Graph::of_goal(term), &library.symbols).check(sources, diagnostics);
        if diagnostics.has_errors() {
            return None;
        }
    }

    let goal = |term: &Goal, symbol| {
        let mut goal = TermBuilder::new(library.vocabulary());
        let term = goal.include(term);
        let root = goal.node(symbol, [term]);
        goal.finish(root)
    };
    let goals = term.iter().map(|term| goal(term, library.symbols.run)).collect();
    let mut loaded = Loaded::new(library.program.clone(), goals);
    (loaded.order, loaded.rules) = (Order::Innermost, Rules::Interpreter);
    let symbols = library.symbols.clone();
    loaded.interpreted = term.map(|term| Interpreted {
        target: "gens",
        compiled: symbols.hurry,
        search: symbols.search,
        text: Box::new(move || {
            let (graph, mut text) = (Graph::of_goal(&term), Vec::new());
            _ = Terms { symbols: &symbols, graph: &graph }.write_program(graph.root(), &mut text);
            String::from_utf8_lossy(&text).into_owned()
        }),
    });
    loaded.runtime = library;
    Some(loaded)
}

fn whole_term(
    library: &Library,
    language: Option<&str>,
    is_named: bool,
    request: &Request,
) -> Result<Option<Goal>, Problem> {
    let grammar =
        language.and_then(|own| library.grammar_for(&Path::new("program").with_extension(own)));
    let Some(grammar) = grammar.map(|path| library.term(&path)).transpose()? else {
        let [file, goal] =
            [&request.file, &request.goal].map(|own| own.as_ref().map(|own| library.parse(own)));
        return Ok(field(library, file.transpose()?, goal.transpose()?));
    };
    let reading = Reading { trace: request.parse_trace, ..Reading::default() };
    let translate = |file: &File| library.translate(file, &grammar, reading);
    let Some(goal) = &request.goal else { return request.file.as_ref().map(translate).transpose() };
    let text = |text: &str| {
        let file = library
            .with_sources(|sources| sources.revise(request.file.as_ref(), "<program>", text));
        file.map_err(|error| Problem::Refused(Diagnostic::error(error)))
    };
    if let Some(rule) = Grammar::of(&Graph::of_goal(&grammar), &library.symbols).start(GOAL_RULE) {
        let program = translate(&request.file.clone().map_or_else(|| text(""), Ok)?)?;
        let reading = Reading { start: Some(&rule), program: Some(&program), ..reading };
        return library.translate(goal, &grammar, reading).map(Some);
    }
    match &request.file {
        Some(file) if !is_named => {
            Ok(field(library, Some(translate(file)?), Some(library.parse(goal)?)))
        }
        Some(file) if !file.text().trim().is_empty() => {
            translate(&text(&format!("{}\n{}", file.text().trim_end(), goal.text()))?).map(Some)
        }
        _ => translate(goal).map(Some),
    }
}

/// With both a file and a goal, it is `(file).goal`.
fn field(library: &Library, file: Option<Goal>, goal: Option<Goal>) -> Option<Goal> {
    let (Some(file), Some(goal)) = (&file, &goal) else { return file.or(goal) };
    let mut term = TermBuilder::new(library.vocabulary());
    let parts = [term.include(file), term.include(goal)];
    let root = term.node(library.symbols.field, parts);
    Some(term.finish(root))
}
