//! From a dialect's text to the kernel's rules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use contractum_kernel::transform::{Refusal, System};
use contractum_kernel::{Goal, Graph, Host, Limits, Program, Span, Stop, SymbolId};

use crate::analysis::Names;
use crate::callables::Callables;
use crate::diagnostic::Diagnostics;
use crate::entry::Prompting;
use crate::example::{Example, Expectation};
use crate::presentation::Presentation;
use crate::runtime::Runtime;
use crate::source::{File, Sources};
use crate::writer::Writer;

/// A language that translates into the kernel.
pub trait Dialect: Sync {
    /// The name that `--dialect` takes.
    fn name(&self) -> &'static str;

    /// What messages call it.
    fn title(&self) -> &'static str {
        self.name()
    }

    /// The extensions of its files, in lower case.
    fn extensions(&self) -> &'static [&'static str];

    /// Whether it can read a file that has none of its extensions, given where imports are found.
    fn can_read(&self, _path: &Path, _import_folders: &[PathBuf], _sources: &Sources) -> bool {
        false
    }

    /// A language that is defined in it, by its name or its extension.
    fn guest(
        &self,
        _name: &str,
        _import_folders: &[PathBuf],
        _sources: &Sources,
    ) -> Option<&'static dyn Dialect> {
        None
    }

    /// Translates a program. Warnings and errors go to `diagnostics`, and any error means `None`.
    fn load(
        &self,
        request: &Request,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Loaded>;

    /// Reports every error that it can find, and gives the names and types that it has found on the way.
    /// Nothing, and no report, if the dialect has no such analysis.
    fn analyse(
        &self,
        _request: &Request,
        _sources: &mut Sources,
        _diagnostics: &mut Diagnostics,
    ) -> Option<Names> {
        None
    }

    /// Whether its rules differ if they are asked to be [plain](Request::is_plain).
    fn optimises(&self) -> bool {
        false
    }

    /// The functions that the user has written, and the ways to make arguments for them. Nothing, if
    /// the dialect knows no more of that than its rules show.
    fn callables(&self, _request: &Request, _sources: &mut Sources) -> Option<Callables<String>> {
        None
    }

    /// Rids one of its own programs of what other dialects lack, as far as that can be done.
    fn export(&self, _system: &mut System) -> Result<(), Refusal> {
        Ok(())
    }

    /// The goals that stand in a file's comments, each with the number of its line, and how such a
    /// line starts. Nothing, if the dialect has no such custom.
    fn commented_goals(&self, _file: &File) -> Option<(Vec<(usize, String)>, &'static str)> {
        None
    }

    /// Whether it has the custom of [`examples`](Self::examples).
    fn has_examples(&self) -> bool {
        false
    }

    /// The goals in comments that are followed by what they should give. With `includes_own`, so are a file's own goals.
    fn examples(&self, _file: &File, _includes_own: bool) -> Vec<Example> {
        Vec::new()
    }

    /// What such a text asks for.
    fn expectation(&self, _expected: &str) -> Expectation {
        Expectation::Value
    }

    /// Whether what a goal has printed is the value that such a text starts with.
    fn is_expected_value(&self, _expected: &str, _printed: &str) -> bool {
        false
    }

    /// How it shows graphs.
    fn presentation(&self) -> &dyn Presentation;

    /// What writes other programs in it.
    fn writers(&self) -> &'static [&'static dyn Writer] {
        &[]
    }

    /// How it takes its programs at a prompt, if it does.
    fn prompting(&self) -> Option<&dyn Prompting> {
        None
    }
}

/// What to load.
pub struct Request<'a> {
    /// The program, if there is one beside the goal.
    pub file: Option<File>,
    /// A goal in place of the program's own.
    pub goal: Option<File>,
    /// More goals after that, for a dialect that has [examples](Dialect::examples).
    pub later_goals: &'a [File],
    /// Whether a program without a goal is an error. It is not when it is only checked.
    pub needs_goal: bool,
    /// Whether more is wanted than the diagnostics. If not, a dialect may give a program without rules.
    pub needs_rules: bool,
    /// Whether only what the goal uses is to be checked. Errors elsewhere may then be passed over.
    pub is_checked: bool,
    /// Whether functions that no goal leads to are wanted too.
    pub keeps_all: bool,
    /// Whether the rules are for a person to read, and so are to keep to the functions of the text.
    pub is_plain: bool,
    /// Whether they are to be stepped through, and so to keep all that the text shows.
    pub stepping: Option<Stepping>,
    /// Where imports are found, after the folder of the file that asks for them.
    pub import_folders: &'a [PathBuf],
    /// Whether the program may run code while it is loaded.
    pub allow_meta: bool,
    /// When to give up waiting for such code.
    pub limits: &'a Limits,
    /// What runs a front end that is itself a program, if machine code may.
    pub reducer: Option<Reducer>,
    /// What is to be told of each step of such a front end's parse.
    pub parse_trace: Option<&'a dyn Fn(&str)>,
}

/// What the steps of a program show of its libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stepping {
    /// A call of a library function is one step.
    OverLibrary,
    /// Its rules are shown like the user's.
    IntoLibrary,
}

/// Compiles a goal, and reduces it under the innermost strategy. It gives nothing if it cannot.
pub type Reducer = fn(&Program, &Goal, &Limits, &mut dyn Host) -> Option<Result<Graph, Stop>>;

/// The stepper makes so many rewrites in about half of the time that it takes to compile an
/// [interpreter](Rules::Interpreter).
pub const BRIEF_RUN: u64 = 1_000_000;

impl<'a> Request<'a> {
    /// For a file that needs no goal, and has no imports but those beside it.
    pub fn new(file: Option<File>, limits: &'a Limits) -> Request<'a> {
        Request {
            file,
            goal: None,
            later_goals: &[],
            needs_goal: false,
            needs_rules: true,
            is_checked: false,
            keeps_all: false,
            is_plain: false,
            stepping: None,
            import_folders: &[],
            allow_meta: false,
            limits,
            reducer: None,
            parse_trace: None,
        }
    }
}

/// A program in the kernel's terms.
#[non_exhaustive]
pub struct Loaded {
    /// Its symbols and rules.
    pub program: Program,
    /// What to rewrite, in order. Each gives one line of output.
    pub goals: Vec<Goal>,
    /// Its order of evaluation.
    pub order: Order,
    /// Whose those rules are.
    pub rules: Rules,
    /// What carries out its input and output.
    pub runtime: Arc<dyn Runtime>,
    /// If its one goal prints a value, the position of that value among the goal's terms.
    pub printed: Option<u32>,
    /// The user's program, if the rules are an [interpreter](Rules::Interpreter).
    pub interpreted: Option<Interpreted>,
    /// What shows these rules, if the dialect's own [`presentation`](Dialect::presentation) does not.
    pub presentation: Option<Arc<dyn Presentation + Send + Sync>>,
    /// Where the user's functions are written, with their names, if their rules do not say. They may nest.
    pub functions: Vec<(Span, String)>,
}

/// A program that is a term in the goal.
pub struct Interpreted {
    /// The name of the writer in whose dialect it is.
    pub target: &'static str,
    /// Writes it as a program that runs by itself.
    pub text: Box<dyn Fn() -> String + Send + Sync>,
    /// What stands at the goal's root instead in machine code, where nobody watches the steps.
    pub compiled: SymbolId,
    /// What stands there if every solution is to be written, each on a line.
    pub search: SymbolId,
}

/// What decides the order of a program's rewrites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The strategy that the user chooses, or else the functional one.
    Free,
    /// Always the innermost strategy.
    Innermost,
    /// Its markings.
    Markings,
}

/// How the kernel's rules stand to what the user has written.
pub enum Rules {
    /// They are the user's own.
    Written,
    /// They have been compiled by way of another dialect, in which a user's rule becomes several.
    Compiled {
        /// The name of that dialect.
        dialect: &'static str,
        /// Writes them in it, as a program that runs by itself.
        text: Box<dyn Fn() -> String + Send + Sync>,
    },
    /// They are an interpreter, and the user's program is a term in the goal.
    Interpreter,
}

impl Loaded {
    /// A program of the user's own rules, without markings, input or output.
    pub fn new(program: Program, goals: Vec<Goal>) -> Loaded {
        Loaded {
            program,
            goals,
            order: Order::Free,
            rules: Rules::Written,
            runtime: Arc::new(()),
            printed: None,
            interpreted: None,
            presentation: None,
            functions: Vec::new(),
        }
    }

    /// Whether its rules are [compiled](Rules::Compiled).
    pub fn is_compiled(&self) -> bool {
        matches!(self.rules, Rules::Compiled { .. })
    }

    /// Whether they are an [interpreter](Rules::Interpreter).
    pub fn is_interpreted(&self) -> bool {
        matches!(self.rules, Rules::Interpreter)
    }
}
