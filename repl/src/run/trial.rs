//! Whether a large program or an interpreter is worth compiling.
//!
//! The stepper tries it for a small part of the time that the optimiser would take, with its output
//! dropped and its files in memory. If that is enough to finish, nothing in it can be hot.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Write};

use contractum_dialect::{BRIEF_RUN, Console};
use contractum_kernel::{Failure, Fault, Goal, Limit, Stepper, Stop, Strategy, Template, strategy};
use contractum_native::Evaluation;

use super::{Captured, Run};
use crate::{Counts, Engine, Error, Options, Program};

pub(super) const TOO_BRIEF: &str = "it was over too soon to be worth compiling";

/// With fewer nodes than this in its right sides, a program is optimised too quickly to ask.
const LARGE_PROGRAM: usize = 4000;
/// The optimiser takes as long for a node as the stepper for about a hundred rewrites.
const REWRITES_FOR_EACH_NODE: usize = 4;
/// One rewrite can make an array of any size.
const BYTES_FOR_EACH_NODE: usize = 4096;

impl Program {
    pub(super) fn is_large_but_brief(&self, evaluation: Evaluation, options: &Options) -> bool {
        let (program, goals) = (&self.loaded.program, &self.loaded.goals);
        let reached = program.reachable(goals.iter().flat_map(|goal| goal.template.symbols()));
        let rules = reached.into_iter().flat_map(|symbol| program.rules_of(symbol));
        let size = |template: &Template| template.terms.len() + template.targets().count() / 4;
        let size: usize = rules.map(|&rule| 1 + size(&program[rule].template)).sum();
        if size < LARGE_PROGRAM {
            return false;
        }
        let mut options = options.clone();
        options.limits.steps = Some((REWRITES_FOR_EACH_NODE * size) as u64);
        options.limits.memory = options.limits.memory.min(BYTES_FOR_EACH_NODE * size);
        goals.iter().all(|goal| match evaluation {
            Evaluation::Innermost => self.ends(goal, strategy::Innermost::default(), &mut options),
            _ => self.ends(goal, strategy::Functional::default(), &mut options),
        })
    }

    /// Whether it ends within the limits, which it uses up, and without asking for input.
    fn ends(&self, goal: &Goal, strategy: impl Strategy, options: &mut Options) -> bool {
        let has_read = Cell::new(false);
        let console = Console::writing_to(io::sink(), &options.files, &options.limits);
        let files = console.files.clone();
        let input = Box::new(BufReader::new(NoInput(&has_read)));
        let mut stepper =
            Stepper::new(&self.loaded.program, goal, strategy, options.limits.clone());
        let outcome = stepper
            .run(&mut *self.host(Console { input, process: options.process(), ..console }), ());
        options.limits.steps = stepper.limits().steps;
        matches!(outcome, Ok(()) | Err(Stop::Failed { .. }))
            && !matches!(
                outcome,
                Err(Stop::Failed { failure: Failure::Builtin { fault: Fault::Host(..), .. }, .. })
            )
            && !has_read.get()
            && !files.borrow().has_read_device()
    }
}

impl Run<'_> {
    /// How the run of an interpreter has ended, if the stepper could finish it soon and without input.
    /// What it writes is held back until then.
    pub(super) fn run_briefly(&mut self, keeps_results: bool) -> Option<Result<(), Error>> {
        let (program, options) = (self.program, self.options);
        let [goal] = &program.loaded.goals[..] else { return None };
        let is_usual = options.engine == Engine::Auto
            && options.inspections.is_empty()
            && !keeps_results
            && !options.profiles;
        if !program.loaded.is_interpreted() || !is_usual || self.need_of_stepper().is_some() {
            return None;
        }
        let (output, errors, has_read) =
            (Captured::default(), Captured::default(), Cell::new(false));
        let console = Console {
            input: Box::new(BufReader::new(NoInput(&has_read))),
            errors: Box::new(errors.clone()),
            ..Console::writing_to(output.clone(), &options.files, &options.limits)
        };
        let mut limits = self.limits.clone();
        let is_limited = limits.steps.is_some_and(|steps| steps <= BRIEF_RUN);
        limits.steps = limits.steps.filter(|_| is_limited).or(Some(BRIEF_RUN));
        let mut stepper =
            Stepper::new(&program.loaded.program, goal, strategy::Innermost::default(), limits);
        let mut counts = Counts::default();
        let outcome = stepper.run(&mut *program.host(console), &mut counts);
        let has_ended = match &outcome {
            Ok(()) | Err(Stop::Failed { failure: Failure::Aborted(_), .. }) => true,
            Err(stop) => is_limited && *stop == Limit::Steps.into(),
        };
        if !has_ended || has_read.get() {
            program.loaded.runtime.refusal();
            return None;
        }
        self.statistics.stepper_reason = Some(TOO_BRIEF.to_owned());
        self.statistics.counts = Some(counts);
        let written = self.output.write_all(&output.take()).and_then(|()| self.output.flush());
        _ = self.log.write_all(&errors.take());
        Some(
            written
                .map_err(|error| self.reporter.unwritten(&error))
                .and(outcome.map_err(|stop| program.stopped(&stop, options))),
        )
    }
}

struct NoInput<'a>(&'a Cell<bool>);

impl Read for NoInput<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.set(true);
        Ok(0)
    }
}
