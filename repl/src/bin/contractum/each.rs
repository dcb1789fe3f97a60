//! `--each-start`: every goal that a file has in its comments, in turn.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use contractum::{ErrorKind, Options};

use crate::arguments::Run;
use crate::{execute, load, log, report};

/// Such goals are often endless on purpose, and one must not keep the others from running.
const DEFAULT_TIME: Duration = Duration::from_secs(5);
const MAX_OUTPUT: usize = 1 << 20;

/// Gives the status of the first goal that fails.
pub(crate) fn run(arguments: &Run, mut options: Options, output: &mut dyn Write) -> u8 {
    let input = arguments.source.input();
    let goals = match input.commented_goals(&options) {
        Ok(goals) => goals,
        Err(error) => return report(&error),
    };
    let (mut status, mut last_refusal) = (0, String::new());
    for (line, goal) in goals {
        let shown = goal.replace(|char: char| char.is_control(), " ");
        if writeln!(output, "{line}: Start = {shown}").and_then(|()| output.flush()).is_err() {
            break;
        }
        options.limits.deadline =
            Instant::now().checked_add(arguments.source.timeout.unwrap_or(DEFAULT_TIME));
        let mut bounded = Bounded { inner: output, written: 0, is_mid_line: false };
        let outcome = load(input.clone().goal(goal), &options)
            .and_then(|program| execute(&program, arguments, &options, &mut bounded));
        if bounded.is_mid_line {
            _ = writeln!(output).and_then(|()| output.flush());
        }
        let Err(error) = outcome else { continue };
        let own = match error.kind() {
            ErrorKind::OutputClosed | ErrorKind::Interrupted => return report(&error),
            ErrorKind::Refused
                if std::mem::replace(&mut last_refusal, error.to_string()) == last_refusal =>
            {
                log("error: the same as above");
                status
            }
            _ => report(&error),
        };
        status = if status == 0 { own } else { status };
    }
    status
}

struct Bounded<'a> {
    inner: &'a mut dyn Write,
    written: usize,
    is_mid_line: bool,
}

impl Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.written >= MAX_OUTPUT {
            return Err(io::Error::other(format!(
                "`--each-start` shows {} MB of a result; run this goal with `-e` to see more",
                MAX_OUTPUT >> 20
            )));
        }
        let count = self.inner.write(bytes)?;
        self.written += count;
        self.is_mid_line = bytes[..count].last().map_or(self.is_mid_line, |&last| last != b'\n');
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
