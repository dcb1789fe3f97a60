//! Where the prompt's lines come from, and how they are gathered into entries.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};

use contractum_dialect::decode_line;
use contractum_dialect::entry::{Entry, Prompting};

use super::terminal::Terminal;
use crate::Limits;
use crate::cli::input::Stdin;

/// As much as a file may hold.
const MAX_LINE_BYTES: usize = 64 << 20;

pub(super) struct Lines {
    /// Without one, lines come from standard input as they are needed.
    terminal: Option<Terminal>,
    unread: VecDeque<String>,
    /// The start of what standard input has next, if that has come already.
    coming: Option<String>,
    /// What ends a wait for standard input.
    limits: Limits,
    /// Why standard input has not been read to its end.
    pub(super) failure: Option<io::Error>,
}

/// Whether a line is a command, and not the start of a query or of a type.
pub(super) fn is_command(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|first: char| first.is_alphabetic() || first == '?'))
}

impl Lines {
    pub(super) fn new(limits: Limits) -> Lines {
        Lines {
            terminal: io::stdin().is_terminal().then(Terminal::new).flatten(),
            unread: VecDeque::new(),
            coming: None,
            limits,
            failure: None,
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
        if let Some(terminal) = &mut self.terminal
            && self.unread.is_empty()
        {
            let block = terminal.read(prompt, dialect, program)?;
            self.unread.extend(block.lines().map(str::to_owned));
            return Some(gather(dialect, self).map(|(entry, _)| entry).unwrap_or_default());
        }
        gather(dialect, self).map(|(entry, _)| entry)
    }

    pub(super) fn discard(&mut self) {
        self.unread.clear();
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let mut input = Stdin::new(&self.limits);
        let mut bytes = Vec::new();
        let is_more = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').nth(1).is_some();
        if (&mut input).take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?
            > MAX_LINE_BYTES
        {
            let limit = MAX_LINE_BYTES >> 20;
            return Err(io::Error::other(format!("a line is longer than the limit of {limit} MB")));
        }
        let rest = if is_more { input.fill_buf()? } else { &[] };
        self.coming = rest.split(|&byte| byte == b'\n').next().map(decode_line);
        Ok((!bytes.is_empty()).then(|| decode_line(&bytes)))
    }

    /// Asks a question that takes yes or no. A piped line that is neither is left to be an entry.
    pub(super) fn confirm(&mut self, question: &str) -> bool {
        let answer = match &mut self.terminal {
            Some(terminal) => terminal.ask(question),
            None => {
                crate::cli::log(question);
                self.take()
            }
        };
        match answer.as_deref().map(|answer| answer.trim().to_lowercase()).as_deref() {
            Some("y" | "yes") => return true,
            Some("n" | "no") => {}
            _ => self.unread.extend(answer.filter(|_| self.terminal.is_none())),
        }
        false
    }
}

/// Lines, one after another.
pub(super) trait Supply {
    fn take(&mut self) -> Option<String>;

    fn put_back(&mut self, line: String);

    /// The next line, if there is no need to wait for it.
    fn peek(&self) -> Option<&str>;
}

impl Supply for VecDeque<String> {
    fn take(&mut self) -> Option<String> {
        self.pop_front()
    }

    fn put_back(&mut self, line: String) {
        self.push_front(line);
    }

    fn peek(&self) -> Option<&str> {
        self.front().map(String::as_str)
    }
}

impl Supply for Lines {
    fn take(&mut self) -> Option<String> {
        if self.terminal.is_some() || !self.unread.is_empty() {
            return self.unread.pop_front();
        }
        if self.failure.is_some() {
            return None;
        }
        self.read_line().unwrap_or_else(|error| {
            self.failure = Some(error);
            None
        })
    }

    fn put_back(&mut self, line: String) {
        self.unread.push_front(line);
    }

    fn peek(&self) -> Option<&str> {
        self.unread.peek().or(self.coming.as_deref())
    }
}

/// One entry, and whether it is whole.
pub(super) fn gather(dialect: &dyn Prompting, lines: &mut impl Supply) -> Option<(String, bool)> {
    let first = lines.take()?;
    if first.trim() == ":{" {
        let mut block = Vec::new();
        while let Some(line) = lines.take() {
            if line.trim() == ":}" {
                return Some((block.join("\n"), true));
            }
            block.push(line);
        }
        return Some((block.join("\n"), false));
    }
    let mut entry = first.trim_start().to_owned();
    while !is_command(&entry) {
        let is_unfinished = dialect.is_unfinished(&entry);
        let belongs =
            |line: &str| !is_command(line) && (is_unfinished || dialect.continues(&entry, line));
        // A goal is answered without waiting for the next line.
        let may_wait = is_unfinished
            || matches!(dialect.classify(&entry, &mut String::new()), Entry::Definitions(_));
        if entry.is_empty() || !may_wait && !lines.peek().is_some_and(belongs) {
            break;
        }
        let Some(line) = lines.take() else { return Some((entry, !is_unfinished)) };
        if !belongs(&line) {
            lines.put_back(line);
            break;
        }
        entry = format!("{entry}\n{line}");
    }
    Some((entry, true))
}
