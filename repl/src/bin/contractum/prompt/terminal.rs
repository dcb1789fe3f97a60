//! Line editing: history, completion, colour, and entries of many lines.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{fs, io};

use contractum::dialect::entry::{Prompting, WordKind};
use contractum::session::{self, Completions, is_command, is_unfinished};
use contractum::{Disk, FileSystem};
use etcetera::BaseStrategy;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Editor, Helper};

const HISTORY_SIZE: usize = 5000;

pub(super) struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

struct Assistant {
    dialect: &'static dyn Prompting,
    completer: session::Completer,
}

/// Where the system's conventions put a program's state.
fn history_file() -> Option<PathBuf> {
    let folders = etcetera::choose_base_strategy().ok()?;
    let folder = folders.state_dir().unwrap_or_else(|| folders.cache_dir()).join("contractum");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

/// The editor neither reads nor adds to a history past a byte that is not UTF-8.
fn make_readable(history: &Path) -> io::Result<()> {
    match String::from_utf8_lossy(&fs::read(history)?) {
        Cow::Owned(mended) => Disk.save(history, mended.as_bytes()),
        Cow::Borrowed(_) => Ok(()),
    }
}

impl Terminal {
    pub(super) fn new() -> Option<Terminal> {
        let colour = if crate::wants_colour() { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder()
            .max_history_size(HISTORY_SIZE)
            .ok()?
            .completion_type(CompletionType::List)
            .behavior(Behavior::PreferTerm)
            .color_mode(colour);
        let mut editor = Editor::with_config(config.build()).ok()?;
        let history = history_file();
        if let Some(path) = &history {
            _ = make_readable(path);
            _ = editor.load_history(path);
        }
        Some(Terminal { editor, history })
    }

    /// What is typed or pasted up to an Enter that ends it. Ctrl-C gives an empty text.
    pub(super) fn read(
        &mut self,
        prompt: &str,
        dialect: &'static dyn Prompting,
        completer: session::Completer,
    ) -> Option<String> {
        self.editor.set_helper(Some(Assistant { dialect, completer }));
        let block = match self.editor.readline(prompt) {
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                crate::log("error: this line is not UTF-8; set the terminal to UTF-8");
                String::new()
            }
            other => other.ok()?,
        };
        if let (Ok(true), Some(path)) =
            (self.editor.add_history_entry(block.trim_end()), &self.history)
        {
            _ = self.editor.append_history(path);
        }
        Some(block)
    }

    pub(super) fn ask(&mut self, question: &str) -> Option<String> {
        self.editor.set_helper(None);
        self.editor.readline(&format!("{question} ")).ok()
    }
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let goes_on = is_unfinished(self.dialect, context.input());
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        match self.completer.complete(&line[..position]) {
            Completions::Words { start, words } => Ok((
                start,
                words
                    .into_iter()
                    .map(|word| Pair { display: word.clone(), replacement: word })
                    .collect(),
            )),
            Completions::Path => FilenameCompleter::new().complete_path(line, position),
        }
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let command = if is_command(line) { line.find(' ').unwrap_or(line.len()) } else { 0 };
        let (command, rest) = line.split_at(command);
        let mut text = paint("1;34", command);
        let mut written = 0;
        for word in self.dialect.lexicon().scan(rest).0 {
            let colour = match word.kind {
                WordKind::Keyword => "1;35",
                WordKind::Literal => "32",
                WordKind::Comment => "2",
                WordKind::Name if word.text.starts_with(char::is_uppercase) => "36",
                WordKind::Mark if !word.text.contains(['(', ')', '[', ']', '{', '}', ',']) => "33",
                _ => continue,
            };
            text += &rest[written..word.range.start];
            text += &paint(colour, word.text);
            written = word.range.end;
        }
        Cow::Owned(text + &rest[written..])
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        Cow::Owned(paint("1", prompt))
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

fn paint(colour: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("\x1b[{colour}m{text}\x1b[0m") }
}
