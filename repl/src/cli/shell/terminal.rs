//! Line editing: history, completion, colour, and entries of many lines.

use std::borrow::Cow;
use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{fs, io};

use contractum_dialect::entry::{Prompting, Word, WordKind};
use etcetera::BaseStrategy;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Editor, Helper};

use super::commands::{COMMANDS, Operand, find};
use super::lines::{gather, is_command};

const HISTORY_SIZE: usize = 5000;

pub(super) struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

struct Assistant {
    dialect: &'static dyn Prompting,
    program: String,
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
        Cow::Owned(mended) => crate::cli::files::replace(history, mended.as_bytes()),
        Cow::Borrowed(_) => Ok(()),
    }
}

impl Terminal {
    pub(super) fn new() -> Option<Terminal> {
        let colour =
            if crate::cli::wants_colour() { ColorMode::Enabled } else { ColorMode::Disabled };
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
        program: &str,
    ) -> Option<String> {
        self.editor.set_helper(Some(Assistant { dialect, program: program.to_owned() }));
        let block = match self.editor.readline(prompt) {
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                crate::cli::log("error: this line is not UTF-8; set the terminal to UTF-8");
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
    /// An empty line ends any entry but a block.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let mut lines: VecDeque<_> = input.lines().map(str::to_owned).collect();
        let entries: Vec<_> = std::iter::from_fn(|| gather(self.dialect, &mut lines)).collect();
        let in_block = input.lines().map(str::trim).rfind(|line| matches!(*line, ":{" | ":}"));
        let goes_on = match (in_block, entries.last()) {
            (Some(mark), _) => mark == ":{",
            (_, Some((last, is_whole))) => {
                !input.ends_with('\n')
                    && (!is_whole
                        || !is_command(last)
                            && [last, &entries[0].0]
                                .iter()
                                .any(|entry| self.dialect.may_go_on(entry)))
            }
            _ => false,
        };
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
        let before = &line[..position];
        let lexicon = self.dialect.lexicon();
        let command = before.strip_prefix(':');
        let operand = command
            .and_then(|command| find(command.split_once(' ')?.0).ok())
            .map_or(Operand::Names, |command| command.operand);
        let is_in_name = |character: char| {
            character.is_alphanumeric()
                || character == '_'
                || lexicon.name_marks.contains(character)
        };
        let mut start = before.trim_end_matches(is_in_name).len();
        let words: BTreeSet<String> = match operand {
            _ if command.is_some_and(|command| !command.contains(' ')) => {
                COMMANDS.iter().map(|command| command.name.to_owned()).collect()
            }
            Operand::Path => {
                return FilenameCompleter::new().complete_path(line, position);
            }
            Operand::Words(words) => {
                start = before.rfind(' ').map_or(0, |space| space + 1);
                words(before[..start].split_whitespace().nth(1)).into_iter().collect()
            }
            Operand::Names => {
                let is_name = |word: &&Word| word.kind == WordKind::Name && word.text.len() > 1;
                let own: Vec<_> = lexicon
                    .code(&self.program)
                    .iter()
                    .filter(is_name)
                    .map(|word| word.text)
                    .collect();
                own.into_iter().chain(self.dialect.vocabulary()).map(str::to_owned).collect()
            }
        };
        let fitting = words.into_iter().filter(|word| word.starts_with(&before[start..]));
        Ok((start, fitting.map(|word| Pair { display: word.clone(), replacement: word }).collect()))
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
