//! A run that goes one step at a time, and can go back.

mod breakpoints;
mod choices;
mod inquiry;
mod why;

use std::collections::VecDeque;
use std::io::Write;
use std::rc::Rc;

use contractum_dialect::{Console, Narration};
use contractum_kernel::{self as kernel, Action, Host, Machine, Observer, Redex, Stepper, Stop};

use crate::narrator::Narrator;
use crate::run::{AnyStrategy, Captured, Trace};
use crate::{Error, ErrorKind, Options, Program};

/// How far back `:why` looks for the guards that have failed.
const REMEMBERED_CHOICES: usize = 64;

/// A run of a program's first goal on the stepper. It has no input, and writes no file.
pub struct Walk<'p> {
    program: &'p Program,
    options: Options,
    strategy: Rc<dyn Fn() -> AnyStrategy + 'p>,
    stepper: Stepper<'p, AnyStrategy>,
    host: Box<dyn Host + 'p>,
    written: Captured,
    steps: u64,
    /// The steps at which a redex was picked by hand, each with its position among those on offer.
    choices: Vec<(u64, usize)>,
    ending: Option<Result<(), Error>>,
    notes: Notes<'p>,
}

/// The observer that every step has.
struct Notes<'p> {
    narrator: Narrator<'p>,
    /// Whether the last rewrite is a step in the dialect's own terms.
    is_step: bool,
    /// Whether its rule has guards, or takes whatever the rules before it leave.
    is_choice: bool,
    /// The last such steps.
    choices: VecDeque<u64>,
}

impl Program {
    /// Sets out to run the first goal step by step, under the strategy or schedule of `options`.
    pub fn walk(&self, options: &Options) -> Result<Walk<'_>, Error> {
        self.check_options(options)?;
        let own = options.clone();
        Walk::new(self, options.clone(), Rc::new(move || self.strategy(&own)))
    }

    /// The same under a strategy of one's own, which `strategy` makes afresh whenever it is called.
    pub fn walk_with<'p, S: kernel::Strategy + 'static>(
        &'p self,
        options: &Options,
        strategy: impl Fn() -> S + 'p,
    ) -> Result<Walk<'p>, Error> {
        Walk::new(self, options.clone(), Rc::new(move || Box::new(strategy())))
    }
}

impl<'p> Walk<'p> {
    fn new(
        program: &'p Program,
        options: Options,
        strategy: Rc<dyn Fn() -> AnyStrategy + 'p>,
    ) -> Result<Walk<'p>, Error> {
        let goal = program
            .loaded
            .goals
            .first()
            .ok_or_else(|| options.refusal("the program has no goal"))?;
        let stepper =
            Stepper::new(&program.loaded.program, goal, strategy(), options.limits.clone());
        let written = Captured::default();
        let host =
            program.host(Console::writing_to(written.clone(), &options.files, &options.limits));
        let notes = Notes {
            narrator: program.narrator(&options),
            is_step: false,
            is_choice: false,
            choices: VecDeque::new(),
        };
        let mut walk = Walk {
            program,
            options,
            strategy,
            stepper,
            host,
            written,
            steps: 0,
            choices: Vec::new(),
            ending: None,
            notes,
        };
        while walk.narrator().is_at_wrapper(walk.machine()) {
            walk.stepper
                .step(&mut *walk.host, ())
                .map_err(|stop| program.stopped(&stop, &walk.options))?;
        }
        Ok(walk)
    }

    /// Makes one step, and describes it with its rule and what it has changed. At the end there is none.
    pub fn step(&mut self) -> Result<Option<String>, Error> {
        let (text, outcome) = self.traced(|walk, trace| walk.advance(trace));
        outcome.map(|has_stepped| has_stepped.then_some(text))
    }

    /// How many steps have been made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Makes the steps that are left, and gives what a run would have printed.
    pub fn finish(mut self) -> Result<String, Error> {
        while self.advance(&mut ())? {}
        self.result()
    }

    /// The graph as it stands, in the dialect's notation. A large one is cut short.
    pub fn graph(&self) -> String {
        if self.program.loaded.is_interpreted() {
            String::new()
        } else {
            self.narrator().graph(self.machine(), None)
        }
    }

    /// The kernel's program and graph as they stand.
    pub fn machine(&self) -> &Machine<'p> {
        self.stepper.machine()
    }

    pub(crate) fn program(&self) -> &'p Program {
        self.program
    }

    pub(crate) fn narrator(&self) -> Narrator<'p> {
        self.notes.narrator
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.ending.is_some()
    }

    /// What the program has written since it was last asked.
    pub(crate) fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&self.written.take()).into_owned()
    }

    /// The rest of the output, and the result, of a walk that has ended.
    pub(crate) fn result(&self) -> Result<String, Error> {
        let mut text = Captured::default();
        self.write_result(&self.options, &mut text)?;
        Ok(String::from_utf8_lossy(&text.take()).into_owned())
    }

    /// Writes the same, under other options.
    pub(crate) fn write_result(
        &self,
        options: &Options,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let graph = self.stepper.machine().graph();
        self.program.review(graph, self.program.reporter(options))?;
        output.write_all(&self.written.take()).map_err(|error| options.unwritten(&error))?;
        self.program.write_result(graph, options, output)
    }

    /// The text of the steps that `make` makes, with the trace that it is given.
    pub(crate) fn traced<T>(
        &mut self,
        make: impl FnOnce(&mut Self, &mut Trace) -> T,
    ) -> (String, T) {
        let mut log = Vec::new();
        let mut trace =
            Trace::new(self.narrator(), &mut log).going_on(self.steps, self.options.colour);
        let outcome = make(self, &mut trace);
        (String::from_utf8_lossy(&log).into_owned(), outcome)
    }

    /// Rewrites until a step has been made in the dialect's own terms, and says whether one has.
    /// The observer sees each rewrite.
    pub fn advance(&mut self, observer: &mut impl Observer) -> Result<bool, Error> {
        self.notes.is_step = false;
        while !self.notes.is_step {
            if let Some(ending) = &self.ending {
                return ending.clone().map(|()| false);
            }
            match self.stepper.step(&mut *self.host, (&mut self.notes, &mut *observer)) {
                Ok(true) => {}
                Ok(false) => self.ending = Some(Ok(())),
                Err(stop) => self.end_at(&stop)?,
            }
        }
        self.steps += 1;
        if self.notes.is_choice {
            self.notes.choices.truncate(REMEMBERED_CHOICES);
            self.notes.choices.push_front(self.steps);
        }
        Ok(true)
    }

    /// An interrupt leaves the walk where it is.
    fn end_at(&mut self, stop: &Stop) -> Result<(), Error> {
        let error = self.program.explained(stop, self.machine().graph(), &self.options);
        if error.kind() == ErrorKind::Interrupted {
            return Err(error);
        }
        self.ending = Some(Err(error));
        Ok(())
    }

    /// The same walk as it was after so many steps.
    pub(crate) fn replayed(&self, steps: u64) -> Result<Walk<'p>, Error> {
        let mut walk = Walk::new(self.program, self.options.clone(), self.strategy.clone())?;
        while walk.steps < steps && walk.repeat(self, &mut ())? {}
        walk.written.take();
        Ok(walk)
    }

    /// Makes the step that `original` has made next from here.
    pub(crate) fn repeat(
        &mut self,
        original: &Walk,
        observer: &mut impl Observer,
    ) -> Result<bool, Error> {
        match original.choices.iter().find(|choice| choice.0 == self.steps) {
            Some(&(_, position)) => self.choose(position, observer).map(|()| true),
            None => self.advance(observer),
        }
    }
}

impl Observer for Notes<'_> {
    fn rewriting(&mut self, machine: &Machine, redex: &Redex) {
        let (program, graph) = (machine.program(), machine.graph());
        self.is_step = !matches!(self.narrator.narrate(machine, redex.node()), Narration::Silence);
        self.is_choice = false;
        let Action::Rule(rule) = redex.action() else { return };
        let is_first = |symbol| program.rules_of(symbol)[0] == rule;
        let has_guards = |guards: Vec<_>| !guards.is_empty();
        self.is_choice = self.is_step
            && (!graph.symbol(redex.node()).is_some_and(is_first)
                && program[rule].is_irrefutable()
                || self
                    .narrator
                    .presentation
                    .guards(program, &program[rule])
                    .is_some_and(has_guards));
    }
}
