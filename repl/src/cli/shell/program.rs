//! The commands that show, translate, check or search the program as a whole.

use clap::ValueEnum;

use super::{Document, Next, Shell};
use crate::cli::arguments::{Agree, Search};
use crate::cli::commands::explore;
use crate::text::{one_per_line, spelling};
use crate::{Error, Finding, Marking, Options, Program, Target};

pub(super) fn target_names() -> Vec<String> {
    Target::value_variants().iter().map(spelling).collect()
}

impl Shell {
    pub(super) fn list(&self, name: &str) -> Result<Next, Error> {
        if name.is_empty() {
            return self.say(&self.document.text);
        }
        let definitions = self.document.definitions(name);
        if definitions.is_empty() {
            return Err(self.base.refusal(format!("the program has no definition of `{name}`")));
        }
        self.say(&one_per_line(definitions.iter().map(|(_, text)| text)))
    }

    pub(super) fn show_translation(&self, name: &str) -> Result<Next, Error> {
        self.say(&self.translation(name)?.1)
    }

    pub(super) fn carry_over(&mut self, name: &str) -> Result<Next, Error> {
        let (target, text) = self.translation(name)?;
        self.replace(Document::new(target.writer()).with_text(text))?;
        self.note("`:list` shows the program, with the names that it now has.");
        Ok(Next::Leave)
    }

    pub(super) fn search(&self, text: &str) -> Result<Next, Error> {
        let (witnesses, text) = match text.strip_prefix("--witness") {
            Some(rest) => (true, rest),
            None => (false, text),
        };
        let (program, options) = self.value_of(&self.goal(text.trim()))?;
        let max_states = self.settings.values.max_states.unwrap_or(Search::DEFAULT_STATES);
        explore(&program, max_states, witnesses, &options).map(|()| Next::Stay)
    }

    pub(super) fn agree(&mut self, text: &str) -> Result<Next, Error> {
        let mut options = self.options(None);
        // Each row has a deadline of its own.
        options.limits.deadline = None;
        let limit = self.settings.values.timeout.unwrap_or(Agree::DEFAULT_TIME);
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
                program.check_monstr(&options)?;
                self.say("the rules keep to MONSTR\n")
            }
            _ => Err(options.refusal("write `:check`, `:check confluence` or `:check monstr`")),
        }
    }

    fn translation(&self, name: &str) -> Result<(Target, String), Error> {
        let target =
            Target::from_str(name.trim_start_matches("--to").trim(), true).map_err(|_| {
                let names = target_names().join(", ");
                self.base.refusal(format!("a program can be translated to: {names}"))
            })?;
        let options = self.options(None);
        let program = self.whole_program(&options)?;
        let marking = self.settings.marking(&program).filter(|_| target.is_marked());
        let (text, warning) =
            program.translate_with_warning(target, marking.map(Marking::policy), &options)?;
        if let Some(warning) = warning {
            self.note(&warning);
        }
        Ok((target, text))
    }

    fn whole_program(&self, options: &Options) -> Result<Program, Error> {
        Program::load(self.document.input(None).goal_optional().whole(), options)
    }

    fn conclude(&mut self, finding: &Finding) -> Result<Next, Error> {
        self.record_status(u8::from(!finding.holds));
        self.say(&finding.text)
    }
}
