//! How to load and run a program.

mod names;
mod progress;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use contractum_dialect::{Confined, Disk, FileSystem, MemoryFiles, Process, Sources};
use contractum_kernel::Limits;
use contractum_kernel::strategy::Schedule;

pub use self::names::{Engine, Inspection, Marking, Notation, ScheduleName, Strategy};
pub(crate) use self::progress::Counter;
pub use self::progress::Progress;
use crate::dialects::Dialects;

/// How to load and run a program. Most fields are options of the command line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The dialects that programs can be in.
    pub dialects: Dialects,
    /// Where programs are read from, and what they open. The default is the disk.
    pub files: Arc<dyn FileSystem>,
    /// Where imports are found, after the folder of the file that asks for them.
    pub import_folders: Vec<PathBuf>,
    /// The name of the program and then its arguments, for one that asks. By default it has none.
    pub arguments: Vec<OsString>,
    /// The environment that it sees. By default that is empty.
    pub environment: BTreeMap<OsString, OsString>,
    /// Where the relative paths start that it opens. By default that is the current folder.
    pub folder: PathBuf,
    /// Whether the `META` blocks of a REC file may be run.
    pub allow_meta: bool,
    /// For an unmarked program. The default is the functional one.
    pub strategy: Option<Strategy>,
    /// For a marked program. The default is the fair one.
    pub schedule: Option<Schedule>,
    /// For [`Strategy::Random`].
    pub seed: u64,
    /// Which engine to use.
    pub engine: Engine,
    /// How many workers run a marked program. The default is one for each core, where that is faster.
    pub threads: Option<NonZero<usize>>,
    /// What a run may use.
    pub limits: Limits,
    /// Whether to log each step.
    pub trace: bool,
    /// How steps are shown.
    pub notation: Notation,
    /// Whether they go into library functions. If not, a call of one is one step.
    pub shows_library: bool,
    /// Whether a run measures what each function costs.
    pub profiles: bool,
    /// Whether a run that fails is made again, without its effects, to find the calls that have led there.
    pub replays_failures: bool,
    /// Whether to name every shared node of a result, and not only cycles.
    pub sharing: bool,
    /// Whether messages are coloured for a terminal.
    pub colour: bool,
    /// Whether messages name settings of the prompt in place of options.
    pub(crate) is_at_prompt: bool,
    /// Aids to finding a fault in an engine.
    #[doc(hidden)]
    pub inspections: Vec<Inspection>,
    /// Where a run says how far it has come.
    pub progress: Progress,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            import_folders: Vec::new(),
            arguments: Vec::new(),
            environment: BTreeMap::new(),
            folder: PathBuf::new(),
            allow_meta: false,
            strategy: None,
            schedule: None,
            seed: 0,
            engine: Engine::Auto,
            threads: None,
            limits: Limits::with_memory(crate::system::default_limit()),
            trace: false,
            notation: Notation::Source,
            shows_library: false,
            profiles: false,
            replays_failures: true,
            sharing: false,
            colour: false,
            is_at_prompt: false,
            inspections: Vec::new(),
            progress: Progress::default(),
            dialects: Dialects::default(),
            files: Arc::new(Disk),
        }
    }
}

impl Options {
    /// The same for a program that is not trusted. It can read what is under the folder of its file, where
    /// it starts, and under the import folders. What it writes stays in memory, and it has no environment.
    pub fn sandboxed(&self, file: Option<&Path>) -> Options {
        let folder = file.and_then(Path::parent).map(Path::to_owned);
        let visible =
            Confined::to(folder.iter().chain(&self.import_folders).cloned(), self.files.clone());
        Options {
            files: Arc::new(MemoryFiles::over(Arc::new(visible), self.limits.memory)),
            folder: folder.unwrap_or_default(),
            environment: BTreeMap::new(),
            allow_meta: false,
            ..self.clone()
        }
    }

    pub(crate) fn process(&self) -> Rc<RefCell<Process>> {
        let (arguments, environment) = (self.arguments.clone(), self.environment.clone());
        Rc::new(RefCell::new(Process {
            arguments,
            environment,
            folder: self.folder.clone(),
            ..Process::default()
        }))
    }

    pub(crate) fn sources(&self) -> Sources {
        Sources::new(self.files.clone())
    }
}
