//! Running a program's goals on one engine or the other.

mod backtrace;
mod data;
mod functions;
mod input;
#[cfg_attr(not(feature = "native"), path = "no_native.rs")]
mod native;
mod profile;
mod replay;
mod result;
mod statistics;
mod trace;
#[cfg(feature = "native")]
mod trial;
mod writers;

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::rc::Rc;

use contractum_dialect::{Console, Diagnostic, Files, Order, Process};
use contractum_kernel::strategy::{self, Marked, Schedule};
use contractum_kernel::{Goal, Graph, Host, Limits, Observer, Stepper, Stopwatch};

pub use self::data::{Data, Node, NodeIndex};
pub(crate) use self::native::REDUCER;
pub use self::profile::{Cost, Profile};
pub use self::statistics::Statistics;
pub(crate) use self::trace::Trace;
pub use self::writers::Capped;
pub(crate) use self::writers::Captured;
use self::writers::{SharedLog, Watched};
use crate::error::Reporter;
use crate::options::Counter;
use crate::{Engine, Error, ErrorKind, Inspection, Options, Program, Strategy};

/// Where a run reads and writes.
pub struct Streams<'s> {
    /// The program's own input.
    pub input: &'s mut dyn BufRead,
    /// Results, and the program's own output.
    pub output: &'s mut dyn Write,
    /// Traces and warnings.
    pub log: &'s mut dyn Write,
}

/// How a run went.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whether every goal reached its result.
    pub outcome: Result<(), Error>,
    /// The exit status that the program has asked for, or 0.
    pub status: u8,
    /// What it cost, however it ended.
    pub statistics: Statistics,
}

impl Program {
    /// Runs each goal in turn, and writes its result on a line of its own.
    pub fn run(&self, options: &Options, streams: Streams) -> Report {
        match if options.trace { self.stepped(options) } else { Ok(None) } {
            Ok(stepped) => stepped.as_ref().unwrap_or(self).run_as(options, streams, None, None),
            Err(error) => {
                Report { outcome: Err(error), status: 0, statistics: Statistics::default() }
            }
        }
    }

    /// The same on the stepper, with an observer, and under a strategy of one's own, which `strategy`
    /// makes afresh whenever it is called.
    pub fn run_with<S: strategy::Strategy + 'static>(
        &self,
        options: &Options,
        strategy: impl Fn() -> S,
        mut observer: impl Observer,
        streams: Streams,
    ) -> Report {
        let plug_ins = PlugIns { strategy: &|| Box::new(strategy()), observer: &mut observer };
        self.run_as(options, streams, Some(plug_ins), None)
    }

    /// The results go to `kept` if that is given, and else to the output.
    pub(crate) fn run_as(
        &self,
        options: &Options,
        streams: Streams,
        plug_ins: Option<PlugIns>,
        kept: Option<&mut Vec<Graph>>,
    ) -> Report {
        let mut run = Run::new(self, options, streams, plug_ins);
        let outcome = run.goals(kept);
        let outcome =
            outcome.and(run.output.flush().map_err(|error| run.reporter.unwritten(&error)));
        let run_time = run
            .stopwatch
            .elapsed(&*options.limits.clock)
            .saturating_sub(run.statistics.compile_time);
        Report {
            outcome,
            status: run.process.take().status,
            statistics: Statistics {
                run_time,
                collection_time: run.statistics.collection_time.min(run_time),
                peak_memory: crate::system::peak(),
                ..run.statistics
            },
        }
    }

    /// Runs one of its goals on the stepper.
    pub(crate) fn step_goal(
        &self,
        goal: usize,
        options: &Options,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let streams = Streams { input: &mut io::empty(), output, log: &mut io::sink() };
        let mut run = Run::new(self, options, streams, None);
        let result = run.step_through(&self.loaded.goals[goal]);
        run.close_files(result).and_then(|result| run.conclude(&result))
    }

    /// The output of a run that has no input, and whose log is not wanted.
    pub fn results(&self, options: &Options) -> Result<String, Error> {
        let mut output = Vec::new();
        self.run(
            options,
            Streams { input: &mut io::empty(), output: &mut output, log: &mut io::sink() },
        )
        .outcome?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    pub(crate) fn check_options(&self, options: &Options) -> Result<(), Error> {
        let refusal = match (self.loaded.order, options.strategy, options.schedule) {
            (Order::Innermost, Some(_), _) => return Err(self.has_one_order("--strategy", options)),
            (Order::Markings, Some(_), _) => Diagnostic::error(
                "`--strategy` is for unmarked programs, and this one's markings are its strategy",
            )
            .help("`--schedule` chooses the order of its active nodes"),
            (Order::Free | Order::Innermost, _, Some(_)) => Diagnostic::error(
                "`--schedule` is for marked programs, and this one has no markings",
            )
            .help("`--strategy` chooses the order of its rewrites"),
            (_, Some(Strategy::Innermost), _) => {
                let task = "run under the innermost strategy";
                return self
                    .forbid_effects()
                    .map_err(|refusal| self.cannot(task, refusal, options));
            }
            _ => return Ok(()),
        };
        Err(options.refused(refusal))
    }

    /// The error for a command or an option that would choose an order where there is no choice.
    pub(crate) fn has_one_order(&self, asked: &str, options: &Options) -> Error {
        let dialect = self.dialect.name();
        options
            .refusal(format!("`{asked}` is not for `{dialect}`, which has one order of rewriting"))
    }

    pub(crate) fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        self.loaded.runtime.host(console)
    }

    /// The built-in strategy that the program and the options call for.
    pub(crate) fn strategy(&self, options: &Options) -> AnyStrategy {
        match self.named_strategy(options) {
            None => Box::new(Marked::new(options.schedule.unwrap_or_default())),
            Some(Strategy::Functional) => Box::new(strategy::Functional::default()),
            Some(Strategy::Innermost) => Box::new(strategy::Innermost::default()),
            Some(Strategy::Outermost) => Box::new(strategy::Outermost::default()),
            Some(Strategy::ParallelOutermost) => Box::new(strategy::ParallelOutermost::default()),
            Some(Strategy::Random) => Box::new(strategy::Random::new(options.seed)),
        }
    }

    /// Its name, unless the program follows its markings.
    fn named_strategy(&self, options: &Options) -> Option<Strategy> {
        match self.loaded.order {
            Order::Free => Some(options.strategy.unwrap_or(Strategy::Functional)),
            Order::Innermost => Some(Strategy::Innermost),
            Order::Markings => None,
        }
    }
}

pub(crate) type AnyStrategy = Box<dyn strategy::Strategy>;

pub(crate) struct PlugIns<'a> {
    strategy: &'a dyn Fn() -> AnyStrategy,
    observer: &'a mut dyn Observer,
}

/// A run that is under way.
struct Run<'a> {
    program: &'a Program,
    options: &'a Options,
    reporter: Reporter<'a>,
    input: input::Input<'a>,
    output: Watched<'a>,
    log: SharedLog<'a>,
    files: Rc<RefCell<Files>>,
    process: Rc<RefCell<Process>>,
    /// What is left for the goals still to come.
    limits: Limits,
    /// The position of the goal that is being run.
    goal: usize,
    stopwatch: Stopwatch,
    statistics: Statistics,
    plug_ins: Option<PlugIns<'a>>,
}

impl<'a> Run<'a> {
    fn new<'s: 'a, 'p: 'a>(
        program: &'a Program,
        options: &'a Options,
        Streams { input, output, log }: Streams<'s>,
        plug_ins: Option<PlugIns<'p>>,
    ) -> Run<'a> {
        Run {
            program,
            options,
            reporter: program.reporter(options),
            input: input::Input::new(input, &options.progress),
            goal: 0,
            stopwatch: Stopwatch::start(&*options.limits.clock),
            output: Watched::new(output, &options.limits),
            files: Rc::new(RefCell::new(Files::new(options.files.clone()))),
            process: options.process(),
            log: SharedLog::new(log),
            limits: options.limits.clone(),
            statistics: Statistics { load_time: program.load_time, ..Statistics::default() },
            plug_ins: plug_ins.map(|PlugIns { strategy, observer }| PlugIns { strategy, observer }),
        }
    }

    fn goals(&mut self, mut kept: Option<&mut Vec<Graph>>) -> Result<(), Error> {
        self.program.check_options(self.options)?;
        if let Some(outcome) = self.run_briefly(kept.is_some()) {
            return outcome;
        }
        let stopwatch = Stopwatch::start(&*self.limits.clock);
        let compiled = match self.need_of_stepper() {
            Some(reason) => Err(reason.to_owned()),
            None => self.options.progress.compiling(|| self.compile()),
        };
        self.statistics.compile_time = stopwatch.elapsed(&*self.limits.clock);
        self.limits.poll().map_err(|stop| self.program.stopped(&stop, self.options))?;
        let mut engine = match compiled {
            Ok(engine) => Some(engine),
            Err(reason) => self.fall_back(reason).map(|()| None)?,
        };
        for (position, goal) in self.program.loaded.goals.iter().enumerate() {
            self.goal = position;
            let result = match &mut engine {
                Some(engine) => self.run_natively(engine, position).transpose(),
                None => None,
            };
            let result = result.unwrap_or_else(|| self.step_through(goal));
            let result = self.close_files(result)?;
            match &mut kept {
                Some(kept) => {
                    self.program.review(&result, self.reporter).map(|_| kept.push(result))?
                }
                None => self.conclude(&result)?,
            }
        }
        Ok(())
    }

    /// Closes what a goal has left open, and sees that nothing it has written is lost unnoticed.
    fn close_files(&mut self, result: Result<Graph, Error>) -> Result<Graph, Error> {
        let mut files = self.files.borrow_mut();
        let result = match (result, self.output.failure.take()) {
            (Err(_), Some(cause)) => {
                Err(match (self.reporter.unwritten(&cause), files.being_written()) {
                    (error, Some(path)) if error.kind() == ErrorKind::OutputClosed => {
                        self.options.failure(format!(
                            "the output has been closed, so `{}` is left unfinished",
                            path.display()
                        ))
                    }
                    (error, _) => error,
                })
            }
            (result, _) => result,
        };
        match (result, files.close_all()) {
            (Ok(_), Err(cause)) => Err(self.options.failure(cause)),
            (Err(error), Err(cause)) => Err(error.and(self.options.failure(cause))),
            (result, Ok(())) => result,
        }
    }

    /// Notes why the stepper is needed, or refuses if only the native engine may run.
    fn fall_back(&mut self, reason: String) -> Result<(), Error> {
        if self.options.profiles {
            return Err(self.options.refusal(format!(
                "`--profile` needs the native engine, but this runs on the stepper: {reason}"
            )));
        }
        if self.options.engine == Engine::Native {
            let refusal =
                Diagnostic::error(format!("this cannot run on the native engine: {reason}"));
            return Err(self.reporter.refused(&[
                refusal.help("leave out `--engine native`, and the stepper will run it")
            ]));
        }
        self.statistics.stepper_reason = Some(reason);
        self.statistics.counts.get_or_insert_default();
        Ok(())
    }

    fn inspects(&self, inspection: Inspection) -> bool {
        self.options.inspections.contains(&inspection)
    }

    fn step_through(&mut self, goal: &Goal) -> Result<Graph, Error> {
        let (program, options) = (self.program, self.options);
        if let Some(plug_ins) = &self.plug_ins {
            return self.finish(goal, (plug_ins.strategy)());
        }
        // The usual strategies get a stepper of their own, into which they are inlined.
        match program.named_strategy(options) {
            Some(Strategy::Functional) => self.finish(goal, strategy::Functional::default()),
            Some(Strategy::Innermost) => self.finish(goal, strategy::Innermost::default()),
            Some(_) => self.finish(goal, program.strategy(options)),
            None => {
                let schedule = options.schedule.unwrap_or_default();
                let (stepper, outcome) = self.step(goal, Marked::new(schedule));
                if schedule == Schedule::Cycles {
                    *self.statistics.cycles.get_or_insert(0) += stepper.strategy().cycles();
                }
                outcome.map(|()| stepper.into_graph())
            }
        }
    }

    /// Why only the stepper will do, whatever the native engine can compile.
    fn need_of_stepper(&self) -> Option<&'static str> {
        Some(match () {
            () if self.options.engine == Engine::Stepper => "it was asked for",
            () if self.options.trace => "`--trace` shows each rewrite",
            () if self.plug_ins.is_some() => "the host has given a strategy and an observer",
            () => return None,
        })
    }

    fn finish(&mut self, goal: &Goal, strategy: impl strategy::Strategy) -> Result<Graph, Error> {
        let (stepper, outcome) = self.step(goal, strategy);
        outcome.map(|()| stepper.into_graph())
    }

    fn step<S: strategy::Strategy>(
        &mut self,
        goal: &Goal,
        strategy: S,
    ) -> (Stepper<'a, S>, Result<(), Error>) {
        let program = self.program;
        let mut stepper =
            Stepper::new(&program.loaded.program, goal, strategy, self.limits.clone());
        if self.inspects(Inspection::CollectAlways) {
            stepper.collect_always();
        }
        let is_watched = self.options.trace || self.plug_ins.is_some();
        if !is_watched {
            stepper.rewrite_when_collecting();
        }
        let mut host = program.host(Console {
            input: Box::new(&mut self.input),
            output: Box::new(&mut self.output),
            errors: Box::new(self.log.clone()),
            files: self.files.clone(),
            process: self.process.clone(),
            clock: self.limits.clock.clone(),
        });
        let mut counts = Counter {
            counts: self.statistics.counts.get_or_insert_default(),
            progress: &self.options.progress,
        };
        let outcome = if is_watched {
            let mut trace = self
                .options
                .trace
                .then(|| Trace::new(program.narrator(self.options), &mut self.log));
            trace.iter_mut().for_each(|trace| trace.begin(stepper.machine()));
            let mut own = self.plug_ins.as_mut().map(|plug_ins| &mut *plug_ins.observer);
            loop {
                let outcome =
                    stepper.step(&mut *host, (&mut counts, (trace.as_mut(), own.as_mut())));
                match (outcome, trace.as_ref().and_then(|trace| trace.error.as_ref())) {
                    (Err(stop), _) => break Ok(Some(stop)),
                    (_, Some(error)) => {
                        break Err(self
                            .options
                            .failure(format!("cannot write the trace: {error}")));
                    }
                    (Ok(false), None) => break Ok(None),
                    (Ok(true), None) => {}
                }
            }
        } else {
            Ok(stepper.run(&mut *host, counts).err())
        };
        drop(host);
        let stopped = |stop| {
            let error = program.explained(&stop, stepper.machine().graph(), self.options);
            Err(self.retraced(error, &stop, &stepper.backtrace()))
        };
        let outcome = outcome.and_then(|stop| stop.map_or(Ok(()), stopped));
        self.limits.steps = stepper.limits().steps;
        self.statistics.collection_time += stepper.collection_time();
        (stepper, outcome)
    }

    fn conclude(&mut self, result: &Graph) -> Result<(), Error> {
        let warnings = self.program.review(result, self.reporter)?;
        self.program.write_result(result, self.options, self.output.inner)?;
        if !warnings.is_empty() {
            self.output.flush().map_err(|error| self.reporter.unwritten(&error))?;
            _ = writeln!(self.log, "{}", self.reporter.render(&warnings));
        }
        Ok(())
    }
}
