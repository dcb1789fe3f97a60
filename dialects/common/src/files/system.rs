//! The one way to reach files: those that are loaded, and those that a program opens.

use std::ffi::OsString;
use std::fmt::Debug;
use std::io::{self, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};

use file_id::FileId;

/// Where files are kept.
pub trait FileSystem: Debug + Send + Sync {
    /// What is there under this name, if anything.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// The names in a folder. One that cannot be read has none.
    fn entries(&self, folder: &Path) -> Vec<OsString>;

    /// Opens a file.
    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn Handle>>;

    /// Makes `bytes` all that a file holds: if it can, whole or not at all.
    fn save(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.open(path, Mode::Write)?.write_all(bytes)
    }

    /// The one name that all paths to a file have in common.
    fn canonical(&self, path: &Path) -> PathBuf {
        normalised(path)
    }

    /// Nothing for a device or a pipe, which may be open any number of times.
    fn identity(&self, path: &Path) -> Option<Identity> {
        (self.kind(path)? == FileKind::File).then(|| Identity::Path(self.canonical(path)))
    }

    /// What `~` stands for at the prompt.
    fn home(&self) -> Option<PathBuf> {
        None
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A device or a pipe.
    Device,
}

/// An open file.
pub trait Handle: Read + Write + Seek {}

impl<T: Read + Write + Seek> Handle for T {}

/// What tells a regular file from others, whichever name or link has led to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Identity {
    /// Its number in the operating system.
    Number(FileId),
    /// Its canonical name.
    Path(PathBuf),
}

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Reading from its start.
    Read,
    /// Writing. It is emptied, or made.
    Write,
    /// Writing at its end, wherever that has come to be. It is made if need be.
    Append,
    /// Writing anywhere, and at first at its end. It must exist.
    Update,
}

/// The path without `.` and `..`.
pub(super) fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => _ = result.pop(),
            other => result.push(other),
        }
    }
    result
}
