//! Whether a large program is worth optimising.
//!
//! The stepper tries it for a small part of the time that the optimiser would take, with its output
//! dropped and its files in memory. If that is enough to finish, nothing in it can be hot.

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use contractum_dialect::Console;
use contractum_kernel::{Goal, Stepper, Stop, Strategy, Template, strategy};
use contractum_native::Evaluation;

use crate::{Options, Program};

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
        let outcome = stepper.run(&mut *self.host(Console { input, ..console }), ());
        options.limits.steps = stepper.limits().steps;
        matches!(outcome, Ok(()) | Err(Stop::Failed { .. }))
            && !has_read.get()
            && !files.borrow().has_read_device()
    }
}

struct NoInput<'a>(&'a Cell<bool>);

impl Read for NoInput<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.set(true);
        Ok(0)
    }
}
