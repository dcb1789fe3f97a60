//! What is to be loaded.

use std::path::{Path, PathBuf};

use contractum_dialect::{
    Diagnostic, Dialect, File, Request, Sources, Stepping, bytes_of, legible,
};

use crate::run::REDUCER;
use crate::{Engine, Error, Options};

/// What diagnostics call a goal that is given.
pub(crate) const GOAL: &str = "<goal>";

/// What to load: a program, a goal, or both.
#[derive(Clone, Debug, Default)]
pub struct Input {
    text: Option<Text>,
    dialect: Option<String>,
    pub(super) goal: Option<String>,
    later_goals: Vec<String>,
    is_goal_optional: bool,
    is_checked: bool,
    is_only_checked: bool,
    pub(super) keeps_all: bool,
    pub(super) is_plain: bool,
    pub(super) stepping: Option<Stepping>,
    /// One more place for imports, ahead of the others.
    folder: Option<PathBuf>,
}

#[derive(Clone, Debug)]
enum Text {
    File(PathBuf),
    /// The bytes of a text, and what diagnostics call it.
    Given(String, Vec<u8>),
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

    /// A text in a dialect.
    pub fn text(dialect: &str, text: impl Into<String>) -> Input {
        Input {
            text: Some(Text::Given("<text>".to_owned(), text.into().into())),
            ..Input::default()
        }
        .dialect(dialect)
    }

    /// The bytes that a file could hold, which diagnostics call `name`. They need a [`dialect`](Self::dialect).
    pub fn bytes(name: &str, bytes: Vec<u8>) -> Input {
        Input { text: Some(Text::Given(name.to_owned(), bytes)), ..Input::default() }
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
    pub fn with(self, dialect: Option<&str>, goal: Option<&str>) -> Input {
        Input {
            dialect: dialect.map(str::to_owned).or(self.dialect),
            goal: goal.map(str::to_owned).or(self.goal),
            ..self
        }
    }

    /// Accepts a program that has no goal.
    pub fn goal_optional(self) -> Input {
        Input { is_goal_optional: true, ..self }
    }

    /// Asks only for errors and warnings, which is quicker. The program may then have no rules and no goal.
    pub fn only_checked(self) -> Input {
        Input { is_only_checked: true, ..self.goal_optional() }
    }

    /// Keeps the functions that no goal leads to, and keeps all as they are written, for a translation.
    pub fn whole(self) -> Input {
        Input { keeps_all: true, is_plain: true, ..self }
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

    /// Gives several goals, in a dialect that has examples.
    pub(crate) fn goals(self, mut goals: impl Iterator<Item = String>) -> Input {
        Input { goal: goals.next(), later_goals: goals.collect(), ..self }
    }

    /// Asks that only what the goal uses be checked.
    pub(crate) fn checked(self) -> Input {
        Input { is_checked: true, ..self }
    }

    /// Its dialect: the one that has been named, or else the one for its file.
    pub fn choose_dialect(&self, options: &Options) -> Result<&'static dyn Dialect, Error> {
        let Options { dialects, import_folders, .. } = options;
        let chosen = match &self.dialect {
            Some(name) => dialects.named(name, import_folders, &options.sources()),
            None => dialects.for_file(self.path(), import_folders, &options.sources()),
        };
        chosen.map_err(|error| options.refused(error))
    }

    /// Reads the text and the goal, and has `front_end` go on with them.
    pub(super) fn with_request<T>(
        &self,
        options: &Options,
        sources: &mut Sources,
        parse_trace: Option<&dyn Fn(&str)>,
        front_end: impl FnOnce(&'static dyn Dialect, &Request, &mut Sources) -> T,
    ) -> Result<T, Error> {
        let (file, goal) = self.read(sources).map_err(|error| options.refused(error))?;
        let read = |goal: &String| sources.read(GOAL, &bytes_of(goal)[..]);
        let later_goals: Result<Vec<_>, _> = self.later_goals.iter().map(read).collect();
        let later_goals =
            later_goals.map_err(|error| options.refusal(format!("cannot read a goal: {error}")))?;
        let import_folders =
            Vec::from_iter(self.folder.iter().chain(&options.import_folders).cloned());
        let request = Request {
            file,
            goal,
            later_goals: &later_goals,
            needs_goal: !self.is_goal_optional,
            needs_rules: !self.is_only_checked,
            is_checked: self.is_checked,
            keeps_all: self.keeps_all,
            is_plain: self.is_plain,
            stepping: self.stepping,
            import_folders: &import_folders,
            allow_meta: options.allow_meta,
            limits: &options.limits,
            reducer: REDUCER.filter(|_| options.engine != Engine::Stepper),
            parse_trace,
        };
        Ok(front_end(self.choose_dialect(options)?, &request, sources))
    }

    /// Reads the text, and no more.
    pub(crate) fn open(&self, options: &Options) -> Result<(&'static dyn Dialect, File), Error> {
        let (file, _) =
            self.read(&mut options.sources()).map_err(|error| options.refused(error))?;
        let dialect = self.choose_dialect(options)?;
        let guest = self.path().filter(|_| self.dialect.is_none()).and_then(|path| {
            let folders = Vec::from_iter(
                path.parent().map(Path::to_owned).into_iter().chain(options.import_folders.clone()),
            );
            dialect.guest(path.extension()?.to_str()?, &folders, &options.sources())
        });
        Ok((guest.unwrap_or(dialect), file.ok_or_else(|| options.refusal("there is no text"))?))
    }

    /// The goals that a file has in its comments, each with a heading that gives its line. Having
    /// none is an error.
    pub fn commented_goals(&self, options: &Options) -> Result<Vec<(String, String)>, Error> {
        let (dialect, file) = self.open(options)?;
        let error = Diagnostic::error("this file has no goals in its comments");
        let Some((goals, start)) = dialect.commented_goals(&file) else {
            return Err(options.refused(error));
        };
        if goals.is_empty() {
            let help = format!(
                "in {}, such a goal is a line of the form `// {start} ...`",
                dialect.title()
            );
            return Err(options.refused(error.help(help)));
        }
        let heading = |line, goal: &str| {
            format!("{line}: {start} {}", legible(goal).replace(char::is_control, " "))
        };
        Ok(goals.into_iter().map(|(line, goal)| (heading(line, &goal), goal)).collect())
    }

    pub(crate) fn path(&self) -> Option<&Path> {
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
            Text::Given(name, bytes) => {
                sources.read(name, &bytes[..]).map_err(|error| unreadable(name, error))
            }
            Text::Revision { original, name, text } => sources
                .revise(original.as_ref(), name, text)
                .map_err(|error| unreadable("the text", error)),
        });
        let goal = self.goal.as_ref().map(|goal| {
            sources.read(GOAL, &bytes_of(goal)[..]).map_err(|error| unreadable("the goal", error))
        });
        Ok((file.transpose()?, goal.transpose()?))
    }
}
