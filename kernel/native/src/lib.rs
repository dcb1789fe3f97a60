//! The native engine: it compiles a program to machine code, in process, and runs it.
//!
//! Decision trees are lowered to a middle language (`lower`, `middle`), optimised (`optimise`), and
//! handed to Cranelift (`codegen`). The code runs on a stack and heap of its own (`runtime`).
//! `word` gives the representation of values, and `docs/native-engine.md` the reasons for it.
//!
//! Programs with markings have an engine of their own, in [`marked`].

mod backend;
mod budget;
mod codegen;
mod compile_queue;
mod data;
mod layout;
mod lower;
pub mod marked;
mod middle;
mod optimise;
mod pass;
mod platform;
mod runtime;
mod word;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use contractum_kernel::{
    Backtrace, Goal, Graph, Host, Limits, Program, RuleError, Span, Stop, Stopwatch,
};
use thiserror::Error;

pub use crate::budget::Budget;
use crate::middle::Module;
pub use crate::pass::Pass;
pub use crate::runtime::Sample;
use crate::runtime::{Code, Worker};

/// Passes recurse on the nesting of blocks, which lowering bounds. They get a stack that is ample
/// for that bound, whatever thread they are called on.
const COMPILER_STACK_BYTES: usize = 128 << 20;

/// A program in machine code, with a heap to run its goals in.
pub struct Engine {
    worker: Box<Worker>,
    plain: Vec<String>,
    generation_time: Duration,
}

/// What an engine has spent time on, beside optimising and rewriting.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Times {
    /// Generating machine code.
    pub generation: Duration,
    /// Collecting garbage.
    pub collection: Duration,
}

/// How to compile and run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The strategy.
    pub evaluation: Evaluation,
    /// Whether results must share just the nodes that the stepper's would.
    pub keeps_sharing: bool,
    /// Turn this off to find a fault in the optimiser.
    pub optimises: bool,
    /// Or leave out just these, to find which of them has it.
    pub skipped: Vec<Pass>,
    /// What the optimiser may spend on each function.
    pub budget: Budget,
    /// Turn this on to find a fault in the collector: it then runs at every allocation.
    pub collects_always: bool,
    /// Where the user's functions are written, in order and without overlap. Backtraces and profiles
    /// know only these.
    pub functions: Vec<Span>,
    /// Whether runs are sampled, which slows them.
    pub profiles: bool,
}

/// The strategies that are compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evaluation {
    /// See [`contractum_kernel::strategy::Functional`].
    Functional,
    /// See [`contractum_kernel::strategy::Innermost`].
    Innermost,
}

/// Why a program must run on the stepper.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it all")]
pub enum Unsupported {
    #[error("the goal cannot be run: {0}")]
    Goal(#[from] RuleError),
    #[error("a rule for `{0}` does not just redirect its root")]
    Redirection(String),
    #[error("a rule for `{0}` compares a node with its own root")]
    TestsRoot(String),
    #[error("nodes are compared, and those labelled `{0}` can be told apart")]
    ConstantWithIdentity(String),
    #[error("the innermost strategy meets a call in a cyclic graph")]
    InnermostCycle,
    #[error("the program builds or copies a vector whole")]
    Vectors,
    #[error("the program uses `{0}`")]
    Host(&'static str),
    #[error("the program uses more than {0} symbols")]
    TooManySymbols(usize),
    #[error("a node has more than {0} arguments")]
    TooWide(usize),
    #[error("the rules for `{0}` tell apart more than {1} strings")]
    TooManyStrings(String, usize),
    #[error("a rule for `{0}` {1}")]
    Marked(String, &'static str),
    #[error("a vector is built with `#` or `^`")]
    WaitingVector,
    #[error("the program has both markings and extensions")]
    Extensions,
    #[error("a constant is suspended, or a node has over 255 `#` marks or a `^` past its 16th arc")]
    Waiting,
    #[error("the program has effects, and may wake a node by activating a finished constructor")]
    WaitsForData,
    #[error("it was interrupted, or ran out of time, while it was being compiled")]
    Stopped,
    #[error("there is no code generator for this system")]
    Platform,
    #[error("the system refused the memory for code, stack or heap")]
    Memory,
    #[error("the code generator failed: {0}")]
    Cranelift(String),
}

impl Options {
    /// The usual options for a strategy.
    pub fn new(evaluation: Evaluation) -> Options {
        Options {
            evaluation,
            keeps_sharing: false,
            optimises: true,
            skipped: Vec::new(),
            budget: Budget::USUAL,
            collects_always: false,
            functions: Vec::new(),
            profiles: false,
        }
    }

    /// Those for rules that interpret a term. No function of theirs has one producer or one closure
    /// for its argument, so the passes that copy functions would only double the time to compile.
    pub fn for_interpreter() -> Options {
        let skipped =
            vec![Pass::Fuse, Pass::Specialise, Pass::Unroll, Pass::Batch, Pass::Speculate];
        Options { skipped, ..Options::new(Evaluation::Innermost) }
    }
}

impl Engine {
    /// Compiles what the goals can reach. Markings are ignored.
    pub fn compile(
        program: &Program,
        goals: &[Goal],
        options: &Options,
        limits: Limits,
    ) -> Result<Engine, Unsupported> {
        let generate = |mut module: Module| {
            let plain = optimise::plain_functions(&module);
            optimise::finish(&mut module)?;
            let stopwatch = Stopwatch::start(&*limits.clock);
            let code = Code::load(codegen::generate(&module)?)?;
            module.functions.clear();
            Ok((code, module, plain, stopwatch.elapsed(&*limits.clock)))
        };
        let (code, module, plain, generation_time) =
            with_module(program, goals, options, &limits, generate)?;
        Ok(Engine { worker: Worker::new(code, module, options, limits)?, plain, generation_time })
    }

    /// The time that has gone on generating code and on collecting.
    pub fn times(&self) -> Times {
        Times { generation: self.generation_time, collection: self.worker.collection_time }
    }

    /// The functions that have outgrown their budget, and so are not fully optimised.
    pub fn plain_functions(&self) -> &[String] {
        &self.plain
    }

    /// The optimised middle language of a program, as text.
    pub fn explain(
        program: &Program,
        goals: &[Goal],
        options: &Options,
        limits: &Limits,
    ) -> Result<String, Unsupported> {
        with_module(program, goals, options, limits, |module| Ok(module.show(program)))
    }

    /// Takes the goal at this position to its normal form. The host is shown `program`.
    pub fn run(
        &mut self,
        goal: usize,
        program: &Program,
        host: &mut dyn Host,
    ) -> Result<Graph, Stop> {
        self.worker.run(goal, program, host)
    }

    /// What was being evaluated when the last run stopped. Tail calls have left no trace.
    pub fn backtrace(&self) -> &Backtrace {
        &self.worker.backtrace
    }

    /// What the runs so far have spent, if they [are sampled](Options::profiles).
    pub fn samples(&self) -> Vec<Sample> {
        self.worker.samples()
    }

    /// The name and addresses of each compiled function, for a profiler.
    pub fn functions(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.worker.code().functions()
    }
}

fn with_module<T>(
    program: &Program,
    goals: &[Goal],
    options: &Options,
    limits: &Limits,
    finish: impl FnOnce(Module) -> Result<T, Unsupported>,
) -> Result<T, Unsupported> {
    if !platform::IS_SUPPORTED {
        return Err(Unsupported::Platform);
    }
    let stack = corosensei::stack::DefaultStack::new(COMPILER_STACK_BYTES)
        .map_err(|_| Unsupported::Memory)?;
    let compile = || {
        let mut module = lower::lower(program, goals, options, limits)?;
        if options.optimises {
            optimise::optimise(&mut module)?;
        }
        finish(module)
    };
    // A panic, such as the verifier's, cannot unwind from one stack to another.
    corosensei::on_stack(stack, || catch_unwind(AssertUnwindSafe(compile)))
        .unwrap_or_else(|panic| resume_unwind(panic))
}
