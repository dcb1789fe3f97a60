//! Where the prompt's lines come from, and how they are gathered into entries.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal};

use contractum_dialect::entry::{Entry, Prompting};

use super::terminal::Terminal;

pub(super) struct Lines {
    /// Without one, lines come from standard input as they are needed.
    terminal: Option<Terminal>,
    unread: VecDeque<String>,
}

/// Whether a line is a command, and not the start of a query or of a type.
pub(super) fn is_command(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|first: char| first.is_alphabetic() || first == '?'))
}

impl Lines {
    pub(super) fn new() -> Lines {
        Lines {
            terminal: io::stdin().is_terminal().then(Terminal::new).flatten(),
            unread: VecDeque::new(),
        }
    }

    pub(super) fn is_interactive(&self) -> bool {
        self.terminal.is_some()
    }

    /// Whether the next entry is at hand, or comes without anyone being asked.
    pub(super) fn has_more(&self) -> bool {
        self.terminal.is_none() || !self.unread.is_empty()
    }

    /// The next entry, or nothing at the end. `program` has the names to complete.
    pub(super) fn entry(
        &mut self,
        prompt: &str,
        dialect: &'static dyn Prompting,
        program: &str,
    ) -> Option<String> {
        if let (Some(terminal), true) = (&mut self.terminal, self.unread.is_empty()) {
            let block = terminal.read(prompt, dialect, program)?;
            self.unread.extend(block.lines().map(str::to_owned));
            return Some(self.gather(dialect).unwrap_or_default());
        }
        self.gather(dialect)
    }

    pub(super) fn discard(&mut self) {
        self.unread.clear();
    }

    /// Asks a question that takes yes or no. A piped line that is neither is left to be an entry.
    pub(super) fn confirm(&mut self, question: &str) -> bool {
        let answer = match &mut self.terminal {
            Some(terminal) => terminal.ask(question),
            None => {
                crate::cli::log(question);
                self.line()
            }
        };
        match answer.as_deref().map(|answer| answer.trim().to_lowercase()).as_deref() {
            Some("y" | "yes") => return true,
            Some("n" | "no") => {}
            _ => self.unread.extend(answer.filter(|_| self.terminal.is_none())),
        }
        false
    }

    fn line(&mut self) -> Option<String> {
        if let Some(line) = self.unread.pop_front() {
            return Some(line);
        }
        let mut bytes = Vec::new();
        if self.terminal.is_some() || io::stdin().lock().read_until(b'\n', &mut bytes).ok()? == 0 {
            return None;
        }
        Some(contractum_dialect::decode_line(&bytes))
    }

    fn gather(&mut self, dialect: &dyn Prompting) -> Option<String> {
        gather(dialect, &mut |returned| match returned {
            Some(line) => {
                self.unread.push_front(line);
                None
            }
            None => self.line(),
        })
        .map(|(entry, _)| entry)
    }
}

/// One entry, and whether it is whole. `lines` gives the next line, or takes one back.
pub(super) fn gather(
    dialect: &dyn Prompting,
    lines: &mut dyn FnMut(Option<String>) -> Option<String>,
) -> Option<(String, bool)> {
    let first = lines(None)?;
    if first.trim() == ":{" {
        let mut block = Vec::new();
        let is_closed = std::iter::from_fn(|| lines(None)).any(|line| {
            line.trim() == ":}" || {
                block.push(line);
                false
            }
        });
        return Some((block.join("\n"), is_closed));
    }
    let mut entry = first.trim_start().to_owned();
    if is_command(&entry) {
        return Some((entry, true));
    }
    loop {
        let is_unfinished = dialect.is_unfinished(&entry);
        // A goal is answered without waiting for the next line.
        if !is_unfinished
            && !matches!(dialect.classify(&entry, &mut String::new()), Entry::Definitions(_))
        {
            return Some((entry, true));
        }
        match lines(None) {
            Some(line)
                if !is_command(&line) && (is_unfinished || dialect.continues(&entry, &line)) =>
            {
                entry = format!("{entry}\n{line}")
            }
            Some(line) => {
                lines(Some(line));
                return Some((entry, true));
            }
            None => return Some((entry, !is_unfinished)),
        }
    }
}
