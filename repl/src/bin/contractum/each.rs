//! `--each-start`: every goal that a file has in its comments, in turn.

use std::io::Write;

use contractum::test::Runner;
use contractum::{Error, ErrorKind};

use super::arguments::Run;
use super::commands::execute;
use super::input::Stdin;
use super::output::Output;
use super::{log, prepare, report};

/// Gives the status of the first goal that fails.
pub(crate) fn run(arguments: &Run) -> Result<u8, Error> {
    let mut options = arguments.options();
    // Each goal has a deadline of its own.
    options.limits.deadline = None;
    let options = prepare(options);
    let mut runner = Runner::new(options.clone());
    (runner.time, runner.is_sandboxed) =
        (arguments.source.timeout.unwrap_or(runner.time), arguments.sandbox);
    if arguments.source.is_standard_input() {
        return Err(
            options.refusal("the goals in comments need a file, since it is read once for each")
        );
    }
    let input = arguments.source.input(&options)?;
    let (mut stdin, mut stdout) = (Stdin::new(), Output::new(options.trace));
    let mut status = 0;
    let mut last_refusal = String::new();
    for (heading, goal) in input.commented_goals(&arguments.confined(options.clone()))? {
        let mut output = Runner::capped(&mut stdout);
        if writeln!(output, "{heading}").and_then(|()| output.flush()).is_err() {
            break;
        }
        let outcome = runner.load(&input, &goal).and_then(|(program, options)| {
            let program = program.into_marked(arguments.control.marking, &options)?;
            execute(&program, arguments, &options, &mut stdin, &mut output).map(drop)
        });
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
