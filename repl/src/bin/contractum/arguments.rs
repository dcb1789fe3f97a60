//! The command line's grammar.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, Parser, Subcommand, ValueEnum};
use contractum::{Engine, Input, Inspection, Options, Schedule, Strategy};

/// Runs term graph rewriting systems: Clean (.icl), Lean (.lean), Dactl (.dactl), GENS (.gens) and REC (.rec)
#[derive(Parser)]
#[command(
    name = "contractum",
    version,
    after_help = "Exit status: 0 a result, 1 the program failed, 2 the input was refused, 3 a limit was reached, 130 interrupted"
)]
pub(crate) struct CommandLine {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Rewrite a program's goal, and print the result
    Run(Run),
    /// Report what is wrong with a program, without running it
    Check(Check),
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) source: Source,
    /// Print the type of each function of a Clean module, with its uniqueness attributes
    #[arg(long)]
    pub(crate) types: bool,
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
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
}

#[derive(Args)]
pub(crate) struct Run {
    #[command(flatten)]
    pub(crate) source: Source,
    /// Run every commented-out `// Start = ...` line of a Clean file, in turn
    #[arg(long, conflicts_with = "goal")]
    pub(crate) each_start: bool,
    /// The order of rewrites in an unmarked program [default: functional]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// The order of active nodes in a marked program [default: fair]
    #[arg(long)]
    schedule: Option<ScheduleName>,
    /// For the random strategy and the random schedule
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Stop after this many rewrites
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop at this much memory, such as 200M or 4G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,
    /// Show each rewrite with its rule
    #[arg(long)]
    trace: bool,
    /// Show the engine, times, memory and counts
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub(crate) stats: Option<Format>,
    /// Name every shared node in the result, not only cycles
    #[arg(long)]
    sharing: bool,
    /// Aids to finding a fault in an engine
    #[arg(long, value_name = "AID", value_delimiter = ',', hide_short_help = true)]
    inspect: Vec<Inspection>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ScheduleName {
    /// Depth first, in slices, so that no node starves
    Fair,
    /// Every active node in each cycle, as on a machine with no limit on processors
    Cycles,
    /// Any active node
    Random,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
}

impl Source {
    pub(crate) fn input(&self) -> Input {
        let input = match &self.file {
            Some(path) if path.as_os_str() == "-" => Input::standard_input(),
            Some(path) => Input::file(path),
            None => Input::default(),
        };
        let input = self.dialect.iter().fold(input, Input::dialect);
        self.goal.iter().fold(input, Input::goal)
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.import_folders = self.import_folders.clone();
        options.allow_meta = self.allow_meta;
        options.limits.deadline =
            self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        options
    }
}

impl Run {
    pub(crate) fn options(&self) -> Options {
        let mut options = self.source.options();
        options.strategy = self.strategy;
        options.schedule = self.schedule.map(|name| match name {
            ScheduleName::Fair => Schedule::Fair,
            ScheduleName::Cycles => Schedule::Cycles,
            ScheduleName::Random => Schedule::Random(self.seed),
        });
        options.seed = self.seed;
        options.engine = self.engine;
        options.limits.steps = self.max_steps;
        options.limits.memory = self.max_memory.unwrap_or(options.limits.memory);
        options.trace = self.trace;
        options.sharing = self.sharing;
        options.inspections = self.inspect.clone();
        options
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a number of seconds, such as 10 or 0.5")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    const MOST: f64 = (1_u64 << 46) as f64;
    let text = text.to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let scaled = (1..)
        .zip(['K', 'M', 'G', 'T'])
        .find_map(|(power, unit)| Some((text.strip_suffix(unit)?, power)));
    let (number, power) = scaled.unwrap_or((text, 0));
    let bytes = number.trim().parse::<f64>().map(|number| number * 1024_f64.powi(power));
    bytes
        .ok()
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes.min(MOST) as usize)
        .ok_or("write a size, such as 200M or 4G")
}
