//! The terms that files stand for. Each is read once, and translated down the chain of its grammars.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use contractum_dialect::{Console, Diagnostic, File, Request, Runtime, Sources, StrayByte};
use contractum_kernel::strategy::Innermost;
use contractum_kernel::{
    Failure, Goal, Host, Limits, Origin, Program, Ref, Stepper, Stop, Template,
};
use hashbrown::HashMap;

use crate::calculus::Symbols;
use crate::folders::{self, BuiltIn, Folders};
use crate::host::{Loader, Problem, Run};
use crate::rules;
use crate::syntax::parse_file;
use crate::template::{extracted, node, rooted, string, text};

pub(crate) struct Library {
    pub(crate) program: Program,
    pub(crate) symbols: Symbols,
    folders: Folders,
    /// For the runs that translate files.
    limits: Limits,
    state: Mutex<State>,
}

struct State {
    sources: Sources,
    /// Nothing for a file that is being translated.
    terms: HashMap<PathBuf, Option<Arc<Goal>>>,
    refusal: Option<Diagnostic>,
}

impl Problem {
    fn refused(message: String) -> Problem {
        Problem::Refused(Diagnostic::error(message))
    }
}

impl Library {
    pub(crate) fn new(request: &Request, mut sources: Sources) -> Library {
        let program = rules::program(request, &mut sources);
        let folders = Folders::new(
            sources.system().clone(),
            request.file.as_ref().and_then(File::path),
            request.import_folders,
        );
        let mut limits = request.limits.clone();
        limits.steps = None;
        Library {
            symbols: Symbols::of(&program),
            program,
            folders,
            limits,
            state: Mutex::new(State { sources, terms: HashMap::new(), refusal: None }),
        }
    }

    fn read(&self, path: &Path) -> Result<Goal, Problem> {
        let opened = match BuiltIn::at(path) {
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
            let mut template = Template::default();
            let root = text(&mut template, &file);
            return Ok(rooted(template, root));
        }
        self.translate(&file, Some(path))
    }

    /// A file that no grammar is for is GENS.
    pub(crate) fn translate(&self, file: &File, path: Option<&Path>) -> Result<Goal, Problem> {
        let is_foreign =
            |path: &&Path| folders::extension(path).is_some_and(|extension| extension != "gens");
        let Some(grammar) = path.filter(is_foreign).and_then(|path| self.folders.grammar_for(path))
        else {
            return parse_file(file, &self.symbols).map_err(Problem::Refused);
        };
        let Goal { mut template, root } = (*self.term(&grammar)?).clone();
        let input = text(&mut template, file);
        let root = node(&mut template, self.symbols.translate, [input, Ref::Built(root)]);
        let mut stepper = Stepper::new(
            &self.program,
            &rooted(template, root),
            Innermost::default(),
            self.limits.clone(),
        );
        match stepper.run(&mut Run::new(self, &self.symbols, Box::new(io::sink())), ()) {
            Ok(()) => Ok(extracted(&stepper.into_graph())),
            Err(stop @ Stop::Failed { origin, .. }) => {
                let located = || Diagnostic::error(&stop).at(self.state().sources.word_at(origin));
                Err(Problem::Refused(self.refusal().unwrap_or_else(located)))
            }
            Err(stop) => Err(Problem::Stopped(stop)),
        }
    }

    /// An environment with an attribute for each file, which is read when it is needed.
    fn folder(&self, path: &Path) -> Goal {
        let symbols = &self.symbols;
        let folder = path.file_name().unwrap_or_default().to_string_lossy();
        let mut template = Template::default();
        let mut list = node(&mut template, symbols.end, []);
        for (label, path) in self.folders.inside(path) {
            let path = string(&mut template, &path.to_string_lossy());
            let shown = string(&mut template, &format!("({folder}.{label})"));
            let name = string(&mut template, &label);
            let file = node(&mut template, symbols.file, [path, shown]);
            list = node(&mut template, symbols.attribute, [name, file, list]);
        }
        let name = string(&mut template, "Let");
        let root = node(&mut template, symbols.label, [name]);
        let root = node(&mut template, symbols.environment, [root, list]);
        rooted(template, root)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder of it panics")
    }
}

impl Runtime for Library {
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(Run::new(self, &self.symbols, console.output))
    }

    fn sources(&self) -> Option<Sources> {
        Some(self.state().sources.clone())
    }

    fn refusal(&self) -> Option<Diagnostic> {
        self.state().refusal.take()
    }
}

impl Loader for Library {
    fn program(&self) -> &Program {
        &self.program
    }

    fn find(&self, label: &str) -> Option<PathBuf> {
        self.folders.for_label(label)
    }

    fn is_built_in(&self, origin: Origin) -> bool {
        let state = self.state();
        state
            .sources
            .file_at(origin)
            .is_some_and(|file| BuiltIn::at(file.name().as_ref()).is_some())
    }

    fn term(&self, path: &Path) -> Result<Arc<Goal>, Problem> {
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

    fn stop(&self, problem: Problem) -> Stop {
        match problem {
            Problem::Refused(refusal) => {
                self.state().refusal = Some(refusal);
                Failure::Aborted("a file has been refused".to_owned()).at(Origin::default())
            }
            Problem::Stopped(stop) => stop,
        }
    }
}
