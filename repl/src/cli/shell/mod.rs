//! The prompt. Each entry is a transaction: it takes effect whole, or leaves all as it was.

mod commands;
mod document;
mod files;
mod lines;
mod settings;
mod stepping;
mod terminal;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::atomic::Ordering;

use contractum_dialect::entry::{Entry, Role};
use contractum_dialect::{Control, Dialect};

use self::document::Document;
use self::lines::{Lines, is_command};
use self::settings::Settings;
use super::arguments::Repl;
use super::commands::print;
use super::output::Output;
use super::{log, progress, report, wants_colour};
use crate::{Error, ErrorKind, Limit, Options, Program, Statistics, Streams, Walk, dialects};

/// How many changes can be undone.
const MAX_UNDO: usize = 100;
/// How much of a result is shown on a terminal, and how much elsewhere.
const MAX_OUTPUT: [usize; 2] = [10_000, 1 << 20];
/// How many steps are made to show the start of a result that has no end.
const GLIMPSE_STEPS: u64 = 500;

struct Shell {
    lines: Lines,
    base: Options,
    settings: Settings,
    document: Document,
    /// The programs of the other dialects.
    others: BTreeMap<&'static str, Document>,
    earlier: Vec<Document>,
    /// Piped or pasted definitions that do not load yet, each with the reason. What follows may be
    /// what they lack.
    waiting: Vec<(String, Error)>,
    /// What the dialect remembers between entries.
    section: String,
    last_goal: Option<Goal>,
    statistics: Option<Statistics>,
    breakpoints: Vec<String>,
    /// A text from the editor that did not load.
    draft: Option<String>,
    status: u8,
}

/// A goal's text, or nothing for the program's own.
type Goal = Option<String>;

/// What the prompt does after an entry.
enum Next {
    Stay,
    /// It steps through this goal.
    Walk(Goal),
    /// It leaves the walk, if there is one.
    Leave,
    Quit,
}

pub(super) fn run(arguments: &Repl) -> Result<u8, Error> {
    let mut base = Options { colour: wants_colour(), ..Options::default() };
    (base.import_folders, base.allow_meta) =
        (arguments.import_folders.clone(), arguments.allow_meta);
    let dialect =
        dialects::choose(Some(arguments.dialect.as_deref().unwrap_or("clean")), None, &[])
            .map_err(|error| base.refused(error))?;
    let interrupt = base.limits.interrupt.clone();
    _ = ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed));
    progress::watch(base.progress.clone());

    let (settings, others, earlier, waiting, section, last_goal, statistics, breakpoints, draft) =
        Default::default();
    let (lines, document) = (Lines::new(), Document::new(dialect));
    let mut shell = Shell {
        lines,
        base,
        settings,
        document,
        others,
        earlier,
        waiting,
        section,
        last_goal,
        statistics,
        breakpoints,
        draft,
        status: 0,
    };
    shell.note(&format!(
        "Contractum {}. `:help` lists the commands, and `:quit` leaves.",
        env!("CARGO_PKG_VERSION")
    ));
    if let Some(path) = &arguments.file {
        let loaded = shell.load(path, arguments.dialect.as_deref());
        shell.settle(loaded);
    }
    let mut next = Next::Leave;
    loop {
        next = match next {
            Next::Stay | Next::Leave => shell.converse(None),
            Next::Walk(goal) => {
                let walked = shell.walk(goal);
                shell.settle(walked)
            }
            Next::Quit => return Ok(if shell.lines.is_interactive() { 0 } else { shell.status }),
        };
    }
}

impl Shell {
    /// Takes entries until one calls for another walk, or for none.
    fn converse(&mut self, mut walk: Option<&mut Walk>) -> Next {
        loop {
            progress::end();
            if !self.lines.has_more() {
                self.give_up_waiting();
            }
            let position =
                walk.as_ref().map_or(String::new(), |walk| format!(" step {}", walk.steps()));
            let prompt = format!("{}{position}> ", self.document.dialect.name());
            let Some(entry) =
                self.lines.entry(&prompt, self.document.prompting(), &self.document.text)
            else {
                self.give_up_waiting();
                return Next::Quit;
            };
            if self.base.limits.interrupt.swap(false, Ordering::Relaxed)
                && !self.lines.is_interactive()
            {
                self.status = 130;
                return Next::Quit;
            }
            progress::begin();
            let outcome = self.enter(&entry, walk.as_deref_mut());
            match self.settle(outcome) {
                Next::Stay => {}
                next => return next,
            }
        }
    }

    /// Reports the error of an entry, if it has one.
    fn settle(&mut self, outcome: Result<Next, Error>) -> Next {
        outcome.unwrap_or_else(|error| {
            let status = report(&error);
            self.status = if self.status == 0 { status } else { self.status };
            if error.kind() == ErrorKind::Interrupted {
                self.base.limits.interrupt.store(false, Ordering::Relaxed);
                self.lines.discard();
            }
            if error.kind() == ErrorKind::OutputClosed { Next::Quit } else { Next::Stay }
        })
    }

    fn enter(&mut self, entry: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        if is_command(entry) {
            self.give_up_waiting();
            return commands::obey(self, entry.trim(), walk);
        }
        let goal = match self.document.prompting().classify(entry, &mut self.section) {
            Entry::Nothing => return Ok(Next::Stay),
            Entry::Definitions(text) => return self.define(&text),
            Entry::Program(text) => return self.adopt(self.document.with_text(text)),
            Entry::Goal(goal) => Some(goal),
            Entry::Start => None,
        };
        self.give_up_waiting();
        self.evaluate(goal).map(|()| Next::Stay)
    }

    fn define(&mut self, entry: &str) -> Result<Next, Error> {
        let (options, prompting) = (self.options(None), self.document.prompting());
        let together: String = self
            .waiting
            .iter()
            .map(|waiting| format!("{}\n", waiting.0))
            .chain([entry.to_owned()])
            .collect();
        let cases = |text: &str| {
            prompting.outline(text).into_iter().map(|own| (own.name, own.role)).collect::<Vec<_>>()
        };
        let corrects = self
            .waiting
            .iter()
            .any(|waiting| cases(&waiting.0).iter().any(|case| cases(entry).contains(case)));
        if corrects {
            self.give_up_waiting();
        }
        let joined = self
            .waiting
            .first()
            .and_then(|_| self.document.with_definitions(&together, &options).ok());
        let entered = if joined.is_some() { &together } else { entry };
        self.waiting.retain(|_| joined.is_none());
        let (document, program) =
            match joined.map_or_else(|| self.document.with_definitions(entry, &options), Ok) {
                Err(error) if error.kind() == ErrorKind::Refused => {
                    self.waiting.push((entry.to_owned(), error));
                    return Ok(Next::Stay);
                }
                outcome => outcome?,
            };
        self.commit(document);
        program
            .warnings()
            .filter(|_| self.lines.is_interactive() && !self.lines.has_more())
            .inspect(|warnings| log(warnings));
        let defined = cases(entered);
        if defined.iter().any(|case| case.1 == Role::Start) {
            self.give_up_waiting();
            self.evaluate(None)?;
        } else if let Some(remark) = prompting.remark(entry) {
            self.note(remark);
        }
        Ok(Next::Leave)
    }

    fn give_up_waiting(&mut self) {
        for (_, error) in std::mem::take(&mut self.waiting) {
            self.settle(Err(error));
        }
    }

    /// Makes a document the current one, if it loads.
    fn adopt(&mut self, document: Document) -> Result<Next, Error> {
        document.check(&self.options(None))?.warnings().inspect(|warnings| log(warnings));
        self.commit(document);
        Ok(Next::Leave)
    }

    fn commit(&mut self, document: Document) {
        self.switch(document.dialect);
        self.earlier.push(std::mem::replace(&mut self.document, document));
        self.earlier.drain(..self.earlier.len().saturating_sub(MAX_UNDO));
        self.draft = None;
    }

    fn switch(&mut self, dialect: &'static dyn Dialect) {
        if dialect.name() != self.document.dialect.name() {
            let own = self.others.remove(dialect.name()).unwrap_or_else(|| Document::new(dialect));
            self.others
                .insert(self.document.dialect.name(), std::mem::replace(&mut self.document, own));
            (self.last_goal, self.draft) = (None, None);
            self.section.clear();
        }
    }

    fn options(&self, program: Option<&Program>) -> Options {
        self.settings.options(&self.base, program)
    }

    /// The text of a goal as a command is given it. Without one, it is the last, or the program's own.
    fn goal(&self, text: &str) -> Goal {
        match self.document.prompting().classify(text, &mut String::new()) {
            Entry::Nothing => self.last_goal.clone().flatten(),
            Entry::Start => None,
            Entry::Goal(goal) => Some(goal),
            Entry::Definitions(_) | Entry::Program(_) => Some(text.to_owned()),
        }
    }

    /// The program for a goal, marked if that is set, and the options for it.
    fn program(&self, goal: &Goal, keeps_printer: bool) -> Result<(Program, Options), Error> {
        let options = self.options(None);
        let mut program = Program::load(self.document.input(goal.as_deref()), &options)?;
        program
            .warnings()
            .filter(|warnings| warnings.contains("<goal>"))
            .inspect(|warnings| log(warnings));
        if !keeps_printer {
            program = program.into_value(&options)?;
        }
        if let Some(marking) = self
            .settings
            .values
            .control
            .marking
            .filter(|_| program.loaded.control == Control::Strategy)
        {
            program = program.marked(marking.policy(), &options)?;
        }
        let options = self.options(Some(&program));
        Ok((program, options))
    }

    fn evaluate(&mut self, goal: Goal) -> Result<(), Error> {
        let (program, options) = self.program(&goal, true)?;
        self.last_goal = Some(goal);
        let mut output = Output::new(&options);
        output.room = self
            .settings
            .values
            .own
            .max_output
            .unwrap_or(MAX_OUTPUT[usize::from(!self.lines.is_interactive())]);
        let report = program.run(
            &options,
            Streams {
                input: &mut io::stdin().lock(),
                output: &mut output,
                log: &mut progress::Log,
            },
        );
        output.finish_line();
        _ = output.flush();
        if self.settings.shows_statistics() {
            log(report.statistics.to_string().trim_end());
        }
        self.statistics = Some(report.statistics);
        match report.outcome {
            Err(error) if error.kind() == ErrorKind::Failed && output.room == 0 => {
                log("note: the result is cut off here; `:set max-output SIZE` shows more");
                Ok(())
            }
            Err(error)
                if error.kind() == ErrorKind::Limit(Limit::Memory)
                    && !program.dialect.goals_print() =>
            {
                drop(output);
                glimpse(&program, &options)
                    .into_iter()
                    .try_for_each(|start| print(&start, &options))?;
                Err(error)
            }
            outcome => outcome,
        }
    }

    /// A remark for someone at a terminal.
    fn note(&self, text: &str) {
        if self.lines.is_interactive() {
            log(text);
        }
    }
}

/// How a result starts that is too large to finish, if it has a start.
fn glimpse(program: &Program, options: &Options) -> Option<String> {
    let mut walk = program.walk(options).ok()?;
    while walk.steps() < GLIMPSE_STEPS && walk.advance(&mut ()).ok()? {}
    let root = walk.machine().graph().root();
    (!walk.machine().is_pending(root))
        .then(|| format!("{}\n", walk.graph()))
        .inspect(|_| log("note: the result seems to have no end, and is cut off"))
}
