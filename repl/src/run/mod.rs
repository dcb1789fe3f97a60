//! Running a program's goals on one engine or the other.

mod native;
mod trial;

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::rc::Rc;
use std::time::Instant;

use contractum_dialect::{Console, Control, Diagnostic, Files};
use contractum_kernel::strategy::{self, Marked, Schedule};
use contractum_kernel::{Goal, Graph, Host, Limits, Stepper};

use crate::error::Reporter;
use crate::progress::{Awaited, Counter};
use crate::trace::Trace;
use crate::writers::{SharedLog, Watched};
use crate::{Engine, Error, ErrorKind, Inspection, Options, Program, Statistics, Strategy};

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
    /// What it cost, however it ended.
    pub statistics: Statistics,
}

impl Program {
    /// Runs each goal in turn, and writes its result on a line of its own.
    pub fn run(&self, options: &Options, Streams { input, output, log }: Streams) -> Report {
        let mut run = Run {
            program: self,
            options,
            reporter: self.reporter(options),
            input: &mut Awaited { inner: input, progress: &options.progress },
            output: Watched::new(output, &options.limits),
            files: Rc::new(RefCell::new(match options.writes_files {
                true => Files::on_disk(),
                false => Files::in_memory(options.limits.memory),
            })),
            log: SharedLog::new(log),
            limits: options.limits.clone(),
            statistics: Statistics { load_time: self.load_time, ..Statistics::default() },
        };
        let start = Instant::now();
        let outcome = run.goals();
        let outcome =
            outcome.and(run.output.flush().map_err(|error| run.reporter.unwritten(&error)));
        let run_time = start.elapsed().saturating_sub(run.statistics.compile_time);
        Report {
            outcome,
            statistics: Statistics {
                run_time,
                peak_memory: crate::memory::peak(),
                ..run.statistics
            },
        }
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
        let refusal = match (self.loaded.control, options.strategy, options.schedule) {
            (Control::Machine, Some(_), _) => return Err(self.has_one_order("--strategy", options)),
            (Control::Markings, Some(_), _) => Diagnostic::error(
                "`--strategy` is for unmarked programs, and this one's markings are its strategy",
            )
            .help("`--schedule` chooses the order of its active nodes"),
            (Control::Strategy | Control::Machine, _, Some(_)) => Diagnostic::error(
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
        match &self.loaded.linker {
            Some(linker) => linker.host(console),
            None => self.dialect.host(console),
        }
    }
}

/// A run that is under way.
struct Run<'a> {
    program: &'a Program,
    options: &'a Options,
    reporter: Reporter<'a>,
    input: &'a mut dyn BufRead,
    output: Watched<'a>,
    log: SharedLog<'a>,
    files: Rc<RefCell<Files>>,
    /// What is left for the goals still to come.
    limits: Limits,
    statistics: Statistics,
}

impl<'a> Run<'a> {
    fn goals(&mut self) -> Result<(), Error> {
        self.program.check_options(self.options)?;
        let start = Instant::now();
        let compiled = self.options.progress.compiling(|| self.compile());
        self.statistics.compile_time = start.elapsed();
        self.limits.poll().map_err(|stop| self.program.stopped(&stop, self.options))?;
        let mut engine = match compiled {
            Ok(engine) => Some(engine),
            Err(reason) => self.fall_back(reason).map(|()| None)?,
        };
        for (position, goal) in self.program.loaded.goals.iter().enumerate() {
            let result = match &mut engine {
                Some(engine) => self.run_natively(engine, position).transpose(),
                None => None,
            };
            let result = result.unwrap_or_else(|| self.step_through(goal));
            let result = self.close_files(result)?;
            self.conclude(&result)?;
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
            (Err(error), Err(cause)) => Err(error.and(&self.options.failure(cause))),
            (result, Ok(())) => result,
        }
    }

    /// Notes why the stepper is needed, or refuses if only the native engine may run.
    fn fall_back(&mut self, reason: String) -> Result<(), Error> {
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
        if self.program.loaded.control == Control::Machine {
            return self.finish(goal, strategy::Innermost::default());
        }
        if self.program.loaded.control == Control::Markings {
            let schedule = self.options.schedule.unwrap_or_default();
            let (stepper, outcome) = self.step(goal, Marked::new(schedule));
            if schedule == Schedule::Cycles {
                *self.statistics.cycles.get_or_insert(0) += stepper.strategy().cycles();
            }
            return outcome.map(|()| stepper.into_graph());
        }
        match self.options.strategy.unwrap_or(Strategy::Functional) {
            Strategy::Functional => self.finish(goal, strategy::Functional::default()),
            Strategy::Innermost => self.finish(goal, strategy::Innermost::default()),
            Strategy::Outermost => self.finish(goal, strategy::Outermost::default()),
            Strategy::ParallelOutermost => {
                self.finish(goal, strategy::ParallelOutermost::default())
            }
            Strategy::Random => self.finish(goal, strategy::Random::new(self.options.seed)),
        }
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
        if !self.options.trace {
            stepper.rewrite_when_collecting();
        }
        let mut host = program.host(Console {
            input: Box::new(&mut *self.input),
            output: Box::new(&mut self.output),
            errors: Box::new(self.log.clone()),
            files: self.files.clone(),
        });
        let stopped = |stop, stepper: &Stepper<S>| {
            program.explained(&stop, stepper.machine().graph(), self.options)
        };
        let mut counts = Counter {
            counts: self.statistics.counts.get_or_insert_default(),
            progress: &self.options.progress,
        };
        let outcome = if self.options.trace {
            let mut trace = Trace::new(program, &mut self.log);
            trace.begin(stepper.machine());
            loop {
                match (stepper.step(&mut *host, (&mut counts, &mut trace)), &trace.error) {
                    (Err(stop), _) => break Err(stopped(stop, &stepper)),
                    (_, Some(error)) => {
                        break Err(self
                            .options
                            .failure(format!("cannot write the trace: {error}")));
                    }
                    (Ok(false), None) => break Ok(()),
                    (Ok(true), None) => {}
                }
            }
        } else {
            stepper.run(&mut *host, counts).map_err(|stop| stopped(stop, &stepper))
        };
        self.limits.steps = stepper.limits().steps;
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
