//! The commands that load a program and do one thing with it. Each gives its exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::CommandFactory;
use contractum::text::one_per_line;
use contractum::{
    Analysis, Capped, Error, ErrorKind, Finding, Input, Marking, Medium, Options, Program, Streams,
    Target, save,
};

use super::arguments::{Agree, Check, CommandLine, Draw, Format, Run, Search, Translate};
use super::input::Stdin;
use super::output::Output;
use super::{log, prepare};

pub(crate) fn load(
    input: Input,
    marking: Option<Marking>,
    options: &Options,
) -> Result<Program, Error> {
    let program = Program::load(input, options)?;
    if let Some(warnings) = program.warnings() {
        log(warnings);
    }
    program.into_marked(marking, options)
}

pub(crate) fn print(text: &str, options: &Options) -> Result<(), Error> {
    let mut output = Output::new(false);
    output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
        .map_err(|error| options.unwritten(&error))
}

fn conclude(finding: &Finding, options: &Options) -> Result<u8, Error> {
    print(&finding.text, options).map(|()| u8::from(!finding.holds))
}

pub(crate) fn run(arguments: &Run) -> Result<u8, Error> {
    let options = arguments.confined(prepare(arguments.options()));
    let program = load(arguments.source.input(&options)?, arguments.control.marking, &options)?;
    let mut output = Capped::new(Output::new(options.trace), usize::MAX, "");
    let outcome = execute(&program, arguments, &options, &mut Stdin::new(), &mut output);
    if outcome.is_err() && io::stdout().is_terminal() {
        output.finish_line();
    }
    // The process is about to end, and freeing a large program takes time.
    std::mem::forget(program);
    outcome
}

/// Gives the status that the program has asked for.
pub(crate) fn execute(
    program: &Program,
    arguments: &Run,
    options: &Options,
    input: &mut Stdin,
    output: &mut dyn Write,
) -> Result<u8, Error> {
    let report = program.run(
        options,
        Streams { input: input.under(&options.limits), output, log: &mut super::progress::Log },
    );
    match (arguments.stats, report.outcome.as_ref().map_err(Error::kind)) {
        (None, _) | (_, Err(ErrorKind::Refused)) => {}
        (Some(Format::Text), _) => log(report.statistics.to_string().trim_end()),
        (Some(Format::Json), _) => log(&report.statistics.to_json()),
    }
    let saved = match (&report.statistics.profile, &arguments.profile) {
        (Some(profile), Some(Some(path))) => {
            // The user has asked for this file, so no sandbox applies.
            save(path, profile.folded().as_bytes(), Some(program), &arguments.options())
        }
        (profile, _) => {
            profile.iter().for_each(|profile| log(profile.to_string().trim_end()));
            Ok(())
        }
    };
    report.outcome.and(saved).map(|()| report.status)
}

pub(crate) fn check(
    Check { source, types, deny_warnings, confluence, monstr, trace }: &Check,
) -> Result<u8, Error> {
    let options = prepare(source.options());
    let input = source.input(&options)?.goal_optional();
    let input = match (confluence, monstr) {
        (true, _) => input.whole(),
        (_, true) => input,
        _ => input.only_checked(),
    };
    let program = match trace {
        true => Program::load_with_trace(input.clone(), &options, &log)?,
        false => Program::load(input.clone(), &options)?,
    };
    program.warnings().into_iter().for_each(log);
    if *types {
        let analysis = Analysis::of(input, &options)?;
        if !analysis.has_types {
            return Err(options
                .refusal(format!("the dialect `{}` infers no types to show", program.dialect())));
        }
        print(&one_per_line(analysis.signatures(&options)?), &options)?;
    }
    if *monstr {
        program.check_restrictions(Target::Monstr, &options)?;
    }
    let status =
        if *confluence { conclude(&program.check_confluence(&options)?, &options)? } else { 0 };
    Ok(status.max(u8::from(*deny_warnings && program.warnings().is_some())))
}

pub(crate) fn translate(
    Translate { source, to, marking, output }: &Translate,
) -> Result<u8, Error> {
    let options = prepare(source.options());
    let program = load(source.input(&options)?.goal_optional().whole(), None, &options)?;
    let (text, warning) =
        program.translate_with_warning(*to, marking.map(Marking::policy), &options)?;
    if let Some(warning) = warning {
        super::log(&warning);
    }
    deliver(&text, destination(output.as_deref()), &program, &options)
}

pub(crate) fn agree(arguments: &Agree) -> Result<u8, Error> {
    let Agree { source, random, seed } = arguments;
    let mut options = source.options();
    // Each row has a deadline of its own.
    options.limits.deadline = None;
    options.seed = *seed;
    let options = prepare(options);
    let limit = source.timeout.unwrap_or(Program::AGREE_TIME);
    let finding = match *random {
        Some(count) => load(source.input(&options)?.goal_optional().whole(), None, &options)?
            .agree_at_random(count, limit, &options)?,
        None => load(source.input(&options)?, None, &options)?.agree(limit, &options)?,
    };
    conclude(&finding, &options)
}

pub(crate) fn search(arguments: &Search) -> Result<u8, Error> {
    let mut options = arguments.source.options();
    options.limits.memory = arguments.max_memory.unwrap_or(options.limits.memory);
    options.sharing = arguments.sharing;
    let options = prepare(options);
    let program = load(arguments.source.input(&options)?, None, &options)?.into_value(&options)?;
    let program = program.into_marked(arguments.marking, &options)?;
    let exploration = program.search(arguments.max_states, arguments.witness, &options)?;
    print(&one_per_line(&exploration.results), &options)?;
    log(exploration.summary.trim_end());
    exploration.outcome.map(|()| 0)
}

pub(crate) fn draw(Draw { source, output, format, steps, control }: &Draw) -> Result<u8, Error> {
    let mut options = source.options();
    control.apply(&mut options);
    let options = prepare(options);
    let output = destination(output.as_deref());
    let named = || output.map_or(Ok(Medium::Svg), |path| Medium::of(path, &options));
    let medium = format.map_or_else(named, Ok)?;
    let mut program =
        load(source.input(&options)?, None, &options)?.into_steps(control.marking, &options)?;
    deliver(&program.draw(medium, *steps, &options)?, output, &program, &options)
}

/// The file that `-o` names. `-` is standard output.
fn destination(output: Option<&Path>) -> Option<&Path> {
    output.filter(|path| path.as_os_str() != "-")
}

/// Writes a text to the file that is named, or else to standard output.
fn deliver(
    text: &str,
    path: Option<&Path>,
    program: &Program,
    options: &Options,
) -> Result<u8, Error> {
    match path {
        Some(path) => save(path, text.as_bytes(), Some(program), options)?,
        None => print(text, options)?,
    }
    Ok(0)
}

pub(crate) fn completions(shell: clap_complete::Shell) -> Result<u8, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "contractum", &mut script);
    print(&String::from_utf8_lossy(&script), &Options::default()).map(|()| 0)
}
