//! The ways in which a program can be run.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use contractum_dialect::{MemoryFiles, Order, Severity, legible};
use contractum_kernel::strategy::Schedule;

use super::readback;
use crate::dialects::Destination;
use crate::load::Extent;
use crate::run::Capped;
use crate::text::Named;
use crate::{Engine, Error, ErrorKind, Input, Limit, Marking, Options, Program, Strategy, Streams};

/// A longer result counts as endless.
const MAX_OUTPUT: usize = 16 << 20;
const MAX_MEMORY: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(super) enum Route {
    /// As it is.
    Direct(Option<Strategy>, Option<Schedule>, Engine),
    Marked(Marking, Engine),
    Translated(Destination, Option<Marking>),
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
pub(super) fn routes(program: &Program, options: &Options) -> Vec<Route> {
    use Engine::{Native, Stepper};
    const POLICIES: [Marking; 2] = [Marking::Lazy, Marking::Eager];
    let (marked, unmarked): (Vec<_>, Vec<_>) =
        options.dialects.destinations().partition(|to| to.description.is_marked);
    let mut routes = Vec::new();
    match program.loaded.order {
        Order::Innermost => routes.push(Route::Direct(None, None, Stepper)),
        Order::Markings => {
            let schedules = [Schedule::Fair, Schedule::Cycles, Schedule::Random(options.seed)];
            routes.extend(schedules.map(|schedule| Route::Direct(None, Some(schedule), Stepper)));
            routes.push(Route::Direct(None, None, Native));
            routes.extend(marked.into_iter().map(|to| Route::Translated(to, None)));
        }
        Order::Free => {
            let direct = |engine| move |strategy| Route::Direct(Some(strategy), None, engine);
            routes.extend([Strategy::Functional, Strategy::Innermost].map(direct(Native)));
            routes.extend(Strategy::all().into_iter().map(direct(Stepper)));
            for engine in [Stepper, Native] {
                routes.extend(POLICIES.map(|marking| Route::Marked(marking, engine)));
            }
            for &to in marked.iter().take(1) {
                routes.extend(POLICIES.map(|marking| Route::Translated(to, Some(marking))));
            }
            let others =
                unmarked.into_iter().filter(|to| to.dialect.name() != program.dialect.name());
            routes.extend(others.map(|to| Route::Translated(to, None)));
        }
    }
    routes
}

impl Route {
    /// Its dialect, its strategy and its engine.
    pub(super) fn columns(self, program: &Program) -> [String; 3] {
        let (dialect, engine) = match self {
            Route::Direct(.., engine) | Route::Marked(_, engine) => {
                (program.dialect.name().to_owned(), engine)
            }
            Route::Translated(target, _) => (target.description.name.to_owned(), Engine::Auto),
        };
        let strategy = match self {
            Route::Direct(Some(strategy), ..) => strategy.name().to_owned(),
            Route::Direct(_, Some(Schedule::Cycles), _) => "cycles".to_owned(),
            Route::Direct(_, Some(Schedule::Random(_)), _) => "random".to_owned(),
            Route::Direct(..) if program.loaded.order == Order::Markings => "fair".to_owned(),
            Route::Direct(..) => "-".to_owned(),
            Route::Marked(marking, _) | Route::Translated(_, Some(marking)) => {
                format!("{} marking", marking.name())
            }
            Route::Translated(_, None) => "default".to_owned(),
        };
        [dialect, strategy, engine.name().to_owned()]
    }

    /// Whether it may fail where the functional strategy has a result: it evaluates what is not needed,
    /// or it has no place for a stuck call among numbers.
    pub(super) fn may_fail(self) -> bool {
        match self {
            Route::Direct(strategy, ..) => !matches!(strategy, None | Some(Strategy::Functional)),
            Route::Marked(marking, _) | Route::Translated(_, Some(marking)) => {
                marking == Marking::Eager
            }
            Route::Translated(target, None) => !target.description.is_exact,
        }
    }

    pub(super) fn follow(
        self,
        program: &Program,
        limit: Duration,
        options: &Options,
    ) -> Result<Row, Error> {
        let start = options.limits.clock.now();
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
                ErrorKind::Refused => Fate::Refused(headline(&error)),
                ErrorKind::Failed | ErrorKind::OutputClosed => Fate::Failed(headline(&error)),
            },
        };
        Ok(Row { route: self, fate, rewrites, time: options.limits.clock.now() - start })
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
        let files = options.files.clone();
        let mut run = |program: &Program| {
            let options = &Options {
                files: Arc::new(MemoryFiles::over(
                    files.clone(),
                    MAX_MEMORY.min(options.limits.memory),
                )),
                ..options.clone()
            };
            let mut bytes = Vec::new();
            let mut output = Capped::new(&mut bytes, MAX_OUTPUT, "it seems to have no end");
            let report = program.run(
                options,
                Streams { input: &mut io::empty(), output: &mut output, log: &mut io::sink() },
            );
            *rewrites = report.statistics.counts.map(|counts| counts.rewrites);
            if output.is_full() {
                return Err(program.stopped(&Limit::Memory.into(), options));
            }
            report.outcome.map(|()| String::from_utf8_lossy(&bytes).into_owned())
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
                    Program::load(Input::text(target.dialect.name(), translation.text), options);
                // A translation that does not load is a fault, and must not pass for a refusal.
                let text = run(&translated.map_err(|error| error.refusal_as_failure())?)?;
                match translation.system.filter(|_| program.loaded.order == Order::Free) {
                    Some(system) => readback::in_own_notation(program, &system, &text, options),
                    None => Ok(text),
                }
            }
        }
    }
}

/// The first line of what is wrong.
fn headline(error: &Error) -> String {
    let first = error.diagnostics().iter().find(|own| own.severity() == Severity::Error);
    legible(first.and_then(|own| own.message().lines().next()).unwrap_or_default())
}
