//! The terms that files stand for. Each is read once, and translated down the chain of its grammars.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use contractum_dialect::{
    BRIEF_RUN, Console, Diagnostic, File, Reducer, Request, Runtime, Sources, StrayByte,
};
use contractum_kernel::strategy::Innermost;
use contractum_kernel::{
    Failure, Goal, Graph, Host, Limit, Limits, Origin, Program, Stepper, Stop, Value,
};
use hashbrown::HashMap;

use crate::builder::{TermBuilder, Vocabulary};
use crate::calculus::Symbols;
use crate::folders::{self, BuiltIn, Folders, built_in_library};
use crate::host::Run;
use crate::keys::Keys;
use crate::rules;
use crate::syntax::parse_file;

/// A grammar takes at least so many rewrites for a byte of a usual text.
const REWRITES_FOR_EACH_BYTE: u64 = 200;

pub(crate) struct Library {
    pub(crate) program: Program,
    pub(crate) symbols: Symbols,
    pub(crate) keys: Keys,
    pub(crate) folders: Folders,
    /// For the runs that translate files.
    limits: Limits,
    reducer: Option<Reducer>,
    state: Mutex<State>,
}

struct State {
    sources: Sources,
    /// Those that the rules have been given a number for.
    paths: Vec<PathBuf>,
    /// Nothing for a file that is being translated.
    terms: HashMap<PathBuf, Option<Arc<Goal>>>,
    refusal: Option<Diagnostic>,
}

/// Why a file has no term.
pub(crate) enum Problem {
    Refused(Diagnostic),
    /// The grammar would have gone on past the end of the text.
    Unfinished(Diagnostic),
    Stopped(Stop),
}

impl Problem {
    fn refused(message: String) -> Problem {
        Problem::Refused(Diagnostic::error(message))
    }
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Diagnostic {
        match problem {
            Problem::Refused(refusal) | Problem::Unfinished(refusal) => refusal,
            Problem::Stopped(stop) => {
                Diagnostic::error(format!("the translation has not ended: {stop}"))
            }
        }
    }
}

/// How a grammar is to read a text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading<'a> {
    /// The rule to start with, in place of the first.
    pub(crate) start: Option<&'a str>,
    /// What fills the hole `$program`.
    pub(crate) program: Option<&'a Goal>,
    pub(crate) trace: Option<&'a dyn Fn(&str)>,
}

impl Library {
    pub(crate) fn new(request: &Request, home: Option<&Path>, mut sources: Sources) -> Library {
        let (program, symbols) = rules::program(&mut sources, request.limits);
        let mut limits = request.limits.clone();
        limits.steps = None;
        Library {
            program,
            symbols,
            keys: Keys::new(),
            folders: Folders::new(sources.system().clone(), home, request.import_folders),
            limits,
            reducer: request.reducer,
            state: Mutex::new(State {
                sources,
                paths: Vec::new(),
                terms: HashMap::new(),
                refusal: None,
            }),
        }
    }

    pub(crate) fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary { symbols: &self.symbols, keys: &self.keys, is_built_in: false }
    }

    pub(crate) fn with_sources<T>(&self, use_them: impl FnOnce(&mut Sources) -> T) -> T {
        use_them(&mut self.state().sources)
    }

    pub(crate) fn place(&self, origin: Origin) -> String {
        self.state().sources.place(origin)
    }

    pub(crate) fn has_file(&self, label: &str) -> bool {
        self.folders.for_label(label).is_some()
    }

    /// The number of the file for a label. What lies beside a program must not change its language.
    pub(crate) fn file_for(&self, label: &str, is_built_in: bool) -> Option<usize> {
        let path =
            if is_built_in { built_in_library(label) } else { self.folders.for_label(label) };
        path.map(|path| self.number(path))
    }

    fn number(&self, path: PathBuf) -> usize {
        let paths = &mut self.state().paths;
        paths.iter().position(|known| *known == path).unwrap_or_else(|| {
            paths.push(path);
            paths.len() - 1
        })
    }

    /// The term of a file, for a run. The kernel has no word for a refusal, so that is kept here.
    pub(crate) fn numbered(&self, number: usize) -> Result<Arc<Goal>, Stop> {
        let path = self.state().paths[number].clone();
        self.term(&path).map_err(|problem| match problem {
            Problem::Stopped(stop) => stop,
            refusal => {
                self.state().refusal = Some(refusal.into());
                Failure::Aborted("a file has been refused".to_owned()).at(Origin::default())
            }
        })
    }

    pub(crate) fn term(&self, path: &Path) -> Result<Arc<Goal>, Problem> {
        let known = self.state().terms.get(path).cloned();
        if let Some(known) = known {
            return known.ok_or_else(|| {
                Problem::refused(format!("`{}` is needed to translate itself", path.display()))
            });
        }
        self.state().terms.insert(path.to_owned(), None);
        let term = self.read(path).map(Arc::new);
        match &term {
            Ok(term) => self.state().terms.insert(path.to_owned(), Some(term.clone())),
            Err(_) => self.state().terms.remove(path),
        };
        term
    }

    fn read(&self, path: &Path) -> Result<Goal, Problem> {
        let built_in = BuiltIn::at(path);
        let opened = match built_in {
            Some(file) => self.state().sources.read(file.path, file.text.as_bytes()),
            None if self.folders.is_folder(path) => return Ok(self.folder(path)),
            None => self.state().sources.open(path),
        };
        let file = opened.map_err(|error| {
            Problem::refused(format!("cannot read `{}`: {error}", path.display()))
        })?;
        if folders::extension(path).is_some_and(|extension| extension == "txt") {
            let mut characters = file.text().char_indices();
            if let Some((at, _)) = characters.find(|&(_, own)| StrayByte::of(own).is_some()) {
                let error = Diagnostic::error("this text cannot be read").at(file.span(at..at));
                return Err(Problem::Refused(error));
            }
            let mut term = TermBuilder::new(self.vocabulary());
            let root = term.text(&file);
            return Ok(term.finish(root));
        }
        match self.grammar_for(path).filter(|_| built_in.is_none()) {
            Some(grammar) => self.translate(&file, &*self.term(&grammar)?, Reading::default()),
            None => self.parse(&file),
        }
    }

    /// A file that no grammar is for is GENS.
    pub(crate) fn grammar_for(&self, path: &Path) -> Option<PathBuf> {
        folders::extension(path)
            .filter(|own| own != "gens")
            .and_then(|_| self.folders.grammar_for(path))
    }

    pub(crate) fn parse(&self, file: &File) -> Result<Goal, Problem> {
        let is_built_in = BuiltIn::at(file.name().as_ref()).is_some();
        parse_file(file, Vocabulary { is_built_in, ..self.vocabulary() }).map_err(Problem::Refused)
    }

    pub(crate) fn translate(
        &self,
        file: &File,
        grammar: &Goal,
        reading: Reading,
    ) -> Result<Goal, Problem> {
        let mut term = TermBuilder::new(self.vocabulary());
        let nowhere = Origin::default();
        let mut given = Vec::new();
        given.extend(
            reading.start.map(|own| (term.label("StartAt", nowhere), term.label(own, nowhere))),
        );
        given.extend(
            reading.program.map(|own| (term.label("$program", nowhere), term.include(own))),
        );
        let parts = [term.text(file), term.include(grammar), term.attributes(given)];
        let root = term.node(self.symbols.translate, parts);

        let system = self.state().sources.system().clone();
        let console = Console::writing_to(io::sink(), &system, &self.limits);
        let mut host = Run::new(self, console).reading(file, reading.trace);
        let reducer = self.reducer.filter(|_| reading.trace.is_none());
        let is_long = file.text().len() as u64 * REWRITES_FOR_EACH_BYTE > BRIEF_RUN;
        match self.reduce(&term.finish(root), reducer, is_long, &mut host) {
            Ok(graph) if graph.symbol(graph.root()) != Some(self.symbols.failed) => {
                Ok(graph.below_root())
            }
            Ok(_) if host.frontier().is_at_end(file) => {
                Err(Problem::Unfinished(host.frontier().error(file)))
            }
            Ok(_) => Err(Problem::Refused(host.frontier().error(file))),
            Err(stop @ Stop::Failed { origin, .. }) => {
                let located = || Diagnostic::error(&stop).at(self.state().sources.word_at(origin));
                Err(Problem::Refused(self.refusal().unwrap_or_else(located)))
            }
            Err(stop) => Err(Problem::Stopped(stop)),
        }
    }

    /// A translation shows nothing, so one that turns out to be long can start again in machine code.
    fn reduce(
        &self,
        goal: &Goal,
        reducer: Option<Reducer>,
        is_long: bool,
        host: &mut dyn Host,
    ) -> Result<Graph, Stop> {
        let step = |steps, host: &mut dyn Host| {
            let mut limits = self.limits.clone();
            limits.steps = steps;
            let mut stepper = Stepper::new(&self.program, goal, Innermost::default(), limits);
            stepper.run(host, ()).map(|()| stepper.into_graph())
        };
        let Some(reducer) = reducer else { return step(None, host) };
        match if is_long { Err(Limit::Steps.into()) } else { step(Some(BRIEF_RUN), host) } {
            Err(Stop::Limit(Limit::Steps)) => {
                reducer(&self.program, goal, &self.limits, host).unwrap_or_else(|| step(None, host))
            }
            outcome => outcome,
        }
    }

    /// An environment with an attribute for each file, which is read when it is needed.
    fn folder(&self, path: &Path) -> Goal {
        let folder = path.file_name().unwrap_or_default().to_string_lossy();
        let mut term = TermBuilder::new(self.vocabulary());
        let entry = |(label, path): (String, PathBuf)| {
            let parts = [
                Value::Int(self.number(path) as i64),
                Value::string(format!("({folder}.{label})")),
            ];
            let parts = parts.map(|part| term.value(part));
            (term.label(&label, Origin::default()), term.node(self.symbols.file, parts))
        };
        let entries = self.folders.inside(path).into_iter().map(entry).collect();
        let parts = [term.label("Let", Origin::default()), term.attributes(entries)];
        let root = term.node(self.symbols.environment, parts);
        term.finish(root)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder of it panics")
    }
}

impl Runtime for Library {
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(Run::new(self, console))
    }

    fn sources(&self) -> Option<Sources> {
        Some(self.state().sources.clone())
    }

    fn refusal(&self) -> Option<Diagnostic> {
        self.state().refusal.take()
    }
}
