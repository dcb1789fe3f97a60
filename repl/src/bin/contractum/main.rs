//! The `contractum` command: arguments, the terminal and signals, over the library.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "this is the host")]

mod allocator;
mod arguments;
mod commands;
mod each;
mod input;
mod output;
mod progress;
mod prompt;
mod signals;
mod test;

use std::io::{self, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::Parser;
use contractum::{Error, ErrorKind, Options};

use self::arguments::{Command, CommandLine};

fn main() -> ExitCode {
    let outcome = match CommandLine::parse().command.unwrap_or(Command::Repl(Default::default())) {
        Command::Run(arguments) if arguments.each_start => each::run(&arguments),
        Command::Run(arguments) => commands::run(&arguments),
        Command::Check(arguments) => commands::check(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Translate(arguments) => commands::translate(&arguments),
        Command::Agree(arguments) => commands::agree(&arguments),
        Command::Search(arguments) => commands::search(&arguments),
        Command::Draw(arguments) => commands::draw(&arguments),
        Command::Repl(arguments) => prompt::run(&arguments),
        Command::Completions { shell } => commands::completions(shell),
    };
    progress::end();
    let status = outcome.unwrap_or_else(|error| report(&error));
    signals::die_if_signalled(status);
    ExitCode::from(status)
}

/// Adds what depends on the terminal and the process.
fn prepare(mut options: Options) -> Options {
    options.colour = wants_colour();
    options.environment = std::env::vars_os().collect();
    progress::watch(options.progress.clone());
    signals::watch_command(&options);
    options
}

fn wants_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

fn exit_status(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::OutputClosed => 0,
        ErrorKind::Refused => 2,
        ErrorKind::Limit(_) => 3,
        ErrorKind::Interrupted => signals::INTERRUPTED,
        _ => 1,
    }
}

/// Shows an error, and gives the exit status for it.
fn report(error: &Error) -> u8 {
    if error.kind() != ErrorKind::OutputClosed {
        log(&error.to_string());
    }
    exit_status(error.kind())
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn log(text: &str) {
    _ = progress::Log.write_all(format!("{text}\n").as_bytes());
}
