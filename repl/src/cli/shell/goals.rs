//! Loading a goal in the scope of the program, and running it.

use std::io::Write;

use contractum_dialect::entry::Entry;

use super::{Goal, Next, Shell};
use crate::cli::commands::print;
use crate::cli::input::Stdin;
use crate::cli::output::Output;
use crate::cli::{log, progress};
use crate::{Error, ErrorKind, Limit, Options, Program, Statistics, Streams};

/// How much of a result is shown on a terminal, and how much elsewhere.
const MAX_TERMINAL_OUTPUT: usize = 10_000;
const MAX_PIPED_OUTPUT: usize = 1 << 20;
/// How many steps are made to show the start of a result that has no end.
const GLIMPSE_STEPS: u64 = 500;

impl Shell {
    /// The text of a goal as a command is given it. Without one, it is the last, or the program's own.
    pub(super) fn goal(&self, text: &str) -> Goal {
        match self.document.prompting().classify(text, &mut String::new()) {
            Entry::Nothing => self.last_goal.clone().flatten(),
            Entry::Start => None,
            Entry::Goal(goal) => Some(goal),
            Entry::Definitions(_) | Entry::Program(_) => Some(text.to_owned()),
        }
    }

    pub(super) fn evaluate(&mut self, goal: Goal) -> Result<(), Error> {
        let (program, options) = self.under_settings(self.load_goal(&goal)?)?;
        self.last_goal = Some(goal);
        let mut statistics = Statistics::default();
        let outcome = self.show_result(&options, |output| {
            let input = &mut Stdin::new(&options.limits);
            let report = program.run(&options, Streams { input, output, log: &mut progress::Log });
            statistics = report.statistics;
            report.outcome
        });
        if self.settings.shows_statistics() {
            log(statistics.to_string().trim_end());
        }
        self.statistics = Some(statistics);
        match outcome {
            Err(error)
                if error.kind() == ErrorKind::Limit(Limit::Memory)
                    && !program.dialect.goals_print() =>
            {
                if let Some(start) = glimpse(&program, &options) {
                    log("note: the result seems to have no end, and is cut off");
                    print(&start, &options)?;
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
        write: impl FnOnce(&mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut output = Output::new(options);
        let usual =
            if self.lines.is_interactive() { MAX_TERMINAL_OUTPUT } else { MAX_PIPED_OUTPUT };
        output.room = self.settings.values.max_output.unwrap_or(usual);
        let outcome = write(&mut output);
        output.finish_line();
        _ = output.flush();
        match outcome {
            Err(error) if error.kind() == ErrorKind::Failed && output.room == 0 => {
                log("note: the result is cut off here; `:set max-output SIZE` shows more");
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// The program whose goal is the value of `goal`, without a printer, and the options for it.
    pub(super) fn value_of(&self, goal: &Goal) -> Result<(Program, Options), Error> {
        self.under_settings(self.load_goal(goal)?.into_value(&self.base)?)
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
        let program = Program::load(self.document.input(goal.as_deref()), &self.options(None))?;
        // The warnings about the definitions were shown when those were entered.
        if let Some(warnings) = program.warnings().filter(|warnings| warnings.contains("<goal>")) {
            log(warnings);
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
