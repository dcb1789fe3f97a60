//! The commands that read and write files.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, process};

use super::{Document, Next, Shell};
use crate::cli::files::save;
use crate::{Error, Input};

impl Shell {
    /// A path as it is typed: bare, quoted, or with its spaces escaped.
    pub(super) fn path(&self, text: &str) -> PathBuf {
        let unquoted = shlex::split(text)
            .filter(|words| words.len() == 1 && !Path::new(text).exists() && !cfg!(windows))
            .map(|words| words.concat());
        let text = unquoted.as_deref().unwrap_or(text);
        match (text.strip_prefix("~/"), env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => text.into(),
        }
    }

    pub(super) fn load(&mut self, path: &Path, dialect: Option<&str>) -> Result<Next, Error> {
        let input = Input::file(path).with(dialect, None);
        self.replace(Document::open(&input, &self.options(None))?)?;
        self.last_goal = None;
        self.note(&format!("Loaded {}.", path.display()));
        Ok(Next::Leave)
    }

    pub(super) fn reload(&mut self) -> Result<Next, Error> {
        self.adopt(self.document.reloaded(&self.options(None))?)
    }

    /// A file that is as it was loaded is edited in place. Anything else is edited in a copy, which
    /// takes the place of the file once it loads.
    pub(super) fn edit(&mut self) -> Result<Next, Error> {
        if let Some(path) = self.document.path().filter(|_| self.document.is_as_loaded()) {
            return self.run_editor(&path).and_then(|()| self.reload());
        }
        let cannot = |error: std::io::Error| {
            self.base.failure(format!("cannot make a file to edit: {}", error.kind()))
        };
        let suffix = format!(".{}", self.document.dialect.extensions()[0]);
        let mut copy = tempfile::Builder::new().suffix(&suffix).tempfile().map_err(cannot)?;
        copy.write_all(&contractum_dialect::bytes_of(
            self.draft.as_ref().unwrap_or(&self.document.text),
        ))
        .map_err(cannot)?;
        self.run_editor(copy.path())?;
        let text = Document::open(&Input::file(copy.path()), &self.base)?.text;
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
            if is_unrelated || self.document.has_changed_on_disk() {
                self.confirm_overwriting(&path)?;
            }
            self.write(&path)?;
        }
        Ok(Next::Leave)
    }

    fn run_editor(&self, path: &Path) -> Result<(), Error> {
        let named = ["VISUAL", "EDITOR"]
            .into_iter()
            .find_map(|name| shlex::split(&env::var(name).ok()?).filter(|words| !words.is_empty()));
        let words =
            named.unwrap_or_else(|| vec![if cfg!(windows) { "notepad" } else { "vi" }.to_owned()]);
        crate::cli::progress::end();
        // A relative path could pass for an option.
        match process::Command::new(&words[0])
            .args(&words[1..])
            .arg(Path::new(".").join(path))
            .status()
        {
            Ok(status) if status.success() => Ok(()),
            Ok(_) => Err(self
                .base
                .failure(format!("the editor `{}` has failed, so nothing is changed", words[0]))),
            Err(error) => Err(self.base.failure(format!(
                "cannot start the editor `{}`: {}; name one in $EDITOR",
                words[0],
                error.kind()
            ))),
        }
    }

    pub(super) fn save(&mut self, text: &str) -> Result<Next, Error> {
        let unnamed = || self.base.refusal("write `:save FILE`");
        let mut path = if text.is_empty() {
            self.document.path().ok_or_else(unnamed)?
        } else {
            self.path(text)
        };
        let own = self.document.dialect.extensions()[0];
        if path.extension().is_none() && !path.exists() {
            path.set_extension(own);
        }
        let reader = crate::dialects::choose(None, Some(&path), &[]).ok();
        if reader.is_some_and(|reader| reader.name() != self.document.dialect.name()) {
            return Err(self.base.refusal(format!(
                "a file of this name would be read as another dialect; end it in `.{own}`"
            )));
        }
        self.confirm_overwriting(&path)?;
        self.write(&path).map(|()| Next::Stay)
    }

    fn write(&mut self, path: &Path) -> Result<(), Error> {
        save(path, &self.document.bytes(), None, &self.base)?;
        self.document.note_saved(path);
        self.note(&format!("Saved {}.", path.display()));
        Ok(())
    }

    fn confirm_overwriting(&mut self, path: &Path) -> Result<(), Error> {
        crate::cli::progress::end();
        if path.is_file()
            && !self.lines.confirm(&format!("{} exists. Overwrite it? [y/N]", path.display()))
        {
            return Err(self.base.refusal(format!("`{}` is left as it was", path.display())));
        }
        Ok(())
    }
}
