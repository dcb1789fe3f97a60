//! Loading a goal in the scope of the program, and running it.

use contractum_dialect::Diagnostic;
use contractum_dialect::entry::Entry;

use super::{Goal, Next, Session};
use crate::load::GOAL;
use crate::run::Capped;
use crate::{Error, ErrorKind, Limit, Options, Program, Statistics, Streams};

/// How much of a result is shown on a terminal, and how much elsewhere.
const MAX_TERMINAL_OUTPUT: usize = 10_000;
const MAX_PIPED_OUTPUT: usize = 1 << 20;
/// How many steps are made to show the start of a result that has no end.
const GLIMPSE_STEPS: u64 = 500;

impl Session {
    /// The text of a goal as a command is given it. Without one, it is the last, or the program's own.
    pub(super) fn goal(&self, text: &str) -> Goal {
        match self.document.prompting.classify(text, &mut String::new()) {
            Entry::Nothing => self.last_goal.clone().flatten(),
            Entry::Start => None,
            Entry::Goal(goal) => Some(self.with_it(goal)),
            Entry::Definitions(_) | Entry::Program(_) => Some(text.to_owned()),
        }
    }

    /// The goal, with a definition of `it` if it needs one.
    pub(super) fn with_it(&self, goal: String) -> String {
        let prompting = self.prompting();
        let is_needed = prompting.lexicon().code(&goal).iter().any(|word| word.text == "it")
            && self.document.definitions("it").is_empty();
        let earlier = self.it.as_ref().filter(|_| is_needed);
        earlier.and_then(|earlier| prompting.with_it(&goal, earlier)).unwrap_or(goal)
    }

    pub(super) fn evaluate(&mut self, goal: Goal) -> Result<(), Error> {
        let (program, options) = self.under_settings(self.load_goal(&goal)?)?;
        self.last_goal = Some(goal);
        let mut statistics = Statistics::default();
        let outcome = self.show_result(&options, |streams| {
            let report = program.run(&options, streams);
            statistics = report.statistics;
            report.outcome
        });
        if self.settings.stats == Some(true) {
            self.log(statistics.to_string().trim_end());
        }
        self.statistics = Some(statistics);
        match outcome {
            Err(error)
                if error.kind() == ErrorKind::Limit(Limit::Memory)
                    && !program.dialect.presentation().goals_print() =>
            {
                if let Some(start) = glimpse(&program, &options) {
                    self.log("note: the result seems to have no end, and is cut off");
                    self.say(&start)?;
                }
                Err(error)
            }
            outcome => outcome,
        }
    }

    /// Shows what `write` writes, as far as `max-output` lets it.
    pub(super) fn show_result(
        &self,
        options: &Options,
        write: impl FnOnce(Streams) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let usual = if self.is_interactive() { MAX_TERMINAL_OUTPUT } else { MAX_PIPED_OUTPUT };
        let mut frontend = self.frontend.borrow_mut();
        let Streams { input, output, log } = frontend.streams(&options.limits);
        let mut output =
            Capped::new(output, self.settings.max_output.unwrap_or(usual), "it is cut off");
        let outcome = write(Streams { input, output: &mut output, log });
        output.finish_line();
        let is_full = output.is_full();
        drop(frontend);
        match outcome {
            Err(error) if error.kind() == ErrorKind::Failed && is_full => {
                self.log("note: the result is cut off here; `:set max-output SIZE` shows more");
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// The program whose goal is the value of `goal`, without a printer, and the options for it.
    pub(super) fn value_of(&self, goal: &Goal) -> Result<(Program, Options), Error> {
        self.under_settings(self.load_goal(goal)?.into_value(&self.base)?)
    }

    /// The same, to be stepped through.
    pub(super) fn steps_of(&self, goal: &Goal) -> Result<(Program, Options), Error> {
        let program = self.load_goal(goal)?;
        let (marking, options) = (self.settings.marking(&program), self.options(Some(&program)));
        let program = program.into_steps(marking, &options)?;
        let options = self.options(Some(&program));
        Ok((program, options))
    }

    pub(super) fn show_statistics(&mut self, text: &str) -> Result<Next, Error> {
        if !text.is_empty() {
            self.evaluate(self.goal(text))?;
        }
        match &self.statistics {
            Some(statistics) => self.say(&statistics.to_string()),
            None => Err(self.base.refusal("nothing has been run yet")),
        }
    }

    fn load_goal(&self, goal: &Goal) -> Result<Program, Error> {
        let program =
            Program::load(self.document.input(goal.as_deref()).checked(), &self.options(None))?;
        // The warnings about the definitions were shown when those were entered.
        let is_in_goal =
            |span| program.sources.locate(span).is_some_and(|place| place.file.name() == GOAL);
        let has_own = program
            .diagnostics()
            .iter()
            .flat_map(Diagnostic::labels)
            .any(|label| is_in_goal(label.0));
        if let Some(warnings) = program.warnings().filter(|_| has_own) {
            self.log(warnings);
        }
        Ok(program)
    }

    /// The program, marked if that is set, and the options for it.
    fn under_settings(&self, program: Program) -> Result<(Program, Options), Error> {
        let marking = self.settings.marking(&program);
        let program = program.into_marked(marking, &self.base)?;
        let options = self.options(Some(&program));
        Ok((program, options))
    }
}

/// How a result starts that is too large to finish, if it has a start.
fn glimpse(program: &Program, options: &Options) -> Option<String> {
    let mut walk = program.walk(options).ok()?;
    while walk.steps() < GLIMPSE_STEPS && walk.advance(&mut ()).ok()? {}
    let root = walk.machine().graph().root();
    (!walk.machine().is_pending(root)).then(|| format!("{}\n", walk.graph()))
}
