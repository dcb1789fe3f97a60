//! What the dialects share: source files, diagnostics, the term printer, and the trait that they
//! all implement. It knows no one dialect.

#![forbid(unsafe_code)]

mod decode;
mod diagnostic;
pub mod entry;
mod equation;
mod files;
mod names;
mod print;
mod source;

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Goal, Graph, Host, Limits, NodeId, Origin, Program, Ref, Rule, SymbolId};
pub use decode::{StrayByte, bytes_of, decode_line, legible, text_of};
pub use diagnostic::{Diagnostic, Diagnostics, Severity, closest, plural};
pub use equation::{Equation, Piece, applied, lacking, spell};
pub use files::{Files, Mode, OpenError, Stream};
pub use names::{Naming, variable_name};
pub use print::{Frame, Notation, Style, write_marking, write_term};
pub use source::{File, ReadError, Sources};

/// A language that translates into the kernel.
pub trait Dialect: Sync {
    /// The name that `--dialect` takes.
    fn name(&self) -> &'static str;

    /// The extensions of its files, in lower case.
    fn extensions(&self) -> &'static [&'static str];

    /// Whether it can read a file that has none of its extensions, given where imports are found.
    fn can_read(&self, _path: &Path, _import_folders: &[PathBuf]) -> bool {
        false
    }

    /// Translates a program. Warnings and errors go to `diagnostics`, and any error means `None`.
    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded>;

    /// Writes the graph below `node` in the dialect's notation, without a newline.
    fn write(
        &self,
        program: &Program,
        graph: &Graph,
        node: NodeId,
        style: Style,
        out: &mut dyn io::Write,
    ) -> io::Result<()>;

    /// How it takes its programs at a prompt.
    fn prompting(&self) -> &dyn entry::Prompting;

    /// Writes a system as a program that runs by itself, if the dialect is a target of translation.
    /// The system is left as it has been written, with the names that its symbols were given.
    fn write_program(&self, _system: &mut System) -> Option<Result<String, Refusal>> {
        None
    }

    /// Rids one of its own programs of what other dialects lack, as far as that can be done.
    fn export(&self, _system: &mut System) -> Result<(), Refusal> {
        Ok(())
    }

    /// What carries out the input and output of one goal.
    fn host<'c>(&self, _console: Console<'c>) -> Box<dyn Host + 'c> {
        Box::new(())
    }

    /// How a trace shows the rewrite of `redex`.
    fn narrate(&self, _program: &Program, _graph: &Graph, _redex: NodeId) -> Narration {
        Narration::Rule
    }

    /// The guards that the right side of `rule` starts with, if the dialect compiles guards so.
    /// `None` is for a rule that stands for nothing that the user has written.
    fn guards(&self, _program: &Program, _rule: &Rule) -> Option<Vec<Guard>> {
        Some(Vec::new())
    }

    /// Whether a goal writes its own result as it goes, so that none is to be written after it.
    fn goals_print(&self) -> bool {
        false
    }

    /// Whether the graph that a goal has ended with is to be written.
    fn has_result(&self, _program: &Program, _result: &Graph) -> bool {
        !self.goals_print()
    }

    /// The goals that stand in a file's comments, each with the number of its line.
    fn commented_goals(&self, _file: &File) -> Vec<(usize, String)> {
        Vec::new()
    }

    /// Where the user would look for a failure at `origin`, which may be in rules of the dialect's own.
    fn locate(
        &self,
        origin: Origin,
        _program: &Program,
        _graph: &Graph,
        _sources: &Sources,
    ) -> Origin {
        origin
    }

    /// What a user should know about the graph that a goal has ended with, or has failed in. An
    /// error says that it is no result, and why.
    fn review(&self, _program: &Program, _result: &Graph, _sources: &Sources) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// How a trace shows a rewrite.
pub enum Narration {
    /// As it is, with its rule.
    Rule,
    /// As this step of the dialect's own.
    Step(String),
    /// Not at all.
    Silence,
}

/// A test in the right side of a rule. If all of them fail, the call goes on to other rules.
pub struct Guard {
    /// Its term in the rule's template.
    pub test: Ref,
    /// What it comes to if it holds.
    pub success: SymbolId,
}

/// What a program keeps if it reads more files as it runs.
pub trait Linker: Send + Sync {
    /// Takes the place of [`Dialect::host`].
    fn host<'c>(&'c self, console: Console<'c>) -> Box<dyn Host + 'c>;

    /// All that has been read so far.
    fn sources(&self) -> Sources;

    /// What is wrong with a file, if that is what has stopped the last run.
    fn refusal(&self) -> Option<Diagnostic>;
}

/// What decides the order of a program's rewrites.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// The strategy that the user chooses.
    Strategy,
    /// Its markings.
    Markings,
    /// Its rules are those of a machine, written for the innermost strategy and for the stepper.
    Machine,
}

/// The standard input and output of a running program, and its files.
pub struct Console<'c> {
    /// What it reads.
    pub input: Box<dyn io::BufRead + 'c>,
    /// Where it writes, as its results do.
    pub output: Box<dyn io::Write + 'c>,
    /// Where it writes its errors.
    pub errors: Box<dyn io::Write + 'c>,
    /// Its files, which whoever runs it closes at the end.
    pub files: Rc<RefCell<Files>>,
}

impl<'c> Console<'c> {
    /// A console without input, that writes nothing but this output. Its files stay in memory.
    pub fn writing_to(output: impl io::Write + 'c, limits: &Limits) -> Console<'c> {
        Console {
            input: Box::new(io::empty()),
            output: Box::new(output),
            errors: Box::new(io::sink()),
            files: Rc::new(RefCell::new(Files::in_memory(limits.memory))),
        }
    }
}

/// What to load.
pub struct Request<'a> {
    /// The program, if there is one beside the goal.
    pub file: Option<File>,
    /// A goal in place of the program's own.
    pub goal: Option<File>,
    /// Whether a program without a goal is an error. It is not when it is only checked.
    pub needs_goal: bool,
    /// Whether [`Loaded::types`] is wanted.
    pub lists_types: bool,
    /// Whether functions that no goal leads to are wanted too.
    pub keeps_all: bool,
    /// Where imports are found, after the folder of the file that asks for them.
    pub import_folders: &'a [PathBuf],
    /// Whether the program may run code while it is loaded.
    pub allow_meta: bool,
    /// When to give up waiting for such code.
    pub limits: &'a Limits,
}

/// A program in the kernel's terms.
pub struct Loaded {
    /// Its symbols and rules.
    pub program: Program,
    /// What to rewrite, in order. Each gives one line of output.
    pub goals: Vec<Goal>,
    /// What says where to rewrite.
    pub control: Control,
    /// What finds the files that it names, if it does so as it runs.
    pub linker: Option<Box<dyn Linker>>,
    /// If the dialect infers types, those that were asked for, each as a line of its text.
    pub types: Option<Vec<String>>,
    /// If its one goal prints a value, the position of that value among the goal's terms.
    pub printed: Option<u32>,
    /// If the dialect compiles to Dactl, what writes the text of a program that runs by itself.
    pub as_dactl: Option<Box<dyn Fn() -> String + Send + Sync>>,
}

impl Loaded {
    /// A program without markings or types.
    pub fn new(program: Program, goals: Vec<Goal>) -> Loaded {
        Loaded {
            program,
            goals,
            control: Control::Strategy,
            linker: None,
            types: None,
            printed: None,
            as_dactl: None,
        }
    }
}
