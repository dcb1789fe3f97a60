//! The program of one dialect at the prompt: a text, and the file that it came from.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use contractum_dialect::entry::{Definition, Prompting, Role, count_additions, merge};
use contractum_dialect::{Dialect, File, bytes_of};
use hashbrown::HashSet;

use crate::{Error, Input, Options, Program};

/// What diagnostics call a text that is no file's.
const UNSAVED: &str = "<session>";

#[derive(Clone)]
pub(super) struct Document {
    pub(super) dialect: &'static dyn Dialect,
    pub(super) prompting: &'static dyn Prompting,
    pub(super) text: String,
    /// The file as it was loaded.
    original: Option<File>,
    /// The definitions that have been entered since, in batches. A reload keeps them.
    entered: Vec<Vec<String>>,
    /// Whether more may come together with the last of those batches.
    is_in_batch: bool,
    /// The text as it was last loaded or saved.
    saved: String,
    /// Whether the whole text has been replaced since, which a reload could not keep.
    pub(super) is_rewritten: bool,
}

impl Document {
    pub(super) fn new(dialect: &'static dyn Dialect, options: &Options) -> Result<Document, Error> {
        let refusal = || options.refusal(format!("the dialect `{}` has no prompt", dialect.name()));
        Ok(Document::empty(dialect, dialect.prompting().ok_or_else(refusal)?))
    }

    /// One without definitions in the same dialect.
    pub(super) fn blank(&self) -> Document {
        Document::empty(self.dialect, self.prompting)
    }

    fn empty(dialect: &'static dyn Dialect, prompting: &'static dyn Prompting) -> Document {
        Document {
            dialect,
            prompting,
            text: prompting.blank().to_owned(),
            original: None,
            entered: Vec::new(),
            is_in_batch: false,
            saved: prompting.blank().to_owned(),
            is_rewritten: false,
        }
    }

    /// Reads a file, without checking it.
    pub(super) fn open(input: &Input, options: &Options) -> Result<Document, Error> {
        let (dialect, file) = input.open(options)?;
        Ok(Document {
            text: file.text().to_owned(),
            saved: file.text().to_owned(),
            original: Some(file),
            ..Document::new(dialect, options)?
        })
    }

    pub(super) fn path(&self) -> Option<PathBuf> {
        self.original.as_ref()?.path().map(Path::to_owned)
    }

    /// The text in the encoding of its file, and with its line ends.
    pub(super) fn bytes(&self) -> Vec<u8> {
        let revised = self.original.as_ref().map(|original| original.revised_bytes(&self.text));
        revised.unwrap_or_else(|| bytes_of(&self.text))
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
        let outline = self.prompting.outline(&self.text);
        let own = outline.into_iter().filter(|definition| is_meant(&definition.name));
        own.map(|definition| (definition.role, &self.text[definition.range])).collect()
    }

    /// The program with its own goals, or in the scope of a `goal` that is given.
    pub(super) fn input(&self, goal: Option<&str>) -> Input {
        let name =
            self.original.as_ref().filter(|_| self.is_as_loaded()).map_or(UNSAVED, File::name);
        let text = if goal.is_some() {
            self.prompting.scope(&self.text)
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
        Document {
            text,
            entered: Vec::new(),
            is_in_batch: false,
            is_rewritten: true,
            ..self.clone()
        }
    }

    /// The program with more definitions, if that loads. Where a function's old rules do not go with
    /// its new one, they are dropped.
    pub(super) fn with_definitions(
        &self,
        entry: &str,
        options: &Options,
    ) -> Result<(Document, Program), Error> {
        let batch = self.entered.last().filter(|_| self.is_in_batch).map_or(&[][..], Vec::as_slice);
        let attempt = |replaces| {
            let mut document = Document {
                text: merge(self.prompting, &self.text, entry, batch, replaces),
                is_in_batch: true,
                ..self.clone()
            };
            match document.entered.last_mut().filter(|_| self.is_in_batch) {
                Some(batch) => batch.push(entry.to_owned()),
                None => document.entered.push(vec![entry.to_owned()]),
            }
            document.check(options).map(|program| (document, program))
        };
        let is_addition = || count_additions(self.prompting, &self.text, [entry]) == 1;
        attempt(false).or_else(|error| {
            if is_addition() { Err(error) } else { attempt(true).map_err(|_| error) }
        })
    }

    /// The next definitions do not come together with the last.
    pub(super) fn end_batch(&mut self) {
        self.is_in_batch = false;
    }

    /// The names that have a definition here which `later` lacks. A goal is meant to be replaced.
    pub(super) fn replaced_in(&self, later: &Document) -> BTreeSet<String> {
        let kept = later.prompting.outline(&later.text).into_iter();
        let kept: HashSet<_> = kept.map(|own| &later.text[own.range]).collect();
        let lost = |own: &Definition| {
            own.role != Role::Start && !kept.contains(&self.text[own.range.clone()])
        };
        self.prompting.outline(&self.text).into_iter().filter(lost).map(|own| own.name).collect()
    }

    pub(super) fn is_unsaved(&self) -> bool {
        self.text != self.saved
    }

    /// Whether something else has changed its file since that was loaded or saved.
    pub(super) fn has_changed_on_disk(&self, options: &Options) -> bool {
        self.reread(options)
            .is_some_and(|now| self.original.as_ref().map(File::text) != Some(now.text()))
    }

    fn reread(&self, options: &Options) -> Option<File> {
        options.sources().open(&self.path()?).ok()
    }

    /// Once its own file has what was entered, a reload must not put that over later edits.
    pub(super) fn note_saved(&mut self, path: &Path, options: &Options) {
        self.saved = self.text.clone();
        if self
            .path()
            .is_some_and(|own| options.files.canonical(&own) == options.files.canonical(path))
        {
            self.original = self.reread(options).or(self.original.take());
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
        self.entered.iter().try_fold(fresh, |mut document, batch| {
            for entry in batch {
                document = document.with_definitions(entry, options)?.0;
            }
            Ok(Document { is_in_batch: false, ..document })
        })
    }
}
