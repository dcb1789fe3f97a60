//! From files and texts to a program that is ready to run.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use contractum_dialect::{
    Diagnostic, Diagnostics, Dialect, File, Loaded, Request, Sources, bytes_of,
};
use contractum_kernel::Rule;

use crate::derive::Printer;
use crate::error::Reporter;
use crate::{Error, Options, dialects};

/// What to load: a program, a goal, or both.
#[derive(Clone, Debug, Default)]
pub struct Input {
    text: Option<Text>,
    dialect: Option<String>,
    goal: Option<String>,
    is_goal_optional: bool,
    lists_types: bool,
    keeps_all: bool,
    /// One more place for imports, ahead of the others.
    folder: Option<PathBuf>,
}

#[derive(Clone, Debug)]
enum Text {
    File(PathBuf),
    StandardInput,
    Given(String),
    /// A text with this name, that stands for a file.
    Revision {
        original: Option<File>,
        name: String,
        text: String,
    },
}

impl Input {
    /// A file, in the dialect that its extension says.
    pub fn file(path: impl Into<PathBuf>) -> Input {
        Input { text: Some(Text::File(path.into())), ..Input::default() }
    }

    /// What the process's standard input holds. It needs a [`dialect`](Self::dialect).
    pub(crate) fn standard_input() -> Input {
        Input { text: Some(Text::StandardInput), ..Input::default() }
    }

    /// A text in a dialect.
    pub fn text(dialect: &str, text: impl Into<String>) -> Input {
        Input { text: Some(Text::Given(text.into())), ..Input::default() }.dialect(dialect)
    }

    /// Names the dialect.
    pub fn dialect(self, name: impl Into<String>) -> Input {
        Input { dialect: Some(name.into()), ..self }
    }

    /// Gives a goal in place of the program's own.
    pub fn goal(self, goal: impl Into<String>) -> Input {
        Input { goal: Some(goal.into()), ..self }
    }

    /// Names the dialect and gives a goal, where there is one.
    pub(crate) fn with(self, dialect: Option<&str>, goal: Option<&str>) -> Input {
        Input {
            dialect: dialect.map(str::to_owned).or(self.dialect),
            goal: goal.map(str::to_owned).or(self.goal),
            ..self
        }
    }

    /// Accepts a program that has no goal.
    pub(crate) fn goal_optional(self) -> Input {
        Input { is_goal_optional: true, ..self }
    }

    /// Keeps the functions that no goal leads to, for a translation.
    pub(crate) fn whole(self) -> Input {
        Input { keeps_all: true, ..self }
    }

    /// No text, but the imports that `file` would have.
    pub(crate) fn beside(file: Option<&File>) -> Input {
        Input {
            folder: file.and_then(File::path).and_then(Path::parent).map(Path::to_owned),
            ..Input::default()
        }
    }

    /// A text that stands for `original`, and has its imports.
    pub(crate) fn revision(original: Option<File>, name: &str, text: &str) -> Input {
        Input {
            text: Some(Text::Revision { original, name: name.to_owned(), text: text.to_owned() }),
            ..Input::default()
        }
    }

    /// Reads the text, and no more.
    pub(crate) fn open(&self, options: &Options) -> Result<(&'static dyn Dialect, File), Error> {
        let refused = |error| options.refused(error);
        let (file, _) = self.read(&mut Sources::default()).map_err(refused)?;
        let file = file.ok_or_else(|| options.refusal("there is no text"))?;
        let dialect =
            dialects::choose(self.dialect.as_deref(), self.path(), &options.import_folders);
        Ok((dialect.map_err(refused)?, file))
    }

    /// Asks for [`Program::types`]. A dialect that infers none then refuses the program.
    pub(crate) fn with_types(self) -> Input {
        Input { lists_types: true, ..self }
    }

    /// The goals that a file has in its comments, each with the number of its line. Having none is
    /// an error.
    pub(crate) fn commented_goals(&self, options: &Options) -> Result<Vec<(usize, String)>, Error> {
        let mut sources = Sources::default();
        let goals = self.find_commented_goals(&mut sources);
        goals.map_err(|error| Reporter { sources: &sources, options }.refused(&[error]))
    }

    fn find_commented_goals(
        &self,
        sources: &mut Sources,
    ) -> Result<Vec<(usize, String)>, Diagnostic> {
        if let Some(Text::StandardInput) = self.text {
            return Err(Diagnostic::error(
                "the goals in comments need a file, since it is read once for each",
            ));
        }
        let (file, _) = self.read(sources)?;
        let dialect = dialects::choose(self.dialect.as_deref(), self.path(), &[])?;
        let goals =
            file.map(|file| dialect.commented_goals(&file)).filter(|goals| !goals.is_empty());
        goals.ok_or_else(|| {
            Diagnostic::error("this file has no goals in its comments")
                .help("in Clean, such a goal is a line of the form `// Start = ...`")
        })
    }

    fn path(&self) -> Option<&Path> {
        if let Some(Text::File(path)) = &self.text { Some(path) } else { None }
    }

    /// The text and the goal.
    fn read(&self, sources: &mut Sources) -> Result<(Option<File>, Option<File>), Diagnostic> {
        let unreadable =
            |name: &str, error| Diagnostic::error(format!("cannot read {name}: {error}"));
        let file = self.text.as_ref().map(|text| match text {
            Text::File(path) => sources
                .open(path)
                .map_err(|error| unreadable(&format!("`{}`", path.display()), error)),
            Text::StandardInput => sources
                .read("<stdin>", io::stdin())
                .map_err(|error| unreadable("standard input", error)),
            Text::Given(text) => sources
                .read("<text>", text.as_bytes())
                .map_err(|error| unreadable("the text", error)),
            Text::Revision { original, name, text } => sources
                .revise(original.as_ref(), name, text)
                .map_err(|error| unreadable("the text", error)),
        });
        let goal = self.goal.as_ref().map(|goal| {
            sources
                .read("<goal>", &bytes_of(goal)[..])
                .map_err(|error| unreadable("the goal", error))
        });
        Ok((file.transpose()?, goal.transpose()?))
    }
}

/// A program that has been accepted.
pub struct Program {
    pub(crate) dialect: &'static dyn Dialect,
    pub(crate) sources: Sources,
    pub(crate) loaded: Loaded,
    pub(crate) load_time: Duration,
    /// What diagnostics call its own text.
    pub(crate) name: Option<String>,
    /// What writes its results, if a dialect's printer has been taken out of its goals.
    pub(crate) printer: Option<Arc<Printer>>,
    /// Whether its markings are a policy's, under which a node that is left waiting needs itself.
    pub(crate) has_policy: bool,
    /// Whether its goal was given in place of its own.
    pub(crate) has_given_goal: bool,
    pub(crate) warnings: String,
}

impl Program {
    /// Reads and checks a program.
    pub fn load(input: Input, options: &Options) -> Result<Program, Error> {
        let start = Instant::now();
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        let accepted = run_front_end(&input, options, &mut sources, &mut diagnostics);
        let reporter = Reporter { sources: &sources, options };
        options.limits.poll().map_err(|stop| reporter.stopped(&stop))?;
        let diagnostics = diagnostics.into_vec();
        let (dialect, name, loaded) = accepted.ok_or_else(|| reporter.refused(&diagnostics))?;
        Ok(Program {
            warnings: reporter.render(&diagnostics),
            dialect,
            sources,
            loaded,
            load_time: start.elapsed(),
            name,
            printer: None,
            has_policy: false,
            has_given_goal: input.goal.is_some(),
        })
    }

    /// The type of each function of its main module, if it was loaded [with them](Input::with_types).
    pub(crate) fn types(&self) -> &[String] {
        self.loaded.types.as_deref().unwrap_or_default()
    }

    /// What is doubtful about it, as the command line would show it.
    pub fn warnings(&self) -> Option<&str> {
        Some(self.warnings.as_str()).filter(|text| !text.is_empty())
    }

    /// The name of its dialect.
    pub fn dialect(&self) -> &'static str {
        self.dialect.name()
    }

    /// The files that it has been read from, its own first.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let linked = self.loaded.linker.as_ref().map(|linker| linker.sources());
        linked.as_ref().unwrap_or(&self.sources).paths().map(Path::to_owned).collect()
    }

    /// Whether a rule was written by the program's author, and is no part of a standard module.
    pub(crate) fn is_users(&self, rule: &Rule) -> bool {
        self.sources
            .file_at(rule.span.origin())
            .is_some_and(|file| file.path().is_some() || Some(file.name()) == self.name.as_deref())
    }

    pub(crate) fn reporter<'a>(&'a self, options: &'a Options) -> Reporter<'a> {
        Reporter { sources: &self.sources, options }
    }
}

/// The dialect, the name of the text, and what the dialect has made of it.
fn run_front_end(
    input: &Input,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<(&'static dyn Dialect, Option<String>, Loaded)> {
    let dialect = dialects::choose(input.dialect.as_deref(), input.path(), &options.import_folders);
    // A missing file is the likelier mistake, but standard input is not waited for in vain.
    if input.path().is_none() {
        diagnostics.accept(dialect.clone())?;
    }
    let (file, goal) = diagnostics.accept(input.read(sources))?;
    let dialect = diagnostics.accept(dialect)?;
    let import_folders =
        Vec::from_iter(input.folder.iter().chain(&options.import_folders).cloned());
    let request = Request {
        file,
        goal,
        needs_goal: !input.is_goal_optional,
        lists_types: input.lists_types,
        keeps_all: input.keeps_all,
        import_folders: &import_folders,
        allow_meta: options.allow_meta,
        limits: &options.limits,
    };
    let loaded = dialect.load(&request, sources, diagnostics)?;
    if input.lists_types && loaded.types.is_none() {
        diagnostics.report(Diagnostic::error(format!(
            "the dialect `{}` infers no types to show",
            dialect.name()
        )));
        return None;
    }
    Some((dialect, request.file.map(|file| file.name().to_owned()), loaded))
}
