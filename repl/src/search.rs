//! Every result that a program can have.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io;

use contractum_dialect::{Console, Diagnostic, Order, Rules, Severity, plural};
use contractum_kernel::search::{Ending, Recorder, Search};
use contractum_kernel::{
    self as kernel, Builtin, Fault, Goal, Host, Operand, Outcome, Service, SymbolId,
};

use crate::load::Extent;
use crate::run::{Captured, Trace};
use crate::{Error, ErrorKind, Inspection, Options, Program, Streams};

/// The services that change nothing but the output.
const HARMLESS: [&str; 4] = ["Print", "PrintString", "Show", "Readable"];
/// How many failures and deadlocks are spelt out.
const MAX_SHOWN: usize = 5;

/// Whether a builtin has an effect that cannot be taken back.
fn is_lasting(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::Host(service) if !HARMLESS.contains(&service.name))
}

/// What a search has found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// Each distinct result, on one line, in the order of their bytes.
    pub results: Vec<String>,
    /// How many states were found.
    pub states: usize,
    /// The counts, the failures and deadlocks, and any paths that were asked for, in whole lines.
    pub summary: String,
    /// An error if a limit has cut the search short, or if no run has a result.
    pub outcome: Result<(), Error>,
}

/// One way to end, as it is shown.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Result(String),
    /// A result in which nodes are left waiting.
    Stalled(String),
    Deadlock(String),
    Failure(String),
}

impl Fate {
    fn result(&self) -> Option<&String> {
        match self {
            Fate::Result(text) | Fate::Stalled(text) => Some(text),
            Fate::Deadlock(_) | Fate::Failure(_) => None,
        }
    }

    fn is_deadlock(&self) -> bool {
        matches!(self, Fate::Stalled(_) | Fate::Deadlock(_))
    }
}

impl Program {
    /// How many states a search is usually allowed.
    pub const SEARCH_STATES: usize = 1_000_000;

    /// Follows every choice of redex, rule and schedule that can matter, breadth first, through at most `max_states`
    /// states for each goal. With `witnesses`, the summary has a path to each ending.
    pub fn search(
        &self,
        max_states: usize,
        witnesses: bool,
        options: &Options,
    ) -> Result<Exploration, Error> {
        if let Some(interpreted) = &self.loaded.interpreted {
            return self.solutions(interpreted.search, max_states, options);
        }
        if self.loaded.order == Order::Innermost {
            return Err(self.has_one_order("search", options));
        }
        let refused = |refusal| self.cannot("search this program", refusal, options);
        if let Some(value) = self.without_printer().map_err(refused)? {
            return value.search(max_states, witnesses, options);
        }

        let system = self.system(Extent::Reached).map_err(refused)?;
        system
            .forbid(|rule| {
                system
                    .builtins_in(rule)
                    .any(is_lasting)
                    .then_some("reads input or uses a file, which cannot be undone")
            })
            .map_err(refused)?;

        let mut all =
            Exploration { results: Vec::new(), states: 0, summary: String::new(), outcome: Ok(()) };
        for goal in &self.loaded.goals {
            if all.outcome.is_ok() {
                self.explore(goal, max_states, witnesses, options, &mut all)?;
            }
        }
        Ok(all)
    }

    /// What an interpreter writes when it is made to go back after each solution. A line counts as a state.
    fn solutions(
        &self,
        search: SymbolId,
        max_states: usize,
        options: &Options,
    ) -> Result<Exploration, Error> {
        let goal = self.loaded.goals.first().ok_or_else(|| options.refusal("there is no goal"))?;
        let mut lines = Lines { text: Vec::new(), room: max_states };
        let streams = Streams { input: &mut io::empty(), output: &mut lines, log: &mut io::sink() };
        let mut program = self.with_goal(goal.with_root(search));
        program.loaded.rules = Rules::Interpreter;
        let outcome = program.run(options, streams).outcome;
        let mut results =
            Vec::from_iter(String::from_utf8_lossy(&lines.text).lines().map(String::from));
        let (states, reporter) = (results.len(), self.reporter(options));
        results.sort_unstable();
        results.dedup();
        let outcome = match outcome {
            Err(_) if lines.room == 0 => Err(reporter.out_of_states(max_states)),
            Ok(()) if results.is_empty() => {
                Err(reporter.failed(&[Diagnostic::error("no run has a result")]))
            }
            outcome => outcome,
        };
        let extent = if outcome.is_ok() || states == 0 { "complete" } else { "not complete" };
        let summary = format!(
            "{}, {}; the search is {extent}\n",
            plural(states, "solution"),
            plural(results.len(), "result")
        );
        Ok(Exploration { results, states, summary, outcome })
    }

    /// Adds what one goal can end with to `all`.
    fn explore(
        &self,
        goal: &Goal,
        max_states: usize,
        witnesses: bool,
        options: &Options,
        all: &mut Exploration,
    ) -> Result<(), Error> {
        let reporter = self.reporter(options);
        let written = Captured::default();
        let console = Console::writing_to(written.clone(), &options.files, &options.limits);
        let mut host = Recording { host: self.host(console), written };
        let is_marked = self.loaded.order == Order::Markings;
        let begin = if options.inspections.contains(&Inspection::EveryOrder) {
            Search::new
        } else {
            Search::reduced
        };
        let mut search = begin(&self.loaded.program, goal, is_marked, options.limits.clone())
            .map_err(|stop| reporter.stopped(&stop))?;

        let mut fates = BTreeMap::new();
        while !search.is_complete() && all.outcome.is_ok() {
            match search.advance(&mut host) {
                Ok(endings) => {
                    for ending in endings {
                        match self.fate(&ending, options) {
                            Ok(fate) => _ = fates.entry(fate).or_insert(ending),
                            Err(error) => all.outcome = Err(error),
                        }
                    }
                }
                Err(stop) => all.outcome = Err(reporter.stopped(&stop)),
            }
            options.progress.report(search.states() as u64, "states");
            if search.states() > max_states {
                all.outcome = Err(reporter.out_of_states(max_states));
            }
        }

        let mut results: Vec<_> = fates.keys().filter_map(Fate::result).cloned().collect();
        results.sort_unstable();
        results.dedup();
        let mut troubles = 0..MAX_SHOWN;
        for (fate, ending) in &fates {
            let heading = match fate {
                Fate::Result(text) if witnesses => format!("result: {text}"),
                Fate::Stalled(text) if troubles.next().is_some() => {
                    format!("deadlock: nodes are left suspended, with the result {text}")
                }
                Fate::Deadlock(message) | Fate::Failure(message) if troubles.next().is_some() => {
                    message.clone()
                }
                _ => continue,
            };
            _ = writeln!(all.summary, "{heading}");
            if witnesses {
                let mut path = Vec::new();
                search
                    .replay(ending, &mut host, Trace::new(self.narrator(options), &mut path))
                    .map_err(|stop| reporter.stopped(&stop))?;
                _ = writeln!(all.summary, "{}", String::from_utf8_lossy(&path));
            }
        }
        let deadlocks = fates.keys().filter(|fate| fate.is_deadlock()).count();
        let failures =
            fates.keys().filter(|fate| fate.result().is_none() && !fate.is_deadlock()).count();
        let counts = [
            (search.states(), "state"),
            (results.len(), "result"),
            (deadlocks, "deadlock"),
            (failures, "failure"),
        ];
        let extent =
            if search.is_complete() && all.outcome.is_ok() { "complete" } else { "not complete" };
        _ = writeln!(
            all.summary,
            "{}; the search is {extent}",
            counts.map(|(count, noun)| plural(count, noun)).join(", ")
        );
        if results.is_empty() && all.outcome.is_ok() {
            all.outcome = Err(reporter.failed(&[Diagnostic::error("no run has a result")]));
        }
        all.states += search.states();
        all.results.extend(results);
        Ok(())
    }

    /// It fails if a limit is reached while the result is written.
    fn fate(&self, ending: &Ending, options: &Options) -> Result<Fate, Error> {
        let plain = Options { colour: false, ..options.clone() };
        let reporter = self.reporter(&plain);
        let mut errors =
            self.dialect.presentation().review(&self.loaded.program, &ending.graph, &self.sources);
        errors.retain(|diagnostic| diagnostic.severity() == Severity::Error);
        let mut text = ending.output.to_vec();
        let outcome = match &ending.failure {
            Some(stop) => Err(self.explained(stop, &ending.graph, &plain)),
            None if !errors.is_empty() => Err(reporter.failed(&errors)),
            None => self.write_result(&ending.graph, &plain, &mut text),
        };
        let text = || String::from_utf8_lossy(&text).trim_end_matches('\n').replace('\n', ", ");
        Ok(match outcome {
            Err(error) if matches!(error.kind(), ErrorKind::Limit(_) | ErrorKind::Interrupted) => {
                return Err(error);
            }
            Err(error)
                if ending.failure.is_none() && errors.iter().any(Diagnostic::is_deadlock) =>
            {
                Fate::Deadlock(error.to_string())
            }
            Err(error) => Fate::Failure(error.to_string()),
            // A guard of a logic program that has lost may wait for ever, and that is no deadlock.
            Ok(()) if ending.is_stalled && !self.loaded.is_compiled() => Fate::Stalled(text()),
            Ok(()) => Fate::Result(text()),
        })
    }
}

/// A host whose output a search can take after each move.
struct Recording<'c> {
    host: Box<dyn Host + 'c>,
    written: Captured,
}

impl Host for Recording<'_> {
    fn call(
        &mut self,
        program: &kernel::Program,
        service: &Service,
        operands: &[Operand],
    ) -> Result<Outcome, Fault> {
        self.host.call(program, service, operands)
    }
}

impl Recorder for Recording<'_> {
    fn take_output(&mut self) -> Vec<u8> {
        self.written.take()
    }
}

/// Output that takes only so many lines.
struct Lines {
    text: Vec<u8>,
    room: usize,
}

impl io::Write for Lines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 {
            return Err(io::Error::other("there are too many solutions"));
        }
        let line = bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        self.room -= usize::from(line.ends_with(b"\n"));
        self.text.write(line)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
