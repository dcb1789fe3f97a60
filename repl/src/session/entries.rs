//! Gathering lines into entries.

use std::collections::VecDeque;

use contractum_dialect::entry::{Entry, Prompting};

/// Whether a line is a command, and not the start of a query or of a type.
pub fn is_command(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|first: char| first.is_alphabetic() || first == '?'))
}

/// Lines, one after another.
pub trait Supply {
    /// The next line, or nothing at the end.
    fn take(&mut self) -> Option<String>;

    /// Makes this the next line.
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

/// One entry, and whether it is whole.
pub fn gather(dialect: &dyn Prompting, lines: &mut impl Supply) -> Option<(String, bool)> {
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

/// Whether what has been typed so far goes on at the next line. An empty line ends any entry but a block.
pub fn is_unfinished(dialect: &dyn Prompting, input: &str) -> bool {
    let mut lines: VecDeque<_> = input.lines().map(str::to_owned).collect();
    let entries: Vec<_> = std::iter::from_fn(|| gather(dialect, &mut lines)).collect();
    let in_block = input.lines().map(str::trim).rfind(|line| matches!(*line, ":{" | ":}"));
    match (in_block, entries.last()) {
        (Some(mark), _) => mark == ":{",
        (_, Some((last, is_whole))) => {
            !input.ends_with('\n')
                && (!is_whole
                    || !is_command(last)
                        && [last, &entries[0].0].iter().any(|entry| dialect.may_go_on(entry)))
        }
        _ => false,
    }
}
