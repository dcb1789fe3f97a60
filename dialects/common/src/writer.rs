//! Writing the kernel's rules as the text of a dialect.

use contractum_kernel::transform::{Refusal, System};

use crate::diagnostic::Diagnostic;

/// A target of translation: a dialect, or a part of one.
pub trait Writer: Sync {
    /// What it is called, and what it takes.
    fn describe(&self) -> Description;

    /// Writes a system as a program that runs by itself. The system is left as it has been written,
    /// with the names that its symbols were given.
    fn write_program(&self, system: &mut System) -> Result<String, Refusal>;

    /// An error for each rule that breaks a restriction which its own programs keep.
    fn check(&self, _system: &System) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// What is known of a [`Writer`] before it writes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The name that `--to` takes.
    pub name: &'static str,
    /// What messages call it.
    pub title: &'static str,
    /// A line of help.
    pub summary: &'static str,
    /// Whether its programs have markings. An unmarked one is then marked before it is written.
    pub is_marked: bool,
    /// Whether its programs fail only where the original does.
    pub is_exact: bool,
}

impl Description {
    /// One without markings, whose programs may fail where the original has a result.
    pub fn new(name: &'static str, title: &'static str, summary: &'static str) -> Description {
        Description { name, title, summary, is_marked: false, is_exact: false }
    }

    /// The same, but exact.
    pub fn exact(self) -> Description {
        Description { is_exact: true, ..self }
    }

    /// The same, but exact and with markings.
    pub fn marked(self) -> Description {
        Description { is_marked: true, ..self.exact() }
    }
}
