//! The `contractum` command.

mod arguments;
mod commands;
mod each;
mod files;
mod output;
mod progress;
mod shell;

use std::io::{self, IsTerminal, Write};
use std::process::{self, ExitCode};
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use clap::Parser;

use self::arguments::{Command, CommandLine};
use crate::{Error, ErrorKind, Options};

/// How long a run has to end by itself, once it is interrupted or out of time.
const GRACE: Duration = Duration::from_secs(1);

/// Does what the arguments of the process ask.
pub fn command_line() -> ExitCode {
    let outcome = match CommandLine::parse().command.unwrap_or(Command::Repl(Default::default())) {
        Command::Run(arguments) if arguments.each_start => Ok(each::run(&arguments)),
        Command::Run(arguments) => commands::run(&arguments),
        Command::Check(arguments) => commands::check(&arguments),
        Command::Translate(arguments) => commands::translate(&arguments),
        Command::Agree(arguments) => commands::agree(&arguments),
        Command::Search(arguments) => commands::search(&arguments),
        Command::Draw(arguments) => commands::draw(&arguments),
        Command::Repl(arguments) => shell::run(&arguments),
        Command::Completions { shell } => commands::completions(shell),
    };
    progress::end();
    ExitCode::from(outcome.unwrap_or_else(|error| report(&error)))
}

/// Adds what depends on the terminal, and sees to it that Ctrl-C and the deadline end the process
/// even while it is waiting for input or compiling.
fn prepare(mut options: Options) -> Options {
    options.colour = wants_colour();
    progress::watch(options.progress.clone());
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

fn wants_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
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
        ErrorKind::Failed => 1,
    };
    log(&error.to_string());
    status
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn log(text: &str) {
    _ = progress::Log.write_all(format!("{text}\n").as_bytes());
}
