//! The prompt, without a terminal. Each entry is a transaction: it takes effect whole, or leaves all as
//! it was.
//!
//! ```
//! use contractum::Options;
//! use contractum::session::{Session, Transcript};
//!
//! let mut session = Session::new(Some("lean"), Options::default(), Transcript::default())?;
//! session.enter("Double[x] => IAdd[x x]");
//! session.enter(":set strategy innermost\nDouble[21]");
//! assert_eq!(session.frontend().output, b"42\n");
//! # Ok::<(), contractum::Error>(())
//! ```

mod commands;
mod completion;
mod definitions;
mod document;
mod entries;
mod files;
mod frontend;
mod goals;
mod lookup;
mod program;
mod settings;
mod stepping;
mod types;

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::atomic::Ordering;

use contractum_dialect::entry::{Entry, Prompting};
use contractum_dialect::{legible, shebang_length};

pub use self::completion::{Completer, Completions};
use self::definitions::Change;
use self::document::Document;
pub use self::entries::{Supply, gather, is_command, is_unfinished};
pub use self::frontend::{Frontend, Transcript};
use self::settings::Settings;
use self::stepping::OwnedWalk;
use crate::{Error, ErrorKind, Input, Options, Program, Statistics, dialects};

/// The definitions, settings and walk of one user at a prompt.
pub struct Session<F: ?Sized = dyn Frontend> {
    /// The options before any setting is applied.
    base: Options,
    settings: Settings,
    document: Document,
    /// The programs of the other dialects.
    others: BTreeMap<&'static str, Document>,
    /// What `:undo` takes back, the latest last.
    changes: Vec<Change>,
    /// Definitions that have come together, and have not been looked at.
    pending: Vec<String>,
    /// Those that do not load yet, each with the reason. What follows may be what they lack.
    waiting: Vec<(String, Error)>,
    /// What the dialect remembers between entries.
    section: String,
    last_goal: Option<Goal>,
    /// The last that has given a result.
    it: Option<String>,
    walk: Option<OwnedWalk>,
    statistics: Option<Statistics>,
    breakpoints: Vec<String>,
    /// A text from the editor that did not load.
    draft: Option<String>,
    /// Whether a goal among definitions that come together waits for the rest of them.
    owes_start: bool,
    /// Whether the user has been told of unsaved definitions since they last changed.
    is_warned: bool,
    first_failure: Option<ErrorKind>,
    /// Whether an interrupt has called off what was entered together with the last entry.
    is_interrupted: bool,
    is_over: bool,
    frontend: RefCell<F>,
}

/// A goal's text, or nothing for the program's own.
type Goal = Option<String>;

/// What becomes of the walk after an entry.
enum Next {
    Stay,
    /// A new one starts, through this goal.
    Walk(Goal),
    Leave,
}

impl<F: Frontend + 'static> Session<F> {
    /// One without definitions, in a dialect or else in the usual one.
    pub fn new(dialect: Option<&str>, options: Options, frontend: F) -> Result<Session<F>, Error> {
        let base = Options { is_at_prompt: true, ..options };
        let dialect = base.dialects.named(
            dialect.unwrap_or(dialects::USUAL),
            &base.import_folders,
            &base.sources(),
        );
        Ok(Session {
            document: Document::new(dialect.map_err(|error| base.refused(error))?, &base)?,
            base,
            settings: Settings::default(),
            others: BTreeMap::new(),
            changes: Vec::new(),
            pending: Vec::new(),
            waiting: Vec::new(),
            section: String::new(),
            last_goal: None,
            it: None,
            walk: None,
            statistics: None,
            breakpoints: Vec::new(),
            draft: None,
            owes_start: false,
            is_warned: false,
            first_failure: None,
            is_interrupted: false,
            is_over: false,
            frontend: RefCell::new(frontend),
        })
    }

    /// Takes what has been typed or pasted: any number of definitions, goals and commands.
    pub fn enter(&mut self, text: &str) {
        let mut lines: VecDeque<_> = text.lines().map(str::to_owned).collect();
        self.is_interrupted = false;
        while !self.is_over
            && !self.is_interrupted
            && let Some((entry, _)) = gather(self.prompting(), &mut lines)
        {
            self.enter_part(&entry);
        }
        self.flush();
    }

    /// Takes one [gathered](gather) entry of a stream. Definitions may wait for the next goal or command,
    /// or for [`flush`](Self::flush).
    pub fn enter_part(&mut self, entry: &str) {
        Session::<dyn Frontend>::take_entry(self, entry);
    }

    /// Takes in the definitions that are waiting, and reports those that do not load.
    pub fn flush(&mut self) {
        Session::<dyn Frontend>::end_definitions(self);
    }

    /// Does as `:load`, in a dialect or else in that of the file.
    pub fn load(&mut self, path: &Path, dialect: Option<&str>) {
        let session: &mut Session = self;
        let loaded = session.load_file(path, dialect);
        session.settle(loaded);
    }

    /// Does as `:quit`.
    pub fn quit(&mut self) {
        self.flush();
        Session::<dyn Frontend>::leave(self);
    }

    /// What it talks to.
    pub fn frontend(&mut self) -> &mut F {
        self.frontend.get_mut()
    }
}

impl<F: ?Sized> Session<F> {
    /// What stands before an entry, such as `lean step 3> `.
    pub fn prompt(&self) -> String {
        let position =
            self.walk.as_ref().map_or(String::new(), |walk| format!(" step {}", walk.steps()));
        format!("{}{position}> ", self.document.dialect.name())
    }

    /// How the present dialect takes its entries.
    pub fn prompting(&self) -> &'static dyn Prompting {
        self.document.prompting
    }

    /// What completes an entry, as the program now stands.
    pub fn completer(&self) -> Completer {
        Completer {
            prompting: self.prompting(),
            program: self.document.text.clone(),
            dialects: self.base.dialects.clone(),
        }
    }

    /// Whether the user has left.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// What was wrong with the first entry that has failed.
    pub fn first_failure(&self) -> Option<ErrorKind> {
        self.first_failure
    }
}

impl Session {
    fn take_entry(&mut self, entry: &str) {
        let entry = &entry[shebang_length(entry)..];
        let outcome = if is_command(entry) {
            self.end_definitions();
            self.with_walk(|session, walk| commands::obey(session, entry.trim(), walk))
        } else {
            match self.document.prompting.classify(entry, &mut self.section) {
                Entry::Nothing => return,
                Entry::Definitions(text) => return self.pending.push(text),
                Entry::Program(text) => {
                    self.end_definitions();
                    self.replace(self.document.with_text(text))
                }
                Entry::Goal(goal) => self.answer(Some(goal)),
                Entry::Start => self.answer(None),
            }
        };
        self.settle(outcome);
    }

    fn answer(&mut self, goal: Goal) -> Result<Next, Error> {
        self.end_definitions();
        let goal = goal.map(|own| self.with_it(own));
        self.evaluate(goal.clone())?;
        self.it = goal;
        Ok(Next::Stay)
    }

    /// Someone at a terminal is told once of what would be lost.
    fn leave(&mut self) -> Next {
        let is_unsaved = self.others.values().chain([&self.document]).any(Document::is_unsaved);
        if is_unsaved && self.is_interactive() && !std::mem::replace(&mut self.is_warned, true) {
            self.log("There are unsaved definitions. `:save FILE` keeps them; leave again to give them up.");
        } else {
            self.is_over = true;
        }
        Next::Stay
    }

    /// Acts on the outcome of an entry.
    fn settle(&mut self, outcome: Result<Next, Error>) {
        match outcome {
            Ok(Next::Stay) => {}
            Ok(Next::Leave) => self.walk = None,
            Ok(Next::Walk(goal)) => {
                self.walk = None;
                let started = self.start_walk(goal);
                self.settle(started);
            }
            Err(error) if error.kind() == ErrorKind::OutputClosed => self.is_over = true,
            Err(error) => {
                self.first_failure.get_or_insert(error.kind());
                if error.kind() == ErrorKind::Interrupted {
                    self.base.limits.interrupt.store(false, Ordering::Relaxed);
                    self.is_interrupted = true;
                }
                self.frontend.get_mut().report(&error);
            }
        }
    }

    /// Makes a document the current one, if it loads.
    fn adopt(&mut self, document: Document) -> Result<Next, Error> {
        if let Some(warnings) = document.check(&self.options(None))?.warnings() {
            self.log(warnings);
        }
        self.commit(document, Vec::new());
        Ok(Next::Leave)
    }

    /// The same for one that does not build on the old.
    fn replace(&mut self, document: Document) -> Result<Next, Error> {
        let loses = (self.others.values().chain([&self.document]))
            .any(|old| old.dialect.name() == document.dialect.name() && old.is_unsaved());
        let next = self.adopt(document)?;
        if loses {
            self.log("note: this replaces unsaved definitions; `:undo` brings them back");
        }
        Ok(next)
    }

    fn dialect(&mut self, name: &str) -> Result<Next, Error> {
        let dialect = Input::default().dialect(name).choose_dialect(&self.base)?;
        self.switch(Document::new(dialect, &self.base)?);
        Ok(Next::Leave)
    }

    /// Goes to the dialect of `blank`, and to that document if the dialect has none yet.
    fn switch(&mut self, blank: Document) {
        if blank.dialect.name() != self.document.dialect.name() {
            let own = self.others.remove(blank.dialect.name()).unwrap_or(blank);
            self.others
                .insert(self.document.dialect.name(), std::mem::replace(&mut self.document, own));
            (self.last_goal, self.it) = (None, None);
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

    /// Writes an answer.
    fn say(&self, text: &str) -> Result<Next, Error> {
        let mut frontend = self.frontend.borrow_mut();
        let output = frontend.streams(&self.base.limits).output;
        let written = output.write_all(legible(text).as_bytes()).and_then(|()| output.flush());
        written.map(|()| Next::Stay).map_err(|error| self.base.unwritten(&error))
    }

    fn log(&self, line: &str) {
        _ = self
            .frontend
            .borrow_mut()
            .streams(&self.base.limits)
            .log
            .write_all(format!("{line}\n").as_bytes());
    }

    /// A remark for someone at a terminal.
    fn note(&self, line: &str) {
        if self.is_interactive() {
            self.log(line);
        }
    }

    fn is_interactive(&self) -> bool {
        self.frontend.borrow().is_interactive()
    }
}
