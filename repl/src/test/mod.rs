//! Running the goals that files have in their comments, and comparing them with what is written there.

mod report;

use std::collections::BTreeMap;
use std::io;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use contractum_dialect::{Dialect, Example, Expectation, FileKind, ReadError, Severity};

pub use self::report::{Format, Mark, Verdict};
use crate::{Capped, Engine, Error, ErrorKind, Input, Limit, Options, Program, Streams};

/// Most goals end within so many rewrites, which take the stepper less time than compiling would.
const BRIEF: u64 = 200_000;
const CUT_OFF: &str =
    "it is cut off at the limit of 1 MB for each goal; to see all of it, run this one with `-e`";

/// Runs goals one by one, each under limits of its own. An error in a function spoils only those that use it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Runner {
    /// Those for each goal, but for its deadline.
    pub options: Options,
    /// How long each goal may take, with its loading. Such goals are often endless on purpose.
    pub time: Duration,
    /// Whether each is [sandboxed](Options::sandboxed).
    pub is_sandboxed: bool,
}

/// What a goal has printed, and how it has ended.
struct Outcome {
    output: String,
    ending: Result<(), Error>,
    is_cut_off: bool,
}

impl Runner {
    /// The most bytes that a goal may print.
    pub const MAX_OUTPUT: usize = 1 << 20;

    /// One that gives each goal five seconds, in the sandbox.
    pub fn new(options: Options) -> Runner {
        Runner { options, time: Duration::from_secs(5), is_sandboxed: true }
    }

    /// Output that takes what one goal may print.
    pub fn capped<W: io::Write>(output: W) -> Capped<W> {
        Capped::new(output, Runner::MAX_OUTPUT, CUT_OFF)
    }

    /// A program with this goal, and the options to run it under. Its time starts now.
    pub fn load(&self, input: &Input, goal: &str) -> Result<(Program, Options), Error> {
        let options = self.options_for(input);
        Ok((Program::load(input.clone().goal(goal).checked(), &options)?, options))
    }

    /// The goals of a teacher's file. Those that are not commented out count too.
    pub fn goals_of(&self, path: &Path) -> Result<Vec<Example>, Error> {
        let (dialect, file) = Input::file(path).open(&self.options)?;
        let examples = dialect.examples(&file, true);
        if examples.is_empty() {
            let message = format!(
                "`{}` has no goal with a value after it, as in `// Start = f 3 // 7`",
                path.display()
            );
            return Err(self.options.refusal(message));
        }
        Ok(examples)
    }

    /// Each path that is no folder, and the files under the others that can have such goals, by name.
    /// No link to a folder is followed.
    pub fn files(&self, paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
        let Options { files: system, dialects, .. } = &self.options;
        let has_examples = |path: &Path| {
            let is_own =
                |own: &&str| path.extension().is_some_and(|other| other.eq_ignore_ascii_case(own));
            dialects
                .iter()
                .any(|own| own.has_examples() && own.extensions().first().is_some_and(is_own))
        };
        let (mut found, mut pending) =
            (Vec::new(), Vec::from_iter(paths.iter().rev().map(|own| (own.clone(), true))));
        while let Some((path, is_given)) = pending.pop() {
            let unreadable =
                |error| self.options.refusal(format!("cannot read `{}`: {error}", path.display()));
            match system.metadata(&path) {
                Ok(own) if own.kind == FileKind::Folder && (is_given || !own.is_link) => {
                    let mut names =
                        system.list(&path).map_err(ReadError::from).map_err(unreadable)?;
                    // An archive from a Mac has a hidden twin of each file.
                    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
                    names.sort_unstable();
                    pending.extend(names.into_iter().rev().map(|name| (path.join(name), false)));
                }
                Err(error) if is_given => return Err(unreadable(ReadError::from(error))),
                _ if is_given || has_examples(&path) => found.push(path),
                _ => {}
            }
        }
        Ok(found)
    }

    /// Marks files on all cores, by their own goals or else by `goals`. `report` gets the marks of each in turn.
    pub fn mark_all(
        &self,
        files: &[PathBuf],
        goals: Option<&[Example]>,
        mut report: impl FnMut(Vec<Mark>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
        let cores =
            self.options.threads.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, cores.min(files.len())) {
                scope.spawn(move || {
                    let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                    let mut own = numbers
                        .map_while(|number| Some((number, self.mark(files.get(number)?, goals))));
                    own.try_for_each(|marks| sender.send(marks).ok())
                });
            }
            let (mut waiting, mut reported) = (BTreeMap::new(), 0);
            for (number, marks) in receiver {
                self.options.overdue().map_or(Ok(()), Err)?;
                waiting.insert(number, marks);
                while let Some(marks) = waiting.remove(&reported) {
                    report(marks)?;
                    reported += 1;
                }
            }
            Ok(())
        })
    }

    /// Marks one file. Of its own goals, one is left out if what follows it turns out to be a remark.
    pub fn mark(&self, path: &Path, goals: Option<&[Example]>) -> Vec<Mark> {
        let unmarked = |reason: String| {
            let nothing = [Example { line: 0, goal: String::new(), expected: String::new() }];
            let mark = |example| Mark::new(path, example, Verdict::Error, reason.clone());
            goals.unwrap_or(&nothing).iter().map(mark).collect()
        };
        // A fault of ours with one file must not lose the marks of the others.
        match catch_unwind(AssertUnwindSafe(|| self.try_to_mark(path, goals))) {
            Ok(Ok(marks)) => marks,
            Ok(Err(error)) => unmarked(summary(&error)),
            Err(_) => unmarked("Contractum itself has failed on this file".to_owned()),
        }
    }

    fn try_to_mark(&self, path: &Path, goals: Option<&[Example]>) -> Result<Vec<Mark>, Error> {
        let input = Input::file(path);
        let (dialect, file) = input.open(&self.options_for(&input))?;
        let examples = goals.map_or_else(|| dialect.examples(&file, false), <[_]>::to_vec);
        // A run that is given up must have had no effect.
        let may_try =
            self.is_sandboxed && self.options.engine == Engine::Auto && dialect.has_examples();
        let outcomes = match may_try && !examples.is_empty() {
            true => self.run_together(&input, &examples),
            false => examples.iter().map(|own| self.run(&input, &own.goal)).collect(),
        };
        let mark = |(example, outcome): (&Example, Outcome)| {
            let verdict = self.judge(dialect, &input, example, &outcome, goals.is_some())?;
            let got = outcome
                .ending
                .as_ref()
                .map_or_else(summary, |()| outcome.output.trim_end().to_owned());
            Some(Mark::new(path, example, verdict, got))
        };
        Ok(examples.iter().zip(outcomes).filter_map(mark).collect())
    }

    /// Loads the file once for all these goals, or for each half of them if one is refused.
    fn run_together(&self, input: &Input, examples: &[Example]) -> Vec<Outcome> {
        let together = input.clone().goals(examples.iter().map(|own| own.goal.clone())).checked();
        match Program::load(together, &self.options_for(input)) {
            Ok(all) => Vec::from_iter(examples.iter().enumerate().map(|(position, own)| {
                self.run_briefly(&all, position, input)
                    .unwrap_or_else(|| self.run(input, &own.goal))
            })),
            Err(error) if examples.len() == 1 => vec![Outcome::of(|_| Err(error))],
            Err(_) => {
                let halves = examples.chunks(examples.len().div_ceil(2));
                halves.flat_map(|half| self.run_together(input, half)).collect()
            }
        }
    }

    /// Nothing, for a remark that the outcome does not bear out, unless every goal `is_set`.
    fn judge(
        &self,
        dialect: &dyn Dialect,
        input: &Input,
        example: &Example,
        outcome: &Outcome,
        is_set: bool,
    ) -> Option<Verdict> {
        let (expected, printed) = (&example.expected, outcome.output.trim_end());
        let is_text = |text: &str| {
            let bare = |text: &str| String::from_iter(text.split_whitespace());
            let unquoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            bare(expected) == bare(text) || unquoted.is_some_and(|own| bare(expected) == bare(own))
        };
        let mut expectation = dialect.expectation(expected);
        let is_met = match (&outcome.ending, expectation.clone()) {
            (Err(_), Expectation::Failure) => true,
            (Err(error), _) => {
                let message = error.diagnostics()[0].message();
                error.kind() == ErrorKind::Failed
                    && (is_text(message) || is_text(&format!("\"{message}\"")))
            }
            _ if dialect.is_expected_value(expected, printed) => true,
            (_, Expectation::Value) if dialect.is_expected_value(printed, printed) => false,
            (_, Expectation::Goal(goal)) => {
                is_text(printed) || {
                    let other = self.run(input, &goal);
                    if other.ending.as_ref().is_err_and(|error| error.kind() == ErrorKind::Refused)
                        && !goal.ends_with([']', '}'])
                    {
                        expectation = Expectation::Remark;
                    }
                    other.ending.is_ok() && other.output == outcome.output
                }
            }
            _ => is_text(printed),
        };
        Some(match outcome.ending.as_ref().map_err(Error::kind) {
            _ if is_met => Verdict::Pass,
            _ if expectation == Expectation::Remark && !is_set => return None,
            Ok(()) => Verdict::Fail,
            Err(ErrorKind::Limit(_)) => Verdict::Limit,
            Err(_) if outcome.is_cut_off => Verdict::Limit,
            Err(_) => Verdict::Error,
        })
    }

    fn options_for(&self, input: &Input) -> Options {
        let mut options = if self.is_sandboxed {
            self.options.sandboxed(input.path())
        } else {
            self.options.clone()
        };
        options.limits.set_timeout(Some(self.time));
        options
    }

    fn run(&self, input: &Input, goal: &str) -> Outcome {
        Outcome::of(|output| {
            let (program, options) = self.load(input, goal)?;
            let options = Options { replays_failures: false, ..options };
            program
                .run(&options, Streams { input: &mut io::empty(), output, log: &mut io::sink() })
                .outcome
        })
    }

    fn run_briefly(&self, program: &Program, goal: usize, input: &Input) -> Option<Outcome> {
        let mut options = Options { replays_failures: false, ..self.options_for(input) };
        options.limits.steps = Some(options.limits.steps.unwrap_or(BRIEF).min(BRIEF));
        let outcome = Outcome::of(|output| program.step_goal(goal, &options, output));
        let kind = outcome.ending.as_ref().err().map(Error::kind);
        (!matches!(kind, Some(ErrorKind::Limit(Limit::Steps | Limit::Memory)))).then_some(outcome)
    }
}

impl Outcome {
    fn of(run: impl FnOnce(&mut dyn io::Write) -> Result<(), Error>) -> Outcome {
        let mut bytes = Vec::new();
        let mut output = Runner::capped(&mut bytes);
        let (ending, is_cut_off) = (run(&mut output), output.is_full());
        Outcome { output: String::from_utf8_lossy(&bytes).into_owned(), ending, is_cut_off }
    }
}

/// The first error on one line, after its place.
fn summary(error: &Error) -> String {
    let all = error.diagnostics();
    let first = all.iter().find(|own| own.severity() == Severity::Error).unwrap_or(&all[0]);
    let place = first.labels().first().filter(|label| error.sources().locate(label.0).is_some());
    match place {
        Some((span, _)) => format!("{}: {}", error.sources().place(span.origin()), first.message()),
        None => first.message().to_owned(),
    }
}
