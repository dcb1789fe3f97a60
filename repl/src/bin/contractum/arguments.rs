//! The command line's grammar.

use std::ffi::OsString;
use std::io::{self, Read};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use contractum::dialect::MAX_FILE_BYTES;
use contractum::text::{Named, parse_bytes, parse_seconds, parse_threads};
use contractum::{
    Dialects, Engine, Error, Input, Inspection, Marking, Medium, Notation, Options, Program,
    ScheduleName, Strategy, Target,
};

#[derive(Parser)]
#[command(
    name = "contractum",
    version,
    about = about(),
    after_help = "Exit status: 0 a result, 1 the program failed, 2 the input was refused, 3 a limit was reached, 130 interrupted"
)]
pub(crate) struct CommandLine {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Rewrite a program's goal, and print the result
    Run(Run),
    /// Report what is wrong with a program, without running it
    Check(Check),
    /// Run the goals in comments that say what they should give, such as `// Start = f 3 // 7`
    Test(Test),
    /// Print a program as source text of another dialect
    Translate(Translate),
    /// Run a program in every dialect, strategy and engine, and compare the results
    Agree(Agree),
    /// Print every result that some order of rewriting gives
    Search(Search),
    /// Draw a program's graph, or make a page that steps through its run
    Draw(Draw),
    /// Enter definitions and goals at a prompt. This is what happens without a command
    Repl(Repl),
    /// Print the script that makes a shell complete this command
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args, Default)]
pub(crate) struct Repl {
    /// A program to load
    pub(crate) file: Option<PathBuf>,
    /// The dialect to start in [default: that of the file, or clean]
    #[arg(long, value_name = "NAME")]
    pub(crate) dialect: Option<String>,
    /// Where imports are found, after the file's own folder
    #[arg(short = 'I', value_name = "DIR")]
    pub(crate) import_folders: Vec<PathBuf>,
    /// Let a REC file run its META blocks with awk
    #[arg(long)]
    pub(crate) allow_meta: bool,
}

#[derive(Args)]
pub(crate) struct Test {
    /// Files, or folders to look through
    #[arg(required = true, value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Run the goals of this file against each, in place of its own
    #[arg(long, value_name = "FILE")]
    pub(crate) goals: Option<PathBuf>,
    /// How the marks are written
    #[arg(long, value_parser = named::<contractum::test::Format>(), default_value = "text")]
    pub(crate) format: contractum::test::Format,
    /// Stop each goal after this long [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Stop each goal at this much memory [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    pub(crate) max_memory: Option<usize>,
    /// How many files are marked at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = parse_threads)]
    pub(crate) jobs: Option<NonZero<usize>>,
    /// Where imports are found, after the file's own folder
    #[arg(short = 'I', value_name = "DIR")]
    pub(crate) import_folders: Vec<PathBuf>,
    /// Let a goal read only what is under its own folder, and keep what it writes in memory. This is the default
    #[arg(long, overrides_with = "no_sandbox")]
    sandbox: bool,
    /// Let goals read and write files as `run` does
    #[arg(long)]
    pub(crate) no_sandbox: bool,
}

#[derive(Args)]
pub(crate) struct Draw {
    #[command(flatten)]
    pub(crate) source: Source,
    /// The file to write, whose name ends in .svg, .dot or .html [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// What to make, where no name says it [default: svg]
    #[arg(long, value_parser = named::<Medium>())]
    pub(crate) format: Option<Medium>,
    /// Draw the graph after this many steps, or a page of this many [default: the goal, or 200]
    #[arg(long, value_name = "N")]
    pub(crate) steps: Option<u64>,
    #[command(flatten)]
    pub(crate) control: Control,
}

#[derive(Args)]
pub(crate) struct Translate {
    #[command(flatten)]
    pub(crate) source: Source,
    /// The dialect to write
    #[arg(long, value_name = "DIALECT", value_parser = targets())]
    pub(crate) to: Target,
    /// How an unmarked program is marked for Dactl [default: lazy]
    #[arg(long, value_parser = named::<Marking>())]
    pub(crate) marking: Option<Marking>,
    /// Write this file, in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
}

#[derive(Args)]
#[command(mut_arg("timeout", |timeout| timeout.help("Stop each row after this long [default: 3]")))]
pub(crate) struct Agree {
    #[command(flatten)]
    pub(crate) source: Source,
    /// Try this many generated goals, and shrink a disagreement
    #[arg(long, value_name = "N", conflicts_with = "goal")]
    pub(crate) random: Option<usize>,
    /// For those goals, the random strategy and the random schedule
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
}

#[derive(Args)]
pub(crate) struct Search {
    #[command(flatten)]
    pub(crate) source: Source,
    /// Show a shortest path to each result, deadlock and failure
    #[arg(long)]
    pub(crate) witness: bool,
    /// Stop after finding this many states
    #[arg(long, value_name = "N", default_value_t = Program::SEARCH_STATES)]
    pub(crate) max_states: usize,
    /// Stop at this much memory, such as 200M or 4G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    pub(crate) max_memory: Option<usize>,
    /// Mark an unmarked program first
    #[arg(long, value_parser = named::<Marking>())]
    pub(crate) marking: Option<Marking>,
    /// Name every shared node in a result, and so tell results apart by their sharing
    #[arg(long)]
    pub(crate) sharing: bool,
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) source: Source,
    /// Print the type of each function, in a dialect that infers types
    #[arg(long)]
    pub(crate) types: bool,
    /// End with status 1 if there is a warning
    #[arg(long)]
    pub(crate) deny_warnings: bool,
    /// Say whether every order of rewriting gives the same normal form
    #[arg(long)]
    pub(crate) confluence: bool,
    /// Name each rule that breaks a restriction of MONSTR
    #[arg(long)]
    pub(crate) monstr: bool,
    /// Show each rule that a grammar tries on the program, on standard error
    #[arg(long)]
    pub(crate) trace: bool,
}

#[derive(Args)]
pub(crate) struct Source {
    /// The program, or - for standard input
    #[arg(required_unless_present = "goal")]
    file: Option<PathBuf>,
    /// A goal in place of the file's own, in its dialect and scope
    #[arg(short = 'e', long, allow_hyphen_values = true)]
    goal: Option<String>,
    /// The dialect, where no extension says it
    #[arg(long, value_name = "NAME")]
    dialect: Option<String>,
    /// Where imports are found, after the file's own folder
    #[arg(short = 'I', value_name = "DIR")]
    import_folders: Vec<PathBuf>,
    /// Let a REC file run its META blocks with awk
    #[arg(long)]
    allow_meta: bool,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(crate) timeout: Option<Duration>,
}

#[derive(Args)]
pub(crate) struct Run {
    #[command(flatten)]
    pub(crate) source: Source,
    /// Run every commented-out goal, such as `// Start = ...`, in turn
    #[arg(long, conflicts_with = "goal")]
    pub(crate) each_start: bool,
    #[command(flatten)]
    pub(crate) control: Control,
    /// Let the program read only what is under its own folder, and keep what it writes in memory
    #[arg(long, conflicts_with = "allow_meta")]
    pub(crate) sandbox: bool,
    /// Show each rewrite with its rule
    #[arg(long)]
    trace: bool,
    /// Show the engine, times, memory and counts
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub(crate) stats: Option<Format>,
    /// Show the time and allocation of each function, or write folded stacks for a flame graph to FILE
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, conflicts_with_all = ["trace", "each_start"])]
    pub(crate) profile: Option<Option<PathBuf>>,
    /// Name every shared node in the result, not only cycles
    #[arg(long)]
    sharing: bool,
    /// For contributors: aids to finding a fault in an engine
    #[arg(long, value_name = "AID", value_delimiter = ',', value_parser = named::<Inspection>(), hide_short_help = true)]
    inspect: Vec<Inspection>,
    /// The arguments of a Clean program
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<OsString>,
}

/// How a program is run.
#[derive(Args)]
pub(crate) struct Control {
    /// The order of rewrites in an unmarked program [default: functional]
    #[arg(long, value_parser = named::<Strategy>())]
    strategy: Option<Strategy>,
    /// Mark an unmarked program, and run it as Dactl
    #[arg(long, value_parser = named::<Marking>())]
    pub(crate) marking: Option<Marking>,
    /// The order of active nodes in a marked program [default: fair]
    #[arg(long, value_parser = named::<ScheduleName>())]
    schedule: Option<ScheduleName>,
    /// For the random strategy and the random schedule
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What runs the program
    #[arg(long, value_parser = named::<Engine>(), default_value = "auto")]
    engine: Engine,
    /// Workers for a marked program [default: one for each core, where that is faster]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZero<usize>>,
    /// Stop after this many rewrites
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop at this much memory, such as 200M or 4G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    max_memory: Option<usize>,
    /// How steps show the graph
    #[arg(long, value_parser = named::<Notation>(), default_value = "source")]
    notation: Notation,
    /// Show the steps inside library functions
    #[arg(long)]
    library: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
}

impl Source {
    pub(crate) fn is_standard_input(&self) -> bool {
        self.file.as_ref().is_some_and(|path| path.as_os_str() == "-")
    }

    pub(crate) fn input(&self, options: &Options) -> Result<Input, Error> {
        let with = |input: Input| input.with(self.dialect.as_deref(), self.goal.as_deref());
        if !self.is_standard_input() {
            return Ok(with(self.file.as_ref().map_or_else(Input::default, Input::file)));
        }
        // Standard input is not waited for in vain.
        with(Input::default()).choose_dialect(options)?;
        let mut bytes = Vec::new();
        let read = io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| options.refusal(format!("cannot read standard input: {error}")))?;
        Ok(with(Input::bytes("<stdin>", bytes)))
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.import_folders = self.import_folders.clone();
        options.allow_meta = self.allow_meta;
        options.limits.set_timeout(self.timeout);
        options
    }
}

impl Run {
    /// The options in the sandbox, if that is asked for.
    pub(crate) fn confined(&self, options: Options) -> Options {
        let file = self.source.file.as_deref().filter(|_| !self.source.is_standard_input());
        if self.sandbox { options.sandboxed(file) } else { options }
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = self.source.options();
        self.control.apply(&mut options);
        let name = self.source.file.clone().unwrap_or_else(|| "contractum".into());
        options.arguments = [vec![name.into()], self.arguments.clone()].concat();
        options.trace = self.trace;
        options.profiles = self.profile.is_some();
        options.sharing = self.sharing;
        options.inspections = self.inspect.clone();
        options
    }
}

impl Control {
    pub(crate) fn apply(&self, options: &mut Options) {
        options.strategy = self.strategy;
        options.schedule = self.schedule.map(|name| name.seeded(self.seed));
        options.seed = self.seed;
        options.engine = self.engine;
        (options.notation, options.shows_library) = (self.notation, self.library);
        options.threads = self.threads;
        options.limits.steps = self.max_steps;
        options.limits.memory = self.max_memory.unwrap_or(options.limits.memory);
    }
}

fn about() -> String {
    let dialects = Dialects::default();
    let mut names: Vec<_> =
        dialects.iter().map(|own| format!("{} (.{})", own.title(), own.extensions()[0])).collect();
    let last = names.pop().unwrap_or_default();
    format!("Runs term graph rewriting systems: {} and {last}", names.join(", "))
}

fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let values = T::all().into_iter().map(|own| PossibleValue::new(own.name()).help(own.summary()));
    PossibleValuesParser::new(values).map(|name| T::from_name(&name).expect("it is listed"))
}

fn targets() -> impl TypedValueParser<Value = Target> {
    let all: Vec<_> = Dialects::default().targets().collect();
    let values: Vec<_> =
        all.iter().map(|own| PossibleValue::new(own.name).help(own.summary)).collect();
    PossibleValuesParser::new(values).map(move |name| {
        Target::Named(all.iter().find(|own| own.name == name).expect("it is listed").name)
    })
}
