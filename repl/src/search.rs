//! Every result that a program can have.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::rc::Rc;

use contractum_dialect::{Console, Control, Diagnostic, Severity, plural};
use contractum_kernel::search::{Ending, Recorder, Search};
use contractum_kernel::{
    self as kernel, Builtin, Fault, Goal, Host, Operand, Outcome, Service, Stop,
};

use crate::derive::{Extent, explain};
use crate::trace::Trace;
use crate::{Error, Options, Program};

/// The services that change nothing but the output.
const HARMLESS: [&str; 4] = ["Print", "PrintString", "Show", "Readable"];
/// How many failures and deadlocks are spelt out.
const MAX_SHOWN: usize = 5;

/// Whether a builtin has an effect that cannot be taken back.
pub(crate) fn is_lasting(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::Host(service) if !HARMLESS.contains(&service.name))
}

/// What a search has found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// Each distinct result, on one line, in the order of their bytes.
    pub results: Vec<String>,
    /// How many distinct states were found.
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
    Failure(String),
}

impl Program {
    /// Follows every choice of redex, rule and schedule, breadth first, through at most `max_states`
    /// states for each goal. With `witnesses`, the summary has a shortest path to each ending.
    pub fn search(
        &self,
        max_states: usize,
        witnesses: bool,
        options: &Options,
    ) -> Result<Exploration, Error> {
        if self.loaded.control == Control::Machine {
            return Err(options.refusal(format!(
                "`search` is not for `{}`, which has one order of rewriting",
                self.dialect.name()
            )));
        }
        let refused = |refusal| {
            self.reporter(options).refused(&[explain("cannot search this program", refusal)])
        };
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

    fn explore(
        &self,
        goal: &Goal,
        max_states: usize,
        witnesses: bool,
        options: &Options,
        all: &mut Exploration,
    ) -> Result<(), Error> {
        let (reporter, written) = (self.reporter(options), Captured::default());
        let mut host = Recording { host: self.host(Console::writing_to(written.clone())), written };
        let is_marked = self.loaded.control == Control::Markings;
        let mut search = Search::new(&self.loaded.program, goal, is_marked, options.limits.clone())
            .map_err(|stop| reporter.stopped(&stop))?;

        let mut fates = BTreeMap::new();
        while !search.is_complete() && all.outcome.is_ok() {
            match search.advance(&mut host) {
                Ok(endings) => endings.for_each(|ending| {
                    _ = fates.entry(self.fate(&ending, options)).or_insert(ending)
                }),
                Err(stop) => all.outcome = Err(reporter.stopped(&stop)),
            }
            options.progress.report(search.states() as u64, "states");
            if search.states() > max_states {
                all.outcome = Err(reporter.out_of_states(max_states));
            }
        }

        let result = |fate: &Fate| {
            if let Fate::Result(text) | Fate::Stalled(text) = fate {
                Some(text.clone())
            } else {
                None
            }
        };
        let mut results: Vec<_> = fates.keys().filter_map(result).collect();
        results.sort_unstable();
        results.dedup();
        let mut troubles = 0..MAX_SHOWN;
        for (fate, ending) in &fates {
            let heading = match fate {
                Fate::Result(text) if witnesses => format!("result: {text}"),
                Fate::Stalled(text) if troubles.next().is_some() => {
                    format!("deadlock: nodes are left suspended, with the result {text}")
                }
                Fate::Failure(message) if troubles.next().is_some() => message.clone(),
                _ => continue,
            };
            _ = writeln!(all.summary, "{heading}");
            if witnesses {
                let mut path = Vec::new();
                search
                    .replay(ending, &mut host, Trace::new(self, &mut path))
                    .map_err(|stop| reporter.stopped(&stop))?;
                _ = writeln!(all.summary, "{}", String::from_utf8_lossy(&path));
            }
        }
        let is_deadlock = |fate: &&Fate| {
            matches!(fate, Fate::Stalled(_))
                || matches!(fate, Fate::Failure(message) if message.contains("error: deadlock"))
        };
        let deadlocks = fates.keys().filter(is_deadlock).count();
        let failures = fates
            .keys()
            .filter(|fate| matches!(fate, Fate::Failure(_)) && !is_deadlock(fate))
            .count();
        let counts = [
            (search.states(), "state"),
            (results.len(), "result"),
            (deadlocks, "deadlock"),
            (failures, "failure"),
        ];
        let extent = if search.is_complete() { "complete" } else { "not complete" };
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

    fn fate(&self, ending: &Ending, options: &Options) -> Fate {
        let plain = Options { colour: false, ..options.clone() };
        let reporter = self.reporter(&plain);
        let mut errors = self.dialect.review(&self.loaded.program, &ending.graph, &self.sources);
        errors.retain(|diagnostic| diagnostic.severity() == Severity::Error);
        let mut text = ending.output.to_vec();
        let outcome: Result<(), Stop> = ending.failure.clone().map_or(Ok(()), Err);
        let outcome = match errors.is_empty() {
            true => outcome
                .map_err(|stop| reporter.stopped(&stop))
                .and_then(|()| self.write_result(&ending.graph, &plain, &mut text)),
            false => Err(reporter.failed(&errors)),
        };
        let text = String::from_utf8_lossy(&text).trim_end_matches('\n').replace('\n', ", ");
        match outcome {
            Err(error) => Fate::Failure(error.to_string()),
            // A guard of a logic program that has lost may wait for ever, and that is no deadlock.
            Ok(()) if ending.is_stalled && self.loaded.as_dactl.is_none() => Fate::Stalled(text),
            Ok(()) => Fate::Result(text),
        }
    }
}

/// Output that is kept. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Captured(Rc<RefCell<Vec<u8>>>);

impl Captured {
    pub(crate) fn take(&self) -> Vec<u8> {
        self.0.take()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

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
