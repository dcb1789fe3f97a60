//! `--each-start`: every goal that a file has in its comments, in turn.

use std::io::Write;
use std::time::Duration;

use contractum::{Capped, Error, ErrorKind};

use super::arguments::Run;
use super::commands::{execute, load};
use super::input::Stdin;
use super::output::Output;
use super::{log, prepare, report};

/// Such goals are often endless on purpose, and one must not keep the others from running.
const DEFAULT_TIME: Duration = Duration::from_secs(5);
const MAX_OUTPUT: usize = 1 << 20;
const CUT_OFF: &str =
    "it is cut off at the limit of 1 MB for each goal; to see all of it, run this one with `-e`";

/// Gives the status of the first goal that fails.
pub(crate) fn run(arguments: &Run) -> Result<u8, Error> {
    let mut options = arguments.options();
    // Each goal has a deadline of its own.
    options.limits.deadline = None;
    let mut options = prepare(options);
    if arguments.source.is_standard_input() {
        return Err(
            options.refusal("the goals in comments need a file, since it is read once for each")
        );
    }
    let input = arguments.source.input(&options)?;
    let (mut stdin, mut stdout) = (Stdin::new(), Output::new(options.trace));
    let mut status = 0;
    let mut last_refusal = String::new();
    for (heading, goal) in input.commented_goals(&options)? {
        let mut output = Capped::new(&mut stdout, MAX_OUTPUT, CUT_OFF);
        if writeln!(output, "{heading}").and_then(|()| output.flush()).is_err() {
            break;
        }
        options.limits.set_timeout(arguments.source.timeout.or(Some(DEFAULT_TIME)));
        let outcome = load(input.clone().goal(goal), arguments.control.marking, &options).and_then(
            |program| execute(&program, arguments, &options, &mut stdin, &mut output).map(drop),
        );
        output.finish_line();
        let Err(error) = outcome else { continue };
        let own = match error.kind() {
            ErrorKind::OutputClosed | ErrorKind::Interrupted => return Err(error),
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
    Ok(status)
}
