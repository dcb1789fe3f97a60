//! The `contractum` command.

mod arguments;
mod each;
mod output;

use std::io::{self, IsTerminal, Write};
use std::process::{self, ExitCode};
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use clap::Parser;
use contractum::{Error, ErrorKind, Input, Options, Program, Streams};

use crate::arguments::{Check, Command, CommandLine, Format, Run};
use crate::output::Output;

/// How long a run has to end by itself, once it is interrupted or out of time.
const GRACE: Duration = Duration::from_secs(1);

fn main() -> ExitCode {
    let outcome = match CommandLine::parse().command {
        Command::Run(arguments) if arguments.each_start => return each::run(&arguments).into(),
        Command::Run(arguments) => run(&arguments),
        Command::Check(arguments) => check(&arguments),
    };
    ExitCode::from(outcome.map_or_else(|error| report(&error), |()| 0))
}

fn load(input: Input, options: &Options) -> Result<Program, Error> {
    let program = Program::load(input, options)?;
    program.warnings().inspect(|warnings| log(warnings));
    Ok(program)
}

fn check(Check { source, types }: &Check) -> Result<(), Error> {
    let (input, options) = (source.input().goal_optional(), prepare(source.options()));
    let program = load(if *types { input.with_types() } else { input }, &options)?;
    let mut output = Output::new(&options);
    let written = program.types().iter().try_for_each(|line| writeln!(output, "{line}"));
    written.and_then(|()| output.flush()).map_err(|error| options.unwritten(&error))
}

fn run(arguments: &Run) -> Result<(), Error> {
    let options = prepare(arguments.options());
    let program = load(arguments.source.input(), &options)?;
    let mut output = Output::new(&options);
    let outcome = execute(&program, arguments, &options, &mut output);
    if outcome.is_err() && io::stdout().is_terminal() {
        output.finish_line();
    }
    // The process is about to end, and freeing a large program takes time.
    std::mem::forget(program);
    outcome
}

fn execute(
    program: &Program,
    arguments: &Run,
    options: &Options,
    output: &mut dyn Write,
) -> Result<(), Error> {
    let report = program
        .run(options, Streams { input: &mut io::stdin().lock(), output, log: &mut io::stderr() });
    match (arguments.stats, report.outcome.as_ref().map_err(Error::kind)) {
        (None, _) | (_, Err(ErrorKind::Refused)) => {}
        (Some(Format::Text), _) => log(report.statistics.to_string().trim_end()),
        (Some(Format::Json), _) => log(&report.statistics.to_json()),
    }
    report.outcome
}

/// Adds what depends on the terminal, and sees to it that Ctrl-C and the deadline end the process
/// even while it is waiting for input or compiling.
fn prepare(mut options: Options) -> Options {
    options.colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let watched = options.clone();
    // Without the handler, Ctrl-C still ends the process.
    _ = ctrlc::set_handler(move || {
        watched.limits.interrupt.store(true, Ordering::Relaxed);
        exit_after(GRACE, &watched);
    });
    if let Some(deadline) = options.limits.deadline {
        let watched = options.clone();
        _ = thread::Builder::new().spawn(move || {
            exit_after(deadline.saturating_duration_since(Instant::now()) + GRACE, &watched)
        });
    }
    options
}

fn exit_after(delay: Duration, options: &Options) {
    thread::sleep(delay);
    if let Some(error) = options.overdue() {
        process::exit(report(&error).into());
    }
}

/// Shows an error, and gives the exit status for it.
fn report(error: &Error) -> u8 {
    let status = match error.kind() {
        ErrorKind::OutputClosed => return 0,
        ErrorKind::Refused => 2,
        ErrorKind::Limit(_) => 3,
        ErrorKind::Interrupted => 130,
        _ => 1,
    };
    log(&error.to_string());
    status
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn log(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}
