//! The prompt. Each entry is a transaction: it takes effect whole, or leaves all as it was.

mod commands;
mod document;
mod files;
mod goals;
mod lines;
mod program;
mod settings;
mod stepping;
mod terminal;
mod types;

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use contractum_dialect::Dialect;
use contractum_dialect::entry::{Entry, Role};

use self::document::Document;
use self::lines::{Lines, is_command};
use self::settings::Settings;
use super::arguments::Repl;
use super::commands::print;
use super::{log, progress, report, signals, wants_colour};
use crate::text::one_per_line;
use crate::{Error, ErrorKind, Options, Program, Statistics, Walk, dialects};

/// How many changes can be undone.
const MAX_UNDO: usize = 100;

struct Shell {
    lines: Lines,
    /// The options before any setting is applied.
    base: Options,
    settings: Settings,
    document: Document,
    /// The programs of the other dialects.
    others: BTreeMap<&'static str, Document>,
    /// What `:undo` goes back to, the latest last.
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
    /// Whether a goal among piped or pasted definitions waits for the rest of them.
    owes_start: bool,
    /// Whether the user has been told of unsaved definitions since they last changed.
    is_warned: bool,
    /// The exit status of the first entry that has failed.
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
    let base = Options {
        import_folders: arguments.import_folders.clone(),
        allow_meta: arguments.allow_meta,
        colour: wants_colour(),
        is_at_prompt: true,
        ..Options::default()
    };
    let dialect =
        dialects::choose(Some(arguments.dialect.as_deref().unwrap_or("clean")), None, &[])
            .map_err(|error| base.refused(error))?;
    signals::watch(&base, || ());
    progress::watch(base.progress.clone());

    let mut shell = Shell::new(base, dialect);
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
    fn new(base: Options, dialect: &'static dyn Dialect) -> Shell {
        Shell {
            lines: Lines::new(base.limits.clone()),
            base,
            settings: Settings::default(),
            document: Document::new(dialect),
            others: BTreeMap::new(),
            earlier: Vec::new(),
            waiting: Vec::new(),
            section: String::new(),
            last_goal: None,
            statistics: None,
            breakpoints: Vec::new(),
            draft: None,
            owes_start: false,
            is_warned: false,
            status: 0,
        }
    }

    /// Takes entries until one calls for another walk, or for none.
    fn converse(&mut self, mut walk: Option<&mut Walk>) -> Next {
        loop {
            progress::end();
            if !self.lines.has_more() {
                self.end_definitions();
            }
            let position =
                walk.as_ref().map_or(String::new(), |walk| format!(" step {}", walk.steps()));
            let prompt = format!("{}{position}> ", self.document.dialect.name());
            let entry = self.lines.entry(&prompt, self.document.prompting(), &self.document.text);
            let is_interrupted = self.base.limits.interrupt.swap(false, Ordering::Relaxed);
            if is_interrupted && !self.lines.is_interactive() || signals::is_terminated() {
                self.status = signals::INTERRUPTED;
                return Next::Quit;
            }
            let Some(entry) = entry else {
                match self.end_of_input() {
                    Next::Stay => continue,
                    next => return next,
                }
            };
            progress::begin();
            let outcome = self.enter(&entry, walk.as_deref_mut());
            match self.settle(outcome) {
                Next::Stay => {}
                next => return next,
            }
        }
    }

    fn end_of_input(&mut self) -> Next {
        self.end_definitions();
        if let Some(error) = self.lines.failure.take() {
            self.settle(Err(self.base.refusal(format!("cannot read standard input: {error}"))));
        }
        self.quit()
    }

    /// Someone at a terminal is told once of what would be lost.
    fn quit(&mut self) -> Next {
        let is_unsaved = self.others.values().chain([&self.document]).any(Document::is_unsaved);
        if is_unsaved
            && self.lines.is_interactive()
            && !std::mem::replace(&mut self.is_warned, true)
        {
            log(
                "There are unsaved definitions. `:save FILE` keeps them; leave again to give them up.",
            );
            return Next::Stay;
        }
        Next::Quit
    }

    /// Reports the error of an entry, if it has one.
    fn settle(&mut self, outcome: Result<Next, Error>) -> Next {
        outcome.unwrap_or_else(|error| {
            self.record_status(report(&error));
            if error.kind() == ErrorKind::Interrupted {
                self.base.limits.interrupt.store(false, Ordering::Relaxed);
                self.lines.discard();
            }
            if error.kind() == ErrorKind::OutputClosed { Next::Quit } else { Next::Stay }
        })
    }

    fn record_status(&mut self, status: u8) {
        if self.status == 0 {
            self.status = status;
        }
    }

    fn enter(&mut self, entry: &str, walk: Option<&mut Walk>) -> Result<Next, Error> {
        if is_command(entry) {
            self.end_definitions();
            return commands::obey(self, entry.trim(), walk);
        }
        let goal = match self.document.prompting().classify(entry, &mut self.section) {
            Entry::Nothing => return Ok(Next::Stay),
            Entry::Definitions(text) => return self.define(&text),
            Entry::Program(text) => {
                self.end_definitions();
                return self.replace(self.document.with_text(text));
            }
            Entry::Goal(goal) => Some(goal),
            Entry::Start => None,
        };
        self.end_definitions();
        self.evaluate(goal).map(|()| Next::Stay)
    }

    fn define(&mut self, entry: &str) -> Result<Next, Error> {
        let prompting = self.document.prompting();
        let cases = |text: &str| -> Vec<_> {
            prompting.outline(text).into_iter().map(|own| (own.name, own.role)).collect()
        };
        let has_start = |text: &str| cases(text).iter().any(|(_, role)| *role == Role::Start);
        if self.owes_start && has_start(entry) {
            self.end_definitions();
        }
        // An entry that corrects a waiting one shows that nothing more is to come for that.
        let is_corrected = |text: &str| cases(text).iter().any(|case| cases(entry).contains(case));
        if self.waiting.iter().any(|(text, _)| is_corrected(text)) {
            self.give_up_waiting();
        }

        let options = self.options(None);
        let together = one_per_line(self.waiting.iter().map(|(text, _)| text)) + entry;
        let (entered, outcome) = if !self.waiting.is_empty()
            && let Ok(joined) = self.document.with_definitions(&together, &options)
        {
            self.waiting.clear();
            (together.as_str(), Ok(joined))
        } else {
            (entry, self.document.with_definitions(entry, &options))
        };
        let (document, program) = match outcome {
            Err(error) if error.kind() == ErrorKind::Refused => {
                self.waiting.push((entry.to_owned(), error));
                return Ok(Next::Stay);
            }
            outcome => outcome?,
        };

        for name in self.document.replaced_in(&document) {
            log(&format!("note: this replaces a definition of `{name}`; `:undo` brings that back"));
        }
        self.commit(document);
        if let Some(warnings) = program.warnings().filter(|_| !self.lines.has_more()) {
            log(warnings);
        }
        if has_start(entered) {
            self.owes_start = true;
        } else if let Some(remark) = prompting.remark(entry) {
            self.note(remark);
        }
        Ok(Next::Leave)
    }

    /// Definitions that come together are taken as a file's are, so a goal among them sees them all.
    fn end_definitions(&mut self) {
        self.give_up_waiting();
        self.document.end_batch();
        if std::mem::take(&mut self.owes_start) {
            progress::begin();
            let outcome = self.evaluate(None).map(|()| Next::Stay);
            self.settle(outcome);
            progress::end();
        }
    }

    fn give_up_waiting(&mut self) {
        for (_, error) in std::mem::take(&mut self.waiting) {
            self.settle(Err(error));
        }
    }

    /// Makes a document the current one, if it loads.
    fn adopt(&mut self, document: Document) -> Result<Next, Error> {
        if let Some(warnings) = document.check(&self.options(None))?.warnings() {
            log(warnings);
        }
        self.commit(document);
        Ok(Next::Leave)
    }

    /// The same for one that does not build on the old.
    fn replace(&mut self, document: Document) -> Result<Next, Error> {
        let loses = (self.others.values().chain([&self.document]))
            .any(|old| old.dialect.name() == document.dialect.name() && old.is_unsaved());
        let next = self.adopt(document)?;
        if loses {
            log("note: this replaces unsaved definitions; `:undo` brings them back");
        }
        Ok(next)
    }

    fn commit(&mut self, document: Document) {
        self.is_warned = false;
        self.switch(document.dialect);
        self.earlier.push(std::mem::replace(&mut self.document, document));
        self.earlier.drain(..self.earlier.len().saturating_sub(MAX_UNDO));
        self.draft = None;
    }

    fn undo(&mut self) -> Result<Next, Error> {
        let document =
            self.earlier.pop().ok_or_else(|| self.base.refusal("there is nothing to undo"))?;
        self.switch(document.dialect);
        self.document = document;
        self.document.end_batch();
        Ok(Next::Leave)
    }

    fn dialect(&mut self, name: &str) -> Result<Next, Error> {
        let dialect = dialects::choose(Some(name), None, &[]);
        self.switch(dialect.map_err(|error| self.base.refused(error))?);
        Ok(Next::Leave)
    }

    fn switch(&mut self, dialect: &'static dyn Dialect) {
        if dialect.name() != self.document.dialect.name() {
            let own = self.others.remove(dialect.name()).unwrap_or_else(|| Document::new(dialect));
            self.others
                .insert(self.document.dialect.name(), std::mem::replace(&mut self.document, own));
            self.last_goal = None;
            self.draft = None;
            self.section.clear();
        }
    }

    fn set(&mut self, text: &str) -> Result<Next, Error> {
        if text.is_empty() {
            return self.say(&self.settings.listing());
        }
        let text = text.trim_start_matches('-');
        let (name, value) = text.split_once([' ', '=']).unwrap_or((text, ""));
        self.settings.set(name, value.trim(), &self.base).map(|()| Next::Stay)
    }

    fn options(&self, program: Option<&Program>) -> Options {
        self.settings.options(&self.base, program)
    }

    fn say(&self, text: &str) -> Result<Next, Error> {
        print(&contractum_dialect::legible(text), &self.base).map(|()| Next::Stay)
    }

    /// A remark for someone at a terminal.
    fn note(&self, text: &str) {
        if self.lines.is_interactive() {
            log(text);
        }
    }
}
