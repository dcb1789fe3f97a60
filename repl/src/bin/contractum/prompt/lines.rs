//! Where the prompt's lines come from.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};

use contractum::Limits;
use contractum::dialect::entry::Prompting;
use contractum::dialect::{MAX_FILE_BYTES, decode_line};
use contractum::session::{Completer, Supply, gather};

use super::terminal::Terminal;
use crate::input::Stdin;

pub(super) struct Lines {
    /// Without one, lines come from standard input as they are needed.
    terminal: Option<Terminal>,
    pub(super) stdin: Stdin,
    unread: VecDeque<String>,
    /// The start of what standard input has next, if that has come already.
    coming: Option<String>,
    /// What ends a wait for standard input.
    limits: Limits,
    /// Why standard input has not been read to its end.
    pub(super) failure: Option<io::Error>,
}

impl Lines {
    pub(super) fn new(limits: Limits) -> Lines {
        Lines {
            terminal: io::stdin().is_terminal().then(Terminal::new).flatten(),
            stdin: Stdin::new(),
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

    /// The next entry, or nothing at the end. If it must be typed, `request` has the prompt for that.
    pub(super) fn entry(
        &mut self,
        dialect: &'static dyn Prompting,
        request: Option<(String, Completer)>,
    ) -> Option<String> {
        if let (Some(terminal), Some((prompt, completer))) = (&mut self.terminal, request) {
            let block = terminal.read(&prompt, dialect, completer)?;
            self.unread.extend(block.lines().map(str::to_owned));
            return Some(gather(dialect, self).map(|(entry, _)| entry).unwrap_or_default());
        }
        gather(dialect, self).map(|(entry, _)| entry)
    }

    pub(super) fn discard(&mut self) {
        self.unread.clear();
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let input = self.stdin.under(&self.limits);
        let mut bytes = Vec::new();
        let is_more = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').nth(1).is_some();
        if input.by_ref().take(MAX_FILE_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?
            > MAX_FILE_BYTES
        {
            let limit = MAX_FILE_BYTES >> 20;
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
                crate::log(question);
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
