//! What a run needs of the files around it. Translating a file is itself a run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use contractum_dialect::Diagnostic;
use contractum_kernel::{Goal, Origin, Program, Stop};

pub(crate) trait Loader {
    fn program(&self) -> &Program;

    /// The file or folder that a label stands for.
    fn find(&self, label: &str) -> Option<PathBuf>;

    /// Whether something was written in one of the built-in languages' own files.
    fn is_built_in(&self, origin: Origin) -> bool;

    fn term(&self, path: &Path) -> Result<Arc<Goal>, Problem>;

    /// Ends a run. The kernel has no word for a refusal, so the loader keeps that.
    fn stop(&self, problem: Problem) -> Stop;
}

/// Why a file has no term.
pub(crate) enum Problem {
    Refused(Diagnostic),
    Stopped(Stop),
}
