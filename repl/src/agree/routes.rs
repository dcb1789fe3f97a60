//! The ways in which a program can be run.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use contractum_dialect::{Finished, MemoryFiles, Order, ResultReader, Severity, legible};
use contractum_kernel::strategy::Schedule;
use contractum_kernel::{Goal, Graph, Template};

use crate::dialects::Destination;
use crate::load::Extent;
use crate::run::Capped;
use crate::text::Named;
use crate::translate::Translation;
use crate::{
    Data, Engine, Error, ErrorKind, Input, Limit, Marking, Options, Program, Strategy, Streams,
};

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

/// What a run has given.
pub(super) struct Answer {
    /// As the program's own dialect prints it.
    pub(super) text: String,
    /// The value of each goal, if one value can be printed in several ways.
    pub(super) values: Option<Vec<Data>>,
}

pub(super) enum Fate {
    Result(Answer),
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
        Order::Innermost => {
            routes.extend([Stepper, Native].map(|engine| Route::Direct(None, None, engine)))
        }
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
    /// The one that says what an unmarked program means.
    pub(super) const DEFINING: Route =
        Route::Direct(Some(Strategy::Functional), None, Engine::Stepper);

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

    /// Whether it may evaluate what is not needed, and so fail where the functional strategy does not.
    pub(super) fn is_eager(self) -> bool {
        matches!(
            self,
            Route::Direct(Some(Strategy::Innermost), ..)
                | Route::Marked(Marking::Eager, _)
                | Route::Translated(_, Some(Marking::Eager))
        )
    }

    /// Whether it may fail at a stuck call.
    pub(super) fn is_inexact(self) -> bool {
        matches!(self, Route::Translated(target, _) if !target.description.is_exact)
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
            Ok(answer) => Fate::Result(answer),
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
    ) -> Result<Answer, Error> {
        (options.strategy, options.schedule, options.engine) = match self {
            Route::Direct(strategy, schedule, engine) => (strategy, schedule, engine),
            Route::Marked(_, engine) => (None, None, engine),
            Route::Translated(..) => (None, None, Engine::Auto),
        };
        let mut runner = Runner { options, rewrites };
        // Without a printer or output of its own, a result is a graph.
        let is_graph = program.loaded.order == Order::Free && program.own_printer().is_none();
        match self {
            // These strategies may rewrite anywhere, and a printer is a large part of the graph.
            Route::Direct(Some(strategy), ..) if strategy != Strategy::Functional => {
                let refused = |refusal| options.refusal(format!("{refusal}"));
                let value = program.without_printer().map_err(refused)?;
                runner.answer(value.as_ref().unwrap_or(program), is_graph)
            }
            Route::Direct(..) => runner.answer(program, is_graph),
            Route::Marked(marking, _) => {
                runner.answer(&program.marked(marking.policy(), options)?, is_graph)
            }
            Route::Translated(target, marking) => runner.translated(program, target, marking),
        }
    }
}

struct Runner<'a> {
    options: &'a Options,
    rewrites: &'a mut Option<u64>,
}

impl Runner<'_> {
    /// What `write` writes, up to a limit.
    fn written(
        &self,
        program: &Program,
        write: impl FnOnce(&mut dyn io::Write) -> Result<(), Error>,
    ) -> Result<String, Error> {
        let mut bytes = Vec::new();
        let mut output = Capped::new(&mut bytes, MAX_OUTPUT, "it seems to have no end");
        let outcome = write(&mut output);
        if output.is_full() {
            return Err(program.stopped(&Limit::Memory.into(), self.options));
        }
        outcome.map(|()| String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The output of a run. Its results go to `kept` if that is given.
    fn run(&mut self, program: &Program, kept: Option<&mut Vec<Graph>>) -> Result<String, Error> {
        let files = MemoryFiles::over(self.options.files.clone(), self.options.limits.memory);
        let options =
            Options { files: Arc::new(files), sharing: kept.is_some(), ..self.options.clone() };
        let mut rewrites = None;
        let output = self.written(program, |output| {
            let streams = Streams { input: &mut io::empty(), output, log: &mut io::sink() };
            let report = program.run_as(&options, streams, None, kept);
            rewrites = report.statistics.counts.map(|counts| counts.rewrites);
            report.outcome
        });
        *self.rewrites = rewrites;
        output
    }

    fn answer(&mut self, program: &Program, is_graph: bool) -> Result<Answer, Error> {
        let mut graphs = Vec::new();
        let text = self.run(program, is_graph.then_some(&mut graphs))?;
        if is_graph { self.shown(program, &graphs) } else { Ok(Answer { text, values: None }) }
    }

    fn shown(&self, program: &Program, graphs: &[Graph]) -> Result<Answer, Error> {
        let printer = program.own_printer();
        let text = self.written(program, |output| {
            graphs.iter().try_for_each(|graph| match &printer {
                Some(printer) => printer
                    .print(program, graph, self.options, output)
                    .map_err(|stop| program.stopped(&stop, self.options)),
                None => program.write_result(graph, self.options, output),
            })
        })?;
        let values =
            printer.is_none().then(|| graphs.iter().map(|graph| program.data(graph)).collect());
        Ok(Answer { text, values })
    }

    fn translated(
        &mut self,
        program: &Program,
        target: Destination,
        marking: Option<Marking>,
    ) -> Result<Answer, Error> {
        let options = self.options;
        let plain = program.plain(Extent::Reached, options)?;
        let program = plain.as_ref().unwrap_or(program);
        let Translation { text, system } =
            program.translation(target, marking.map(Marking::policy), Extent::Reached, options)?;
        // A translation that does not load is a fault, and must not pass for a refusal.
        let translated = Program::load(Input::text(target.dialect.name(), text), options)
            .map_err(|error| error.refusal_as_failure())?;
        // A program that has no printer but its own output is compared by that.
        let prints =
            program.loaded.printed.is_none() && program.dialect.presentation().goals_print();
        let Some(system) = system.filter(|_| program.loaded.order == Order::Free && !prints) else {
            return self.answer(&translated, false);
        };
        let (translated, mut graphs) = (translated.unprinted(), Vec::new());
        let output = &self.run(&translated, Some(&mut graphs))?;
        let run = Finished { program: &translated.loaded.program, graphs: &graphs, output };
        let results = target.writer.read_results(&ResultReader::new(&system), run);
        let results =
            results.ok_or_else(|| options.failure("its result is no term of the program"))?;
        let known = program.loaded.program.symbols().len();
        let original = |result: &Template| {
            let template =
                system.decode(result).filter(|own| own.symbols().all(|own| own.index() < known))?;
            Some(Graph::of_goal(&Goal { template, root: 0 }))
        };
        let graphs: Option<Vec<_>> = results.iter().map(original).collect();
        self.shown(program, &graphs.ok_or_else(|| options.failure("its result holds a failure"))?)
    }
}

/// The first line of what is wrong.
fn headline(error: &Error) -> String {
    let first = error.diagnostics().iter().find(|own| own.severity() == Severity::Error);
    legible(first.and_then(|own| own.message().lines().next()).unwrap_or_default())
}
