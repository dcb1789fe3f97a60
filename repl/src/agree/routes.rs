//! The ways in which a program can be run.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use contractum_dialect::Control;
use contractum_kernel::strategy::Schedule;

use super::readback;
use crate::derive::Extent;
use crate::text::spelling;
use crate::{
    Engine, Error, ErrorKind, Input, Limit, Marking, Options, Program, Strategy, Streams, Target,
};

/// A longer result counts as endless.
const MAX_OUTPUT: usize = 16 << 20;
const MAX_MEMORY: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    /// As it is. GENS has no choices at all.
    Direct(Option<Strategy>, Option<Schedule>, Engine),
    Marked(Marking, Engine),
    Translated(Target, Option<Marking>),
}

#[derive(Clone, PartialEq)]
pub(super) enum Fate {
    /// What it printed, in the notation of the program's own dialect.
    Result(String),
    Failed(String),
    Limit(Limit),
    Refused(String),
}

pub(super) struct Row {
    pub(super) route: Route,
    pub(super) fate: Fate,
    pub(super) rewrites: Option<u64>,
    pub(super) time: Duration,
}

/// The first is the one that `run` takes.
pub(super) fn routes(program: &Program, seed: u64) -> Vec<Route> {
    use Engine::{Native, Stepper};
    let to_dactl = [Marking::Lazy, Marking::Eager]
        .map(|marking| Route::Translated(Target::Dactl, Some(marking)));
    match program.loaded.control {
        Control::Machine => vec![Route::Direct(None, None, Stepper)],
        Control::Markings => {
            let schedules = [Schedule::Fair, Schedule::Cycles, Schedule::Random(seed)]
                .map(|schedule| Route::Direct(None, Some(schedule), Stepper));
            let translated =
                [Target::Dactl, Target::Monstr].map(|target| Route::Translated(target, None));
            schedules
                .into_iter()
                .chain([Route::Direct(None, None, Native)])
                .chain(translated)
                .collect()
        }
        Control::Strategy => {
            let compiled = [Strategy::Functional, Strategy::Innermost]
                .map(|strategy| Route::Direct(Some(strategy), None, Native));
            let stepped = Strategy::value_variants()
                .iter()
                .map(|&strategy| Route::Direct(Some(strategy), None, Stepper));
            let marked = [Stepper, Native].into_iter().flat_map(|engine| {
                [Marking::Lazy, Marking::Eager].map(|marking| Route::Marked(marking, engine))
            });
            let others = Target::value_variants()
                .iter()
                .filter(|target| !target.is_marked() && target.dialect() != program.dialect.name());
            let others = others.map(|&target| Route::Translated(target, None));
            compiled
                .into_iter()
                .chain(stepped)
                .chain(marked)
                .chain(to_dactl)
                .chain(others)
                .collect()
        }
    }
}

impl Route {
    /// Its dialect, its strategy and its engine.
    pub(super) fn columns(self, program: &Program) -> [String; 3] {
        let (dialect, engine) = match self {
            Route::Direct(.., engine) | Route::Marked(_, engine) => {
                (program.dialect.name().to_owned(), engine)
            }
            Route::Translated(target, _) => (spelling(&target), Engine::Auto),
        };
        let strategy = match self {
            Route::Direct(Some(strategy), ..) => spelling(&strategy),
            Route::Direct(_, Some(Schedule::Cycles), _) => "cycles".to_owned(),
            Route::Direct(_, Some(Schedule::Random(_)), _) => "random".to_owned(),
            Route::Direct(..) if program.loaded.control == Control::Markings => "fair".to_owned(),
            Route::Direct(..) => "-".to_owned(),
            Route::Marked(marking, _) | Route::Translated(_, Some(marking)) => {
                format!("{} marking", spelling(&marking))
            }
            Route::Translated(_, None) => "default".to_owned(),
        };
        [dialect, strategy, spelling(&engine)]
    }

    /// Whether it may fail where the functional strategy has a result: it evaluates what is not needed,
    /// or it has no place for a stuck call among numbers.
    pub(super) fn may_fail(self) -> bool {
        match self {
            Route::Direct(strategy, ..) => !matches!(strategy, None | Some(Strategy::Functional)),
            Route::Marked(marking, _) | Route::Translated(_, Some(marking)) => {
                marking == Marking::Eager
            }
            Route::Translated(target, None) => target != Target::Lean && !target.is_marked(),
        }
    }

    pub(super) fn follow(
        self,
        program: &Program,
        limit: Duration,
        options: &Options,
    ) -> Result<Row, Error> {
        let start = Instant::now();
        let mut options =
            Options { colour: false, trace: false, sharing: false, ..options.clone() };
        options.limits.deadline = start.checked_add(limit);
        options.limits.memory = options.limits.memory.min(MAX_MEMORY);
        let mut rewrites = None;
        let fate = match self.result(program, &mut options, &mut rewrites) {
            Ok(text) => Fate::Result(text),
            Err(error) => match error.kind() {
                ErrorKind::Interrupted => return Err(error),
                ErrorKind::Limit(limit) => Fate::Limit(limit),
                ErrorKind::OutputClosed => Fate::Limit(Limit::Memory),
                ErrorKind::Refused => Fate::Refused(headline(&error)),
                ErrorKind::Failed => Fate::Failed(headline(&error)),
            },
        };
        Ok(Row { route: self, fate, rewrites, time: start.elapsed() })
    }

    fn result(
        self,
        program: &Program,
        options: &mut Options,
        rewrites: &mut Option<u64>,
    ) -> Result<String, Error> {
        (options.strategy, options.schedule, options.engine) = match self {
            Route::Direct(strategy, schedule, engine) => (strategy, schedule, engine),
            Route::Marked(_, engine) => (None, None, engine),
            Route::Translated(..) => (None, None, Engine::Auto),
        };
        options.writes_files = false;
        let mut run = |program: &Program| {
            let mut output = Bounded(Vec::new());
            let report = program.run(
                options,
                Streams { input: &mut io::empty(), output: &mut output, log: &mut io::sink() },
            );
            *rewrites = report.statistics.counts.map(|counts| counts.rewrites);
            report.outcome.map(|()| String::from_utf8_lossy(&output.0).into_owned())
        };
        match self {
            // These strategies look over the whole graph at each step, a printer's too.
            Route::Direct(Some(strategy), ..) if strategy != Strategy::Functional => {
                let refused = |refusal| options.refusal(format!("{refusal}"));
                run(program.without_printer().map_err(refused)?.as_ref().unwrap_or(program))
            }
            Route::Direct(..) => run(program),
            Route::Marked(marking, _) => run(&program.marked(marking.policy(), options)?),
            Route::Translated(target, marking) => {
                let translation = program.translation(
                    target,
                    marking.map(Marking::policy),
                    Extent::Reached,
                    options,
                )?;
                let translated =
                    Program::load(Input::text(target.dialect(), translation.text), options);
                // A translation that does not load is a fault, and must not pass for a refusal.
                let text = run(&translated.map_err(|error| error.refusal_as_failure())?)?;
                match translation.system.filter(|_| program.loaded.control == Control::Strategy) {
                    Some(system) => readback::in_own_notation(program, &system, &text, options),
                    None => Ok(text),
                }
            }
        }
    }
}

/// The first line of an error, without its label.
fn headline(error: &Error) -> String {
    let message = error.to_string();
    message.lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
}

/// Output that is closed after [`MAX_OUTPUT`] bytes.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > MAX_OUTPUT {
            Err(io::ErrorKind::BrokenPipe.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
