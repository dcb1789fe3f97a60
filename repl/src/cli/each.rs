//! `--each-start`: every goal that a file has in its comments, in turn.

use std::io::Write;
use std::time::{Duration, Instant};

use contractum_dialect::legible;

use super::arguments::Run;
use super::commands::{execute, load};
use super::output::Output;
use super::{log, prepare, report};
use crate::ErrorKind;

/// Such goals are often endless on purpose, and one must not keep the others from running.
const DEFAULT_TIME: Duration = Duration::from_secs(5);
const MAX_OUTPUT: usize = 1 << 20;

/// Gives the status of the first goal that fails.
pub(crate) fn run(arguments: &Run) -> u8 {
    let mut options = arguments.options();
    // Each goal has a deadline of its own.
    options.limits.deadline = None;
    let mut options = prepare(options);
    let mut output = Output::new(&options);
    let input = arguments.source.input();
    let goals = match input.commented_goals(&options) {
        Ok(goals) => goals,
        Err(error) => return report(&error),
    };
    let mut status = 0;
    let mut last_refusal = String::new();
    for (line, goal) in goals {
        output.room = MAX_OUTPUT;
        let shown = legible(&goal).replace(char::is_control, " ");
        if writeln!(output, "{line}: Start = {shown}").and_then(|()| output.flush()).is_err() {
            break;
        }
        options.limits.deadline =
            Instant::now().checked_add(arguments.source.timeout.unwrap_or(DEFAULT_TIME));

        let outcome = load(input.clone().goal(goal), arguments.control.marking, &options)
            .and_then(|program| execute(&program, arguments.stats, &options, &mut output));
        output.finish_line();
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
        if status == 0 {
            status = own;
        }
    }
    status
}
