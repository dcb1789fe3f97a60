//! Running a program's goals on one engine or the other.

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::num::NonZero;
use std::rc::Rc;
use std::thread;
use std::time::Instant;

use contractum_dialect::{Console, Control, Diagnostic};
use contractum_kernel::strategy::{self, Marked, Schedule};
use contractum_kernel::{Goal, Graph, Host, Limits, Stepper};
use contractum_native::{self as native, Evaluation, marked};

use crate::error::Reporter;
use crate::progress::{Awaited, Counter};
use crate::result::Watched;
use crate::trace::Trace;
use crate::{Engine, Error, Inspection, Options, Program, Statistics, Strategy};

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
            output: Watched { inner: output, limits: &options.limits },
            log: Log(Rc::new(RefCell::new(log))),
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
        let checked = match (self.loaded.control, options.strategy, options.schedule) {
            (Control::Machine, Some(_), _) => Err(Diagnostic::error(format!(
                "`--strategy` is not for `{}`, which has one order of rewriting",
                self.dialect.name()
            ))),
            (Control::Markings, Some(_), _) => Err(Diagnostic::error(
                "`--strategy` is for unmarked programs, and this one's markings are its strategy",
            )
            .help("`--schedule` chooses the order of its active nodes")),
            (Control::Strategy | Control::Machine, _, Some(_)) => Err(Diagnostic::error(
                "`--schedule` is for marked programs, and this one has no markings",
            )
            .help("`--strategy` chooses the order of its rewrites")),
            _ => Ok(()),
        };
        checked.map_err(|refusal| options.refused(refusal))
    }

    pub(crate) fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c> {
        match &self.loaded.linker {
            Some(linker) => linker.host(console),
            None => self.dialect.host(console),
        }
    }
}

enum Compiled<'p> {
    Unmarked(native::Engine),
    Marked(Box<marked::Engine<'p>>),
}

struct Run<'a> {
    program: &'a Program,
    options: &'a Options,
    reporter: Reporter<'a>,
    input: &'a mut dyn BufRead,
    output: Watched<'a>,
    log: Log<'a>,
    /// What is left for the goals still to come.
    limits: Limits,
    statistics: Statistics,
}

impl<'a> Run<'a> {
    fn goals(&mut self) -> Result<(), Error> {
        self.program.check_options(self.options)?;
        let start = Instant::now();
        let compiled = match self.program.loaded.control {
            Control::Markings => self.compile_marked().map(Box::new).map(Compiled::Marked),
            _ => self.compile().map(Compiled::Unmarked),
        };
        self.statistics.compile_time = start.elapsed();
        let mut engine = match compiled {
            Ok(engine) => Some(engine),
            Err(reason) => self.fall_back(reason).map(|()| None)?,
        };
        for (position, goal) in self.program.loaded.goals.iter().enumerate() {
            let result = engine
                .as_mut()
                .map(|engine| self.run_natively(engine, position))
                .transpose()?
                .flatten();
            let result = result.map_or_else(|| self.step_through(goal), Ok)?;
            self.conclude(&result)?;
        }
        Ok(())
    }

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

    /// The result of one goal, or nothing if the stepper must run it after all.
    fn run_natively(&mut self, engine: &mut Compiled, goal: usize) -> Result<Option<Graph>, Error> {
        let (program, options) = (self.program, self.options);
        let (input, output, errors) =
            (Box::new(&mut *self.input), Box::new(&mut self.output), Box::new(&mut self.log));
        let mut host = program.host(Console { input, output, errors });
        let ending = match engine {
            Compiled::Unmarked(engine) => {
                return engine
                    .run(goal, &program.loaded.program, &mut *host)
                    .map(Some)
                    .map_err(|stop| program.stopped(&stop, options));
            }
            Compiled::Marked(engine) => engine.run(goal, &mut *host),
        };
        drop(host);
        match ending {
            Ok(marked::Ending { stop: Some(stop), graph: Some(graph), .. }) => {
                Err(program.explained(&stop, &graph, options))
            }
            Ok(marked::Ending { stop: Some(stop), .. }) => Err(program.stopped(&stop, options)),
            Ok(marked::Ending { graph, is_certain: true, .. }) => Ok(graph),
            Ok(_) => self
                .fall_back("a node is left waiting for a finished constructor".to_owned())
                .map(|()| None),
            Err(reason) => self.fall_back(reason.to_string()).map(|()| None),
        }
    }

    /// The engine for marked programs, or the reason to use the stepper.
    fn compile_marked(&self) -> Result<marked::Engine<'a>, String> {
        let (options, loaded) = (self.options, &self.program.loaded);
        let reasons = [
            (options.engine == Engine::Stepper, "it was asked for"),
            (options.trace, "`--trace` shows each rewrite"),
            (
                options.schedule.is_some_and(|schedule| schedule != Schedule::Fair),
                "only the fair schedule is compiled",
            ),
            (options.limits.steps.is_some(), "`--max-steps` counts each rewrite"),
        ];
        if let Some((_, reason)) = reasons.into_iter().find(|reason| reason.0) {
            return Err(reason.to_owned());
        }
        let mut native = marked::Options::new(
            options
                .threads
                .or_else(|| thread::available_parallelism().ok())
                .unwrap_or(NonZero::<usize>::MIN),
        );
        native.adapts = options.threads.is_none();
        native.compiles_at_once =
            options.engine == Engine::Native && !self.inspects(Inspection::NoOptimiser);
        // Under a policy, too, a finished constructor has notified all that will ever wait for it.
        native.waits_only_for_variables = loaded.as_dactl.is_some() || self.program.has_policy;
        native.is_restless = self.inspects(Inspection::CollectAlways);
        marked::Engine::new(&loaded.program, &loaded.goals, native, options.limits.clone())
            .map_err(|reason| reason.to_string())
    }

    /// The native engine, or the reason to use the stepper.
    fn compile(&mut self) -> Result<native::Engine, String> {
        let (options, loaded) = (self.options, &self.program.loaded);
        let evaluation = match options.strategy {
            _ if options.engine == Engine::Stepper => Err("it was asked for"),
            _ if loaded.control == Control::Machine => {
                Err("the dialect has values that only the stepper can hold")
            }
            _ if options.trace => Err("`--trace` shows each rewrite"),
            None | Some(Strategy::Functional) => Ok(Evaluation::Functional),
            Some(Strategy::Innermost) => Ok(Evaluation::Innermost),
            Some(_) => Err("only the functional and innermost strategies are compiled"),
        };
        let mut native = native::Options::new(evaluation?);
        native.keeps_sharing = options.sharing;
        native.optimises = !self.inspects(Inspection::NoOptimiser);
        native.skipped.extend(
            native::Pass::ALL.iter().filter(|&&pass| self.inspects(Inspection::Without(pass))),
        );
        native.collects_always = self.inspects(Inspection::CollectAlways);
        if self.inspects(Inspection::Middle)
            && let Ok(text) =
                native::Engine::explain(&loaded.program, &loaded.goals, &native, &options.limits)
        {
            _ = self.log.write_all(text.as_bytes());
        }
        let engine = native::Engine::compile(
            &loaded.program,
            &loaded.goals,
            &native,
            options.limits.clone(),
        )
        .map_err(|reason| reason.to_string())?;
        if self.inspects(Inspection::PerfMap)
            && let Err(error) = write_perf_map(&engine)
        {
            _ = writeln!(self.log, "warning: cannot write the map for perf: {error}");
        }
        Ok(engine)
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
        let (program, reporter) = (self.program, self.reporter);
        let mut stepper =
            Stepper::new(&program.loaded.program, goal, strategy, self.limits.clone());
        if self.inspects(Inspection::CollectAlways) {
            stepper.collect_always();
        }
        let (input, output, errors) =
            (Box::new(&mut *self.input), Box::new(&mut self.output), Box::new(self.log.clone()));
        let mut host = program.host(Console { input, output, errors });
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
                    (_, Some(error)) => break Err(reporter.unwritten(error)),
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
        if !warnings.is_empty()
            && self.program.dialect.has_result(&self.program.loaded.program, result)
        {
            self.output.flush().map_err(|error| self.reporter.unwritten(&error))?;
            _ = writeln!(self.log, "{}", self.reporter.render(&warnings));
        }
        Ok(())
    }
}

/// The log, which a trace and the program may both write to.
#[derive(Clone)]
struct Log<'a>(Rc<RefCell<&'a mut dyn Write>>);

impl Write for Log<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

fn write_perf_map(engine: &native::Engine) -> io::Result<()> {
    let lines: String = engine
        .functions()
        .map(|(name, range)| format!("{:x} {:x} {name}\n", range.start, range.len()))
        .collect();
    std::fs::File::create_new(format!("/tmp/perf-{}.map", std::process::id()))?
        .write_all(lines.as_bytes())
}
