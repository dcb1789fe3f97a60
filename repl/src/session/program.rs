//! The commands that show, translate, check or search the program as a whole.

use std::path::Path;

use super::document::Document;
use super::{Next, Session};
use crate::dialects::Destination;
use crate::text::one_per_line;
use crate::{Error, ErrorKind, Finding, Input, Marking, Options, Program, Target};

impl Session {
    pub(super) fn list(&self, name: &str) -> Result<Next, Error> {
        if name.is_empty() {
            return self.say(&self.document.text);
        }
        let imported = self.module_with(name)?;
        let document = imported.as_ref().unwrap_or(&self.document);
        match &document.definitions(name)[..] {
            [] => self.say(&document.text),
            definitions => self.say(&one_per_line(definitions.iter().map(|(_, text)| text))),
        }
    }

    /// The imported file that defines a name, or has that name. Nothing, if the program itself does.
    pub(super) fn module_with(&self, name: &str) -> Result<Option<Document>, Error> {
        let is_named =
            |path: &Path| [path.file_stem(), path.file_name()].contains(&Some(name.as_ref()));
        let has = |own: &Document| !own.definitions(name).is_empty();
        if has(&self.document) || self.document.path().is_some_and(|path| is_named(&path)) {
            return Ok(None);
        }
        let options = self.options(None);
        let dialect = self.document.dialect;
        let mut paths = self.document.check(&options)?.paths();
        paths.retain(|path| Some(path) != self.document.path().as_ref());
        // A definition module, for one, has only the type of a name.
        paths.sort_by_key(|path| path.extension().is_none_or(|own| own != dialect.extensions()[0]));
        let open = |path| Document::open(&Input::file(path).dialect(dialect.name()), &options).ok();
        let found = paths
            .iter()
            .filter_map(open)
            .find(|own| has(own) || own.path().is_some_and(|path| is_named(&path)));
        found
            .map(Some)
            .ok_or_else(|| options.refusal(format!("the program has no definition of `{name}`")))
    }

    pub(super) fn show_translation(&self, name: &str) -> Result<Next, Error> {
        self.say(&self.translation(name)?.1)
    }

    pub(super) fn carry_over(&mut self, name: &str) -> Result<Next, Error> {
        let (target, text) = self.translation(name)?;
        self.replace(Document::new(target.dialect, &self.base)?.with_text(text))?;
        self.note("`:list` shows the program, with the names that it now has.");
        Ok(Next::Leave)
    }

    pub(super) fn search(&self, text: &str) -> Result<Next, Error> {
        let (witnesses, text) = match text.strip_prefix("--witness") {
            Some(rest) => (true, rest),
            None => (false, text),
        };
        let (program, options) = self.value_of(&self.goal(text.trim()))?;
        let max_states = self.settings.max_states.unwrap_or(Program::SEARCH_STATES);
        let exploration = program.search(max_states, witnesses, &options)?;
        self.say(&one_per_line(&exploration.results))?;
        self.log(exploration.summary.trim_end());
        exploration.outcome.map(|()| Next::Stay)
    }

    pub(super) fn agree(&mut self, text: &str) -> Result<Next, Error> {
        let mut options = self.options(None);
        // Each row has a deadline of its own.
        options.limits.deadline = None;
        let limit = self.settings.timeout.unwrap_or(Program::AGREE_TIME);
        let program = Program::load(self.document.input(self.goal(text).as_deref()), &options)?;
        self.conclude(&program.agree(limit, &options)?)
    }

    pub(super) fn check(&mut self, property: &str) -> Result<Next, Error> {
        let options = self.options(None);
        let program = self.whole_program(&options)?;
        match property.trim_start_matches('-') {
            "" => {
                let warnings = program.warnings().unwrap_or("no errors, and no warnings");
                self.say(&format!("{warnings}\n"))
            }
            "confluence" => self.conclude(&program.check_confluence(&options)?),
            "monstr" => {
                program.check_restrictions(Target::Monstr, &options)?;
                self.say("the rules keep to MONSTR\n")
            }
            _ => Err(options.refusal("write `:check`, `:check confluence` or `:check monstr`")),
        }
    }

    fn translation(&self, name: &str) -> Result<(Destination, String), Error> {
        let target = self
            .base
            .dialects
            .destination(name.trim_start_matches("--to").trim())
            .map_err(|error| self.base.refused(error))?;
        let options = self.options(None);
        let program = self.whole_program(&options)?;
        let marking = self.settings.marking(&program).filter(|_| target.description.is_marked);
        let (text, warning) = program.translate_with_warning(
            Target::Named(target.description.name),
            marking.map(Marking::policy),
            &options,
        )?;
        if let Some(warning) = warning {
            self.note(&warning);
        }
        Ok((target, text))
    }

    fn whole_program(&self, options: &Options) -> Result<Program, Error> {
        Program::load(self.document.input(None).goal_optional().whole(), options)
    }

    fn conclude(&mut self, finding: &Finding) -> Result<Next, Error> {
        if !finding.holds {
            self.first_failure.get_or_insert(ErrorKind::Failed);
        }
        self.say(&finding.text)
    }
}
