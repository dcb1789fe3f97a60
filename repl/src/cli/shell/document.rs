//! The program of one dialect at the prompt: a text, and the file that it came from.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use contractum_dialect::entry::{Prompting, Role, merge};
use contractum_dialect::{Dialect, File};

use crate::{Error, Input, Options, Program};

/// What diagnostics call a text that is no file's.
const UNSAVED: &str = "<session>";

#[derive(Clone)]
pub(super) struct Document {
    pub(super) dialect: &'static dyn Dialect,
    pub(super) text: String,
    /// The file as it was loaded.
    original: Option<File>,
    /// The definitions that have been entered since, which a reload keeps.
    entered: Vec<String>,
    /// Whether the whole text has been replaced since, which a reload could not keep.
    is_rewritten: bool,
}

impl Document {
    pub(super) fn new(dialect: &'static dyn Dialect) -> Document {
        Document {
            dialect,
            text: dialect.prompting().blank().to_owned(),
            original: None,
            entered: Vec::new(),
            is_rewritten: false,
        }
    }

    /// Reads a file, without checking it.
    pub(super) fn open(input: &Input, options: &Options) -> Result<Document, Error> {
        let (dialect, file) = input.open(options)?;
        Ok(Document {
            text: file.text().to_owned(),
            original: Some(file),
            ..Document::new(dialect)
        })
    }

    pub(super) fn prompting(&self) -> &'static dyn Prompting {
        self.dialect.prompting()
    }

    pub(super) fn path(&self) -> Option<PathBuf> {
        self.original.as_ref()?.path().map(Path::to_owned)
    }

    /// The text in the encoding of its file, if that has all its characters, and else in UTF-8.
    pub(super) fn bytes(&self) -> Cow<'_, [u8]> {
        let is_known = |original: &&File| {
            self.text.chars().all(|own| own.is_ascii() || original.text().contains(own))
        };
        self.original
            .as_ref()
            .filter(is_known)
            .map_or(self.text.as_bytes().into(), |original| original.bytes_of(&self.text))
    }

    pub(super) fn is_as_loaded(&self) -> bool {
        self.original.as_ref().is_some_and(|original| original.text() == self.text)
    }

    /// The definitions of a name, each with its role.
    pub(super) fn definitions(&self, name: &str) -> Vec<(Role, &str)> {
        let is_meant = |own: &str| {
            own == name
                || own.rsplit_once('/').is_some_and(|pair| pair.0 == name)
                || own.split_once(' ').is_some_and(|pair| pair.1 == name)
        };
        let outline = self.prompting().outline(&self.text);
        let own = outline.into_iter().filter(|definition| is_meant(&definition.name));
        own.map(|definition| (definition.role, &self.text[definition.range])).collect()
    }

    /// The program with its own goals, or in the scope of a `goal` that is given.
    pub(super) fn input(&self, goal: Option<&str>) -> Input {
        let name =
            self.original.as_ref().filter(|_| self.is_as_loaded()).map_or(UNSAVED, File::name);
        let text = if goal.is_some() {
            self.prompting().scope(&self.text)
        } else {
            Some(self.text.as_str())
        };
        let input = text.map_or_else(
            || Input::beside(self.original.as_ref()),
            |text| Input::revision(self.original.clone(), name, text),
        );
        input.with(Some(self.dialect.name()), goal)
    }

    pub(super) fn check(&self, options: &Options) -> Result<Program, Error> {
        Program::load(self.input(None).goal_optional(), options)
    }

    pub(super) fn with_text(&self, text: String) -> Document {
        Document { text, entered: Vec::new(), is_rewritten: true, ..self.clone() }
    }

    /// The program with more definitions, if that loads. Where a function's old rules do not go with
    /// its new one, they are dropped.
    pub(super) fn with_definitions(
        &self,
        entry: &str,
        options: &Options,
    ) -> Result<(Document, Program), Error> {
        let attempt = |replaces| {
            let mut document = Document {
                text: merge(self.prompting(), &self.text, entry, replaces),
                ..self.clone()
            };
            document.entered.push(entry.to_owned());
            document.check(options).map(|program| (document, program))
        };
        attempt(false).or_else(|error| attempt(true).map_err(|_| error))
    }

    /// Once its own file has what was entered, a reload must not put that over later edits.
    pub(super) fn note_saved(&mut self, path: &Path) {
        let own = self.path().and_then(|own| fs::canonicalize(own).ok());
        if own.is_some() && own == fs::canonicalize(path).ok() {
            self.entered.clear();
            self.is_rewritten = false;
        }
    }

    /// The file as it is now, with what has been entered since it was loaded.
    pub(super) fn reloaded(&self, options: &Options) -> Result<Document, Error> {
        let path = self
            .path()
            .ok_or_else(|| options.refusal("no file has been loaded; `:load FILE` loads one"))?;
        if self.is_rewritten && !self.is_as_loaded() {
            return Err(options.refusal(
                "a reload would lose what has been edited here; `:save` keeps that, and `:load FILE` gives it up",
            ));
        }
        let fresh = Document::open(&Input::file(path).dialect(self.dialect.name()), options)?;
        fresh.check(options)?;
        self.entered
            .iter()
            .try_fold(fresh, |document, entry| Ok(document.with_definitions(entry, options)?.0))
    }
}
