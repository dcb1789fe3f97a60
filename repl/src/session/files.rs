//! The commands that read and write files.

use std::path::{Path, PathBuf};

use contractum_dialect::{FileKind, bytes_of};

use super::document::Document;
use super::{Next, Session};
use crate::{Error, Input, save};

impl Session {
    /// A path as it is typed: bare, quoted, or with its spaces escaped.
    pub(super) fn path(&self, text: &str) -> PathBuf {
        let unquoted = shlex::split(text)
            .filter(|words| {
                words.len() == 1 && self.base.files.kind(text.as_ref()).is_none() && !cfg!(windows)
            })
            .map(|words| words.concat());
        let text = unquoted.as_deref().unwrap_or(text);
        match (text.strip_prefix("~/"), self.base.files.home()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => text.into(),
        }
    }

    pub(super) fn load_file(&mut self, path: &Path, dialect: Option<&str>) -> Result<Next, Error> {
        let input = Input::file(path).with(dialect, None);
        self.replace(Document::open(&input, &self.options(None))?)?;
        self.last_goal = None;
        self.note(&format!("Loaded {}.", path.display()));
        Ok(Next::Leave)
    }

    pub(super) fn reload(&mut self) -> Result<Next, Error> {
        self.adopt(self.document.reloaded(&self.options(None))?)
    }

    /// An imported file, or one that is as it was loaded, is edited in place. Anything else is edited in a copy, which
    /// takes the place of the file once it loads.
    pub(super) fn edit(&mut self, name: &str) -> Result<Next, Error> {
        let imported = if name.is_empty() { None } else { self.module_with(name)? };
        if let Some(path) = imported.and_then(|module| module.path()) {
            self.frontend.get_mut().edit(&path).map_err(|error| self.base.failure(error))?;
            return self.adopt(self.document.clone());
        }
        if let Some(path) = self.document.path().filter(|_| self.document.is_as_loaded()) {
            self.frontend.get_mut().edit(&path).map_err(|error| self.base.failure(error))?;
            return self.reload();
        }
        let bytes = bytes_of(self.draft.as_ref().unwrap_or(&self.document.text));
        let dialect = self.document.dialect;
        let edited = self
            .frontend
            .get_mut()
            .edit_copy(&bytes, dialect.extensions()[0])
            .map_err(|error| self.base.failure(error))?;
        let text = Document::open(
            &Input::bytes("the edited text", edited).dialect(dialect.name()),
            &self.base,
        )?
        .text;
        self.draft = Some(text.clone());
        if text == self.document.text {
            self.draft = None;
            return Ok(Next::Stay);
        }
        // A text that has taken the place of the file's is no revision of that.
        let is_unrelated = self.document.is_rewritten;
        self.adopt(self.document.with_text(text))
            .inspect_err(|_| self.note("`:edit` goes back to the text that has this error."))?;
        if let Some(path) = self.document.path() {
            if is_unrelated || self.document.has_changed_on_disk(&self.base) {
                self.confirm_overwriting(&path)?;
            }
            self.write(&path)?;
        }
        Ok(Next::Leave)
    }

    pub(super) fn save(&mut self, text: &str) -> Result<Next, Error> {
        let unnamed = || self.base.refusal("write `:save FILE`");
        let mut path = if text.is_empty() {
            self.document.path().ok_or_else(unnamed)?
        } else {
            self.path(text)
        };
        let own = self.document.dialect.extensions()[0];
        if path.extension().is_none() && self.base.files.kind(&path).is_none() {
            path.set_extension(own);
        }
        let reader = self.base.dialects.for_file(Some(&path), &[], &self.base.sources()).ok();
        if reader.is_some_and(|reader| {
            let guest = path
                .extension()
                .and_then(|own| reader.guest(own.to_str()?, &[], &self.base.sources()));
            guest.unwrap_or(reader).name() != self.document.dialect.name()
        }) {
            return Err(self.base.refusal(format!(
                "a file of this name would be read as another dialect; end it in `.{own}`"
            )));
        }
        self.confirm_overwriting(&path)?;
        self.write(&path).map(|()| Next::Stay)
    }

    fn write(&mut self, path: &Path) -> Result<(), Error> {
        save(path, &self.document.bytes(), None, &self.base)?;
        self.document.note_saved(path, &self.base);
        self.note(&format!("Saved {}.", path.display()));
        Ok(())
    }

    fn confirm_overwriting(&mut self, path: &Path) -> Result<(), Error> {
        if self.base.files.kind(path) == Some(FileKind::File)
            && !self
                .frontend
                .get_mut()
                .confirm(&format!("{} exists. Overwrite it? [y/N]", path.display()))
        {
            return Err(self.base.refusal(format!("`{}` is left as it was", path.display())));
        }
        Ok(())
    }
}
